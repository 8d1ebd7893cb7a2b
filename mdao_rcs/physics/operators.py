"""The surface operators, tested with a triangle's half functions at some of its points.

The field of a current X is made of T X = j ∫ (X G + ∇·X ∇G) and K X = ∫ ∇G × X. With m = −jM for the magnetic
current, the electric and the magnetic current have the same equation, and each sees the other in the same way:

    [ A  B ] [ J ]       A = electric · T − magnetic · n × K
    [ B  A ] [ m ]       B = j (electric · K + magnetic · n × T)

Both take the source's potentials as given, so they serve any Green's function. Each gives a 6 × 3 table, in which
line 2i holds the real parts of row i, and line 2i + 1 the imaginary parts.
"""

from collections.abc import Iterable
from math import pi
from typing import Any

from mdao_rcs.codegen.scalar import Real, Scalar
from mdao_rcs.codegen.vector import Vector
from mdao_rcs.physics.potentials import Potentials
from mdao_rcs.physics.triangle import Triangle

Table = list[list[Any]]
# Test points r, each with the real and the imaginary part of the source's potentials there.
Samples = Iterable[tuple[Vector, Potentials, Potentials]]


def direct(test: Triangle, source: Triangle, samples: Samples, weight: Scalar, magnetic: bool) -> Table:
    """A, between two currents of one kind. Without `magnetic`, its second term is left out.

    With S, P and D the potentials' scalar, vector and gradient, and u = r − source corner j, half function j has
    the vector potential (P + S u)/2, the scalar potential S, and the curl D × u/2. The areas cancel, and

        16π Aᵢⱼ = (r − test corner i) · [j e (P + S u) + m ((n·D) u − (n·u) D)] − 4 j e S.
    """
    e, m_normal = _weights(test, weight, magnetic)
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


def cross(test: Triangle, source: Triangle, samples: Samples, weight: Scalar, magnetic: bool) -> Table:
    """B, between an electric and a magnetic current. In the symbols of `direct`,

    16π Bᵢⱼ = (r − test corner i) · [j e D × u + m (P + S u + 2D) × n].
    """
    e, m_normal = _weights(test, weight, magnetic)
    table: Table = [[0.0] * 3 for _ in range(6)]
    for r, real, imaginary in samples:
        arms = [r - corner for corner in test.corners]
        parts = (imaginary.gradient * -e, real), (real.gradient * e, imaginary)
        for part, (gradient, potential) in enumerate(parts):
            rotated = (potential.vector + potential.gradient * 2).cross(m_normal)
            along = gradient - m_normal * potential.scalar
            for j, corner in enumerate(source.corners):
                field = rotated + along.cross(r - corner)
                for i, arm in enumerate(arms):
                    table[2 * i + part][j] += arm @ field
    return table


def _weights(test: Triangle, weight: Scalar, magnetic: bool) -> tuple[Scalar, Vector]:
    """e, and m times the normal."""
    m: Real = test.magnetic * weight / (16 * pi) if magnetic else 0.0
    return test.electric * weight / (16 * pi), test.normal * m
