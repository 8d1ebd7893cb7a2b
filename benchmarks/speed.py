"""The 7 GHz almond against one LU of its order: time, memory and accuracy, all in one run.

    python -m benchmarks.speed [--bempp PYTHON]

PYTHON is the interpreter of an environment that has bempp-cl and pyopencl.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import mdao_rcs as rcs
from benchmarks import austin
from benchmarks.harness import EDGE, FREQUENCY, LOOK, apart, one_lu, peak_bytes, table, timed, warm_up


def one_look(symmetry, solver, folder=None):
    warm_up()
    mesh = rcs.shapes.almond(EDGE, symmetry=symmetry)
    solving, solution = timed(rcs.solve, mesh, FREQUENCY, LOOK, solver=solver)
    peak_solving = peak_bytes()
    differentiating, gradient = timed(solution.gradient)
    if folder:
        np.savez(Path(folder, solver), rcs=solution.rcs, gradient=gradient)
    return solution.seconds | {
        "rcs": solving,
        "gradient": differentiating,
        "total": solving + differentiating,
        "peak": peak_bytes(),
        "peak solving": peak_solving,
        "solver": solution.solver,
        "dbsm": solution.dbsm[0],
    }


def sweep():
    warm_up()
    looks = rcs.monostatic(90, np.linspace(0, 180, 361), [["VV"], ["HH"]])
    seconds, solution = timed(rcs.solve, rcs.shapes.almond(EDGE), FREQUENCY, looks)
    references = austin.curves("III.A.s1.fx3")
    errors = austin.errors(references, solution.dbsm) if references else "no reference data"
    return solution.seconds | {
        "total": seconds,
        "peak": peak_bytes(),
        "solver": solution.solver,
        "errors": errors,
    }


def start_up(cache):
    """Seconds for a new process to import the package and give a small body's RCS and gradient."""
    start = time.perf_counter()
    apart(warm_up, NUMBA_CACHE_DIR=cache)
    return time.perf_counter() - start


def bempp(python, mesh, folder, settings):
    np.savez(Path(folder, "mesh"), vertices=mesh.vertices, triangles=mesh.triangles, frequency=FREQUENCY)
    command = [python, Path(__file__).with_name("bempp_peer.py"), Path(folder, "mesh.npz"), settings]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bempp", metavar="PYTHON")
    peer = parser.parse_args().bempp
    mesh = rcs.shapes.almond(EDGE)
    matrix, lu = 16 * mesh.unknowns**2, apart(one_lu, mesh.unknowns)
    print(
        f"{mesh.unknowns:,} unknowns; one matrix is {matrix / 1e9:.2f} GB; one LU takes {lu:.1f} s",
        flush=True,
    )

    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "RCS and gradient": apart(one_look, None, "auto", folder),
            "the same, half model": apart(one_look, "y", "auto"),
            'the same, solver="lu"': apart(one_look, None, "lu", folder),
            "361 angles, VV and HH": apart(sweep),
        }
        for settings in ("default", "tuned") if peer else ():
            jobs[f"bempp-cl, {settings}, RCS only"] = bempp(peer, mesh, folder, settings)
        ours, exact = (dict(np.load(Path(folder, f"{name}.npz"))) for name in ("auto", "lu"))
        first, later = start_up(folder), start_up(folder)

    stages = "solver", "fill", "solve", "adjoint solve", "sweep", "total", "dbsm"
    table(
        ["job", *stages, "LUs", "peak, matrices"],
        (
            [name, *(job.get(s, "") for s in stages), job["total"] / lu, job["peak"] / matrix]
            for name, job in jobs.items()
        ),
    )
    direct = jobs['the same, solver="lu"']
    table(
        ["figure", "value"],
        [
            ["mean error against the Austin curves, VV and HH, dB", jobs["361 angles, VV and HH"]["errors"]],
            *(
                [f"GMRES against LU, {key}", np.abs(ours[key] - exact[key]).max() / np.abs(exact[key]).max()]
                for key in ours
            ),
            ["with the LU at hand: gradient / fill", direct["gradient"] / direct["fill"]],
            ["gradient / solve", direct["gradient"] / direct["rcs"]],
            ["peak with gradient / peak without", direct["peak"] / direct["peak solving"]],
            ["first start, which compiles, s", first],
            ["later starts, s", later],
        ],
    )


if __name__ == "__main__":
    sys.exit(main())
