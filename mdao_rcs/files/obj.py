"""Wavefront OBJ."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells, unsupported
from mdao_rcs.files.text import decode, read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integers, reals


def read(path: Path) -> Cells:
    """Return an OBJ file's faces."""
    text = decode(read_bytes(path))
    coordinates: list[str] = []
    # For each number of corners: the faces' indices, and how many vertices came before each face.
    corners: defaultdict[int, list[str]] = defaultdict(list)
    before: defaultdict[int, list[int]] = defaultdict(list)
    for line in re.sub(r"/\S*", "", re.sub(r"#.*", "", text.lower()).replace("\\\n", " ")).split("\n"):
        keyword, *words = line.split() or [""]
        if keyword in ("v", "f") and len(words) < 3:
            raise InputError(f"the line {line[:80]!r} has fewer than three numbers. {CUT_OFF}")
        if keyword == "v":
            coordinates += words[:3]
        elif keyword == "f":
            corners[len(words)] += words
            before[len(words)].append(len(coordinates) // 3)
        elif keyword == "surf":
            raise unsupported("'surf' (free-form)")
    polygons = []
    for width, words in corners.items():
        block = integers(words).reshape(-1, width)
        polygons.append(np.where(block < 0, block + np.array(before[width])[:, None], block - 1))
    return Cells(reals(coordinates).reshape(-1, 3), polygons, unmarked_end=text[-1:])
