"""Where a surface meets a coordinate plane."""

import numpy as np

from mdao_rcs.arrays import Floats


def section(corners: Floats, axis: int, level: float) -> Floats:
    """The segments, (m, 2, 3), in which triangles, (T, 3, 3), meet the plane where `axis` is at `level`."""
    following = np.roll(corners, -1, axis=1)
    crosses = (corners[..., axis] <= level) != (following[..., axis] <= level)
    start, end = corners[crosses], following[crosses]
    share = (level - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.asarray(start + share[:, None] * (end - start)).reshape(-1, 2, 3)
