"""report.html and overview.png for a case with ports, from its folder alone."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.quantities import HERTZ, in_hertz
from mdao_rcs.cases.report.canvas import ACCENT, COLOURS, LABELS, data_url, new_figure, save, style
from mdao_rcs.cases.report.page import write_page
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.checkpoint import Checkpoint


def write_tuning_report(folder: Path) -> Path:
    summary, study = files.read_json(folder / files.SUMMARY), files.read_json(folder / files.STUDY)
    levels = [evaluation.objective for evaluation in Checkpoint.read(folder).evaluations]
    overview = new_figure(4.2)
    body, band = overview.subplots(1, 2, width_ratios=(1, 2))
    _draw_bodies(body, folder, np.array(study["ports"]))
    _draw_band(band, study["band"])
    save(overview, folder / files.OVERVIEW)
    history = data_url(_history(levels, study["band"]["label"])) if len(levels) > 1 else None
    return write_page(
        folder,
        "tuning.html",
        summary=summary,
        table=study["table"],
        overview=data_url(overview),
        history=history,
    )


def _draw_bodies(axes: Any, folder: Path, ports: Any) -> None:
    """Seen along the axis on which the body is thinnest."""
    meshes = {design: rcs.read_mesh(files.surface_path(folder, design), "m") for design in files.DESIGNS}
    across, up = np.delete(np.arange(3), np.ptp(meshes["optimized"].vertices, axis=0).round(12).argmin())
    x, y = (1e3 * meshes["baseline"].vertices[:, axis] for axis in (across, up))
    axes.tripcolor(x, y, meshes["baseline"].triangles, np.zeros(len(x)), cmap=ListedColormap(["#d8dce1"]))
    x, y = (1e3 * meshes["optimized"].vertices[:, axis] for axis in (across, up))
    axes.triplot(x, y, meshes["optimized"].triangles, color=COLOURS["optimized"], lw=0.5)
    axes.plot(1e3 * ports[:, across], 1e3 * ports[:, up], "o", color=ACCENT, ms=5)
    style(axes, f"{'xyz'[across]} (mm)", f"{'xyz'[up]} (mm)", "Mesh and ports, over the baseline")
    axes.set_aspect("equal", adjustable="datalim")


def _draw_band(axes: Any, band: dict[str, Any]) -> None:
    unit = in_hertz(band["frequencies"][-1]).split()[-1]
    frequencies, samples = np.array(band["frequencies"]) / HERTZ[unit], np.array(band["samples"])
    for design in files.DESIGNS:
        marker = "s" if len(frequencies) == 1 else None
        axes.plot(frequencies, band[design], marker=marker, color=COLOURS[design], label=LABELS[design])
    label = "On the mesh optimised"
    axes.plot(
        samples[:, 0] / HERTZ[unit], samples[:, 1], "o", color=COLOURS["optimized"], mfc="none", label=label
    )
    if band["target"] is not None:
        axes.axhline(band["target"], color=ACCENT, lw=1, ls="--", label="Target")
    style(axes, f"Frequency ({unit})", band["label"], "Across the band, on the finer mesh")
    axes.legend(fontsize="small")


def _history(levels: list[float], label: str) -> Figure:
    figure = new_figure(3.2)
    axes, runs = figure.subplots(), np.arange(1, len(levels) + 1)
    axes.plot(runs, levels, "x", color=COLOURS["baseline"], ms=4, label="Each run")
    axes.step(
        runs, np.minimum.accumulate(levels), where="post", color=COLOURS["optimized"], label="Best so far"
    )
    style(axes, "Run of the model", f"Largest {label}")
    axes.legend(fontsize="small")
    return figure
