"""The picture of a body with ports."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from mdao_rcs.charts.canvas import ACCENT, COLOURS, new_figure, style
from mdao_rcs.charts.scattering import draw_band
from mdao_rcs.workflow.finished_run import FinishedRun


def ports_and_band(run: FinishedRun) -> Figure:
    figure = new_figure(4.2)
    if "band" not in run.study:
        _draw_bodies(figure.subplots(), run)
        return figure
    body, band = figure.subplots(1, 2, width_ratios=(1, 2))
    _draw_bodies(body, run)
    draw_band(band, run.study["band"])
    return figure


def _draw_bodies(axes: Any, run: FinishedRun) -> None:
    """Seen along the axis on which the body is thinnest."""
    baseline, optimum = run.surfaces["baseline"].shown, run.surfaces["optimized"].shown
    shown = np.delete(np.arange(3), np.ptp(optimum.vertices, axis=0).round(12).argmin())
    grey = ListedColormap(["#d8dce1"])
    axes.tripcolor(
        *1e3 * baseline.vertices.T[shown], baseline.triangles, np.zeros(len(baseline.vertices)), cmap=grey
    )
    axes.triplot(*1e3 * optimum.vertices.T[shown], optimum.triangles, color=COLOURS["optimized"], lw=0.5)
    axes.plot(*1e3 * np.transpose(run.study["ports"])[shown], "o", color=ACCENT, ms=5)
    across, up = (f"{'xyz'[axis]} (mm)" for axis in shown)
    style(axes, across, up, "Mesh and ports, over the baseline")
    axes.set_aspect("equal", adjustable="datalim")
