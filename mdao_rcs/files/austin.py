"""The Austin RCS Benchmark Suite's node list: two counts, the nodes, and triangles numbered from 1."""

from mdao_rcs.files.cells import Cells
from mdao_rcs.files.stream import Stream


def parse(text: str) -> Cells:
    """Return a node list's triangles."""
    stream = Stream(text, None)
    nodes, triangles = stream.count("i"), stream.count("i")
    cells = Cells(stream.records(nodes, "ddd"), [stream.integers(3 * triangles, "i").reshape(-1, 3) - 1])
    stream.finish()
    return cells
