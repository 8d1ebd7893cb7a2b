"""One rank against two on the 7 GHz almond with a dense matrix, and the pairs that are computed twice.

python -m benchmarks.ranks
"""

import sys
from pathlib import Path

import numpy as np

import mdao_rcs as rcs
from benchmarks.harness import EDGE, FREQUENCY, LOOK, apart, peak_bytes, table, timed, warm_up
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.problem import Problem
from mdao_rcs.parallel.launch import launched, mpi
from mdao_rcs.parallel.layout import Layout


def job(solver):
    """The slowest rank's seconds in each stage and in all, and the largest peak."""
    comm = mpi().COMM_WORLD if launched()[0] > 1 else None
    warm_up(comm=comm, solver=solver)
    solving, solution = timed(rcs.solve, rcs.shapes.almond(EDGE), FREQUENCY, LOOK, solver=solver, comm=comm)
    total, seconds = solving + timed(solution.gradient)[0], solution.seconds
    own = [
        seconds["fill"],
        seconds["solve"] + seconds.get("adjoint solve", 0),
        seconds["sweep"],
        total,
        peak_bytes() / 1e9,
    ]
    return np.max(comm.allgather(own) if comm else [own], axis=0).tolist()


def repeated_pairs(mesh, side):
    """The share of triangle pairs that more than one rank of a side × side grid computes, and the extra work."""
    basis = Basis.of(Problem.of(Equations.of(mesh, FREQUENCY, "auto")).surface)
    lines = np.zeros(len(mesh.triangles))
    for row in range(side):
        lines[np.unique(basis.test[:, Layout.of(basis.size, side**2, row).rows.unknowns].indices // 3)] += 1
    # The grid's columns cut the triangles as its rows do.
    return f"{1 - np.mean(lines == 1) ** 2:.1%}", f"{lines.mean() ** 2 - 1:.1%}"


def main():
    mesh, two = rcs.shapes.almond(EDGE), [str(Path(sys.executable).with_name("mpiexec")), "-n", "2"]
    runs = {
        "one process, auto": apart(job, "auto", OMP_NUM_THREADS="1"),
        "two ranks, auto": apart(job, "auto", launcher=two, OMP_NUM_THREADS="1"),
        "one process, scalapack": apart(job, "scalapack", OMP_NUM_THREADS="1"),
        "two ranks, scalapack": apart(job, "scalapack", launcher=two, OMP_NUM_THREADS="1"),
    }
    table(
        ["one thread each", "fill", "solves", "sweep", "total, s", "peak, GB"],
        ([name, *run] for name, run in runs.items()),
    )
    ratios = ((s, runs[f"one process, {s}"], runs[f"two ranks, {s}"]) for s in ("auto", "scalapack"))
    table(
        ["two ranks / one", "speed", "memory"],
        ([s, one[3] / both[3], both[4] / one[4]] for s, one, both in ratios),
    )
    table(
        ["grid", "pairs on several ranks", "extra work"],
        ([f"{n}×{n}", *repeated_pairs(mesh, n)] for n in (2, 4, 8)),
    )


if __name__ == "__main__":
    main()
