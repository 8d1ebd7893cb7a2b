"""What many looks cost on the FFT operator.

    python -m benchmarks.fft_sweeps

First the mean RCS and gradient of the 14 GHz almond, as a half model over 30° in VV and HH, against one LU of order
12,636 in the same run. Then a sphere's sweeps of low and of high rank against a dense matrix, and what "auto" takes.
"""

import numpy as np

import mdao_rcs as rcs
from benchmarks.harness import EDGE, FREQUENCY, apart, one_lu, peak_bytes, table, timed, warm_up
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.looks import source_waves
from mdao_rcs.mom.operators.choice import choose_operator
from mdao_rcs.mom.operators.protocol import Job

SWEEPS = {
    "one cut": rcs.monostatic(90, np.arange(0, 180.5, 0.5), [["VV"], ["HH"]]),
    "all round": rcs.monostatic(np.arange(0, 180, 4)[:, None], np.arange(0, 360, 8)),
}


def sector(step):
    warm_up(solver="fft")
    mesh = rcs.shapes.almond(EDGE / 2, symmetry="y")
    looks = rcs.monostatic(90, np.linspace(150, 180, round(30 / step) + 1), [["VV"], ["HH"]])
    solving, solution = timed(rcs.solve, mesh, 2 * FREQUENCY, looks)
    total = solving + timed(solution.gradient, 1 / len(looks))[0]
    return [mesh.unknowns, len(looks), solution.solver, solution.products, peak_bytes() / 1e9, solving, total]


def sphere(name, solver):
    warm_up(solver=solver)
    mesh, looks = rcs.shapes.sphere(2, 0.1), SWEEPS[name]
    job = Job(Equations.of(mesh, 3e8), source_waves(looks))
    auto = choose_operator(job, "auto", None).name
    return (
        mesh.unknowns,
        len(looks),
        job.rank(1e-5),
        auto,
        timed(rcs.solve, mesh, 3e8, looks, solver=solver)[0],
    )


def main():
    lu = apart(one_lu, 12_636)
    print(f"One LU takes {lu:.1f} s", flush=True)
    header = "unknowns", "looks", "solver", "products", "peak, GB", "RCS, s", "with the gradient, s", "LUs"
    table(header, ([*row, row[-1] / lu] for row in (apart(sector, step) for step in (1, 0.1))))
    table(
        ["sweep", "unknowns", "looks", "rank", "auto", "fft, s", "dense, s"],
        ([name, *apart(sphere, name, "fft"), apart(sphere, name, "dense")[-1]] for name in SWEEPS),
    )


if __name__ == "__main__":
    main()
