"""VTK's legacy format up to version 5.1: POLYDATA and UNSTRUCTURED_GRID, in text and in binary."""

import re
from pathlib import Path

import numpy as np

from mdao_rcs.arrays import Integers
from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells
from mdao_rcs.files.stream import Stream, as_text
from mdao_rcs.files.text import read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integer
from mdao_rcs.files.vtk_cells import POLYGON, STRIP, typed_cells

_CODES = {"float": "f", "double": "d", "int": "i", "vtktypeint32": "i", "long": "q", "vtktypeint64": "q"}
_KEYWORD = re.compile(
    r"(?i)\n[^\S\n]*(POINTS|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS|CELLS|CELL_TYPES|OFFSETS|CONNECTIVITY"
    r"|METADATA|FIELD|POINT_DATA|CELL_DATA)\b([ -~\t\r\xa0]*)(?=\n)"
)


class _Section:
    """A keyword's line and the numbers under it."""

    def __init__(self, keyword: str, line: str, body: str, binary: bool) -> None:
        self.keyword, self.words = keyword.upper(), [*line.lower().split(), "", ""]
        self._body, self._order = body[1:], ">" if binary else None

    def stream(self) -> Stream:
        return Stream(self._body, self._order)

    def code(self, position: int) -> str:
        if self.words[position] not in _CODES:
            raise InputError(f"its {self.keyword} have the unknown type {self.words[position]!r}. {CUT_OFF}")
        return _CODES[self.words[position]]

    def integers(self, count: str, code: str) -> Integers:
        stream = self.stream()
        values = stream.integers(integer(count), code)
        stream.finish()
        return values


def read(path: Path) -> Cells:
    """Return a legacy VTK file's cells."""
    text, binary = as_text(read_bytes(path), rb"^BINARY\s*$")
    dataset = re.search(r"(?im)^\s*DATASET\s+(POLYDATA|UNSTRUCTURED_GRID)", text[:5000])
    if not dataset:
        raise InputError("it has no DATASET POLYDATA or UNSTRUCTURED_GRID. Save its surface as one of them.")
    pieces = _KEYWORD.split(text[dataset.end() :])
    sections = [
        _Section(keyword, line, body, binary)
        for keyword, line, body in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True)
        if keyword.upper() != "METADATA"
    ]
    named = {section.keyword: section for section in reversed(sections)}
    if "POINTS" not in named or ("CELLS" in named) != ("CELL_TYPES" in named):
        raise InputError(f"it lacks POINTS, CELLS or CELL_TYPES. {CUT_OFF}")
    stream = named["POINTS"].stream()
    points = stream.records(integer(named["POINTS"].words[0]), 3 * named["POINTS"].code(1))
    stream.finish()
    types: dict[str, Integers | int] = {"POLYGONS": POLYGON, "TRIANGLE_STRIPS": STRIP}
    if "CELLS" in named:
        types["CELLS"] = named["CELL_TYPES"].integers(named["CELL_TYPES"].words[0], "i")
    lists = [
        (*_cell_list(section, sections[n + 1 : n + 3]), types[section.keyword])
        for n, section in enumerate(sections)
        if section.keyword in types
    ]
    return typed_cells(points, lists)


def _cell_list(head: _Section, following: list[_Section]) -> tuple[Integers, Integers]:
    count, size = head.words[:2]
    if [section.keyword for section in following] == ["OFFSETS", "CONNECTIVITY"]:
        offsets, nodes = following
        return nodes.integers(size, nodes.code(0)), offsets.integers(count, offsets.code(0))[1:]
    # Before version 5, each cell begins with its length.
    values = head.integers(size, "i")
    lengths = values.tolist()
    starts, position = [], 0
    while position < len(lengths) and lengths[position] >= 0:
        starts.append(position)
        position += 1 + lengths[position]
    if position != len(lengths) or len(starts) != integer(count):
        raise InputError(f"its {head.keyword} do not fit their counts. {CUT_OFF}")
    return np.delete(values, starts), np.cumsum(values[starts])
