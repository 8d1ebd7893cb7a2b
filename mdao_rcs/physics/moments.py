"""A triangle's half functions as point sources, for a kernel S that is smooth enough for plain quadrature.

At a point of weight w, half function j has the current moment Jⱼ = w (r − cornerⱼ)/2, the charge q = w, and
the magnetic moment Mⱼ = n × Jⱼ. Between a test point and a source point, `pair`'s impedance is then

    4π Zᵢⱼ = electric · j (Jᵢ·Jⱼ − qᵢ qⱼ) S  +  magnetic · Mᵢ · ∇S × Jⱼ.
"""

from typing import Any

from mdao_rcs.codegen.loops import Fields, Kernel
from mdao_rcs.codegen.vector import Vector
from mdao_rcs.physics.triangle import COORDINATES, FIELDS, Triangle


def moments(point: Fields, record: Fields, _: Fields) -> list[list[Any]]:
    """An 8 × 3 table: the point's position, then a line for each of Jx, Jy, Jz, q, Mx, My and Mz.

    A point is two barycentric coordinates and a weight. The moments carry the weights of the record's equations.
    """
    triangle, (first, second, weight) = Triangle.of(record), point
    r = triangle.at(first, second)
    currents = [(r - corner) * (weight / 2) for corner in triangle.corners]
    return [
        [r.x, r.y, r.z],
        *_by_axis([current * triangle.electric for current in currents]),
        [weight * triangle.electric] * 3,
        *_by_axis([triangle.normal.cross(current) * triangle.magnetic for current in currents]),
    ]


def _by_axis(vectors: list[Vector]) -> list[list[Any]]:
    return [[v.x for v in vectors], [v.y for v in vectors], [v.z for v in vectors]]


MOMENTS = Kernel("moments", moments, fields=(3, FIELDS, 0), moving=(0, COORDINATES))
# What the test side multiplies Jx, Jy, Jz, q, Mx, My and Mz by.
TEST_FACTORS = (1j, 1j, 1j, -1j, 1, 1, 1)
