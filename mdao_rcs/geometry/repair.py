"""From the elements of a file to a mesh that can be solved, with a line in the log for each change."""

import logging
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from mdao_rcs.arrays import Booleans, Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.geometry import polygons
from mdao_rcs.geometry.features import heights, longest_sides
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.topology import Topology, components, first_of

logger = logging.getLogger(__name__)

# Shares of the body's diagonal: within the first any points are one; within the second, points on open
# edges, whose gap is what six digits leave between two patches.
_SAME_POINT, _SEAM_GAP = 1e-9, 1e-5
# A triangle whose height is under this share of its length is a line.
_FLAT = 1e-7
_FARTHEST = 1e30


def repair(points: Floats, shells: Sequence[Integers], solids: Sequence[Integers] = ()) -> Mesh:
    """Return the welded, outward surface of blocks (count, corners) of polygons and of solids."""
    shells = [block for block in shells if block.size and block.shape[1] > 2]
    solids = [block for block in solids if block.size]
    used = _checked_use(points, [*shells, *solids])
    same = np.arange(len(points))
    same[used] = used[_coincident(points[used], _tolerance(points, used, [*shells, *solids]))]
    _report("Welded %d coincident vertices", (same != np.arange(len(points))).sum())

    triangles = _triangles(points, [same[block] for block in shells], [same[block] for block in solids])
    triangles = _without_flat(points, _close_seams(points, triangles))
    if not len(triangles):
        raise InputError("all of its elements have collapsed to lines or points. Export a surface mesh.")
    kept, triangles = np.unique(triangles, return_inverse=True)
    _report("Dropped %d vertices that no element has as a corner", len(points) - len(used))
    mesh = Mesh(points[kept], triangles)
    _report(
        "Turned %d triangles to face outward, or as their neighbours do",
        (mesh.triangles != triangles).any(axis=1).sum(),
    )
    return mesh


def _report(message: str, count: int) -> None:
    if count:
        logger.info(message, count)


def _checked_use(points: Floats, blocks: list[Integers]) -> Integers:
    """Return the points that are an element's corner."""
    if not blocks:
        raise InputError(
            "it holds no surface or volume elements. Export a meshed surface, and check the format."
        )
    corners = np.concatenate([block.ravel() for block in blocks])
    if corners.min() < 0 or corners.max() >= len(points):
        raise InputError(
            f"an element has a vertex index outside the {len(points)} defined. Export the mesh again."
        )
    used = np.flatnonzero(np.bincount(corners))
    wrong = used[~(np.abs(points[used]) < _FARTHEST).all(axis=1)]
    if len(wrong):
        raise InputError(
            f"vertex {wrong[0] + 1} is not finite, or is absurdly far: {points[wrong[0]].tolist()}. "
            "Remove NaN and infinite coordinates."
        )
    return used


