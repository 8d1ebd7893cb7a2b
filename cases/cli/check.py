"""mdao-rcs check"""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from mdao_rcs.cases.cli import arguments as given
from mdao_rcs.cases.inputs.bodies import describe
from mdao_rcs.geometry.intersections import describe_crossings
from mdao_rcs.geometry.survey import Survey, survey

_SLIVER_DEGREES = 5.0


def run(arguments: Namespace) -> None:
    mesh, wavelength = given.mesh(arguments), given.wavelength(arguments)
    facts = survey(mesh)
    for label, text in _rows(mesh, facts, wavelength):
        print(f"{label:<20}{text}")
    for line in list(_advice(facts, wavelength)) or ["No fault found."]:
        print(line)


def _rows(mesh: rcs.Mesh, facts: Survey, wavelength: float) -> Iterator[tuple[str, str]]:
    yield "size", describe(mesh, wavelength)
    yield "area, volume", f"{facts.area:.5g} m², {facts.volume:.5g} m³"
    yield "vertices", f"{facts.vertices:,}"
    yield "triangles", f"{facts.triangles:,}"
    kind = "closed" if mesh.closed.all() else "closed, with sheets" if mesh.closed.any() else "open"
    yield "topology", f"{facts.parts} part{'s' * (facts.parts > 1)}, {kind}"
    yield "open edges", f"{facts.open_edges:,}"
    yield "junction edges", f"{facts.junction_edges:,}"
    edges = np.array([facts.shortest_edge, facts.mean_edge, facts.longest_edge])
    spread = "shortest {:.3g}, mean {:.3g}, longest {:.3g}"
    yield "edges (m)", spread.format(*edges)
    if np.isfinite(wavelength):
        yield "edges (wavelengths)", spread.format(*edges / wavelength)
    yield "angles", f"smallest {facts.smallest_angle:.1f}°, largest {facts.largest_angle:.1f}°"
    yield "self-intersections", f"{len(facts.crossings):,}"
    yield "unknowns", f"{facts.unknowns:,}" + " in the half model" * bool(mesh.symmetry)
    is_solvable = 0 < facts.mean_edge / wavelength <= 1 / 2
    frequency = speed_of_light / wavelength if is_solvable else None
    yield "memory", f"{rcs.memory_needed(mesh, frequency) / 1e9:,.2f} GB"


def _advice(facts: Survey, wavelength: float) -> Iterator[str]:
    if facts.mean_edge > wavelength / 2:
        yield "Too coarse to solve: the mean edge is over λ/2. Check --units, or use --edge lambda/10."
    elif facts.mean_edge > wavelength / 6 or facts.longest_edge > wavelength / 3:
        yield "Too coarse for a sound result at this frequency. Remesh with --edge lambda/10."
    if facts.smallest_angle < _SLIVER_DEGREES:
        yield f"There are slivers, with angles under {_SLIVER_DEGREES:g}°. Remesh with --edge."
    if len(facts.crossings):
        yield describe_crossings(facts.crossings)
