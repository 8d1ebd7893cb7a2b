"""I-DEAS universal files: datasets 164 (units), 2411 or 781 (nodes) and 2412 (elements)."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells, by_width, numbered, unsupported
from mdao_rcs.files.text import decode, read_bytes
from mdao_rcs.files.tokens import CUT_OFF, integers, reals, whole

# Where an element of so many nodes has its corners: mid-side nodes stand between them.
_SURFACES = {3: [0, 1, 2], 6: [0, 2, 4], 9: [0, 3, 6], 4: [0, 1, 2, 3], 8: [0, 2, 4, 6], 12: [0, 3, 6, 9]}
_SOLIDS = {
    **{count: list(range(count)) for count in (4, 5, 6, 8)},
    10: [0, 2, 4, 9],
    13: [0, 2, 4, 6, 12],
    15: [0, 2, 4, 9, 11, 13],
    20: [0, 2, 4, 6, 12, 14, 16, 18],
}


def read(path: Path) -> Cells:
    """Return a universal file's shell and solid elements."""
    # A line of "-1" opens each dataset and another closes it.
    pieces = re.split(r"\n[^\S\n]{0,8}-1[^\S\n]*(?=\n)", f"\n{decode(read_bytes(path))}\n")
    if len(pieces) % 2 == 0 or len(pieces) == 1:
        raise InputError(f"its last dataset is not closed by a line of -1. {CUT_OFF}")
    nodes, unit = [np.empty((0, 7))], None
    polygons: list[Sequence[int]] = []
    solids: list[Sequence[int]] = []
    for piece in pieces[1::2]:
        number, _, body = piece.lstrip().partition("\n")
        match number.strip():
            case "164":
                unit = _unit(body)
            case "2411" | "781":
                values = reals(body.split())
                if len(values) % 7:
                    raise InputError(f"a node does not have its seven numbers. {CUT_OFF}")
                nodes.append(values.reshape(-1, 7))
            case "2412":
                _add_elements(integers(body.split()).tolist(), polygons, solids)
            case "71" | "780":
                raise InputError("its elements are in an obsolete dataset. Export them as dataset 2412.")
    rows = np.concatenate(nodes)
    return replace(numbered(whole(rows[:, 0]), rows[:, 4:], by_width(polygons), by_width(solids)), unit=unit)


def _unit(body: str) -> float:
    per_metre = reals(body.partition("\n")[2].split()[:1])
    if not (len(per_metre) and 1e-12 < per_metre[0] < 1e12):
        raise InputError(f"its dataset 164 gives no unit of length. {CUT_OFF}")
    return 1 / float(per_metre[0])


def _add_elements(values: list[int], polygons: list[Sequence[int]], solids: list[Sequence[int]]) -> None:
    position = 0
    while position + 6 <= len(values):
        kind, count = values[position + 1], values[position + 5]
        position += 9 if kind < 40 else 6  # Rods, beams and pipes have a record of three more numbers.
        nodes = values[position : position + count]
        if len(nodes) != count:
            break
        position += count
        if 40 < kind < 120 or kind in (312, 313):
            corners = (_SURFACES if kind < 100 else _SOLIDS).get(count)
            if not corners:
                raise unsupported(f"{kind} with {count} nodes")
            (polygons if kind < 100 else solids).append(tuple(nodes[corner] for corner in corners))
    else:
        if position == len(values):
            return
    raise InputError(f"its last element is not whole. {CUT_OFF}")
