"""Splitting edges, which leaves the surface exactly as it is."""

from dataclasses import replace

import numpy as np

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import TooLargeError
from mdao_rcs.geometry.editing.draft import Draft, incidence, independent


def split_long(draft: Draft, limit: float, most_triangles: int) -> Draft:
    """Halve edges, the longest first, until none exceeds `limit` target lengths."""
    while (longest := draft.lengths.max()) > limit:
        if len(draft.triangles) > most_triangles:
            raise TooLargeError(
                f"Cutting this mesh's slivers to length takes over {most_triangles:,} triangles. "
                "Export it with a coarser tolerance, or as STEP."
            )
        long = np.flatnonzero(draft.lengths > max(limit, 0.8 * longest))
        draft = split(draft, long[np.argsort(-draft.lengths[long], kind="stable")], np.full(len(long), 0.5))
    return draft


def split(draft: Draft, edges: Integers, fractions: Floats) -> Draft:
    """Split edges at fractions of their length: as many, in their order, as have no triangle in common."""
    topology, count = draft.topology, len(draft.triangles)
    taken = independent(
        incidence(topology.edge_of, np.arange(count)[:, None], (len(topology.edges), count)), edges
    )
    edges, fractions = edges[taken], fractions[taken]
    start, end = topology.edges[edges].T
    middle = np.full(len(topology.edges), -1)
    middle[edges] = len(draft.vertices) + np.arange(len(edges))

    cut, apex = np.nonzero(middle[topology.edge_of] >= 0)
    triangles = _halves(
        draft.triangles, cut, (apex + 1) % 3, (apex + 2) % 3, middle[topology.edge_of[cut, apex]]
    )
    on_line = middle[draft.topology.find(draft.lines)]
    parted = np.flatnonzero(on_line >= 0)
    points = draft.vertices[start] + fractions[:, None] * (draft.vertices[end] - draft.vertices[start])
    return replace(
        draft,
        vertices=np.concatenate([draft.vertices, points]),
        size=np.concatenate([draft.size, (draft.size[start] + draft.size[end]) / 2]),
        fixed=np.concatenate([draft.fixed, np.zeros(len(edges), dtype=bool)]),
        triangles=triangles,
        patch=np.concatenate([draft.patch, draft.patch[cut]]),
        lines=_halves(draft.lines, parted, 0, 1, on_line[parted]),
        curve=np.concatenate([draft.curve, draft.curve[parted]]),
    )


def _halves(
    cells: Integers, cut: Integers, one: Integers | int, other: Integers | int, middle: Integers
) -> Integers:
    """Put the middle in place of one corner of each cut cell, and in place of the other in a copy of it."""
    result = np.concatenate([cells, cells[cut]])
    result[cut, one] = result[len(cells) + np.arange(len(cut)), other] = middle
    return result
