"""A sector's mean RCS and its gradient, against one LU of order 12,636 in the same run.

    python -m benchmarks.fft_sector

The body is the 14 GHz almond as a half model, seen over 30° in VV and HH, with all defaults.
"""

import numpy as np

import mdao_rcs as rcs
from benchmarks.harness import EDGE, FREQUENCY, apart, one_lu, peak_bytes, table, timed, warm_up


def job(step):
    warm_up(solver="fft")
    mesh = rcs.shapes.almond(EDGE / 2, symmetry="y")
    looks = rcs.monostatic(90, np.linspace(150, 180, round(30 / step) + 1), [["VV"], ["HH"]])
    solving, solution = timed(rcs.solve, mesh, 2 * FREQUENCY, looks)
    total = solving + timed(solution.gradient, 1 / len(looks))[0]
    return [mesh.unknowns, len(looks), solution.solver, solution.products, peak_bytes() / 1e9, solving, total]


def main():
    lu = apart(one_lu, 12_636)
    print(f"One LU takes {lu:.1f} s", flush=True)
    header = "unknowns", "looks", "solver", "products", "peak, GB", "RCS, s", "with the gradient, s", "LUs"
    table(header, ([*row, row[-1] / lu] for row in (apart(job, step) for step in (5, 1, 0.1))))


if __name__ == "__main__":
    main()
