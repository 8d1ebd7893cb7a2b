"""Making the edges of a symmetric body's mesh follow its mirror plane, y = 0."""

from dataclasses import replace

import numpy as np

from mdao_rcs.arrays import Booleans, Floats, Integers
from mdao_rcs.geometry.editing.draft import Draft, shape_quality, upright
from mdao_rcs.geometry.editing.split import split
from mdao_rcs.geometry.guide import Guide
from mdao_rcs.geometry.mirror import reflected

# A vertex slides to the plane if that is under this share of an edge away.
_NEAR = 0.25


def cut(draft: Draft) -> Draft:
    """Return a draft with no edge through the plane. Near vertices move there, to leave no slivers."""
    draft = replace(draft, vertices=_without_harm(draft, _snapped(draft)))
    while True:
        start, end = draft.vertices[draft.topology.edges.T, 1]
        through = np.flatnonzero(start * end < 0)
        if not len(through):
            return draft
        count = len(draft.vertices)
        draft = split(draft, through, start[through] / (start - end)[through])
        draft.vertices[count:, 1] = 0


def _snapped(draft: Draft) -> Floats:
    vertices, edges = draft.vertices, draft.topology.edges
    through = np.flatnonzero(vertices[edges, 1].prod(axis=1) < 0)
    mover, far = edges[through].ravel(), edges[through, ::-1].ravel()
    share = vertices[mover, 1] / (vertices[mover, 1] - vertices[far, 1])
    steps = share[:, None] * (vertices[far] - vertices[mover])
    # A corner or a crease with no mirror image belongs to the facets, not to the body, and may move.
    corners = np.flatnonzero(draft.fixed)[:, None]
    held = draft.fixed[mover] & _is_mirrored(vertices, mover, corners[:, [0, 0, 0]])
    railed = draft.on_line[mover] & _is_mirrored(vertices, mover, draft.lines[:, [0, 1, 1]])
    free = np.flatnonzero((share < _NEAR) & ~held & (np.repeat(draft.is_line[through], 2) | ~railed))
    free = free[np.argsort(np.linalg.norm(steps[free], axis=1), kind="stable")]
    shortest = free[np.unique(mover[free], return_index=True)[1]]
    snapped = vertices.copy()
    snapped[mover[shortest]] += steps[shortest]
    snapped[mover[shortest], 1] = 0
    return snapped


def _is_mirrored(vertices: Floats, chosen: Integers, cells: Integers) -> Booleans:
    """Return which chosen vertices have an image that is nearer to one of the cells than to the plane."""
    images = reflected(vertices[chosen])
    return np.asarray(Guide(vertices[cells]).distance(images)[0] < np.abs(images[:, 1]))


def _without_harm(draft: Draft, snapped: Floats) -> Floats:
    """Undo moves that spoil a triangle, or lay an edge in the plane with the surface all on one side."""
    old, triangles, topology = draft.vertices, draft.triangles, draft.topology
    while True:
        before, after = old[triangles], snapped[triangles]
        spoilt = ~upright(before, after) | (shape_quality(after) < shape_quality(before) / 3)
        lean = np.bincount(topology.edge_of.ravel(), np.sign(after[..., 1]).ravel())
        grazing = (lean != 0) & (snapped[topology.edges, 1] == 0).all(axis=1)
        back = np.concatenate([triangles[spoilt].ravel(), topology.edges[grazing].ravel()])
        if (snapped[back] == old[back]).all():
            return snapped
        snapped[back] = old[back]
