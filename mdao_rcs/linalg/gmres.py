"""Block GMRES. All right-hand sides share one Krylov space and one pass over the matrix an iteration.

A pass is limited by the speed of memory, so several columns cost little more than one. That is the gain over
SciPy's GMRES, which takes one column at a time; `benchmarks/solvers.py` measures it.
"""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular

from mdao_rcs.arrays import Complexes, Floats
from mdao_rcs.errors import InputError
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.linalg.protocol import TOLERANCE, NotConvergedError
from mdao_rcs.linalg.schwarz import Schwarz
from mdao_rcs.parallel.team import Team
from mdao_rcs.resources import thread_pool

log = logging.getLogger(__name__)

Operator = Callable[[Complexes], Complexes]

MOST_ITERATIONS = 400
# Up to so many columns, `solve_both` costs no more than `solve`.
FEW_COLUMNS = 4


def largest_space(size: int, columns: int) -> int:
    """Vectors in the Krylov space before GMRES gives up. Many columns need few iterations."""
    steps = min(MOST_ITERATIONS, 12 + 600 // columns, size // columns - 1)
    return (max(steps, 1) + 1) * columns


class GMRES:
    """Leaves the matrix as it is."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        try:
            self.preconditioner = Schwarz(matrix)
        except InputError as error:
            raise NotConvergedError("a patch of the preconditioner is singular") from error

    def solve(self, b: Complexes) -> Complexes:
        return self._one_way(b, transposed=False)

    def solve_transposed(self, b: Complexes) -> Complexes:
        return self._one_way(b, transposed=True)

    def solve_both(self, b: Complexes, c: Complexes) -> tuple[Complexes, Complexes]:
        """x with Z x = b and y with Zᵀy = c, for about the price of one: b and c have the same few columns.

        The two matrices have one spectrum, so stacked as one system they need no more iterations than either.
        """
        size = len(b)
        with thread_pool() as spread:

            def precondition(stacked: Complexes) -> Complexes:
                apply = self.preconditioner.apply
                return np.vstack([apply(stacked[:size], False), apply(stacked[size:], True)])

            product = partial(self._matrix.times_both, spread=spread)
            x = _solved(product, precondition, np.vstack([b, c]), self._matrix.team)
        return x[:size], x[size:]

    def _one_way(self, b: Complexes, transposed: bool) -> Complexes:
        product, precondition = (
            partial(f, transposed=transposed) for f in (self._matrix.times, self.preconditioner.apply)
        )
        return _solved(product, precondition, b, self._matrix.team)


def _solved(product: Operator, precondition: Operator, b: Complexes, team: Team) -> Complexes:
    """The true residual is checked, and where round-off has spoilt it another cycle follows."""
    target = TOLERANCE * np.linalg.norm(b, axis=0)
    x, residual, excess = np.zeros_like(b), b, np.inf
    while excess > 1:
        x += _cycle(product, precondition, residual, target / 2, team)
        residual = b - product(x)
        before, excess = excess, team.shared((np.linalg.norm(residual, axis=0) / target).max())
        if not excess < max(min(before, 1e6) / 10, 1):
            raise NotConvergedError(f"GMRES stalls at a residual of {excess * TOLERANCE:.0e}")
    return x


def _cycle(product: Operator, precondition: Operator, b: Complexes, target: Floats, team: Team) -> Complexes:
    """Minimise the residual over a growing space, until each column's is under its target.

    The preconditioned vectors are kept (flexible GMRES), so the preconditioner may work in single precision.
    """
    size, width = b.shape
    room = largest_space(size, width)
    # Rows of these are touched, and so take memory, only as the space grows.
    basis, searched = np.zeros((2, room, size), dtype=complex)
    rotation, triangle = np.zeros((2, room, room), dtype=complex)
    first, start = np.linalg.qr(b)
    basis[:width], rotation[:width, :width] = first.T, np.eye(width)

    for step in range(room // width - 1):
        old, new = slice(step * width, (step + 1) * width), slice((step + 1) * width, (step + 2) * width)
        searched[old] = precondition(basis[old].T).T
        basis[new], upper, lower = _orthonormalised(product(searched[old].T).T, basis[: new.start])

        # Keep the Hessenberg matrix triangular: rotation · Hessenberg = triangle.
        upper = rotation[: new.start, : new.start] @ upper
        turn, tail = np.linalg.qr(np.vstack([upper[old], lower]), mode="complete")
        triangle[: old.start, old], triangle[old, old] = upper[: old.start], tail[:width]
        rotation[new, new] = np.eye(width)
        rotation[old.start : new.stop, : new.stop] = (
            turn.conj().T @ rotation[old.start : new.stop, : new.stop]
        )
        if not team.shared((np.linalg.norm(rotation[new, :width] @ start, axis=0) > target).any()):
            break

    log.debug("GMRES took %d iterations for %d columns", step + 1, width)
    used = slice(new.start)
    if not team.shared(np.abs(triangle.diagonal()[used]).min() > 0):
        raise NotConvergedError("GMRES broke down")
    weights = solve_triangular(triangle[used, used], rotation[used, :width] @ start, check_finite=False)
    return np.asarray(searched[used].T @ weights)


def _orthonormalised(rows: Complexes, basis: Complexes) -> tuple[Complexes, Complexes, Complexes]:
    """Q, H and R with rowsᵀ = basisᵀ H + Qᵀ R. Gram-Schmidt runs twice, since once loses orthogonality."""
    upper = np.zeros((len(basis), len(rows)), dtype=complex)
    for _ in range(2):
        overlap = (basis @ rows.conj().T).conj()
        rows, upper = rows - overlap.T @ basis, upper + overlap
    orthonormal, lower = np.linalg.qr(rows.T)
    return orthonormal.T, upper, lower
