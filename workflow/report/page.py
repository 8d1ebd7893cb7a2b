"""report.html and overview.png, from a run's folder alone."""

import base64
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from mdao_rcs.charts import scattering, shapes
from mdao_rcs.charts.canvas import data_url, new_figure
from mdao_rcs.charts.fields import FIELDS
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.files.units import in_hertz
from mdao_rcs.workflow import folder as files
from mdao_rcs.workflow.additions import Additions
from mdao_rcs.workflow.finished_run import FinishedRun
from mdao_rcs.workflow.report import port_charts, progress_charts
from mdao_rcs.workflow.report.scene import scene
from mdao_rcs.workflow.verdict import UNITS

log = logging.getLogger(__name__)

# A design with more numbers than this is left to summary.json.
_MOST_VARIABLES = 24


def write_report(
    folder: str | os.PathLike[str], describe: Callable[[FinishedRun], Additions] | None = None
) -> Path:
    """Write the report and the overview of the finished run in `folder`, with no solve. Return the report's path.

    describe: gives sections and an overview in place of those that the run stored
    """
    folder = Path(folder)
    run = FinishedRun.read(folder)
    study = run.study | (describe(run).stored() if describe else {})
    look = study.get("look")
    source = (look["source_theta"], look["source_phi"]) if look else (90.0, 0.0)
    figures, view = {}, None
    undrawn: list[str] = []
    for name, draw in _charts(run, source).items():
        with _drawing(f"The chart {name!r}", undrawn):
            figures[name] = (name == "overview" and study.get("overview")) or data_url(draw())
    with _drawing("The 3-D view", undrawn):
        view = scene(run, source) | ({} if look else {"radar": None})
    if "overview" in figures:
        with atomic_path(folder / files.OVERVIEW) as temporary:
            temporary.write_bytes(base64.b64decode(figures["overview"].partition(",")[2]))
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    page = templates.get_template("report.html").render(
        summary=run.summary,
        study=study,
        stages=run.checkpoint.stages,
        units=UNITS,
        design=_design_rows(run),
        look=look,
        frequency=in_hertz(study["frequency_hz"]) if look else None,
        figures=figures,
        undrawn=undrawn,
        scene=view,
        is_thinned=any(surface.shown is not surface for surface in run.surfaces.values()),
    )
    with atomic_path(folder / files.REPORT) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return folder / files.REPORT


@contextmanager
def _drawing(what: str, undrawn: list[str]) -> Iterator[None]:
    """One picture must not cost the run its report."""
    try:
        yield
    except Exception as error:
        undrawn.append(f"{what} could not be drawn. {type(error).__name__}: {error}")
        log.warning("%s", undrawn[-1])


def _design_rows(run: FinishedRun) -> list[tuple[str, float, float]]:
    """Each number's name, and its values before and after. A caller who restates the design shows it too."""
    design, baseline = run.summary["design"], run.checkpoint.baseline
    if (
        baseline is None
        or len(baseline) > _MOST_VARIABLES
        or not all(isinstance(x, list) for x in design.values())
    ):
        return []
    names = [
        name + f"[{n}]" * (len(values) > 1) for name, values in design.items() for n in range(len(values))
    ]
    after = [value for values in design.values() for value in values]
    return list(zip(names, baseline, after, strict=True)) if len(after) == len(baseline) else []


def _charts(run: FinishedRun, source: tuple[float, float]) -> dict[str, Callable[[], Figure]]:
    """Those for which the run has the data."""
    study = run.study
    charts: dict[str, Callable[[], Figure]] = {"history": partial(progress_charts.history, run)}
    if run.summary["constraints"]:
        charts["constraints"] = partial(progress_charts.constraints, run)
    if study.get("ports"):
        return charts | dict.fromkeys(["overview", "ports"], partial(port_charts.ports_and_band, run))
    charts |= {"overview": partial(_overview, run), "profiles": partial(shapes.profiles, run.surfaces)}
    if "look" in study:
        charts["slices"] = partial(scattering.slices, study["slices"])
        charts |= {field: partial(shapes.comparison, run.surfaces, field, source) for field in FIELDS}
    if study.get("cuts"):
        charts["patterns"] = partial(scattering.patterns, study["cuts"])
    if "band" in study and len(study["band"]["frequencies"]) > 1:
        charts["band"] = partial(scattering.band, study["band"])
    return charts


def _overview(run: FinishedRun) -> Figure:
    figure = new_figure(6.0, width=8.0)
    side, history = figure.subplots(2)
    shapes.draw_profile(side, run.surfaces, 1)
    side.legend(fontsize="small")
    progress_charts.draw_history(history, run)
    return figure
