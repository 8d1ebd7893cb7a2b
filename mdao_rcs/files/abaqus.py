"""Abaqus and CalculiX input decks, with parts, instances and included files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.files import frames
from mdao_rcs.files.cells import Cells, joined, numbered, unsupported
from mdao_rcs.files.include import expand
from mdao_rcs.files.tokens import CUT_OFF, integers, reals, table

_INCLUDE = re.compile(r"""(?im)^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=\s*(?:"([^"\n]*)"|([^,\n]+)).*""")
_INPUT = re.compile(r"""(?im)^([ \t]*\*(?:NODE|ELEMENT)\s*,(?:.*,)?)\s*(INPUT\s*=[^,\n]*)(.*)""")
_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}
# The number in a type's name is its count of nodes; these give the corners among them.
_SHELL = re.compile(r"(?:S|DS|STRI|M3D|R3D|SFM3D|CPS|CPE|CPEG|DC2D|AC2D)(\d)\w*")
_SOLID = re.compile(r"(?:[A-Z]*C3D|SC|CSS|COH3D)(\d+)\w*")
_SHELL_CORNERS = {3: 3, 6: 3, 4: 4, 8: 4, 9: 4}
_SOLID_CORNERS = {4: 4, 10: 4, 5: 5, 13: 5, 6: 6, 15: 6, 8: 8, 20: 8, 27: 8}
_NO_SURFACE = re.compile(
    r"B\d|T\dD|R2D|RB\d|PIPE|ELBOW|FRAME|SPRING|DASHPOT|CONN|MASS|ROTARY|GAP|DCOUP|JOINT"
)


@dataclass
class _Part:
    """The nodes and elements of a part, an instance or the deck itself, which each number their own."""

    labels: list[Integers] = field(default_factory=lambda: [np.empty(0, np.int64)])
    points: list[Floats] = field(default_factory=lambda: [np.empty((0, 3))])
    shells: list[Integers] = field(default_factory=list)
    solids: list[Integers] = field(default_factory=list)

    def cells(self) -> Cells:
        return numbered(np.concatenate(self.labels), np.concatenate(self.points), self.shells, self.solids)


def parse(text: str, path: Path) -> Cells:
    """Return a deck's shells and solids, with each instance in its place."""
    deck = expand(_INPUT.sub(r"\1\3\n*INCLUDE,\2", text), _INCLUDE, (path,)).upper()
    top = current = _Part()
    parts: dict[str, _Part] = {}
    instances: list[tuple[str, _Part, list[list[str]]]] = []
    frame, keyword, kind = frames.basic(), "", ""
    for keyword, options, body in _keywords(deck):
        if keyword == "NODE":
            _add_nodes(current, body, replace(frame, kind=options.get("SYSTEM", "R")))
        elif keyword == "ELEMENT":
            _add_elements(current, body, kind := options.get("TYPE", ""))
        elif keyword == "SYSTEM":
            frame = _system(reals([word for row in _rows(body) for word in row]))
        elif keyword == "PART":
            current = parts[options.get("NAME", "")] = _Part()
        elif keyword == "INSTANCE":
            instances.append((options.get("PART", ""), current := _Part(), _rows(body)))
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            current, frame = top, frames.basic()
        elif keyword in _GENERATORS:
            raise InputError(
                f"it generates its mesh by *{keyword}. Export a deck with every node written out."
            )
    if current is not top:
        raise InputError(f"its last *PART or *INSTANCE does not end. {CUT_OFF}")
    bodies = [_instance(parts, *each) for each in instances] or [part.cells() for part in parts.values()]
    # Mid-side nodes would look like the spare nodes of a deck that was cut off.
    doubtful = keyword == "ELEMENT" and re.fullmatch(r"(S|R3D|M3D|CPS)[34]\w*|C3D[48]\w*", kind)
    return replace(joined([top.cells(), *bodies]), unmarked_end=text[-1:] if doubtful else None)