def _tolerance(points: Floats, used: Integers, blocks: list[Integers]) -> float:
    diagonal = float(np.linalg.norm(np.ptp(points[used], axis=0)))
    spans = np.concatenate(
        [np.ptp(points[block[:: 1 + len(block) // 1000]], axis=1).max(axis=1) for block in blocks]
    )
    typical = float(np.median(spans[spans > 0])) if spans.any() else diagonal
    # One stray vertex far away would otherwise weld the whole body into a point.
    if not 1e-30 < diagonal < 1e8 * typical:
        raise InputError(
            f"it is {diagonal:.3g} m across, with elements of {typical:.3g} m. Look for a damaged coordinate."
        )
    return min(_SAME_POINT * diagonal, 1e-3 * typical)


def _coincident(points: Floats, tolerance: float) -> Integers:
    """Return, for each point, the first of those within the tolerance of it."""
    # One point stands for each small cell, so that heaps of equal points make few pairs.
    first, cell = polygons.equal_rows(
        np.rint((points - points.min(axis=0)) / (tolerance / 2)).astype(np.int64)
    )
    pairs = KDTree(points[first], balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    return first_of(components(len(first), *pairs.T)[cell])


def _triangles(points: Floats, shells: list[Integers], solids: list[Integers]) -> Integers:
    faces = polygons.without_repeats(shells)
    _report("Dropped %d collapsed elements", sum(map(len, shells)) - sum(map(len, faces.values())))
    if solids:
        faces = polygons.with_skin(faces, solids)
        _report("Took the skin of %d volume elements", sum(map(len, solids)))
    # Before the split, as the two sides of a doubled quadrilateral would be split differently.
    single = [polygons.distinct(block) for block in faces.values()]
    _report("Dropped %d duplicate elements", sum(map(len, faces.values())) - sum(map(len, single)))
    _report("Split %d polygons into triangles", sum(len(block) for block in single if block.shape[1] > 3))
    return np.concatenate([np.empty((0, 3), np.int64), *(polygons.triangulate(points, b) for b in single)])


def _close_seams(points: Floats, triangles: Integers) -> Integers:
    if not len(triangles):
        return triangles
    topology = Topology.of(triangles)
    rim = np.unique(topology.edges[topology.valence == 1])
    if len(rim) < 2:
        return triangles
    finest = np.full(len(points), np.inf)
    np.minimum.at(finest, triangles.ravel(), np.repeat(longest_sides(points[triangles]), 3))
    gap = _SEAM_GAP * float(np.linalg.norm(np.ptp(points[triangles.ravel()], axis=0)))
    found = KDTree(points[rim]).query(points[rim], k=list(range(2, 9)), distance_upper_bound=gap)
    distance, near = map(np.asarray, found)
    one, rank = np.nonzero(np.isfinite(distance))
    pairs = rim[np.column_stack([one, near[one, rank]])]
    # A gap must be slight beside the triangles around it, or it is a feature of the body.
    pairs = pairs[distance[one, rank] < 0.01 * finest[pairs].min(axis=1)]
    same = first_of(components(len(points), *pairs.T))
    _report("Welded %d vertices across hairline gaps", (same != np.arange(len(points))).sum())
    return same[triangles]


def _without_flat(points: Floats, triangles: Integers) -> Integers:
    """Drop triangles with no area, and the duplicates that welding has made."""
    count = len(triangles)
    triangles = polygons.distinct(triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])
    _report("Dropped %d collapsed or duplicate triangles", count - len(triangles))
    flat = _is_flat(points, triangles)
    _report("Removed %d triangles whose corners lie on a line", flat.sum())
    if not flat.any():
        return triangles
    near = np.isin(triangles, triangles[flat]).sum(axis=1) >= 2
    mended = _split_at(points, triangles[near & ~flat], triangles[flat])
    return polygons.distinct(np.concatenate([triangles[~near], mended[~_is_flat(points, mended)]]))


def _is_flat(points: Floats, triangles: Integers) -> Booleans:
    corners = points[triangles]
    return np.asarray(heights(corners) <= _FLAT * longest_sides(corners))


def _split_at(points: Floats, triangles: Integers, flat: Integers) -> Integers:
    """Split triangles at the middle corners of the flat ones along their sides, so that no slit opens."""
    opposite = np.linalg.norm(points[flat[:, [1, 2, 0]]] - points[flat[:, [2, 0, 1]]], axis=2)

    ordered = np.take_along_axis(flat, np.argsort(-opposite, axis=1), axis=1).tolist()
    middles = {frozenset(ends): middle for middle, *ends in ordered}
    waiting, done = triangles.tolist(), list[list[int]]()
    while waiting and len(done) + len(waiting) < 100 * (len(triangles) + len(flat)):
        a, b, c = waiting.pop()
        for start, end, apex in ((a, b, c), (b, c, a), (c, a, b)):
            if (middle := middles.get(frozenset((start, end)))) is not None:
                waiting += [[start, middle, apex], [middle, end, apex]]
                break
        else:
            done.append([a, b, c])
    return np.array(done + waiting, dtype=np.int64).reshape(-1, 3)
