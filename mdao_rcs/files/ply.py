"""Stanford PLY, in text and in binary."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells, by_width, unsupported
from mdao_rcs.files.stream import Stream, as_text
from mdao_rcs.files.text import read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integer

_CODES = {
    **dict(
        zip(["char", "uchar", "short", "ushort", "int", "uint", "float", "double"], "bBhHiIfd", strict=True)
    ),
    **dict(zip(["int8", "uint8", "int16", "uint16", "int32", "uint32"], "bBhHiI", strict=True)),
    **dict(zip(["int64", "uint64", "float32", "float64"], "qQfd", strict=True)),
}


class _Property(NamedTuple):
    name: str
    code: str
    length_code: str | None  # A list begins with its length.


def read(path: Path) -> Cells:
    """Return a PLY file's faces."""
    text, binary = as_text(read_bytes(path), rb"^format\s+binary")
    end = re.search(r"(?im)^[ \t]*end_header[ \t\r]*\n", text)
    if not end:
        raise InputError(f"it has no line 'end_header'. {CUT_OFF}")
    header = text[: end.start()].lower()
    order = ">" if "binary_big_endian" in header else "<"
    stream = Stream(text[end.end() :], order if binary else None)
    points, polygons = np.empty((0, 3)), []
    for name, count, properties in _elements(header):
        names = [each.name for each in properties]
        if name == "tristrips":
            raise unsupported("'tristrips'")
        if any(each.length_code for each in properties):
            found = by_width(_corners(stream, properties) for _ in range(count))
            polygons += found if name == "face" else []
        elif properties:
            rows = stream.records(count, "".join(each.code for each in properties))
            if name == "vertex" and {"x", "y", "z"} <= set(names):
                points = rows[:, [names.index(axis) for axis in "xyz"]]
    stream.finish()
    return Cells(points, polygons)


def _elements(header: str) -> Iterator[tuple[str, int, list[_Property]]]:
    for name, count, body in re.findall(r"(?ms)^\s*element\s+(\S+)\s+(\S+)(.*?)(?=^\s*element\s|\Z)", header):
        properties = []
        for line in body.split("\n"):
            match line.split():
                case ["property", "list", length, kind, label] if length in _CODES and kind in _CODES:
                    properties.append(_Property(label, _CODES[kind], _CODES[length]))
                case ["property", kind, label] if kind in _CODES:
                    properties.append(_Property(label, _CODES[kind], None))
                case ["property", *_]:
                    raise InputError(f"its header line {line[:80]!r} is not understood. {CUT_OFF}")
        yield name, integer(count), properties


def _corners(stream: Stream, properties: list[_Property]) -> Sequence[float]:
    corners: Sequence[float] = ()
    for name, code, length_code in properties:
        values = stream.few(stream.count(length_code) if length_code else 1, code)
        if name in ("vertex_indices", "vertex_index"):
            corners = values
    return corners
