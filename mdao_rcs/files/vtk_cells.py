"""VTK's cell types, which its legacy and XML formats share."""

import numpy as np

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.files.cells import Cells, unsupported
from mdao_rcs.files.tokens import CUT_OFF

STRIP, POLYGON = 6, 7
_POINTS_AND_LINES = {0, 1, 2, 3, 4, 21, 35, 68, 75}
# Where each type has its corners. Pixels (8) and voxels (11) number theirs in rows, not round the rim.
_SURFACES = {
    **dict.fromkeys([5, 22, 34, 69, 76], (0, 1, 2)),
    **dict.fromkeys([9, 23, 28, 30, 70, 77], (0, 1, 2, 3)),
    8: (0, 1, 3, 2),
}
_SOLIDS = {
    **dict.fromkeys([10, 24, 71, 78], (0, 1, 2, 3)),
    **dict.fromkeys([14, 27], (0, 1, 2, 3, 4)),
    **dict.fromkeys([13, 26, 31, 32, 73, 80], (0, 1, 2, 3, 4, 5)),
    **dict.fromkeys([12, 25, 29, 33, 72, 79], (0, 1, 2, 3, 4, 5, 6, 7)),
    11: (0, 1, 3, 2, 4, 5, 7, 6),
}


def typed_cells(points: Floats, lists: list[tuple[Integers, Integers, Integers | int]]) -> Cells:
    """Return the cells of lists (nodes end to end, where each cell ends, each cell's type)."""
    cells = Cells(points, [])
    for nodes, ends, types in lists:
        lengths = np.diff(ends, prepend=0)
        if (lengths < 0).any() or lengths.sum() != len(nodes) or np.shape(types) not in ((), ends.shape):
            raise InputError(f"its cells' nodes, offsets and types do not fit together. {CUT_OFF}")
        if ((nodes < 0) | (nodes >= len(points))).any():
            raise InputError(f"a cell uses a point that is not among the {len(points)} defined. {CUT_OFF}")
        kinds = np.broadcast_to(types, ends.shape)
        for kind in np.unique(kinds).tolist():
            for length in np.unique(lengths[kinds == kind]).tolist():
                chosen = ends[(kinds == kind) & (lengths == length)]
                _add(cells, kind, nodes[chosen[:, None] + np.arange(-length, 0)])
    return cells


def _add(cells: Cells, kind: int, block: Integers) -> None:
    if kind == POLYGON:
        cells.polygons.append(block)
    elif kind == STRIP:
        cells.polygons.append(np.stack([block[:, :-2], block[:, 1:-1], block[:, 2:]], axis=2).reshape(-1, 3))
    elif corners := _SURFACES.get(kind) or _SOLIDS.get(kind):
        if block.shape[1] < len(corners):
            raise InputError(f"a cell of type {kind} has only {block.shape[1]} points. {CUT_OFF}")
        (cells.solids if kind in _SOLIDS else cells.polygons).append(block[:, corners])
    elif kind not in _POINTS_AND_LINES:
        raise unsupported(kind)
