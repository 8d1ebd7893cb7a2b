"""The Mie series for a metal sphere, in this package's conventions: the closed form that tests compare with."""

import numpy as np
from scipy.special import spherical_jn, spherical_yn


def amplitudes(radius, k, angle=180.0):
    """The amplitudes with E across, and with E in, the plane of scattering, at `angle` from the forward direction.

    In the plane θ = 90° these are VV and HH. At 180° the two are equal.
    """
    x = k * radius
    n = np.arange(1, int(x + 4 * x ** (1 / 3)) + 12)
    psi, psi_slope, xi, xi_slope = _riccati(n, x)
    electric, magnetic = psi_slope / xi_slope, psi / xi
    pi, tau = _angular(n[-1], np.cos(np.radians(angle)))
    weight = (2 * n + 1) / (n * (n + 1)) * -1j * np.sqrt(4 * np.pi) / k
    across = (weight * electric) @ pi + (weight * magnetic) @ tau
    within = (weight * electric) @ tau + (weight * magnetic) @ pi
    return across, -within


def shadow_and_lit_current(radius, k):
    """|ηJ| for a unit incident wave, at the centre of the shadow and at the point nearest the source."""
    x = k * radius
    n = np.arange(1, int(x + 4 * x ** (1 / 3)) + 12)
    _, _, xi, xi_slope = _riccati(n, x)
    terms = (-1j) ** n * (n + 0.5) / x
    return abs(terms @ (1 / xi + 1j / xi_slope)), abs((terms * (-1) ** n) @ (1 / xi - 1j / xi_slope))


def _riccati(n, x):
    """x jₙ(x) and x hₙ⁽²⁾(x), each with its derivative."""
    j, j_slope = spherical_jn(n, x), spherical_jn(n, x, derivative=True)
    h, h_slope = j - 1j * spherical_yn(n, x), j_slope - 1j * spherical_yn(n, x, derivative=True)
    return x * j, j + x * j_slope, x * h, h + x * h_slope


def _angular(terms, mu):
    pi = [np.zeros_like(mu), np.ones_like(mu)]
    for n in range(2, terms + 1):
        pi.append(((2 * n - 1) * mu * pi[-1] - n * pi[-2]) / (n - 1))
    return np.array(pi[1:]), np.array([n * mu * pi[n] - (n + 1) * pi[n - 1] for n in range(1, terms + 1)])
