"""The adjoint against differences: a study of step sizes, the almond's 56 derivatives, and the cube's three.

python -m benchmarks.derivatives [steps] [almond] [cube]
"""

import sys
import time

import numpy as np

import mdao_rcs as rcs
from benchmarks.harness import EDGE, FREQUENCY, IMAGES, LOOK, apart, peak_bytes, table, timed, warm_up
from mdao_rcs.cases.report.canvas import new_figure, save, style


def steps():
    """The almond's derivative as it thickens by the fraction h."""
    mesh, frequency = rcs.shapes.almond(0.02, symmetry="y"), 1.75e9
    direction, sizes = mesh.vertices * [0, 0, 1], 10.0 ** -np.arange(1, 31)
    exact = np.sum(rcs.solve(mesh, frequency, LOOK).gradient() * direction)

    def at(h, solve=rcs.solve):
        return solve(mesh.moved(mesh.vertices + h * direction), frequency, LOOK).rcs[0]

    estimates = {
        "forward difference": [(at(h) - at(0)) / h for h in sizes],
        "central difference": [(at(h) - at(-h)) / (2 * h) for h in sizes],
        "complex step": [at(1j * h, rcs.complex_step).imag / h for h in sizes],
    }
    errors = {name: np.abs(np.divide(values, exact) - 1) for name, values in estimates.items()}
    table(
        ["method", "least error", "at the step", "error at 1e-30"],
        ([n, e.min(), sizes[e.argmin()], e[-1]] for n, e in errors.items()),
    )
    figure = new_figure(3.8, width=6.5)
    axes = figure.subplots()
    for name, error in errors.items():
        axes.loglog(sizes, np.maximum(error, 1e-16), ".-", label=name)
    axes.invert_xaxis()
    axes.legend(frameon=False)
    style(axes, "Step", "Relative difference from the adjoint")
    save(figure, IMAGES / "step-size.png")


def almond():
    """The whole body's adjoint, for z of 7 × 4 × 2 control points at 7 GHz in HH.

    A control point and its mirror image have equal derivatives, so a half model's difference checks both.
    """
    half, look, h = rcs.shapes.almond(EDGE, symmetry="y"), rcs.monostatic(90, 180, "HH"), 2e-6
    whole = half.whole()
    box = rcs.FFD.around(whole.vertices, shape=(7, 4, 2))
    adjoint = (box.weights(whole.vertices).T @ rcs.solve(whole, FREQUENCY, look).gradient()[:, 2]).reshape(
        7, 4, 2
    )
    weights, central = box.weights(half.vertices).toarray().reshape(-1, 7, 4, 2), np.zeros((7, 4, 2))
    for i, j, k in np.ndindex(7, 2, 2):
        step = np.outer(weights[:, i, j, k] + weights[:, i, 3 - j, k], [0, 0, h])
        up, down = (rcs.solve(half.moved(half.vertices + s), FREQUENCY, look).rcs[0] for s in (step, -step))
        central[i, [j, 3 - j], k] = (up - down) / (4 * h)
    worst = np.abs(adjoint - central).max() / np.abs(central).max()
    print(f"\n56 derivatives: the worst is off by {worst:.1e} of the largest")


def cube_job():
    warm_up()
    mesh, start = rcs.shapes.box(1, 0.048), time.process_time()
    seconds, slopes = timed(lambda: np.sum(rcs.solve(mesh, 5e8, LOOK).gradient() * mesh.vertices, axis=0))
    return [
        mesh.unknowns,
        seconds,
        (time.process_time() - start) / 60,
        round(peak_bytes() / 1e6),
        str(slopes.round(3)),
    ]


def cube():
    table(
        ["unknowns", "seconds", "CPU minutes", "peak, MB", "d RCS / d length, width, height"],
        [apart(cube_job)],
    )


if __name__ == "__main__":
    for study in (steps, almond, cube):
        if study.__name__ in sys.argv[1:] or not sys.argv[1:]:
            study()
