"""Gmsh's formats 2, 4.0 and 4.1, in text and in binary."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells, numbered, unsupported
from mdao_rcs.files.stream import Stream, as_text
from mdao_rcs.files.text import read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integer, whole
from mdao_rcs.geometry.mesh import Mesh

# For each shape (dimension, corners), the number of nodes of each of its element types.
_SHAPES = {
    (0, 1): {15: 1},
    (1, 2): {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    (2, 3): {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    (2, 4): {3: 4, 10: 9, 16: 8, 36: 16, 37: 25},
    (3, 4): {4: 4, 11: 10, 29: 20, 30: 35, 31: 56},
    (3, 5): {7: 5, 14: 14, 19: 13},
    (3, 6): {6: 6, 13: 18, 18: 15},
    (3, 8): {5: 8, 12: 27, 17: 20, 92: 64, 93: 125},
}
_TYPES = {kind: (*shape, nodes) for shape, kinds in _SHAPES.items() for kind, nodes in kinds.items()}


def read(path: Path) -> Cells:
    """Return a Gmsh file's surface and volume elements."""
    text, binary = as_text(read_bytes(path), rb"^\$MeshFormat\s+\S+ 1 ")
    header = _section(text, "MeshFormat")
    version = "".join(header.split()[:1]).replace(",", ".")
    if not re.fullmatch(r"2(\.\d)?|4(\.[01])?", version):
        raise InputError(f"its version is {version[:10]!r}. Save it in Gmsh's format 2.2 or 4.1.")
    order = (">" if "\0\0\0\1" in header else "<") if binary else None
    size = "I" if header.split()[2:3] == ["4"] else "Q"
    nodes, elements = _section(text, "Nodes"), _section(text, "Elements")
    if version.startswith("2"):
        rows, blocks = _nodes_2(nodes, order), _elements_2(elements, order)
    else:
        rows = _nodes_4(Stream(nodes, order), size, old=version != "4.1")
        blocks = _elements_4(Stream(elements, order), size, old=version != "4.1")
    found: list[list[Integers]] = [[], [], [], []]
    for kind, block in blocks:
        dimension, corners, _ = _type(kind)
        found[dimension].append(block[:, :corners])
    return numbered(whole(rows[:, 0]), rows[:, 1:], found[2], found[3])


def _section(text: str, name: str) -> str:
    start = re.search(rf"(?i)\${name}[^\S\n]*\n", text)
    end = start and re.compile(rf"(?i)\$End{name}\b").search(text, start.end())
    if not (start and end):
        raise InputError(f"it has no whole section ${name}. {CUT_OFF}")
    return text[start.end() : end.start()]


def _type(kind: int) -> tuple[int, int, int]:
    if kind not in _TYPES:
        raise unsupported(kind)
    return _TYPES[kind]


def _counted(section: str, order: str | None) -> tuple[int, Stream]:
    count, _, rest = section.lstrip().partition("\n")
    return integer(count.strip()), Stream(rest, order)


def _nodes_2(section: str, order: str | None) -> Floats:
    count, stream = _counted(section, order)
    rows = stream.records(count, "iddd")
    stream.finish()
    return rows


def _elements_2(section: str, order: str | None) -> Iterator[tuple[int, Integers]]:
    left, stream = _counted(section, order)
    found: dict[int, list[float]] = {}
    while left > 0:
        # Binary files give the type and the number of tags once for a run; text, for every element.
        if order:
            kind, run, tags = stream.count("i"), stream.count("i"), stream.count("i") + 1
        else:
            _, kind, tags, run = stream.few(1, "i"), stream.count("i"), stream.count("i"), 1
        width = tags + _type(kind)[2]
        for _ in range(run):
            found.setdefault(kind, []).extend(stream.few(width, "i")[tags:])
        left -= run
    stream.finish()
    for kind, nodes in found.items():
        yield kind, whole(np.array(nodes, float)).reshape(-1, _type(kind)[2])


def _blocks_4(stream: Stream, size: str, old: bool) -> Iterator[tuple[int, int, int]]:
    """Yield each block's dimension, its type or parametric flag, and its length; the caller reads it."""
    blocks = stream.count(size)
    stream.few(1 if old else 3, size)
    for _ in range(blocks):
        dimension = int(stream.integers(2, "i")[1 if old else 0])
        yield min(max(dimension, 0), 3), stream.count("i"), stream.count(size)
    stream.finish()


def _nodes_4(stream: Stream, size: str, old: bool) -> Floats:
    rows = [np.empty((0, 4))]
    for dimension, parametric, count in _blocks_4(stream, size, old):
        codes = "ddd" + "d" * (dimension if parametric else 0)
        if old:
            rows.append(stream.records(count, "i" + codes)[:, :4])
        else:
            rows.append(np.hstack([stream.records(count, size), stream.records(count, codes)[:, :3]]))
    return np.concatenate(rows)


def _elements_4(stream: Stream, size: str, old: bool) -> Iterator[tuple[int, Integers]]:
    for _, kind, count in _blocks_4(stream, size, old):
        width = 1 + _type(kind)[2]
        yield kind, stream.integers(count * width, "i" if old else size).reshape(count, width)[:, 1:]


def write(path: Path, mesh: Mesh) -> None:
    """Write format 2.2 in text, which the most programs read."""
    with path.open("w", encoding="ascii") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(mesh.vertices)}\n")
        file.writelines(f"{n} {x!r} {y!r} {z!r}\n" for n, (x, y, z) in enumerate(mesh.vertices.tolist(), 1))
        file.write(f"$EndNodes\n$Elements\n{len(mesh.triangles)}\n")
        triangles = (mesh.triangles + 1).tolist()
        file.writelines(f"{n} 2 2 1 1 {a} {b} {c}\n" for n, (a, b, c) in enumerate(triangles, 1))
        file.write("$EndElements\n")
