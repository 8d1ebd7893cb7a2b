"""Growth with size, gain from a second thread, the kernel's own speed, and error against time.

python -m benchmarks.scaling
"""

import numpy as np

import mdao_rcs as rcs
from benchmarks import austin
from benchmarks.harness import (
    EDGE,
    FREQUENCY,
    IMAGES,
    LOOK,
    almond_edge,
    apart,
    peak_bytes,
    table,
    timed,
    warm_up,
)
from mdao_rcs.charts.canvas import new_figure, save, style
from mdao_rcs.codegen import loops
from mdao_rcs.codegen.compiler import across_lanes, aligned, compiled, into_lanes
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.problem import Problem


def one_look(unknowns):
    """The almond at the frequency that keeps its edges near λ/10."""
    warm_up()
    edge = almond_edge(unknowns)
    mesh = rcs.shapes.almond(edge)
    solving, solution = timed(rcs.solve, mesh, FREQUENCY * EDGE / edge, LOOK, solver="dense")
    total = solving + timed(solution.gradient)[0]
    stages = (solution.seconds[stage] for stage in ("fill", "solve", "sweep"))
    return [mesh.unknowns, solution.solver, *stages, total, peak_bytes() / 1e9]


def kernel_rows():
    """One core's time for a pair's regular kernel, over its nine Green's function values."""
    for formulation in ("cfie", "efie"):
        problem = Problem.of(Equations.of(rcs.shapes.almond(0.008), 3.5e9, formulation))
        (kernel, rule), records = problem.impedance.terms[0], problem.surface.records
        rows, columns = across_lanes(records[:16]), into_lanes(records[:512])
        arrays = rows, columns, across_lanes(rule), *map(aligned, [(16, 1, 9, 8), (64, 1, 9, 8)])
        planes = {loops.value: 1, loops.adjoint: 1, loops.tangent: 1, loops.step: 2}
        tile = aligned((2, 16, 6, 64, 3, 8))
        times = (
            min(timed(compiled(kernel, mode), *arrays, tile[:depth])[0] for _ in range(200))
            for mode, depth in planes.items()
        )
        yield formulation, *(1e9 * seconds / (16 * 512 * 9) for seconds in times)


def error_rows(axes):
    references = austin.curves("III.A.s1.fx3")
    for formulation in ("cfie", "efie"):
        warm_up(formulation=formulation)
        points = []
        for unknowns in (4200, 6000, 8500, 12600):
            mesh = rcs.shapes.almond(almond_edge(unknowns), symmetry="y")
            seconds, solution = timed(
                rcs.solve, mesh, FREQUENCY, austin.looks(references[0]), formulation=formulation
            )
            points.append([seconds, *austin.errors(references, solution.dbsm)])
            yield formulation, mesh.whole().unknowns, *points[-1]
        seconds, *errors = np.transpose(points)
        axes.loglog(seconds, np.mean(errors, axis=0), "o-", label=formulation.upper())


def main():
    growth = [apart(one_look, unknowns) for unknowns in (1500, 3000, 6000, 12600, 25000)]
    header = ["unknowns", "solver", "fill", "solve", "sweep", "total, s", "peak, GB"]
    table(header, growth)
    alone = apart(one_look, 6000, OMP_NUM_THREADS="1")
    table(["one thread / all", *header[2:-1]], [[alone[0], *np.divide(alone[2:-1], growth[2][2:-1])]])
    table(["ns for a Green's function value", "value", "adjoint", "tangent", "complex step"], kernel_rows())
    if not austin.FOLDER.is_dir():
        print("error against time is skipped: set MDAO_RCS_DATA to the reference data's folder")
        return
    figure = new_figure(3.6, width=6.5)
    axes = figure.subplots()
    table(["formulation", "unknowns", "seconds", "VV error", "HH error"], error_rows(axes))
    style(
        axes,
        "Seconds for 361 angles in VV and HH",
        "Mean error (dB)",
        "Half almond at 7 GHz, 4,200 to 12,600 unknowns",
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("{x:g}")
    axes.legend(frameon=False)
    save(figure, IMAGES / "error-against-time.png")


if __name__ == "__main__":
    main()
