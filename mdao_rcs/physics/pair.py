"""The impedance between the half functions of a test triangle and those of a source triangle.

    Zᵢⱼ = electric · j ∬ (fᵢ·fⱼ − ∇·fᵢ ∇·fⱼ) G  −  magnetic · ∫ fᵢ · n × ∫ ∇G × fⱼ

Z is the sum of two kernels: `regular` for every pair, and `singular` for the near ones. Each gives a 6 × 3
table, in which line 2i holds the real parts of row i, and line 2i + 1 the imaginary parts.

Where a grid applies the smooth part of G, `short_range` takes the place of `regular`.
"""

from collections.abc import Callable, Iterable
from math import pi
from typing import Any

from mdao_rcs.codegen.loops import Fields, Kernel
from mdao_rcs.codegen.scalar import Mask, Real, Scalar, at_least, where
from mdao_rcs.codegen.vector import Vector
from mdao_rcs.physics import potentials
from mdao_rcs.physics.potentials import Potentials
from mdao_rcs.physics.split import TERMS
from mdao_rcs.physics.triangle import COORDINATES, FIELDS, Triangle

Table = list[list[Any]]

# Separations, in units of the two radii added: 1.15 edges if equilateral. Touching pairs are within √2.
_NEAR = 1.6
FAR = 2.5


def regular(test: Triangle, source: Triangle, point: Fields, magnetic: bool) -> Table:
    """Quadrature on three points by three, of all of G but the near share of its singular part."""
    test_reach, source_reach, weight = point
    near, sources = nearness(test, source), source.orbit(source_reach)
    samples = ((r, *potentials.regular(r, sources, near)) for r in test.orbit(test_reach))
    return _tested(test, source, samples, weight, magnetic)


def short_range(test: Triangle, source: Triangle, point: Fields, magnetic: bool) -> Table:
    """`regular` with the split's L for G. A point also gives the cutoff, the rule's reach and `Split.series`."""
    test_reach, source_reach, weight, cutoff, _, *smooth = point
    near, sources = nearness(test, source), source.orbit(source_reach)
    samples = (
        (r, potentials.short_range(r, sources, near, cutoff, smooth), Potentials())
        for r in test.orbit(test_reach)
    )
    return _tested(test, source, samples, weight, magnetic)


def singular(test: Triangle, source: Triangle, point: Fields, magnetic: bool) -> Table:
    """The near share of G's singular part: exact over the source, at one point of the test triangle.

    Without the MFIE it is the mean over both orders of the two triangles, which makes Z symmetric.
    """
    first, second, weight = point
    share, itself = nearness(test, source) * weight, _separation_squared(test, source) < 1e-20

    def one_way(outer: Triangle, inner: Triangle, weight: Scalar) -> Table:
        r = outer.at(first, second)
        sample = r, potentials.singular(r, inner, itself), Potentials()
        return _tested(outer, inner, [sample], weight, magnetic)

    if magnetic:
        return one_way(test, source, share)
    there, back = one_way(test, source, share * 0.5), one_way(source, test, share * 0.5)
    return [
        [there[2 * i + part][j] + back[2 * j + part][i] for j in range(3)]
        for i in range(3)
        for part in (0, 1)
    ]


def nearness(test: Triangle, source: Triangle) -> Scalar:
    """1 for near pairs and 0 for far ones. In between it falls with three continuous derivatives."""
    t = at_least((FAR**2 - _separation_squared(test, source)) / (FAR**2 - _NEAR**2), 0)
    square = t * t
    return where(t < 1, square * square * (35 - t * (84 - t * (70 - t * 20))), 1)


def _is_near(row: Fields, column: Fields, _: Fields) -> Mask:
    return _separation_squared(Triangle.of(row), Triangle.of(column)) < FAR**2


def _is_in_range(row: Fields, column: Fields, point: Fields) -> Mask:
    """Whether the pair is near, or may have two points within the cutoff."""
    test, source, (cutoff, reach) = Triangle.of(row), Triangle.of(column), point[3:5]
    limit = at_least(cutoff / (test.radius + source.radius) + reach, FAR)
    return _separation_squared(test, source) - limit * limit < 0


def _separation_squared(test: Triangle, source: Triangle) -> Any:
    gap, size = test.centroid - source.centroid, test.radius + source.radius
    return (gap @ gap) / (size * size)


def _tested(
    test: Triangle,
    source: Triangle,
    samples: Iterable[tuple[Vector, Potentials, Potentials]],
    weight: Scalar,
    magnetic: bool,
) -> Table:
    """Z summed over test points r, each given with the real and imaginary parts of the source's potentials.

    With S, T and D their scalar, vector and gradient, and u = r − source corner j, half function j has the
    vector potential (T + S u)/2, the scalar potential S, and the magnetic field D × u/2. The areas cancel, and

        16π Zᵢⱼ = (r − test corner i) · [j e (T + S u) + m ((n·D) u − (n·u) D)] − 4 j e S.
    """
    e = test.electric * weight / (16 * pi)
    m: Real = test.magnetic * weight / (16 * pi) if magnetic else 0.0
    m_normal = test.normal * m
    # Both n·u and the charge's term are the same for many entries, so each is formed once.
    heights = [m_normal @ (test.centroid - corner) for corner in source.corners]
    charges: list[Real] = [0.0, 0.0]
    table: Table = [[0.0] * 3 for _ in range(6)]
    for r, real, imaginary in samples:
        arms = [r - corner for corner in test.corners]
        # The factor j takes the potentials' imaginary part to Z's real part, and the other way round.
        parts = (-e, imaginary, real.gradient), (e, real, imaginary.gradient)
        for part, (factor, potential, gradient) in enumerate(parts):
            scalar, vector = potential.scalar * factor, potential.vector * factor
            along = scalar + m_normal @ gradient
            charges[part] += scalar
            for j, corner in enumerate(source.corners):
                field = vector + (r - corner) * along - gradient * heights[j]
                for i, arm in enumerate(arms):
                    table[2 * i + part][j] += arm @ field
    return [[entry - 4 * charges[line % 2] for entry in table[line]] for line in range(6)]


def _kernel(
    term: Callable[[Triangle, Triangle, Fields, bool], Table],
    magnetic: bool,
    applies: Callable[[Fields, Fields, Fields], Mask] | None = None,
    point_fields: int = 3,
) -> Kernel:
    return Kernel(
        name=f"{'cfie' if magnetic else 'efie'}_{term.__name__}",
        formula=lambda row, column, point: term(Triangle.of(row), Triangle.of(column), point, magnetic),
        fields=(FIELDS, FIELDS, point_fields),
        moving=(COORDINATES, COORDINATES),
        applies=applies,
    )


# The regular and the singular kernel. The EFIE's pair leaves out the magnetic terms, and so half the work.
EFIE, CFIE = ((_kernel(regular, m), _kernel(singular, m, _is_near)) for m in (False, True))
SHORT_RANGE_EFIE, SHORT_RANGE_CFIE = (_kernel(short_range, m, _is_in_range, 5 + TERMS) for m in (False, True))
