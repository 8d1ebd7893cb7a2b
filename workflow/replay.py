"""The user's model, run on echoes that are handed to it.

The objective and the constraints may be any functions of the radars' outputs. So to learn what an error bar, or a
sample between those optimised, does to them, the model itself is run with those echoes in place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.components import FFDComp
from mdao_rcs.workflow.echoes import Echoes
from mdao_rcs.workflow.radars import Radar, find_radars
from mdao_rcs.workflow.statement import Statement

# From a radar's number and its measured echoes, to those that the model is to see.
View = Callable[[int, Echoes], Echoes]


@dataclass(frozen=True)
class Responses:
    levels: list[float]
    cost: float
    constraints: dict[str, Floats]


class Replay:
    """Each radar is measured once, when the model's first run reaches it."""

    def __init__(self, problem: Any, statement: Statement, measure: Callable[[int, Radar], Echoes]) -> None:
        self.radars = find_radars(problem.model)
        if [radar.path for radar in self.radars] != [radar.path for radar in statement.radars]:
            raise rcs.InputError("build must give the same radars on every mesh.")
        self.echoes: dict[int, Echoes] = {}
        self._problem, self._statement, self._measure = problem, statement, measure
        self._seen: dict[int, Echoes] = {}
        for number, radar in enumerate(self.radars):
            radar.stand_in(partial(self._echoes, number))

    def run(self, view: View = lambda _, echoes: echoes) -> Responses:
        self._view, self._seen = view, {}
        self._problem.run_model()
        levels = [radar.level(self._seen[number]) for number, radar in enumerate(self.radars)]
        cost = self._statement.cost(self._problem, levels[0])
        return Responses(levels, cost, self._statement.constraint_values(self._problem))

    def _echoes(self, number: int) -> Echoes:
        if number not in self.echoes:
            self.echoes[number] = self._measure(number, self.radars[number])
        if number not in self._seen:
            self._seen[number] = self._view(number, self.echoes[number])
        return self._seen[number]


@dataclass(frozen=True)
class Shape:
    """A design's mesh as each radar sees it, and the model's first FFD box, if it has one."""

    meshes: list[rcs.Mesh]
    box: rcs.FFD | None = None


class _Reached(BaseException):
    """Ends the model's run once every radar has its vertices."""


def shape_of(problem: Any, statement: Statement) -> Shape:
    """Found without a solve."""
    meshes: dict[int, rcs.Mesh] = {}

    def measure(number: int, radar: Radar) -> Echoes:
        meshes[number] = radar.mesh.moved(radar.vertices())
        if len(meshes) == len(statement.radars):
            raise _Reached
        return Echoes.exact(meshes[number], radar.samples, np.full(radar.samples.shape, 0.1 + 0j))

    try:
        Replay(problem, statement, measure).run()
    except _Reached:
        mover = next(problem.model.system_iter(typ=FFDComp), None)
    return Shape([meshes[number] for number in sorted(meshes)], mover and mover.moved_box())
