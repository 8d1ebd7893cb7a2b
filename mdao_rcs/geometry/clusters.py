"""Groups of points that lie close together."""

import numpy as np

from mdao_rcs.arrays import Floats, Integers


def clusters(points: Floats, size: int) -> list[Integers]:
    """Indices of compact groups of `size` points, the last perhaps smaller. Neighbours follow each other.

    Each cut goes across the longest extent, so the two sides of a thin body stay together.
    """
    group_count = -(-len(points) // size)
    order = np.arange(len(points))
    starts = np.array([0])  # of the runs still to be cut, counted in groups
    while len(starts) < group_count:
        placed = points[order]
        extent = np.maximum.reduceat(placed, starts * size) - np.minimum.reduceat(placed, starts * size)
        run = np.searchsorted(starts * size, np.arange(len(points)), side="right") - 1
        order = order[np.lexsort((placed[np.arange(len(points)), extent.argmax(axis=1)[run]], run))]
        starts = np.union1d(starts, (starts + np.append(starts[1:], group_count)) // 2)
    return np.split(order, starts[1:] * size)
