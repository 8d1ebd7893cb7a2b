"""Time and peak memory of every way to the RCS and its gradient, against the number of design variables.

python -m benchmarks.modes
"""

from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import mdao_rcs as rcs
from benchmarks.harness import IMAGES, LOOK, apart, peak_bytes, table, timed
from benchmarks.whole_tape import whole_tape_sweep
from mdao_rcs.charts.canvas import new_figure, save, style
from mdao_rcs.mom.operators import dense

COUNTS = 1, 3, 10, 32, 100, 320, 1000
EDGE, FREQUENCY = 0.0085, 3.5e9
# The whole tape fits in memory only on a mesh this much coarser.
TAPE_COARSENING = 2.0


def directions(mesh, count, batch):
    """Random shape changes, a batch at a time, as an FFD's Jacobian would give them."""
    random = np.random.default_rng(0)
    for start in range(0, count, batch):
        yield random.standard_normal((min(batch, count - start), *mesh.vertices.shape))


def finite_differences(mesh, frequency, count):
    base = rcs.solve(mesh, frequency, LOOK).rcs
    moved = (mesh.moved(mesh.vertices + 1e-9 * d[0]) for d in directions(mesh, count, 1))
    return [(rcs.solve(other, frequency, LOOK).rcs - base) / 1e-9 for other in moved]


def complex_step(mesh, frequency, count):
    moved = (mesh.moved(mesh.vertices + 1e-30j * d[0]) for d in directions(mesh, count, 1))
    return [rcs.complex_step(other, frequency, LOOK).rcs.imag / 1e-30 for other in moved]


def tangent(mesh, frequency, count, batch=1):
    solution = rcs.solve(mesh, frequency, LOOK)
    return np.concatenate([solution.tangent(d) for d in directions(mesh, count, batch)])


def inner_loop(mesh, frequency, count):
    gradient = rcs.solve(mesh, frequency, LOOK).gradient()
    return [np.sum(gradient * d) for d in directions(mesh, count, 1)]


@contextmanager
def with_whole_tape():
    inner = dense.adjoint_sweep

    def sweep(integral, *arguments):
        """Only the kernel that all pairs share is taped. That flatters the tape, and makes it grow as N²."""
        regular, singular = (replace(integral, terms=(term,)) for term in integral.terms)
        return tuple(map(np.add, whole_tape_sweep(regular, *arguments), inner(singular, *arguments)))

    with patch.object(dense, "adjoint_sweep", sweep):
        yield


# Each mode, and the most variables that it is run with. Its time grows in a line, so the rest is extrapolated.
MODES = {
    "finite differences": (finite_differences, 3),
    "complex step": (complex_step, 3),
    "tangent": (tangent, 10),
    "tangent, 16 at once": (lambda *job: tangent(*job, 16), 32),
    "tangent, 32 at once": (lambda *job: tangent(*job, 32), 32),
    "inner-loop adjoint": (inner_loop, 1000),
    "whole-tape adjoint": (with_whole_tape()(inner_loop), 0),
}


def measure(name, counts, coarsening=1.0):
    """(seconds, peak bytes, first derivative) for each count, after the peak of a process that has done nothing."""
    mode = MODES[name][0]
    for count in counts:
        mode(rcs.shapes.almond(0.2), 3e8, count)
    idle, mesh, results = peak_bytes(), rcs.shapes.almond(EDGE * coarsening), []
    for count in counts:
        seconds, slopes = timed(mode, mesh, FREQUENCY / coarsening, count)
        results.append([seconds, peak_bytes(), np.ravel(slopes)[0]])
    return idle, results


def curve(name):
    """Seconds and peak bytes for each of COUNTS, and how many of them were measured."""
    counts = [count for count in COUNTS if count <= MODES[name][1]]
    seconds, peaks, _ = np.transpose(apart(measure, name, counts)[1])
    setup = apart(solve_alone) if "at once" in name else None
    # A batch has a fixed cost, so those modes are continued in whole batches, from the solve alone.
    start, time = (0, setup) if setup else (counts[0], seconds[0])
    line = seconds[-1] + (seconds[-1] - time) / (counts[-1] - start) * (
        np.array(COUNTS[len(counts) :]) - counts[-1]
    )
    return np.append(seconds, line), np.append(peaks, [peaks[-1]] * len(line)), len(counts)


def solve_alone():
    rcs.solve(rcs.shapes.almond(0.2), 3e8, LOOK)
    return timed(lambda: rcs.solve(rcs.shapes.almond(EDGE), FREQUENCY, LOOK).free_matrix())[0]


def tape_curve(inner_loop_curve):
    """Both adjoints on the small mesh, and from them the whole tape on the full one, in proportion to N²."""
    names = "inner-loop adjoint", "whole-tape adjoint"
    runs = [apart(measure, name, [1], TAPE_COARSENING, OMP_NUM_THREADS="1") for name in names]
    (inner, tape), small = (run[1][0] for run in runs), rcs.shapes.almond(EDGE * TAPE_COARSENING).unknowns
    rows = (
        [name, run[1][0][0], round(run[1][0][1] / 1e6), f"{run[1][0][2]:.12e}"]
        for name, run in zip(names, runs, strict=True)
    )
    table([f"{small} unknowns, one thread", "seconds", "peak, MB", "derivative"], rows)
    growth = (rcs.shapes.almond(EDGE).unknowns / small) ** 2
    seconds, peaks, _ = inner_loop_curve
    return seconds + (tape[0] - inner[0]) * growth / 2, peaks + (tape[1] - inner[1]) * growth, 0


def many_directions():
    mesh = rcs.shapes.almond(EDGE)
    solution, many = rcs.solve(mesh, FREQUENCY, LOOK), next(directions(mesh, 32, 32))
    single = np.median([timed(solution.tangent, many[n : n + 1])[0] for n in range(5)])
    return np.median([timed(solution.tangent, many)[0] for _ in range(3)]) / single


def draw(curves):
    figure = new_figure(4.2)
    for axes, which, unit, label in zip(
        figure.subplots(1, 2), (0, 1), (1, 1e9), ("Seconds", "Peak memory (GB)"), strict=True
    ):
        for name, result in curves.items():
            values, measured = result[which] / unit, result[2]
            (line,) = axes.loglog(COUNTS, values, "o:", markerfacecolor="white")
            axes.loglog(
                COUNTS[:measured], values[:measured], "o-", color=line.get_color(), label=name * (1 - which)
            )
        style(
            axes,
            "Design variables",
            label,
            "Hollow points are extrapolated" if which else "RCS and gradient of the 3.5 GHz almond",
        )
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    save(figure, IMAGES / "modes.png")


def main():
    curves = {name: curve(name) for name, (_, most) in MODES.items() if most}
    curves["whole-tape adjoint"] = tape_curve(curves["inner-loop adjoint"])
    rows = (
        [
            name,
            *(f"{t:,.1f}{'*' * (n >= measured)}" for n, t in enumerate(seconds)),
            f"{peaks[-1] / 1e6:,.0f}",
        ]
        for name, (seconds, peaks, measured) in curves.items()
    )
    table(["seconds (* extrapolated)", *map(str, COUNTS), "peak, MB"], rows)
    print(f"\n32 directions at once cost {apart(many_directions):.1f} single ones")
    draw(curves)


if __name__ == "__main__":
    main()
