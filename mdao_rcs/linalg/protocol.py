"""What the rest of the package asks of a linear solver, and what an iterative one asks of its matrix."""

from typing import Any, Protocol

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers, Numbers
from mdao_rcs.parallel.team import Team
from mdao_rcs.resources import Map

# An exact solver's answer is accepted when each column's residual is this small beside its right-hand side.
TOLERANCE = 1e-12
# Up to so many columns, finding x and y together costs little more than finding x.
FEW_COLUMNS = 4


class LinearOperator(Protocol):
    """A matrix Z, whether or not its entries are stored. Vectors are (N, columns), and whole on every rank."""

    @property
    def centres(self) -> Floats:
        """(N, 3) the unknowns' places."""

    @property
    def dtype(self) -> np.dtype[Any]:
        """The precision of its products."""

    @property
    def team(self) -> Team:
        """The ranks that share it."""

    def products(self, x: Numbers, y: Numbers, threads: Map) -> tuple[Numbers, Numbers]:
        """Z x and Zᵀy. The two have the same number of columns, or one of them has none."""

    def block(self, unknowns: Integers) -> Complexes:
        """The entries between a few unknowns, at least well enough for a preconditioner."""


class Solver(Protocol):
    """Right-hand sides and solutions are (N, columns)."""

    def solve(self, b: Complexes) -> Complexes:
        """x with Z x = b."""

    def solve_transposed(self, b: Complexes) -> Complexes:
        """x with Zᵀ x = b: the plain transpose, not the conjugate one."""


class SystemSolver(Solver, Protocol):
    """A solver that falls back on others until one has an answer."""

    @property
    def used(self) -> str:
        """The name of the one that gave the last answer."""

    @property
    def iterations(self) -> int:
        """Those of GMRES, in all solves so far."""

    def solve_with(self, b: Complexes, c: Complexes) -> tuple[Complexes, Complexes | None]:
        """x with Z x = b, and y with Zᵀy = c if that comes cheaply with it, as where Z is symmetric and c is b.

        The columns of each are orthonormal.
        """


class NotConvergedError(ArithmeticError):
    """An iterative solver has no answer that meets the tolerance."""
