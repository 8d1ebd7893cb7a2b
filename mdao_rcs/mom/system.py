"""One linear system and its solutions: the whole body's, or the even or the odd part of a half model's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.linalg.choice import ChosenSolver
from mdao_rcs.linalg.gmres import FEW_COLUMNS
from mdao_rcs.linalg.low_rank import LowRank, compress
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.linalg.protocol import Solver
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.integral import runs
from mdao_rcs.mom.limits import check_memory
from mdao_rcs.mom.problem import Problem
from mdao_rcs.parallel.layout import Layout
from mdao_rcs.parallel.team import Team
from mdao_rcs.timing import Stopwatch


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
    """Solves for the currents at once. It keeps the matrix until the adjoint vectors have been found.

    currents: (N, looks), x with Z x = V
    """

    def __init__(
        self,
        problem: Problem,
        basis: Basis,
        ends: tuple[Waves, Waves],
        solver: str,
        team: Team,
        watch: Stopwatch,
    ) -> None:
        sources, receivers = ends
        self.basis, self._problem, self._receivers = basis, problem, receivers
        self._team, self._watch = team, watch
        with watch("fill"):
            excitation = team.shared(compress(problem.excitation(basis, sources.distinct)[0]))
            chosen = ChosenSolver(solver, _matrix(problem, basis, team), problem.symmetric)
        reciprocal = problem.symmetric and np.array_equal(sources.distinct, receivers.distinct)
        with watch("solve"):
            if reciprocal or len(receivers.distinct) > FEW_COLUMNS:
                currents, adjoints = chosen.solve(excitation.basis), None
            else:
                currents, adjoints = chosen.solve_with(excitation.basis, self._reception.basis)
        self.currents = LowRank(_finite(currents), excitation.weights[:, sources.index])
        self.solver_name = chosen.used
        self._solver: Solver | None = chosen

        if adjoints is not None:
            self._keep(adjoints, self._reception.weights)
        elif reciprocal:
            # By reciprocity each receiver's adjoint vector is the current that it would excite.
            self._keep(currents, excitation.weights / problem.share)

    def received(self) -> Complexes:
        """cᵀx for each look."""
        waves = self._receivers.distinct
        products = np.concatenate(
            [
                self._problem.reception(self.basis.source, waves[run])[0].T @ self.currents.basis
                for run in runs(len(waves), 256)
            ]
        )
        return np.asarray(np.einsum("lr,rl->l", products[self._receivers.index], self.currents.weights))

    def adjoints(self) -> LowRank:
        """(N, looks), ψ with Zᵀψ = c. They are solved for now, unless they came with the currents."""
        if self._solver is not None:
            vectors = 2 * len(self._receivers.distinct)
            check_memory(self.basis.size, matrices=0, vectors=vectors, team=self._team)
            with self._watch("adjoint solve"):
                self._keep(self._solver.solve_transposed(self._reception.basis), self._reception.weights)
        return self._adjoints

    @cached_property
    def _reception(self) -> LowRank:
        waves = self._receivers.distinct
        return self._team.shared(compress(self._problem.reception(self.basis.source, waves)[0]))

    def _keep(self, basis: Complexes, weights: Complexes) -> None:
        """Store the distinct receivers' adjoint vectors, and let the matrix go."""
        self._adjoints = LowRank(_finite(basis), weights[:, self._receivers.index])
        self._solver = None


def _matrix(problem: Problem, basis: Basis, team: Team) -> Matrix:
    """Each rank fills only its own entries."""
    layout = Layout.of(basis.size, team.size, team.rank)
    share = problem.matrix(basis, layout.rows.unknowns, layout.columns.unknowns)[0]
    assemble = (lambda unknowns: problem.matrix(basis, unknowns, unknowns)[0]) if team.size > 1 else None
    return Matrix(share, basis.centres, team, assemble)


def _finite(x: Complexes) -> Complexes:
    if not np.isfinite(x).all():
        raise InputError("the matrix is singular, or not finite. Look for surfaces that cross or coincide")
    return x
