"""What makes ducts, fans, sheets, fins and graded meshes slow, and what larger patches do for each.

    python -m benchmarks.hard_bodies [NAME ...]

Each job is one look and its adjoint, by the FFT operator: with the small patches throughout, with the large ones
throughout, and by default, which changes from the first to the second if the solve proves slow.
"""

import sys

from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import austin, bodies, large_bodies
from benchmarks.harness import apart, peak_bytes, table, timed, warm_up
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
_PATCHES = {
    "small": [fft._PATCHES] * 2,
    "large": [fft._STRONG_PATCHES] * 2,
    "default": [fft._PATCHES, fft._STRONG_PATCHES],
}


def job(name, patches):
    make, frequency, phi = BODIES[name]
    mesh = make()
    warm_up(solver="fft", formulation="auto" if mesh.closed.any() else "efie")
    fft._PATCHES, fft._STRONG_PATCHES = _PATCHES[patches]
    seconds, solution = timed(rcs.solve, mesh, frequency, rcs.monostatic(80, phi, "HH"), solver="fft")
    return mesh.unknowns, f"{solution.iterations}, {seconds:.0f} s, {peak_bytes() / 1e9:.1f} GB"


def row(name):
    sizes, runs = zip(*(apart(job, name, patches) for patches in _PATCHES), strict=True)
    return name, f"{sizes[0]:,}", *runs


def main(*names):
    present = [name for name in BODIES if austin.FOLDER.is_dir() or name not in large_bodies.JOBS]
    table(["body", "unknowns", *(f"{kind} patches" for kind in _PATCHES)], map(row, names or present))


if __name__ == "__main__":
    main(*sys.argv[1:])
