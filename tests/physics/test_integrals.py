"""The pair integrals against their definitions, summed by brute force in NumPy."""

from math import factorial

import numpy as np
import pytest
from scipy.sparse import eye_array

from mdao_rcs.mom import quadrature
from mdao_rcs.mom.assembly import fill
from mdao_rcs.mom.integral import Integral
from mdao_rcs.physics.pair import Block

TEST = 0.5 * np.array([[0, 0, 0], [1, 0.1, 0], [0.4, 0.9, 0.1]])


def ours(test, source, alpha, rules="fine", is_cross=False):
    rows, columns = (
        np.array([[*corners.ravel(), 0, 0, alpha, 1 - alpha, dual]])
        for corners, dual in ((test, 0), (source, is_cross))
    )
    blocks, each = [Block(alpha < 1), Block(alpha < 1, is_cross=True)], eye_array(3, format="csc")
    return fill(Integral.impedance(quadrature.QUADRATURES[rules], blocks), rows, each, columns, each)[0]


def by_definition(test, source, alpha, is_cross):
    def sampled(corners):
        first, second, weights = quadrature.kite_rule(14).T
        points = np.column_stack([1 - first - second, first, second]) @ corners
        return points, weights, (points[:, None] - corners) * weights[:, None, None] / 2

    (r, w, f), (r2, w2, f2) = sampled(test), sampled(source)
    offsets = r[:, None] - r2
    distance = np.linalg.norm(offsets, axis=-1)
    green = np.exp(-1j * distance) / (4 * np.pi * distance)
    gradient = (-(1 + 1j * distance) * green / distance**2)[..., None] * offsets
    normal = np.cross(test[1] - test[0], test[2] - test[0])
    electric = 1j * (np.einsum("aix,ab,bjx->ij", f, green, f2, optimize=True) - w @ green @ w2)
    field = np.cross(gradient[:, :, None], f2).sum(axis=1)
    normal /= np.linalg.norm(normal)
    if is_cross:
        potential = np.einsum("ab,bjx->ajx", green, f2) + np.einsum("abx,b->ax", gradient, w2)[:, None]
        return np.einsum("aix,ajx->ij", f, 1j * alpha * field - (1 - alpha) * np.cross(normal, potential))
    magnetic = -np.einsum("aix,ajx->ij", f, np.cross(normal, field))
    return alpha * electric + (1 - alpha) * magnetic


@pytest.mark.parametrize("is_cross", [False, True])
@pytest.mark.parametrize("alpha", [1, 0.3, 0])
@pytest.mark.parametrize(
    "shift",
    [[0.05, 0, 0.08], [0.7, 0, 0.1], [1.1, 0, 0.2], [3, 20, 1]],
    ids=["above", "near", "blended", "far"],
)
def test_a_pair_matches_its_definition(shift, alpha, is_cross):
    source = TEST[::-1] * [1, 0.9, 0.5] + shift
    expected = by_definition(TEST, source, alpha, is_cross)
    assert (
        np.abs(ours(TEST, source, alpha, is_cross=is_cross) - expected).max() < 2e-4 * np.abs(expected).max()
    )


def test_the_self_term_of_an_equilateral_triangle():
    """For a side a, the mean of 1/R over the triangle twice is 4 ln 3 / a."""
    a = 1e-3
    corners = a * np.array([[0, 0, 0], [1, 0, 0], [0.5, np.sqrt(0.75), 0]])
    for rules, tolerance in (("standard", 5e-4), ("fine", 1e-6)):
        np.testing.assert_allclose(
            ours(corners, corners, 1, rules).imag, -np.log(3) / (np.pi * a), rtol=tolerance
        )
    # The MFIE's is half the Gram matrix.
    np.testing.assert_allclose(ours(corners, corners, 0), (6 * np.eye(3) - 1) / (24 * np.sqrt(3)), atol=1e-12)


@pytest.mark.parametrize(
    ("rule", "degree"),
    [
        (quadrature.DEGREE_2, 2),
        (quadrature.DEGREE_4, 4),
        (quadrature.DEGREE_5, 5),
        (quadrature.DEGREE_8, 8),
        (quadrature.kite_rule(8), 6),
    ],
)
def test_rules_are_exact_to_their_degree(rule, degree):
    if rule.shape[1] == 2:
        rule = np.array(
            [(*((1 - reach) / 3 + reach * corner[1:]), w) for reach, w in rule for corner in np.eye(3)]
        )
    x, y, weights = rule.T
    for m in range(degree + 1):
        for n in range(degree + 1 - m):
            assert weights @ (x**m * y**n) == pytest.approx(
                2 * factorial(m) * factorial(n) / factorial(m + n + 2), rel=1e-12
            )
