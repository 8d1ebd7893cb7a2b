"""Nastran bulk data: grids in any coordinate system, shells and solids."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.files import frames
from mdao_rcs.files.cells import Cells, numbered
from mdao_rcs.files.include import expand
from mdao_rcs.files.nastran_cards import cards
from mdao_rcs.files.text import decode, read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integer, integers, reals
from mdao_rcs.geometry.mesh import Mesh

_SHELLS = {
    **dict.fromkeys(["CTRIA3", "CTRIA6", "CTRIAR", "CTRSHL", "CPLSTN3", "CPLSTN6", "CPLSTS3", "CPLSTS6"], 3),
    **dict.fromkeys(["CQUAD", "CQUAD4", "CQUAD8", "CQUADR", "CSHEAR", "CQUAD1", "CQUAD2"], 4),
    **dict.fromkeys(["CPLSTN4", "CPLSTN8", "CPLSTS4", "CPLSTS8"], 4),
}
_SOLIDS = {"CTETRA": 4, "CPYRAM": 5, "CPYRA": 5, "CPENTA": 6, "CHEXA": 8}
_CORNERS = _SHELLS | _SOLIDS
_WANTED = {"GRID", "GRDSET", *_CORNERS, *(f"CORD{way}{kind}" for way in "12" for kind in "RCS")}
_INCLUDE = re.compile(r"""(?im)^[ \t]*INCLUDE\b[ \t]*(?:'([^']*)'|"([^"]*)"|(\S+)).*""")


def read(path: Path) -> Cells:
    """Return a deck's shells and solids, in the basic coordinate system."""
    text = decode(read_bytes(path))
    bulk, ended = _bulk(expand(text, _INCLUDE, (path,)).upper())
    grids: list[str] = []
    elements: defaultdict[str, list[str]] = defaultdict(list)
    systems: dict[int, tuple[str, list[str]]] = {}
    default = "0"
    for name, fields in cards(bulk, _WANTED):
        if name == "GRID":
            grids += _grid(fields)
        elif name in _CORNERS:
            corners = fields[2 : 2 + _CORNERS[name]]
            if len(corners) < _CORNERS[name] or "" in corners:
                raise InputError(f"{name} {fields[0]} lacks a corner. {CUT_OFF}")
            elements[name] += corners
        elif name == "GRDSET":
            default = fields[1] or "0"
        else:  # A CORD1 card may define two systems.
            for part in (fields[:4], fields[4:8]) if name[4] == "1" else (fields,):
                systems |= {integer(part[0]): (name, part[1:])} if any(part) else {}
    labels = integers(grids[::5])
    given = np.column_stack([reals([word or "0" for word in grids[axis::5]]) for axis in (2, 3, 4)])
    points = _Placer(labels, integers([word or default for word in grids[1::5]]), given, systems).all()
    blocks = {name: integers(words).reshape(-1, _CORNERS[name]) for name, words in elements.items()}
    shells, solids = ([blocks[name] for name in blocks if name in names] for names in (_SHELLS, _SOLIDS))
    # Mid-side grids would look like the spare grids of a deck that was cut off.
    certain = ended or not blocks.keys() <= {"CTRIA3", "CQUAD4"}
    return replace(numbered(labels, points, shells, solids), unmarked_end=None if certain else text[-1:])


def _bulk(deck: str) -> tuple[str, bool]:
    """Return the bulk data, and whether ENDDATA closes it."""
    begin = re.search(r"\n[ \t]*BEGIN\s+BULK.*", deck := f"\n{deck}")
    end = re.search(r"\n[ \t]*ENDDATA", deck)
    if begin and not end:
        raise InputError(f"it has BEGIN BULK but no ENDDATA. {CUT_OFF}")
    return deck[begin.end() if begin else 0 : end.start() if end else None], end is not None


def _grid(fields: list[str]) -> list[str]:
    if len(fields) < 5:
        raise InputError(f"GRID {fields[0]} lacks its second line. {CUT_OFF}")
    if any(fields[5:]) and all(field.lstrip("+-").isdecimal() for field in fields[2:5] if field):
        raise InputError(
            f"GRID {fields[0]} has no decimal points. If its commas are decimal marks too, they cannot be "
            "told from those between fields: export it with decimal points."
        )
    return fields[:5]


class _Placer:
    """Resolves coordinate systems, which may stand on each other and on grids."""

    def __init__(
        self, labels: Integers, system_of: Integers, given: Floats, cards: dict[int, tuple[str, list[str]]]
    ) -> None:
        self._labels, self._system_of, self._given, self._cards = labels, system_of, given, cards
        self._frames = {0: frames.basic()}

    def all(self) -> Floats:
        points = self._given.copy()
        for system in np.unique(self._system_of[self._system_of != 0]).tolist():
            inside = self._system_of == system
            points[inside] = self._frame(system).place(points[inside])
        return points

    def _frame(self, system: int) -> frames.Frame:
        if system not in self._frames:
            if system not in self._cards:
                raise InputError(
                    f"coordinate system {system} is not defined, or is defined by itself. Add its CORD card."
                )
            name, fields = self._cards.pop(system)  # Once gone, it cannot be reached in a circle.
            if name[4] == "1":
                points = np.concatenate([self._grid(label) for label in integers(fields).tolist()])
            elif len(fields) < 10:
                raise InputError(f"{name} {system} lacks its continuation line. {CUT_OFF}")
            else:
                given = reals([field or "0" for field in fields[1:10]]).reshape(3, 3)
                points = self._frame(integer(fields[0] or "0")).place(given)
            self._frames[system] = frames.through(name[5], points)
        return self._frames[system]

    def _grid(self, label: int) -> Floats:
        where = np.flatnonzero(self._labels == label)[:1]
        if not len(where):
            raise InputError(f"a coordinate system stands on grid {label}, which is not defined. {CUT_OFF}")
        return self._frame(int(self._system_of[where[0]])).place(self._given[where])


def write(path: Path, mesh: Mesh) -> None:
    """Write CTRIA3 cards on large-field grids, which keep 10 digits or more."""
    with path.open("w", encoding="ascii") as file:
        file.write("$ Lengths in metres\nBEGIN BULK\n")
        for n, point in enumerate(mesh.vertices.tolist(), 1):
            x, y, z = map(_large_field, point)
            file.write(f"GRID*   {n:16}{'':16}{x}{y}\n*       {z}\n")
        for n, (a, b, c) in enumerate((mesh.triangles + 1).tolist(), 1):
            file.write(f"CTRIA3  {n:8}{1:8}{a:8}{b:8}{c:8}\n")
        file.write("ENDDATA\n")


def _large_field(value: float) -> str:
    spellings = (re.sub(r"(?<=E[+-])0", "", f"{value:.{digits}E}") for digits in range(11, 0, -1))
    return next(spelling for spelling in spellings if len(spelling) <= 16).rjust(16)
