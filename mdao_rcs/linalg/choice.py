"""Which solver to use, and what to do when an iterative one fails."""

import logging

from mdao_rcs.arrays import Complexes, Floats
from mdao_rcs.linalg.gmres import GMRES
from mdao_rcs.linalg.lu import LU, MixedLU
from mdao_rcs.linalg.protocol import NotConvergedError, Solver
from mdao_rcs.resources import free_memory

log = logging.getLogger(__name__)

SOLVERS = ("auto", "lu", "mixed", "gmres")

# Memory beyond the matrix, as a share of it.
EXTRA_MEMORY = {"auto": 0.0, "lu": 0.0, "mixed": 0.5, "gmres": 0.15}


class ChosenSolver:
    """The solver of that name, with LU to fall back on. It owns the matrix, and may overwrite it.

    "auto" chooses again for each set of right-hand sides, until it has factors.
    """

    def __init__(self, name: str, matrix: Complexes, centres: Floats, first_kind: bool) -> None:
        self._name, self._matrix, self._centres, self._first_kind = name, matrix, centres, first_kind
        self._solver: Solver | None = None
        self.used = ""

    def solve(self, b: Complexes) -> Complexes:
        return self._run(b, transposed=False)

    def solve_transposed(self, b: Complexes) -> Complexes:
        return self._run(b, transposed=True)

    def _run(self, b: Complexes, transposed: bool) -> Complexes:
        name = self._name
        if self.used in ("lu", "mixed"):
            name = self.used
        elif name == "auto":
            name = quickest(*b.shape, self._first_kind, spare=free_memory() / self._matrix.nbytes)
        try:
            solver = self._ready(name)
            return solver.solve_transposed(b) if transposed else solver.solve(b)
        except NotConvergedError as error:
            log.log(
                logging.INFO if self._name == "auto" else logging.WARNING, "%s; falling back to LU", error
            )
        solver = self._ready("lu")
        return solver.solve_transposed(b) if transposed else solver.solve(b)

    def _ready(self, name: str) -> Solver:
        if self._solver is None or name != self.used:
            self._solver, self.used = None, name
            if name == "gmres":
                self._solver = GMRES(self._matrix, self._centres)
            else:
                self._solver = LU(self._matrix) if name == "lu" else MixedLU(self._matrix)
        return self._solver


def quickest(size: int, columns: int, first_kind: bool, spare: float) -> str:
    """The solver with the least estimated time, of those that fit in `spare` times the matrix's memory.

    Times are counted in products of the matrix with one vector, and fitted to `benchmarks/solvers.py`.
    `first_kind` marks the EFIE, which takes more iterations.
    """
    factoring = size / 22 + 60
    product = 1.0 if columns == 1 else 2 + columns / 7
    iterations = (65 if first_kind else 42) / columns**0.4
    # The adjoint often follows, and factors serve it for nothing: so count the solves one and a half times.
    times = {
        "lu": factoring + 1.5 * product,
        "mixed": 0.55 * factoring + 15 + 1.5 * 5 * product,
        "gmres": 0.04 * factoring + 1.5 * iterations * product * (1.2 + 1500 / size),
    }
    return min((name for name in times if 1.2 * EXTRA_MEMORY[name] <= max(spare, 0)), key=times.__getitem__)
