"""The Austin RCS Benchmark Suite's node list: two counts, the nodes, and triangles numbered from 1.

In its other form the first line has a third count, of the triangles' sides, and each triangle ends with its part.
"""

import re

from mdao_rcs.files.cells import Cells
from mdao_rcs.files.stream import Stream


def parse(text: str) -> Cells:
    """Return a node list's triangles."""
    stream, has_parts = Stream(text, None), bool(re.match(r"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]", text))
    nodes, triangles, *_ = (stream.count("i") for _ in range(2 + has_parts))
    points, width = stream.records(nodes, "ddd"), 3 + has_parts
    faces = stream.integers(width * triangles, "i").reshape(-1, width)[:, :3] - 1
    stream.finish()
    return Cells(points, [faces])
