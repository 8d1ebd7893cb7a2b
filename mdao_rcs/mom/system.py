"""One linear system and its solutions: the whole body's, or the even or the odd part of a half model's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers, runs
from mdao_rcs.errors import InputError
from mdao_rcs.linalg.low_rank import LowRank, compress
from mdao_rcs.linalg.protocol import FEW_COLUMNS, SystemSolver
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.limits import FEWER_LOOKS, check_memory, dense_memory
from mdao_rcs.mom.operators.protocol import Operator
from mdao_rcs.mom.problem import Problem
from mdao_rcs.parallel.team import Team
from mdao_rcs.timing import Stopwatch

# Complex numbers in the receivers' vectors that are held at a time.
_RECEIVED_TOGETHER = 2**24


@dataclass(frozen=True)
class Waves:
    """One end of each look: the distinct plane waves, (W, 6), and which of them each look uses."""

    distinct: Floats
    index: Integers

    @classmethod
    def of(cls, waves: Floats) -> "Waves":
        distinct, index = np.unique(waves, axis=0, return_inverse=True)
        return cls(distinct, index.ravel())

    def of_looks(self, looks: Integers) -> Floats:
        return self.distinct[self.index[looks]]


class System:
    """Solves for the currents at once. It keeps the filled operator until the adjoint vectors have been found.

    currents: (N, looks), x with Z x = V
    """

    def __init__(
        self,
        problem: Problem,
        basis: Basis,
        ends: tuple[Waves, Waves],
        operator: Operator,
        team: Team,
        watch: Stopwatch,
    ) -> None:
        sources, receivers = ends
        self.basis, self._problem, self._receivers = basis, problem, receivers
        self._team, self._watch, self._tolerance = team, watch, operator.rank_tolerance
        with watch("fill"):
            excitation = team.shared(
                compress(problem.excitation(basis, sources.distinct)[0], self._tolerance)
            )
            solver = operator.solver(problem, basis)
        # By reciprocity each receiver's adjoint vector is the current that it would excite.
        reciprocal = problem.symmetric and np.array_equal(sources.distinct, receivers.distinct)
        with watch("solve"):
            if reciprocal or len(receivers.distinct) <= FEW_COLUMNS:
                reception = excitation if reciprocal else self._reception
                currents, adjoints = solver.solve_with(excitation.basis, reception.basis)
            else:
                currents, adjoints = solver.solve(excitation.basis), None
        self.currents = LowRank(_finite(currents), excitation.weights[:, sources.index])
        self.solver_name, self.iterations = solver.used, solver.iterations
        self._solver: SystemSolver | None = solver
        if adjoints is not None:
            self._keep(adjoints, reception.weights / (problem.share if reciprocal else 1))

    def received(self) -> Complexes:
        """cᵀx for each look."""
        waves = self._receivers.distinct
        products = np.concatenate(
            [
                self._problem.reception(self.basis.source, waves[run])[0].T @ self.currents.basis
                for run in runs(len(waves), min(256, _RECEIVED_TOGETHER // self.basis.size + 1))
            ]
        )
        return np.asarray(np.einsum("lr,rl->l", products[self._receivers.index], self.currents.weights))

    def adjoints(self) -> LowRank:
        """(N, looks), ψ with Zᵀψ = c. They are solved for now, unless they came with the currents."""
        if self._solver is not None:
            needed = dense_memory(self.basis.size, vectors=2 * len(self._receivers.distinct))
            check_memory(self.basis.size, needed, FEWER_LOOKS, self._team)
            with self._watch("adjoint solve"):
                adjoints = self._solver.solve_transposed(self._reception.basis)
            self.iterations = self._solver.iterations
            self._keep(adjoints, self._reception.weights)
        return self._adjoints

    @cached_property
    def _reception(self) -> LowRank:
        waves = self._receivers.distinct
        return self._team.shared(
            compress(self._problem.reception(self.basis.source, waves)[0], self._tolerance)
        )

    def _keep(self, basis: Complexes, weights: Complexes) -> None:
        """Store the distinct receivers' adjoint vectors, and let the filled operator go."""
        self._adjoints = LowRank(_finite(basis), weights[:, self._receivers.index])
        self._solver = None


def _finite(x: Complexes) -> Complexes:
    if not np.isfinite(x).all():
        raise InputError("the matrix is singular, or not finite. Look for surfaces that cross or coincide")
    return x
