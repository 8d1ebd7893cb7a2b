"""What the rest of the package asks of a linear solver."""

from typing import Protocol

from mdao_rcs.arrays import Complexes

# An iterative answer is accepted when each column's residual is this small beside its right-hand side.
TOLERANCE = 1e-12


class Solver(Protocol):
    """Right-hand sides and solutions are (N, columns)."""

    def solve(self, b: Complexes) -> Complexes:
        """x with Z x = b."""

    def solve_transposed(self, b: Complexes) -> Complexes:
        """x with Zᵀ x = b: the plain transpose, not the conjugate one."""


class NotConvergedError(ArithmeticError):
    """An iterative solver has no answer that meets the tolerance."""
