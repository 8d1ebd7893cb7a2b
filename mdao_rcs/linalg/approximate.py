"""Solves to a tolerance, for an operator that is itself only so accurate."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from mdao_rcs.arrays import Complexes, runs
from mdao_rcs.errors import ConvergenceError
from mdao_rcs.linalg.gmres import GMRES
from mdao_rcs.linalg.protocol import FEW_COLUMNS, LinearOperator, NotConvergedError, SystemSolver
from mdao_rcs.linalg.schwarz import Patches
from mdao_rcs.timing import Progress

log = logging.getLogger(__name__)

Result = TypeVar("Result")

# Iterations to a cycle: the most, and the fewest for which a job is let start.
MOST_STEPS, FEWEST_STEPS = 400, 100
# Beyond one column's needs, a block's Krylov space is held to so many vectors and so many bytes.
_MOST_VECTORS, _MOST_BYTES = 3000, 4e9
_STEPS_OF_A_BLOCK = 60
_LEAST_GAIN = 2.0


@dataclass(frozen=True)
class Residuals:
    """Where GMRES stops: when it finds x `alone`, and when it finds the adjoint y too, `paired`."""

    alone: float
    paired: float


class ApproximateSolver:
    """Restarted GMRES within the memory. It is a `SystemSolver`, but for having nothing to fall back on."""

    def __init__(
        self, name: str, operator: LinearOperator, symmetric: bool, patches: Patches, residuals: Residuals
    ) -> None:
        self.used, self._operator, self._symmetric, self._residuals = name, operator, symmetric, residuals
        self._gmres = GMRES(operator, patches, _LEAST_GAIN)

    @property
    def iterations(self) -> int:
        return self._gmres.iterations

    def solve(self, b: Complexes) -> Complexes:
        return self._solved(b, b[:, :0], self._residuals.alone)[0][0]

    def solve_transposed(self, b: Complexes) -> Complexes:
        return self._solved(b[:, :0], b, self._residuals.alone)[0][1]

    def solve_with(self, b: Complexes, c: Complexes) -> tuple[Complexes, Complexes | None]:
        """With y at hand, cᵀx + yᵀ(b − Z x) errs by the product of the two residuals, so both can stop early.

        x is moved along c̄ until cᵀx is that value, which takes out the part of its error that c can see.
        """
        if self._symmetric and c is b:
            (x, _), (residual, _) = self._solved(b, b[:, :0], self._residuals.paired)
            x += b.conj() @ (x.T @ residual)
            return x, x
        if not b.shape[1] == c.shape[1] <= FEW_COLUMNS:
            return self.solve(b), None
        (x, y), (residual, adjoint_residual) = self._solved(b, c, self._residuals.paired)
        return x + c.conj() @ (y.T @ residual), y + b.conj() @ (x.T @ adjoint_residual)

    def _solved(self, b: Complexes, c: Complexes, residual: float) -> tuple[list[Complexes], list[Complexes]]:
        """As `GMRES.solve`, in groups of as many columns as the memory gives a useful space to."""
        columns, operator = max(b.shape[1], c.shape[1]), self._operator
        each = (b.size + c.size) // columns * operator.dtype.itemsize
        wanted = np.clip(_MOST_BYTES / each, MOST_STEPS, _MOST_VECTORS)
        vectors = int(max(2, min(wanted, 0.7 * operator.team.free_memory() / each)))
        groups, progress = runs(columns, max(1, vectors // _STEPS_OF_A_BLOCK)), Progress("Solving")
        solutions, residuals = ([np.zeros_like(side) for side in (b, c)] for _ in range(2))
        for number, group in enumerate(groups):

            def report(share: float, done: int = number) -> None:
                progress.update((done + share) / len(groups), f"iteration {self.iterations}")

            steps = min(MOST_STEPS, vectors // (group.stop - group.start) - 1)
            found = self._gmres.solve(b[:, group], c[:, group], residual, steps, report)
            for whole, part in zip([*solutions, *residuals], [*found[0], *found[1]], strict=True):
                whole[:, group] = part
        return solutions, residuals


class Escalation:
    """A `SystemSolver` that goes on to the next remedy each time that a solver stalls.

    Each remedy says what it is, and makes its solver. The last solver is freed before the next is asked for.
    `advice` ends the error when none is left.
    """

    def __init__(
        self,
        first: Callable[[], SystemSolver],
        remedies: Iterator[tuple[str, Callable[[], SystemSolver]]],
        advice: str,
    ) -> None:
        self._make, self._remedies, self._advice = first, remedies, advice
        self._solver: SystemSolver | None = None
        self.used, self._spent = "", 0

    @property
    def iterations(self) -> int:
        return self._spent + (self._solver.iterations if self._solver else 0)

    def solve(self, b: Complexes) -> Complexes:
        return self._run(lambda solver: solver.solve(b))

    def solve_transposed(self, b: Complexes) -> Complexes:
        return self._run(lambda solver: solver.solve_transposed(b))

    def solve_with(self, b: Complexes, c: Complexes) -> tuple[Complexes, Complexes | None]:
        return self._run(lambda solver: solver.solve_with(b, c))

    def _run(self, work: Callable[[SystemSolver], Result]) -> Result:
        while True:
            try:
                self._solver = self._solver or self._make()
                result = work(self._solver)
            except NotConvergedError as error:
                failure = str(error)
            else:
                self.used = self._solver.used
                return result
            self._spent, self._solver = self.iterations, None
            if (remedy := next(self._remedies, None)) is None:
                raise ConvergenceError(f"{failure}, after {self._spent:,} iterations in all. {self._advice}")
            log.warning("%s; %s", failure, remedy[0])
            self._make = remedy[1]
