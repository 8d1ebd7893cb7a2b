"""A case in which another discipline's cost is minimised, and the RCS is only held under a bound."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.cases.run.limits import Limit

# In dB: how far inside its bound the RCS is steered, and the optimiser's unit for an excess over it.
_MARGIN, _EXCESS_UNIT = 0.005, 8.0


@dataclass(frozen=True)
class Trade:
    """`cost` and `held` name outputs of the parametrization's system. Those held are to stay at one.

    price:   the most cost that one dB is worth
    figures: what the report says of a design, given a mesh of the baseline
    """

    cost: str
    held: tuple[str, ...]
    bound: float
    price: float
    figures: Callable[[rcs.Mesh, Floats], dict[str, float]]

    @property
    def limits(self) -> list[Limit]:
        return [
            Limit(OBJECTIVE, None, self.bound, _MARGIN),
            *(Limit(name, 1.0, 1.0, 0.0) for name in self.held),
        ]

    def add_to(self, model: Any) -> None:
        """Minimise cost + price · excess, with RCS − excess ≤ bound and excess ≥ 0.

        The RCS is nearly flat while a flash lies inside the sector, so one step to its linearised bound would
        leap over every good design. With the excess steps stay short, and it ends at zero if the price allows.
        """
        equations = [
            f"merit = {self.cost} + {self.price} * excess",
            f"rcs_less_excess = {OBJECTIVE} - excess",
        ]
        # Colouring would leave a folder of OpenMDAO's in the user's working directory.
        model.add_subsystem("trade", om.ExecComp(equations, do_coloring=False, excess=0.0), promotes=["*"])
        model.add_design_var("excess", lower=0.0, ref=_EXCESS_UNIT)
        model.add_objective("merit")
        Limit("rcs_less_excess", None, self.bound, _MARGIN).add_to(model)
