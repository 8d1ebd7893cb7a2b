"""A case file's [constraints]."""

from typing import Any

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.schema.tables import ConstraintsTable
from mdao_rcs.components import MeshQualityComp, ThicknessComp, VolumeComp
from mdao_rcs.workflow import Handling

# SLSQP ends once an equality is within its tolerance, which is looser than a feasible design's.
_EQUALITY_UNIT = 2.0**-7


def add_constraints(
    model: Any, table: ConstraintsTable, mesh: rcs.Mesh, wavelength: float, is_linear: bool
) -> None:
    """Add them ahead of the radar, so that a broken mesh is not solved. `is_linear` is said of the vertices."""
    quality = MeshQualityComp(mesh=mesh, longest_edge=table.quality.longest_edge.at(wavelength))
    model.add_subsystem("quality_comp", quality, promotes=["*"])
    for name, segments in zip(_thickness_names(table), table.thickness, strict=True):
        component = ThicknessComp(mesh=mesh, shape=segments.shape, points=segments.points)
        model.add_subsystem(f"{name}_comp", component, promotes=["vertices", ("thickness", name)])
        add_bounds(model, name, segments.min, segments.max, is_linear)
    if table.volume is not None:
        model.add_subsystem("volume_comp", VolumeComp(mesh=mesh), promotes=["*"])
        add_bounds(model, "volume", table.volume.min, table.volume.max)
    for number, limit in enumerate(table.rcs, start=1):
        model.add_constraint(f"rcs_{number}", upper=limit.max)
    model.add_constraint("area_ratio", lower=table.quality.min_area_ratio)
    model.add_constraint("opening", lower=table.quality.min_opening)
    model.add_constraint("stretch", upper=1.0)


def add_bounds(
    model: Any, name: str, lower: float | None, upper: float | None, is_linear: bool = False
) -> None:
    if lower == upper:
        model.add_constraint(name, equals=lower, linear=is_linear, ref=_EQUALITY_UNIT)
    else:
        model.add_constraint(name, lower=lower, upper=upper, linear=is_linear)


def margins(table: ConstraintsTable, is_linear: bool) -> dict[str, Handling]:
    """How far inside each curved bound the optimiser is steered."""
    found = dict.fromkeys(["area_ratio", "opening", "stretch"], 0.02)
    found |= dict.fromkeys([] if is_linear else _thickness_names(table), 1e-3)
    found |= {"volume": 2e-3} if table.volume else {}
    found |= {f"rcs_{number + 1}": 0.05 for number in range(len(table.rcs))}
    return {name: Handling(margin) for name, margin in found.items()}


def _thickness_names(table: ConstraintsTable) -> list[str]:
    count = len(table.thickness)
    return ["thickness"] if count == 1 else [f"thickness_{number + 1}" for number in range(count)]
