"""A case's constraints: the outputs that they bound, and how far a design is from meeting them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mdao_rcs.arrays import Floats
from mdao_rcs.cases.inputs.schema import ConstraintsTable

# A design that passes no bound by more than this is feasible.
FEASIBLE = 1e-5
_EQUALITY_UNIT = 2.0**-7


@dataclass(frozen=True)
class Limit:
    """Bounds on one output of the model.

    SLSQP nears a curved bound from outside, so it is given one that lies `margin` inside the true one: its
    iterates then become feasible long before it converges.
    """

    name: str
    lower: float | None
    upper: float | None
    margin: float
    is_linear: bool = False

    def violation(self, values: Floats) -> float:
        below = 0.0 if self.lower is None else self.lower - values.min()
        above = 0.0 if self.upper is None else values.max() - self.upper
        return float(max(below, above, 0.0))

    def is_met(self, values: Floats) -> bool:
        return self.violation(values) <= FEASIBLE

    def add_to(self, model: Any) -> None:
        if self.lower == self.upper:
            # SLSQP ends once a constraint is within its tolerance, which is looser than FEASIBLE.
            model.add_constraint(self.name, equals=self.lower, linear=self.is_linear, ref=_EQUALITY_UNIT)
            return
        room = np.inf if self.lower is None or self.upper is None else self.upper - self.lower
        margin = 0.0 if self.is_linear else min(self.margin, room / 4)
        lower = None if self.lower is None else self.lower + margin
        upper = None if self.upper is None else self.upper - margin
        model.add_constraint(self.name, lower=lower, upper=upper, linear=self.is_linear)


def thickness_names(table: ConstraintsTable) -> list[str]:
    count = len(table.thickness)
    return ["thickness"] if count == 1 else [f"thickness_{number + 1}" for number in range(count)]


def limits(table: ConstraintsTable, linear_geometry: bool) -> list[Limit]:
    found = [
        Limit(name, bounds.min, bounds.max, 1e-3, linear_geometry)
        for name, bounds in zip(thickness_names(table), table.thickness, strict=True)
    ]
    if table.volume is not None:
        found.append(Limit("volume", table.volume.min, table.volume.max, 2e-3))
    found += [
        Limit(f"rcs_{number}", None, limit.max, 0.05) for number, limit in enumerate(table.rcs, start=1)
    ]
    return [
        *found,
        Limit("area_ratio", table.quality.min_area_ratio, None, 0.02),
        Limit("opening", table.quality.min_opening, None, 0.02),
        Limit("stretch", None, 1.0, 0.02),
    ]