def _keywords(deck: str) -> Iterator[tuple[str, dict[str, str], str]]:
    uncommented = re.sub(r"\n[^\S\n]*\*\*.*", "", f"\n{deck}")
    # A keyword line that ends in a comma goes on, if an option follows.
    pieces = re.split(r"\n[^\S\n]*\*((?:.*,[^\S\n]*\n(?=[^\S\n]*[A-Z]))*.*)", uncommented)
    for line, body in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword, *options = re.split("[,;]", "".join(line.replace('"', "").split()))
        yield keyword, {name: value for name, _, value in (each.partition("=") for each in options)}, body


def _rows(body: str) -> list[list[str]]:
    # Commas are decimal marks where semicolons, or commas with a space, part the fields.
    spaced = "." not in body and re.search(r"\d,\d+(E\S+)?, ", body)
    separator = ";" if ";" in body else ", " if spaced else ","
    lines = (line.strip().rstrip(",;") for line in body.split("\n"))
    return [[word.strip() or "0" for word in line.split(separator)] for line in lines if line]


def _add_nodes(part: _Part, body: str, frame: frames.Frame) -> None:
    rows = _rows(body)
    if "." not in body and any(len(row) > 4 for row in rows):
        raise InputError("its nodes use commas both as decimal marks and between fields. Use decimal points.")
    if frame.kind not in ("R", "C", "S"):
        raise InputError(f"its nodes are in the unknown SYSTEM={frame.kind}. Use R, C or S.")
    words = table([[*row, "0", "0"] for row in rows], 4, "the node")
    part.labels.append(integers(words[::4]))
    del words[::4]
    given = reals(words).reshape(-1, 3)
    if frame.kind == "S":  # Abaqus gives the azimuth, then the elevation from the xy plane.
        given = np.column_stack([given[:, 0], 90 - given[:, 2], given[:, 1]])
    part.points.append(frame.place(given))


def _add_elements(part: _Part, body: str, kind: str) -> None:
    if _NO_SURFACE.match(kind):
        return
    shell = _SHELL.fullmatch(kind)
    named = shell or _SOLID.fullmatch(kind)
    nodes = int(named[1]) if named else 0
    corners = (_SHELL_CORNERS if shell else _SOLID_CORNERS).get(nodes)
    if not corners:
        raise unsupported(repr(kind))
    values = integers(body.replace(",", " ").replace(";", " ").split())
    if len(values) % (1 + nodes):
        raise InputError(f"an element of type {kind} does not have {nodes} nodes. {CUT_OFF}")
    (part.shells if shell else part.solids).append(values.reshape(-1, 1 + nodes)[:, 1 : 1 + corners])


def _system(values: Floats) -> frames.Frame:
    """Return the system given by its origin, a point on its x axis and a point in its xy plane."""
    if len(values) not in (0, 3, 6, 9):
        raise InputError(f"its *SYSTEM does not have 3, 6 or 9 numbers. {CUT_OFF}")
    if len(values) < 6:
        return replace(frames.basic(), origin=values if len(values) else np.zeros(3))
    origin, on_x = values[:3], values[3:6]
    z = np.cross(on_x - origin, values[6:] - origin) if len(values) == 9 else np.array([0.0, 0.0, 1.0])
    return frames.through("R", np.array([origin, origin + z, on_x]))


def _instance(parts: dict[str, _Part], name: str, own: _Part, placement: list[list[str]]) -> Cells:
    if name not in parts:
        raise InputError(f"it has an instance of the part {name!r}, which is not defined. {CUT_OFF}")
    cells = joined([parts[name].cells(), own.cells()])
    points = cells.points
    if placement:
        points = points + reals(table(placement[:1], 3, "the translation"))
    if placement[1:]:
        turn = reals(table(placement[1:2], 7, "the rotation"))
        axis = turn[3:6] - turn[:3]
        rotation = Rotation.from_rotvec(axis / np.linalg.norm(axis) * np.radians(turn[6]))
        points = turn[:3] + (points - turn[:3]) @ rotation.as_matrix().T
    return replace(cells, points=points)
