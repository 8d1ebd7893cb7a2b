"""Every body of the Austin RCS Benchmark Suite: ours against its simulated reference and its measurements.

python -m benchmarks.validation
"""

import sys
import warnings

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation

import mdao_rcs as rcs
from benchmarks import austin
from benchmarks.harness import EDGE, IMAGES, table
from mdao_rcs.cases.report.canvas import ACCENT, COLOURS, new_figure, save, style

INCH = 0.0254


def aircraft(suffix, units):
    """The suite's mesh, scaled from 592.763 in to the 9.1875 in of the measured model and turned about z."""
    mesh = rcs.read_mesh(austin.FOLDER / f"Closed-Duct_PRIME_model_meshAA.{suffix}", units=units)
    return mesh.moved(Rotation.from_euler("z", np.pi).apply(mesh.vertices * 9.1875 / 592.763))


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


def compare(title, name, make, axes):
    mesh, references, measured = make(), austin.curves(name), austin.curves(name, "meas.m1")
    looks = austin.looks(references[0], bistatic=name.startswith("I.A"))
    dbsm = rcs.solve(mesh, references[0].frequency, looks).dbsm
    for n, panel in enumerate(axes):
        phi, peak = references[n].phi, references[n].dbsm.max()
        for curve in measured[n : n + 1]:
            panel.plot(curve.phi % 360, curve.dbsm, ".", color=ACCENT, markersize=2, label="Measured")
        panel.plot(
            phi, references[n].dbsm, color=COLOURS["baseline"], linewidth=4, alpha=0.6, label="Reference"
        )
        panel.plot(phi, dbsm.reshape(2, -1)[n], color=COLOURS["optimized"], linewidth=1.2, label="mdao-rcs")
        panel.set(xlim=(phi.min(), phi.max()), ylim=(max(peak - 65, references[n].dbsm.min() - 3), peak + 3))
        style(
            panel, "φ (degrees)", "RCS (dBsm)", f"{title.replace(' (.inp)', '')}, {austin.POLARIZATIONS[n]}"
        )
    return title, f"{mesh.whole().unknowns:,}", *(f"{error:.3f}" for error in austin.errors(references, dbsm))


def main():
    if not austin.FOLDER.is_dir():
        return f"skipped: the reference data is not in {austin.FOLDER}. Set MDAO_RCS_DATA to its folder"
    # The sphere at 10 MHz is warned of for the sake of thin bodies, which it is not.
    warnings.filterwarnings("ignore", ".*thin bodies", rcs.AccuracyWarning)
    figure = new_figure(14, width=9)
    # The aircraft's second file gives the same curves, and is not drawn again.
    panels = [*figure.subplots(len(BODIES) - 1, 2), []]
    rows = (compare(*body, axes) for body, axes in zip(BODIES, panels, strict=True))
    table(["body", "unknowns", "VV error, dB", "HH error, dB"], rows)
    figure.legend(
        *panels[-2][0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    save(figure, path := IMAGES / "validation.png")
    palette = (
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    )  # A quarter of the bytes.
    return palette.save(path, optimize=True)


if __name__ == "__main__":
    sys.exit(main())
