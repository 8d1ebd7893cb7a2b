"""Block GMRES. All right-hand sides share one Krylov space and one pass over the matrix an iteration.

A pass is limited by the speed of memory, so several columns cost little more than one. That is the gain over
SciPy's GMRES, which takes one column at a time; `benchmarks/solvers.py` measures it.
"""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular

from mdao_rcs.arrays import Complexes, Floats, Numbers, runs
from mdao_rcs.linalg.protocol import LinearOperator, NotConvergedError
from mdao_rcs.linalg.schwarz import Patches, Schwarz
from mdao_rcs.resources import Map, thread_pool
from mdao_rcs.timing import Progress

log = logging.getLogger(__name__)

Product = Callable[[Numbers], Numbers]
# The shares of a residual and of its target that are left, as an iteration reports them.
Report = Callable[[float], None]

# Entries of the Krylov vectors to a thread's task. It is fixed, and so is the order of every sum.
_BAND = 8192


class GMRES:
    """Leaves the operator as it is. It restarts for as long as each cycle cuts the residual by `least_gain`."""

    def __init__(self, operator: LinearOperator, patches: Patches, least_gain: float) -> None:
        self._operator, self._least_gain = operator, least_gain
        self.preconditioner = Schwarz(operator, patches)
        self.iterations = 0

    def solve(
        self, b: Complexes, c: Complexes, residual: float, steps: int, report: Report | None = None
    ) -> tuple[list[Complexes], list[Complexes]]:
        """[x, y] with Z x = b and Zᵀy = c, and their true residuals, each under `residual` of its column.

        Either b or c may have no columns. Otherwise both have the same few: the two matrices have one spectrum,
        so stacked as one system they need no more iterations than either. A cycle has at most so many `steps`.
        `report` is told after each which share of the work is done.
        """
        nothing, given = b[:, :0], [side.size > 0 for side in (b, c)]

        def unstacked(stacked: Numbers) -> list[Numbers]:
            parts = iter(np.split(stacked, sum(given)))
            return [next(parts) if is_given else nothing for is_given in given]

        def on_stacked(owner: LinearOperator | Schwarz, threads: Map, stacked: Numbers) -> Numbers:
            x, y = unstacked(stacked)
            return _stacked(*owner.products(x, y, threads))

        with thread_pool() as threads:
            product, precondition = (
                partial(on_stacked, f, threads) for f in (self._operator, self.preconditioner)
            )
            cycle = partial(self._cycle, product, precondition, threads, steps)
            found = self._restarted(
                product, cycle, _stacked(b, c), residual, report or Progress("Solving").update
            )
        return unstacked(found[0]), unstacked(found[1])

    def _restarted(
        self, product: Product, cycle: Callable[..., Numbers], b: Complexes, wanted: float, report: Report
    ) -> tuple[Complexes, Complexes]:
        norms = np.linalg.norm(b, axis=0)
        # The cycle's own measure of the residual drifts from the true one by round-off, so it aims lower.
        aim = wanted / (1.1 if wanted > 1e-9 else 2)
        x, residual, left = np.zeros_like(b), b, 1.0
        while left > wanted:
            x += cycle(residual, norms, aim, report)
            residual = b - product(x)
            before, left = left, self._operator.team.shared((np.linalg.norm(residual, axis=0) / norms).max())
            if not left <= max(before / self._least_gain, wanted):
                raise NotConvergedError(
                    f"GMRES stalls at a residual of {left:.1e}, where it needs {wanted:.1e}"
                )
        return x, residual

    def _cycle(
        self,
        product: Product,
        precondition: Product,
        threads: Map,
        steps: int,
        b: Complexes,
        norms: Floats,
        aim: float,
        report: Report,
    ) -> Numbers:
        """Minimise the residual over a growing space, until each column's is under `aim` times its norm.

        If the preconditioner has less precision than the operator, its results are kept too (flexible GMRES).
        """
        (size, width), team, dtype = b.shape, self._operator.team, self._operator.dtype
        steps = max(1, min(steps, size // width - 1))
        room, is_flexible = (steps + 1) * width, self.preconditioner.dtype != dtype
        # Rows of these are touched, and so take memory, only as the space grows.
        basis, searched = np.zeros((room, size), dtype), np.zeros((room * is_flexible, size), dtype)
        rotation, triangle = np.zeros((2, room, room), dtype=complex)
        basis[:width], start = _normalised(b.T)
        rotation[:width, :width] = np.eye(width)

        for step in range(steps):
            old, new = slice(step * width, (step + 1) * width), slice((step + 1) * width, (step + 2) * width)
            direction = precondition(basis[old].T)
            if is_flexible:
                searched[old] = direction.T
            basis[new] = product(direction).T
            upper = _orthogonalise(basis[new], basis[: new.start], threads)
            basis[new], lower = _normalised(basis[new])

            # Keep the Hessenberg matrix triangular: rotation · Hessenberg = triangle.
            upper = rotation[: new.start, : new.start] @ upper
            turn, tail = np.linalg.qr(np.vstack([upper[old], lower]), mode="complete")
            triangle[: old.start, old], triangle[old, old] = upper[: old.start], tail[:width]
            rotation[new, new] = np.eye(width)
            rotation[old.start : new.stop, : new.stop] = (
                turn.conj().T @ rotation[old.start : new.stop, : new.stop]
            )
            self.iterations += 1
            left = team.shared((np.linalg.norm(rotation[new, :width] @ start, axis=0) / norms).max())
            if not left > aim:
                break
            report(np.log(left) / np.log(aim))

        log.debug("GMRES took %d iterations for %d columns, to a residual of %.1e", step + 1, width, left)
        used = slice(new.start)
        if not team.shared(np.abs(triangle.diagonal()[used]).min() > 0):
            raise NotConvergedError("GMRES broke down")
        weights = solve_triangular(triangle[used, used], rotation[used, :width] @ start, check_finite=False)
        combination = (weights.T.astype(dtype) @ (searched if is_flexible else basis)[used]).T
        return combination if is_flexible else precondition(combination)


def _stacked(x: Numbers, y: Numbers) -> Numbers:
    return np.hstack([x.T, y.T]).T if x.size and y.size else x if x.size else y


def _orthogonalise(rows: Numbers, basis: Numbers, threads: Map) -> Complexes:
    """Take the basis's rows out of `rows`, in place, and return H with old rowsᵀ = basisᵀ H + new rowsᵀ.

    Gram-Schmidt runs twice, since once loses orthogonality. Each band meets the second while it is in cache.
    """
    bands = runs(rows.shape[1], _BAND)

    def sweep(known: Numbers | None, measure: bool, band: slice) -> Numbers | int:
        if known is not None:
            rows[:, band] -= known.T @ basis[:, band]
        return (basis[:, band] @ rows[:, band].conj().T).conj() if measure else 0

    first = np.asarray(sum(threads(partial(sweep, None, True), bands)))
    second = np.asarray(sum(threads(partial(sweep, first, True), bands)))
    list(threads(partial(sweep, second, False), bands))
    return np.asarray(first + second, dtype=complex)


def _normalised(rows: Numbers) -> tuple[Numbers, Numbers]:
    """Orthonormal rows Q, and R with rowsᵀ = Qᵀ R."""
    if len(rows) == 1 and (norm := np.linalg.norm(rows)) > 0:
        return rows * (1 / norm), np.full((1, 1), norm)
    orthonormal, triangle = np.linalg.qr(rows.T)
    return orthonormal.T, triangle
