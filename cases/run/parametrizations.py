"""What an optimiser may change. Any system that turns its one input into `vertices` will do."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.components import FFDComp


@dataclass(frozen=True)
class Variables:
    """The design variable: its name in the model, its baseline value and its bounds.

    It is in metres, unless it mixes kinds of quantity: `scale` is then the optimiser's unit for each.
    """

    name: str
    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats | None = None


class Parametrization(Protocol):
    @property
    def variables(self) -> Variables: ...

    @property
    def is_linear(self) -> bool:
        """Whether the vertices are linear in the variables, and so the thickness too."""

    def system(self, mesh: rcs.Mesh) -> Any:
        """The OpenMDAO system that moves this mesh of the baseline."""

    def box(self, design: Floats) -> rcs.FFD | None:
        """The FFD box at a design, if there is one."""


@dataclass(frozen=True)
class FreeForm:
    """Displacements of an FFD box's control points. `ties` are the arguments of `FFD.motion`."""

    ffd: rcs.FFD
    ties: dict[str, Any]
    outside: str
    max_move: float
    is_linear: bool = True

    @property
    def variables(self) -> Variables:
        start = np.zeros(self.ffd.motion(**self.ties).shape[1])
        return Variables("shape", start, start - self.max_move, start + self.max_move)

    def system(self, mesh: rcs.Mesh) -> FFDComp:
        return FFDComp(ffd=self.ffd, points=mesh.vertices, outside=self.outside, **self.ties)

    def box(self, design: Floats) -> rcs.FFD:
        return self.ffd.moved(
            self.ffd.control_points + (self.ffd.motion(**self.ties) @ design).reshape(-1, 3)
        )


def deformed(parametrization: Parametrization, mesh: rcs.Mesh, design: Floats) -> rcs.Mesh:
    """A mesh of the baseline, moved to a design."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("geometry", parametrization.system(mesh), promotes=["*"])
    problem.setup()
    problem.set_val(parametrization.variables.name, design)
    problem.run_model()
    return mesh.moved(problem.get_val("vertices"))
