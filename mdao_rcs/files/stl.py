"""STL, in text and in binary."""

import re
from pathlib import Path

import numpy as np

from mdao_rcs.arrays import Floats
from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells
from mdao_rcs.files.text import decode, read_bytes
from mdao_rcs.files.tokens import CUT_OFF, reals
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.polygons import area_vectors

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_LOOP = re.compile(r"loop\s+(vertex\s[^l]*)loop")
_CHUNK = 30_000


def read(path: Path) -> Cells:
    """Return an STL file's triangles, each with three points of its own."""
    content = read_bytes(path)
    count = int.from_bytes(content[80:_HEADER], "little")
    spare = len(content) - _HEADER - count * _FACET.itemsize
    # Binary files may begin with "solid" too, so their length decides.
    if 0 <= spare < _FACET.itemsize:
        points = np.frombuffer(content, _FACET, count, _HEADER)["corners"].reshape(-1, 3).astype(np.float64)
    else:
        try:
            text = decode(content).encode().lower().decode()  # Bytes are ten times quicker to lower.
        except InputError:
            raise InputError(
                f"its length does not fit the {count} triangles it announces. {CUT_OFF}"
            ) from None
        points = _text_points(text)
    return Cells(points, [np.arange(len(points)).reshape(-1, 3)])


def _text_points(text: str) -> Floats:
    if not re.search(r"end ?solid", text[-2000:].rpartition("endfacet")[2]):
        raise InputError(f"it does not end with 'endsolid'. {CUT_OFF}")
    text = re.sub(r"solid.*", "", text)  # A name may hold any word.
    loops = _LOOP.findall(text)
    facets = max(text.count("endloop"), text.count("endfacet"), text.count("outer loop"))
    if len(loops) != facets:
        raise InputError(f"only {len(loops)} of its {facets} facets are whole. {CUT_OFF}")
    points = [np.empty(0)]
    for start in range(0, len(loops), _CHUNK):  # In chunks, as a word takes eight times a number's memory.
        chunk = loops[start : start + _CHUNK]
        words = " ".join(chunk).split()
        if len(words) != 13 * len(chunk) or set(words[12::13]) != {"end"}:
            raise InputError(f"a facet does not have three vertices of three numbers each. {CUT_OFF}")
        del words[12::13], words[::4]
        points.append(reals(words))
    return np.concatenate(points).reshape(-1, 3)


def write(path: Path, mesh: Mesh) -> None:
    """Write text, since binary STL keeps only seven digits."""
    normals = area_vectors(mesh.corners)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    vertices = [f"  vertex {x!r} {y!r} {z!r}\n" for x, y, z in mesh.vertices.tolist()]
    with path.open("w", encoding="ascii") as file:
        file.write("solid body\n")
        for (x, y, z), (a, b, c) in zip(normals.tolist(), mesh.triangles.tolist(), strict=True):
            file.write(f"facet normal {x:.6e} {y:.6e} {z:.6e}\n outer loop\n")
            file.write(f"{vertices[a]}{vertices[b]}{vertices[c]} endloop\nendfacet\n")
        file.write("endsolid body\n")
