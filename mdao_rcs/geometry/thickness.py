"""Thickness along z, on segments whose ends are fixed to the surface."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.section import section
from mdao_rcs.geometry.unfolding import unfolding
from mdao_rcs.inputs import finite

_ROUND_OFF = 1e-9
_MOST_SEGMENTS = 10_000


def planform_grid(mesh: Mesh, shape: Sequence[int]) -> Floats:
    """(x, y) of a grid's cell centres: shape[0] stations along x, each with shape[1] across its span."""
    counts = np.asarray(shape)
    if counts.shape != (2,) or counts.dtype.kind not in "iu" or counts.min() < 1:
        raise InputError(f"A thickness grid's shape is two whole numbers, such as (13, 10), not {shape!r}.")
    if counts.prod(dtype=float) > _MOST_SEGMENTS:
        raise InputError(f"A thickness grid holds at most {_MOST_SEGMENTS:,} segments. Use a coarser one.")
    vertices, triangles = _solid(mesh)
    corners = vertices[triangles]
    stations = _spread(corners[..., 0], shape[0])
    low, high = corners[..., 0].min(axis=1), corners[..., 0].max(axis=1)
    spans = (section(corners[(low <= x) & (x <= high)], 0, x)[..., 1] for x in stations)
    return np.array(
        [(x, y) for x, span in zip(stations, spans, strict=True) for y in _spread(span, shape[1])]
    )


def thickness_map(mesh: Mesh, points: ArrayLike) -> csr_array:
    """T, of shape (points, 3n), such that T·vertices is (z_top − z_bottom) / its value on `mesh`.

    Being signed, that turns negative when the two sides pass through each other.
    """
    places = finite("thickness points", points)
    if places.ndim != 2 or places.shape[1] != 2 or not len(places):
        raise InputError(f"Thickness points are a list of (x, y), not an array of shape {places.shape}.")
    vertices, triangles = _solid(mesh)
    ends, weights = zip(*_segments(vertices[triangles], places), strict=True)
    rows, columns = np.repeat(np.arange(len(places)), 6), 3 * triangles[np.array(ends)].ravel() + 2
    on_whole = csr_array((np.ravel(weights), (rows, columns)), shape=(len(places), vertices.size))
    return csr_array(on_whole @ unfolding(mesh))


def _solid(mesh: Mesh) -> tuple[Floats, Integers]:
    whole = mesh.whole()
    if not whole.closed.any():
        raise InputError("An open sheet has no thickness. Close the surface, or leave the thickness out.")
    return whole.vertices, whole.triangles[whole.closed]


def _spread(spans: Floats, count: int) -> Floats:
    """The centres of `count` equal shares of the union of the ranges of some rows, which may have gaps."""
    starts, ends = spans.min(axis=1), spans.max(axis=1)
    order = np.argsort(starts)
    reach = np.maximum.accumulate(ends[order])
    fresh = reach - np.maximum(starts[order], np.append(-np.inf, reach[:-1]))
    covered = np.cumsum(fresh)
    # A centre that falls on a gap would be at the rim, where there is no thickness.
    wanted = (np.arange(count) + 0.5) / count * covered[-1]
    gaps = covered[:-1][starts[order][1:] > reach[:-1] + _ROUND_OFF * covered[-1]]
    on_gap = np.isclose(wanted[:, None], gaps, rtol=1e-3 / count, atol=0).any(axis=1)
    wanted += on_gap * 0.25 * covered[-1] / count
    interval = np.searchsorted(covered, wanted)
    return np.asarray(reach[interval] - (covered[interval] - wanted))


def _segments(corners: Floats, places: Floats) -> Iterator[tuple[Integers, Floats]]:
    """`_segment` at each place, sought among the triangles whose bounding boxes hold it."""
    low, high = corners.min(axis=1).T.copy(), corners.max(axis=1).T.copy()
    size = float((high.max(axis=1) - low.min(axis=1)).max())
    low, high = low - 4 * _ROUND_OFF * size, high + 4 * _ROUND_OFF * size
    for place in places:
        near = np.flatnonzero((low[0] <= place[0]) & (place[0] <= high[0]))
        near = near[(low[1, near] <= place[1]) & (place[1] <= high[1, near])]
        ends, weights = _segment(corners[near], place, size)
        yield near[ends], weights


def _segment(corners: Floats, place: Floats, size: float) -> tuple[Integers, Floats]:
    """The triangles at both ends of the longest stretch of metal at (x, y), and their corners' weights."""
    x, y = np.moveaxis(corners[..., :2] - place, -1, 0)
    shares = np.roll(x, -1, axis=1) * np.roll(y, 1, axis=1) - np.roll(y, -1, axis=1) * np.roll(x, 1, axis=1)
    facing = shares.sum(axis=1)
    slanted = np.abs(facing) > (_ROUND_OFF * size) ** 2
    shares /= np.where(slanted, facing, np.nan)[:, None]
    hit = shares.min(axis=1) >= -_ROUND_OFF
    heights = (shares * corners[..., 2]).sum(axis=1)
    longest, ends = _ROUND_OFF * size, None
    for top in np.flatnonzero(hit & (facing > 0)):
        below = np.flatnonzero(hit & (facing < 0) & (heights < heights[top] + _ROUND_OFF * size))
        if len(below) and heights[top] - heights[below].max() > longest:
            longest, ends = (
                heights[top] - heights[below].max(),
                np.array([top, below[heights[below].argmax()]]),
            )
    if ends is None:
        raise InputError(
            f"The body has no thickness at x = {place[0]:.6g} m, y = {place[1]:.6g} m. "
            "Choose a point inside its planform, in metres."
        )
    return ends, shares[ends] * np.array([[1.0], [-1.0]]) / longest
