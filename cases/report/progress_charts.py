"""How a run went: its objective and its constraints, evaluation by evaluation."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mdao_rcs.cases.report.canvas import ACCENT, COLOURS, new_figure, style
from mdao_rcs.cases.report.finished_run import FinishedRun
from mdao_rcs.cases.run.folder import OBJECTIVE


def draw_history(axes: Any, run: FinishedRun) -> None:
    evaluations, blue = run.checkpoint.evaluations, COLOURS["optimized"]
    points = np.array([(number, one.objective) for number, one in enumerate(evaluations, start=1)])
    ends = np.cumsum([len(stage.evaluations) for stage in run.checkpoint.stages])
    kept = np.array([one.is_iterate for one in evaluations])
    checks = []
    for stage, end in zip(run.checkpoint.stages, ends, strict=True):
        start = end - len(stage.evaluations)
        best = start + stage.evaluations.index(stage.best)
        kept[best] = True
        if stage.check and stage.check.levels:
            checks.append((best + 1, stage.check.levels[OBJECTIVE]))
        if start:
            axes.axvline(
                start + 0.5, color="k", lw=0.7, ls=":", label="Next mesh" if start == ends[0] else None
            )
    axes.plot(*points[kept].T, "o-", color=blue, ms=3.5, label="Iterate")
    axes.plot(*points[~kept].T, "x", color=COLOURS["baseline"], ms=4, label="Rejected step")
    if checks:
        axes.plot(
            *np.transpose(checks), "D", color=ACCENT, mfc="none", ms=8, mew=1.5, label="On the finer mesh"
        )
    if (target := run.summary["target_dbsm"]) is not None:
        axes.axhline(target, color=ACCENT, lw=1, ls="--", label="Target")
    style(axes, "Evaluation", "Objective (dBsm)", "Convergence")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize="small")


def history(run: FinishedRun) -> Figure:
    figure = new_figure(3.6)
    draw_history(figure.subplots(), run)
    return figure


def constraints(run: FinishedRun) -> Figure:
    """For each constraint, the values nearest to its bounds."""
    table, evaluations = run.summary["constraints"], run.checkpoint.evaluations
    columns = len(table) if len(table) <= 4 else 3
    rows = -(-len(table) // columns)
    figure = new_figure(2.4 * rows)
    for place, (name, bounds) in enumerate(table.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        for side, worst in ("min", min), ("max", max):
            if bounds[side] is not None:
                values = [worst(one.constraints[name]) for one in evaluations]
                axes.plot(np.arange(len(values)) + 1, values, ".-", color=COLOURS["optimized"], ms=3, lw=1)
                axes.axhline(bounds[side], color=ACCENT, lw=1, ls="--")
        style(axes, "Evaluation", "dBsm" if name.startswith("rcs") else "", name)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    return figure
