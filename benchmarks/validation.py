"""Every body of the Austin RCS Benchmark Suite: ours against its simulated reference and its measurements.

python -m benchmarks.validation
"""

import sys
import warnings

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks import austin
from benchmarks.harness import EDGE, IMAGES, table
from mdao_rcs.adaptive.meshes import AdaptiveMesh
from mdao_rcs.geometry.refinement.origins import true_surface

INCH = 0.0254


def aircraft(suffix, units):
    """The suite's mesh, scaled from 592.763 in to the 9.1875 in of the measured model and turned about z."""
    return austin.body(f"Closed-Duct_PRIME_model_meshAA.{suffix}", 9.1875 / 592.763, units=units)


def sheet(edge):
    return rcs.shapes.plate(10.5 * INCH, 6 * INCH, edge, symmetry="y")


def thick_plate(edge):
    return rcs.shapes.box(INCH * np.array([0.064, 10.5, 6]), edge, symmetry="y")


def sphere(edge):
    return rcs.shapes.sphere(0.3, edge, symmetry="y")


def almond(edge):
    return rcs.shapes.almond(edge, symmetry="y")


def plain(mesh, frequency, looks):
    return rcs.solve(mesh, frequency, looks)


def graded(mesh, frequency, looks):
    return rcs.solve(rcs.grade(mesh), frequency, looks)


def converged(mesh, frequency, looks, **options):
    """On no more than 13,000 unknowns of the whole body."""
    return rcs.converge(mesh, frequency, looks, budget=6550, **options)


def converged_efie(mesh, frequency, looks):
    return converged(mesh, frequency, looks, formulation="efie")


def lifted(mesh, frequency, looks):
    """The mesh that `converge` begins with."""
    return rcs.solve(AdaptiveMesh.on(true_surface(mesh), "").mesh, frequency, looks, solver="fft")


# The title, the suite's name, the mesh for an edge length, that length, and the solver. Each name's last is drawn.
ROWS = [
    ("sphere, 10 MHz", "I.A.s2.f1", sphere, 0.018, plain),
    ("sphere, 320 MHz", "I.A.s2.f6", sphere, 0.0937, plain),
    ("sphere, 320 MHz", "I.A.s2.f6", sphere, 0.0937, converged),
    ("sphere, 320 MHz", "I.A.s2.f6", sphere, 0.018, plain),
    ("sheet, 2.56 GHz", "II.A.sx1.f9", sheet, 0.0117, plain),
    ("sheet, 2.56 GHz", "II.A.sx1.f9", sheet, 0.004, plain),
    ("sheet, 2.56 GHz", "II.A.sx1.f9", sheet, 0.0117, graded),
    ("thick plate, 2.56 GHz", "II.B.sx1.f9", thick_plate, 0.0117, plain),
    ("thick plate, 2.56 GHz", "II.B.sx1.f9", thick_plate, 0.0117, graded),
    ("almond, 3.5 GHz", "III.A.s1.fx1", almond, 0.0085, plain),
    ("almond, 7 GHz", "III.A.s1.fx3", almond, EDGE, plain),
    ("almond, 7 GHz", "III.A.s1.fx3", almond, EDGE, converged),
    ("almond, 7 GHz", "III.A.s1.fx3", almond, EDGE, converged_efie),
    ("almond, 7 GHz", "III.A.s1.fx3", almond, 0.0024, lifted),
    ("PRIME aircraft (.unv), 2.58 GHz", "IV.A.s1.fx1", lambda _: aircraft("unv", "in"), None, plain),
    ("PRIME aircraft (.inp), 2.58 GHz", "IV.A.s1.fx1", lambda _: aircraft("inp", "m"), None, plain),
]


def compare(title, name, make, edge, how, patterns):
    mesh, references, measured = make(edge), austin.curves(name), austin.curves(name, "meas.m1")
    frequency, edge = references[0].frequency, edge or mesh.edge_lengths.mean()
    solution = how(mesh, frequency, austin.looks(references[0], bistatic=name.startswith("I.A")))
    pattern = austin.Pattern(title.replace(" (.inp)", ""), references, solution.dbsm, measured)
    patterns.setdefault(name, []).append(pattern)
    length, errors = (
        f"{1e3 * edge:.3g} mm, λ/{speed_of_light / frequency / edge:.0f}",
        austin.errors(references, solution.dbsm),
    )
    return title, length, how.__name__, f"{solution.mesh.whole().unknowns:,}", *(f"{e:.3f}" for e in errors)


def main():
    if not austin.FOLDER.is_dir():
        return f"skipped: the reference data is not in {austin.FOLDER}. Set MDAO_RCS_DATA to its folder"
    # The sphere at 10 MHz is warned of for the sake of thin bodies, which it is not.
    warnings.filterwarnings("ignore", ".*(thin bodies|budget)", rcs.AccuracyWarning)
    patterns = {}
    header = ["body", "edge", "mesh", "unknowns", "VV error, dB", "HH error, dB"]
    table(header, (compare(*row, patterns) for row in ROWS))
    *others, finest = (pattern.dbsm.reshape(2, -1) for pattern in patterns["III.A.s1.fx3"])
    table(
        ["7 GHz almond, from its last row: VV, dB", "HH, dB"],
        (np.abs(d - finest).mean(axis=1) for d in others),
    )
    return austin.draw([each[-1] for each in patterns.values()], IMAGES / "validation.png")


if __name__ == "__main__":
    sys.exit(main())
