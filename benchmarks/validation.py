"""Every body of the Austin RCS Benchmark Suite: ours against its simulated reference and its measurements.

python -m benchmarks.validation
"""

import sys
import warnings

import numpy as np

import mdao_rcs as rcs
from benchmarks import austin
from benchmarks.harness import EDGE, IMAGES, table

INCH = 0.0254


def aircraft(suffix, units):
    """The suite's mesh, scaled from 592.763 in to the 9.1875 in of the measured model and turned about z."""
    return austin.body(f"Closed-Duct_PRIME_model_meshAA.{suffix}", 9.1875 / 592.763, units=units)


BODIES = [
    ("sphere, 10 MHz", "I.A.s2.f1", lambda: rcs.shapes.sphere(0.3, 0.018, symmetry="y")),
    ("sphere, 320 MHz", "I.A.s2.f6", lambda: rcs.shapes.sphere(0.3, 0.018, symmetry="y")),
    ("sheet, 2.56 GHz", "II.A.sx1.f9", lambda: rcs.shapes.plate(10.5 * INCH, 6 * INCH, 0.004, symmetry="y")),
    (
        "thick plate, 2.56 GHz",
        "II.B.sx1.f9",
        lambda: rcs.shapes.box(INCH * np.array([0.064, 10.5, 6]), 0.006, symmetry="y"),
    ),
    ("almond, 3.5 GHz", "III.A.s1.fx1", lambda: rcs.shapes.almond(0.0085, symmetry="y")),
    ("almond, 7 GHz", "III.A.s1.fx3", lambda: rcs.shapes.almond(EDGE, symmetry="y")),
    ("PRIME aircraft (.inp), 2.58 GHz", "IV.A.s1.fx1", lambda: aircraft("inp", "m")),
    ("PRIME aircraft (.unv), 2.58 GHz", "IV.A.s1.fx1", lambda: aircraft("unv", "in")),
]


def compare(title, name, make, patterns):
    mesh, references, measured = make(), austin.curves(name), austin.curves(name, "meas.m1")
    looks = austin.looks(references[0], bistatic=name.startswith("I.A"))
    dbsm = rcs.solve(mesh, references[0].frequency, looks).dbsm
    # The aircraft's second file gives the same curves, and is not drawn again.
    patterns.setdefault(name, austin.Pattern(title.replace(" (.inp)", ""), references, dbsm, measured))
    return title, f"{mesh.whole().unknowns:,}", *(f"{error:.3f}" for error in austin.errors(references, dbsm))


def main():
    if not austin.FOLDER.is_dir():
        return f"skipped: the reference data is not in {austin.FOLDER}. Set MDAO_RCS_DATA to its folder"
    # The sphere at 10 MHz is warned of for the sake of thin bodies, which it is not.
    warnings.filterwarnings("ignore", ".*thin bodies", rcs.AccuracyWarning)
    patterns = {}
    table(["body", "unknowns", "VV error, dB", "HH error, dB"], (compare(*body, patterns) for body in BODIES))
    return austin.draw(list(patterns.values()), IMAGES / "validation.png")


if __name__ == "__main__":
    sys.exit(main())
