"""What a caller may add to a run's summary and report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure

from mdao_rcs.charts.canvas import data_url


@dataclass(frozen=True)
class Section:
    """A part of the report. The first row of `table` is its heading. All text is shown as text."""

    title: str
    text: str = ""
    table: Sequence[Sequence[Any]] = ()
    chart: Figure | None = None

    def stored(self) -> dict[str, Any]:
        """As JSON, so that the report can be made again from the folder alone."""
        rows = [
            [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in self.table
        ]
        chart = None if self.chart is None else data_url(self.chart)
        return {"title": str(self.title), "text": str(self.text), "table": rows, "chart": chart}


@dataclass(frozen=True)
class Additions:
    """What the option `describe` returns.

    figures:  more keys of summary.json. They cannot change the verdict
    verdict:  more sentences of it
    sections: for the report, after the verdict
    overview: in place of the usual overview.png
    """

    figures: dict[str, Any] = field(default_factory=dict)
    verdict: Sequence[str] = ()
    sections: Sequence[Section] = ()
    overview: Figure | None = None

    def stored(self) -> dict[str, Any]:
        """The part that goes into study.json."""
        overview = None if self.overview is None else data_url(self.overview)
        return {"sections": [section.stored() for section in self.sections], "overview": overview}
