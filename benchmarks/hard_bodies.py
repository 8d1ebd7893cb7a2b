"""What makes ducts, fans, sheets, fins and graded meshes slow, and what larger patches do for each.

    python -m benchmarks.hard_bodies [NAME ...]

Each job is one look and its adjoint by the FFT operator: by default, which takes larger patches if the solve proves
slow, and then with the small patches alone, for one cycle of GMRES.
"""

import sys

from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import austin, bodies, large_bodies
from benchmarks.harness import apart, peak_bytes, table, timed, warm_up
from mdao_rcs.linalg import approximate, gmres
from mdao_rcs.mom.operators import fft

# Each has its mesh, its frequency and the look's φ. The wavelength of our own is one metre.
BODIES = {
    "ducts": (lambda: large_bodies.JOBS["ducts"][2](None), 10.24e9, 10),
    "tube": (lambda: bodies.open_box([16, 2, 2], 0.1), speed_of_light, 10),
    "fan": (lambda: large_bodies.JOBS["fan"][2](None), 2.56e9, 10),
    "sheet": (lambda: rcs.shapes.plate(20, 20, 0.1), speed_of_light, 88),
    "fins": (lambda: bodies.comb(3, 0.1), speed_of_light, 10),
    "graded": (lambda: bodies.graded_ball(0.035, 30), speed_of_light / 1.5, 10),
}


def job(name, small_alone):
    make, frequency, phi = BODIES[name]
    mesh, look = make(), rcs.monostatic(80, phi, "HH")
    warm_up(solver="fft", formulation="auto" if mesh.closed.any() else "efie")
    if small_alone:
        fft._STRONG_PATCHES, fft.FFTOperator._remedies, approximate._LEAST_GAIN = (
            fft._PATCHES,
            lambda *_: iter(()),
            1e9,
        )
    try:
        seconds, solution = timed(rcs.solve, mesh, frequency, look, solver="fft")
    except rcs.ConvergenceError as error:
        return mesh.unknowns, str(error).partition(". ")[0], ""
    return mesh.unknowns, solution.iterations, seconds, peak_bytes() / 1e9


def row(name):
    unknowns, *default = apart(job, name, False)
    has_changed = default[0] * (1 if name in ("tube", "sheet") else 2) > gmres._SLOW
    return (
        name,
        f"{unknowns:,}",
        *default,
        *(apart(job, name, True)[1:3] if has_changed else ["the same", ""]),
    )


def main(*names):
    present = [name for name in BODIES if austin.FOLDER.is_dir() or name not in large_bodies.JOBS]
    table(
        ["body", "unknowns", "iterations", "s", "peak, GB", "with small patches", "s"],
        map(row, names or present),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
