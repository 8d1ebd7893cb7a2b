"""How the baseline and the optimum scatter: all that the report shows, so that it needs no solve."""

from collections.abc import Iterator
from functools import reduce
from itertools import islice
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Integers
from mdao_rcs.components.sampled import OBJECTIVE
from mdao_rcs.sampling.steps import diameter, widest_step
from mdao_rcs.sampling.sweeps import angles_of, grid_looks, turn
from mdao_rcs.studies.surface_file import write_surface
from mdao_rcs.workflow import folder as files
from mdao_rcs.workflow.radars import PlainRadar
from mdao_rcs.workflow.replay import Shape
from mdao_rcs.workflow.statement import Statement

# For each radar.
_MOST_CUTS = 6


def write_fields(radar: PlainRadar, shapes: dict[str, Shape], folder: Path) -> dict[str, Any]:
    """At the band's middle frequency. Currents and slices are of the baseline's weightiest look."""
    frequency, weights = _middle_frequency(radar), radar.aggregations[OBJECTIVE]["weights"].sum(axis=0)
    looks, weights = radar.samples.looks[weights > 0], weights[weights > 0] / weights.sum()
    look, slices = None, {}
    for name in files.DESIGNS:
        solution = rcs.solve(shapes[name].meshes[0], frequency, looks, **radar.options)
        look = int(np.argmax(weights * solution.rcs)) if look is None else look
        write_surface(files.surface_path(folder, name), solution, weights, look)
        shares = rcs.slice_shares(solution, look)
        slices[name] = {
            "ranges": shares.ranges.tolist(),
            "real": shares.amplitudes.real.tolist(),
            "imag": shares.amplitudes.imag.tolist(),
        }
    keys = ("source_theta", "source_phi", "theta", "phi", "polarization")
    chosen = {key: np.asarray(getattr(looks, key))[look].item() for key in keys}
    return {"frequency_hz": frequency, "look": chosen, "slices": slices}


def patterns(statement: Statement, shapes: dict[str, Shape]) -> list[dict[str, Any]]:
    """A cut through each sector of each radar, at its middle frequency."""
    found = []
    for number, radar in enumerate(statement.radars[: min(len(shape.meshes) for shape in shapes.values())]):
        if not isinstance(radar, PlainRadar):
            continue
        frequency = _middle_frequency(radar)
        step = min(1.0, widest_step(diameter(radar.mesh), frequency) / 2)
        cuts = list(islice(_cuts(statement, number, radar, step), _MOST_CUTS))
        looks = [grid_looks(cut["theta"], cut["phi"], cut["polarization"], cut["source"]) for cut in cuts]
        for name, shape in shapes.items() if cuts else ():
            levels = rcs.solve(shape.meshes[number], frequency, reduce(add, looks), **radar.options).dbsm
            for cut, own in zip(cuts, np.split(levels, np.cumsum(list(map(len, looks)))[:-1]), strict=True):
                cut[name] = own.reshape(len(cut["polarization"]), -1).round(3).tolist()
        found += [cut | {"frequency_hz": frequency} for cut in cuts]
    return found


def _middle_frequency(radar: PlainRadar) -> float:
    frequencies = np.sort(radar.samples.given_frequencies)
    return float(frequencies[len(frequencies) // 2])


def _cuts(statement: Statement, number: int, radar: PlainRadar, step: float) -> Iterator[dict[str, Any]]:
    for name, options in radar.aggregations.items():
        bounds = [one.upper.max() for one in statement.constraints if one.origin == (number, name)]
        limit = next((float(bound) for bound in bounds if np.isfinite(bound)), None)
        for sector in _sectors(radar, np.flatnonzero(options["weights"].any(axis=0))):
            angles = angles_of(sector)
            is_monostatic = np.array_equal(angles[:, :2], angles[:, 2:])
            if is_monostatic or not np.ptp(angles[:, :2], axis=0).any():
                source = None if is_monostatic else angles[0, :2].tolist()
                letters = list(dict.fromkeys(sector.polarization.tolist()))
                yield _cut(sector, step) | {"limit": limit, "source": source, "polarization": letters}


def _sectors(radar: PlainRadar, counted: Integers) -> list[rcs.Looks]:
    """The sweeps among these looks. Those that differ only in polarization are one."""
    looks, sweeps = radar.samples.looks, radar.samples.sectors.numbers(counted)
    sectors: dict[bytes, list[rcs.Looks]] = {}
    for sweep in dict.fromkeys(sweeps.tolist()):
        some = looks[counted[sweeps == sweep]]
        sectors.setdefault(np.unique(angles_of(some), axis=0).tobytes(), []).append(some)
    return [reduce(add, parts) for parts in sectors.values()]


def _cut(sector: rcs.Looks, step: float) -> dict[str, Any]:
    """A full turn in φ through the middle of a sector, or all of θ if the sector sweeps that alone."""
    theta = np.unique(sector.theta).tolist()
    phi = np.unique(
        sector.phi[0] + np.cumsum(turn(np.diff(sector.phi, prepend=sector.phi[0]))).round(9)
    ).tolist()
    if len(theta) > len(phi) == 1:
        along, span, low, high = "theta", (theta[0], theta[-1]), min(theta[0], 0), max(theta[-1], 180)
    else:
        phi = [angle for angle in phi if angle <= phi[0] + 360]
        middle = 90 * round((phi[0] + phi[-1]) / 180)
        along, span, low, high = (
            "phi",
            (phi[0], phi[-1]),
            min(phi[0], middle - 180),
            max(phi[-1], middle + 180),
        )
    angles = {"theta": [theta[len(theta) // 2]], "phi": phi}
    angles[along] = np.linspace(low, high, int(np.ceil((high - low) / step)) + 1).tolist()
    return angles | {"along": along, "span": span}
