"""The FFT operator's time, iterations and memory with size, against one LU of order 12,636 in the same run.

    python -m benchmarks.fft_scaling [UNKNOWNS ...]

Each job is the RCS and whole gradient of the almond for one look, at the frequency that keeps its edges near λ/10.
"""

import sys

import mdao_rcs as rcs
from benchmarks.harness import (
    EDGE,
    FREQUENCY,
    LOOK,
    almond_edge,
    apart,
    one_lu,
    peak_bytes,
    table,
    timed,
    warm_up,
)

_REFERENCE = 12_636
_LARGEST_DENSE = 13_000


def one_look(edge, solver):
    warm_up(solver=solver)
    mesh, frequency = rcs.shapes.almond(edge), FREQUENCY * EDGE / edge
    solving, solution = timed(rcs.solve, mesh, frequency, LOOK, solver=solver)
    total = solving + timed(solution.gradient)[0]
    stages = [solution.seconds[stage] for stage in ("fill", "solve", "sweep")]
    memory = peak_bytes() / 1e9, rcs.memory_needed(mesh, frequency, solver=solver) / 1e9
    return [mesh.unknowns, frequency / 1e9, solution.iterations, *stages, total, *memory]


def rows(sizes, lu):
    for size in sizes:
        edge = EDGE if size == _REFERENCE else almond_edge(size)
        dense = apart(one_look, edge, "dense")[-3] if size < _LARGEST_DENSE else ""
        row = apart(one_look, edge, "fft")
        yield *row, row[-3] / lu, dense


def main(*sizes):
    lu = apart(one_lu, _REFERENCE)
    print(f"One LU takes {lu:.1f} s", flush=True)
    header = "unknowns", "GHz", "iterations", "fill", "solve", "sweep", "total, s", "peak, GB", "estimate, GB"
    sizes = [int(size) for size in sizes] or [3000, 6000, _REFERENCE, 50_000, 200_000, 1_000_000]
    table([*header, "LUs", "dense, s"], rows(sizes, lu))


if __name__ == "__main__":
    main(*sys.argv[1:])
