"""Each linear solver over a grid of sizes, formulations and looks, and how near "auto" comes to the best.

A time is the fill and the solves for the currents, and then that with the adjoint vectors too.

    python -m benchmarks.solvers [UNKNOWNS ...]
"""

import sys

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

import mdao_rcs as rcs
from benchmarks.harness import EDGE, FREQUENCY, almond_edge, table, timed, warm_up
from mdao_rcs.linalg.choice import ExactGMRES, quickest
from mdao_rcs.linalg.low_rank import compress
from mdao_rcs.linalg.lu import LU, MixedLU
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.linalg.protocol import FEW_COLUMNS, TOLERANCE
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.looks import source_waves
from mdao_rcs.mom.problem import Problem

LOOKS = 1, 4, 16, 361
NAMES = "gmres", "mixed", "lu"


def system(unknowns, formulation):
    """The almond at the frequency that keeps its edges near λ/10: fill time, Z, places and right-hand sides."""
    edge = almond_edge(unknowns)
    problem = Problem.of(Equations.of(rcs.shapes.almond(edge), FREQUENCY * EDGE / edge, formulation))
    basis = Basis.of(problem.surface)
    filling, matrix = timed(problem.matrix, basis)
    waves = (source_waves(rcs.monostatic(90, np.linspace(180, 0, count))) for count in LOOKS)
    return filling, matrix[0], basis.centres, [compress(problem.excitation(basis, w)[0]).basis for w in waves]


def time_each(unknowns, formulation):
    """Seconds by solver and looks, and the shape of the right-hand sides for each number of looks."""
    filling, matrix, centres, sides = system(unknowns, formulation)
    makers = {
        "gmres": lambda: ExactGMRES(Matrix(matrix, centres)),
        "mixed": lambda: MixedLU(matrix),
        "lu": lambda: LU(matrix),
    }
    times = {}
    for name, make in makers.items():
        making, solver = timed(make)
        # The EFIE's adjoint vectors are its currents.
        solves = 1 if formulation == "efie" else 2
        for looks, b in zip(LOOKS, sides, strict=True):
            if name == "gmres" and solves == 2 and b.shape[1] <= FEW_COLUMNS:
                seconds = timed(solver.solve_both, b, b.conj())[0] * np.ones(2)
            else:
                seconds = timed(solver.solve, b)[0] * np.array([1, solves])
            times[name, looks] = filling + making + seconds
    return times, [b.shape for b in sides]


def grid_rows(unknowns, formulation):
    # Times of a fraction of a second are noisy, so each is the least of three.
    runs, shapes = zip(
        *(time_each(unknowns, formulation) for _ in range(3 if unknowns < 4000 else 1)), strict=True
    )
    times = {key: np.min([run[key] for run in runs], axis=0) for key in runs[0]}
    for looks, (size, rank) in zip(LOOKS, shapes[0], strict=True):
        auto = quickest(size, rank, formulation == "efie", spare=np.inf)
        excess = times[auto, looks] / np.min([times[name, looks] for name in NAMES], axis=0)
        each = ("{:.2f}, {:.2f}".format(*times[name, looks]) for name in NAMES)
        yield size, formulation, looks, rank, *each, auto, "{:.2f}, {:.2f}".format(*excess)


def against_scipy(unknowns):
    """The block method beside SciPy's GMRES, column by column, with the same preconditioner."""
    _, matrix, centres, sides = system(unknowns, "cfie")
    ours = ExactGMRES(Matrix(matrix, centres))
    schwarz, none = ours.gmres.preconditioner, np.zeros((len(matrix), 0))
    preconditioner = LinearOperator(
        matrix.shape, lambda r: schwarz.products(r.reshape(-1, 1), none, map)[0], dtype=complex
    )

    def one_by_one(b):
        return [
            gmres(matrix, column, rtol=TOLERANCE, restart=100, maxiter=5, M=preconditioner) for column in b.T
        ]

    return ([len(matrix), b.shape[1], timed(ours.solve, b)[0], timed(one_by_one, b)[0]] for b in sides[:3])


def main(*sizes):
    warm_up()
    warm_up(formulation="efie")
    rows = (
        row
        for size in sizes or (750, 1500, 3000, 6000, 12600)
        for f in ("cfie", "efie")
        for row in grid_rows(int(size), f)
    )
    table(
        ["unknowns", "formulation", "looks", "rank", "gmres, s", "mixed, s", "lu, s", "auto", "auto / best"],
        rows,
    )
    table(["unknowns", "columns", "block GMRES, s", "SciPy's, s"], against_scipy(3000))


if __name__ == "__main__":
    main(*sys.argv[1:])
