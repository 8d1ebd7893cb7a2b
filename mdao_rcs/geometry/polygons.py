"""Polygons and solids, as files hold them, on their way to triangles."""

import numpy as np

from mdao_rcs.arrays import Booleans, Floats, Integers
from mdao_rcs.errors import InputError

# The faces of a solid of so many corners.
_FACES = {
    4: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    5: [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    6: [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    8: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}


def equal_rows(rows: Integers) -> tuple[Integers, Integers]:
    """Return the first row of each group of equal rows, and each row's group."""
    order = np.lexsort(rows.T)
    opens = np.ones(len(rows), dtype=bool)
    opens[1:] = np.diff(rows[order], axis=0).any(axis=1)
    group = np.empty_like(order)
    group[order] = np.cumsum(opens) - 1
    return order[opens], group


def without_repeats(blocks: list[Integers]) -> dict[int, Integers]:
    """Gather polygons by their number of corners, counting a corner that follows itself once."""
    found: dict[int, list[Integers]] = {}
    for block in blocks:
        kept = block != np.roll(block, 1, axis=1)
        widths = kept.sum(axis=1)
        for width in np.unique(widths[widths > 2]).tolist():
            chosen = widths == width
            found.setdefault(width, []).append(block[chosen][kept[chosen]].reshape(-1, width))
    return {width: np.concatenate(found[width]) for width in sorted(found)}


def distinct(polygons: Integers) -> Integers:
    """Return the first of the polygons that have the same corners, in their order."""
    return polygons[np.sort(equal_rows(np.sort(polygons, axis=1))[0])]


def with_skin(shells: dict[int, Integers], solids: list[Integers]) -> dict[int, Integers]:
    """Return the faces that only one solid has, and the shells that are no solid's face, such as fins."""
    sizes = {block.shape[1] for block in solids}
    merged = [distinct(np.concatenate([b for b in solids if b.shape[1] == size])) for size in sorted(sizes)]
    surface = dict(shells)
    for width, faces in without_repeats([b[:, face] for b in merged for face in _FACES[b.shape[1]]]).items():
        both = np.concatenate([faces, shells.get(width, faces[:0])])
        first, group = equal_rows(np.sort(both, axis=1))
        uses = np.bincount(group[: len(faces)], minlength=len(first))
        surface[width] = both[np.sort(first[uses < 2])]
    return surface


def triangulate(points: Floats, polygons: Integers) -> Integers:
    """Split polygons (count, corners) into triangles: fans from the first corner, where these do not fold."""
    width = polygons.shape[1]
    if width == 3:
        return polygons
    fans = polygons[:, [[0, k, k + 1] for k in range(1, width - 1)]]
    pieces = area_vectors(points[fans])
    normals = pieces.sum(axis=1)
    shares = np.einsum("pkx,px->pk", pieces, normals)
    folded = (shares < 1e-6 * shares.mean(axis=1, keepdims=True)).any(axis=1)
    if width == 4:  # A concave quadrilateral has only the other diagonal.
        fans[folded] = polygons[folded][:, [[1, 2, 3], [1, 3, 0]]]
    else:
        for index in np.flatnonzero(folded):
            fans[index] = _clip_ears(points, polygons[index], normals[index])
    return fans.reshape(-1, 3)


def area_vectors(corners: Floats) -> Floats:
    """Return the normals (..., 3) of triangles (..., 3, 3), each as long as its triangle's area."""
    return np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]) / 2


def _clip_ears(points: Floats, ring: Integers, normal: Floats) -> Integers:
    triangles, tip, failures = [], 0, 0
    while len(ring) > 3:
        ear = ring.take([tip - 1, tip, tip + 1], mode="wrap")
        others = points[ring[~np.isin(ring, ear)]]
        if area_vectors(points[ear]) @ normal > 0 and not _inside(points[ear], others, normal).any():
            triangles.append(ear)
            ring, failures = np.delete(ring, tip), 0
        elif (failures := failures + 1) > len(ring):
            raise InputError(f"a polygon at {points[ring[0]]} crosses itself. Export the body as triangles.")
        tip = (tip + 1) % len(ring)
    return np.array([*triangles, ring])


def _inside(corners: Floats, points: Floats, normal: Floats) -> Booleans:
    inward = np.cross(normal, np.roll(corners, -1, axis=0) - corners)
    return np.asarray((np.einsum("pkx,kx->pk", points[:, None] - corners, inward) >= 0).all(axis=1))
