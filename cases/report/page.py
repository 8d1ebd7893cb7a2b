"""report.html and overview.png, from a run's folder alone."""

import base64
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib import colormaps
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mdao_rcs.arrays import Floats
from mdao_rcs.cases.inputs.quantities import in_hertz
from mdao_rcs.cases.report import progress_charts, scattering_charts, shape_charts, wing_charts
from mdao_rcs.cases.report.canvas import LABELS, data_url, new_figure, save
from mdao_rcs.cases.report.fields import FIELDS, colour_limits
from mdao_rcs.cases.report.finished_run import FinishedRun
from mdao_rcs.cases.run import folder as files
from mdao_rcs.ffd import FFD
from mdao_rcs.files.atomic import atomic_path


def write_report(folder: Path) -> Path:
    """Write the report and the overview of the finished run in `folder`. Return the report's path."""
    run = FinishedRun.read(folder)
    save(_overview(run), folder / files.OVERVIEW)
    look = run.study["look"]
    source = (look["source_theta"], look["source_phi"])
    return write_page(
        folder,
        "report.html",
        summary=run.summary,
        stages=run.checkpoint.stages,
        look=look,
        wing_labels=wing_charts.FIGURES,
        frequency=in_hertz(run.study["frequency_hz"]),
        figures={name: data_url(figure) for name, figure in _figures(run, source).items()},
        scene=_scene(run, source),
        is_thinned=any(surface.shown is not surface for surface in run.surfaces.values()),
    )


def write_page(folder: Path, template: str, **values: Any) -> Path:
    """Fill in a template that extends base.html. Every value is escaped, so users' text stays text."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    page = templates.get_template(template).render(**values)
    with atomic_path(folder / files.REPORT) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return folder / files.REPORT


def _overview(run: FinishedRun) -> Figure:
    if "aerodynamics" in run.summary:
        return wing_charts.wing(run)
    figure = new_figure(6.0, width=8.0)
    side, history = figure.subplots(2)
    shape_charts.draw_profile(side, run.surfaces, 1)
    side.legend(fontsize="small")
    progress_charts.draw_history(history, run)
    return figure


def _figures(run: FinishedRun, source: tuple[float, float]) -> dict[str, Figure]:
    figures = {
        "history": progress_charts.history(run),
        "constraints": progress_charts.constraints(run),
        "profiles": shape_charts.profiles(run.surfaces),
        "slices": scattering_charts.slices(run.study["slices"]),
        **{field: shape_charts.comparison(run.surfaces, field, source) for field in FIELDS},
    }
    if "aerodynamics" in run.summary:
        figures["wing"] = wing_charts.wing(run)
    if run.study["cuts"]:
        figures["patterns"] = scattering_charts.patterns(run.study["cuts"])
    if len(run.summary.get("refined_band", ())) > 1:
        figures["band"] = scattering_charts.band(run.summary["refined_band"])
    return figures


def _scene(run: FinishedRun, source: tuple[float, float]) -> dict[str, Any]:
    """What viewer.js draws, scaled to lie in the unit sphere."""
    surfaces = {name: surface.shown for name, surface in run.surfaces.items()}
    lattices = {name: _lattice(run.boxes.get(name)) for name in surfaces}
    points = np.concatenate([*(surface.vertices for surface in surfaces.values()), *lattices.values()])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max()
    bodies = [
        {
            "label": LABELS[name],
            "vertices": _packed((surface.vertices - centre) / radius),
            "triangles": _packed(surface.triangles),
            "lattice": _packed((lattices[name] - centre) / radius),
            "current": _packed(1e3 * np.hstack([surface.current.real, surface.current.imag])),
            "sensitivity": _packed(FIELDS["sensitivity"].values(surface)),
            "limits": {field: colour_limits(field, surface, surfaces.values()) for field in FIELDS},
        }
        for name, surface in surfaces.items()
    ]
    fields = {
        name: {
            "label": field.label,
            "colours": colormaps[field.colours](np.linspace(0, 1, 64), bytes=True).tolist(),
        }
        for name, field in FIELDS.items()
    }
    return {"bodies": bodies, "fields": fields, "eye": shape_charts.eye(source), "radar": source}


def _lattice(ffd: FFD | None) -> Floats:
    """The ends of the lines between neighbouring control points, (2·lines, 3)."""
    layers = [np.moveaxis(block, axis, 0) for block in (ffd.blocks if ffd else ()) for axis in range(3)]
    return np.concatenate(
        [np.empty((0, 3)), *(np.stack([a[:-1], a[1:]], axis=-2).reshape(-1, 3) for a in layers)]
    )


def _packed(values: ArrayLike) -> str:
    return base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()
