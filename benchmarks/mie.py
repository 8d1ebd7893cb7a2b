"""Series for spheres, in this package's conventions: the closed forms that tests compare with.

A sphere's surface is told to them as a function of the orders n, which gives the impedances, in units of η, that
its electric (TM) and its magnetic (TE) modes meet just outside it.
"""

import numpy as np
from scipy.special import hankel1e, hankel2e, roots_legendre, spherical_jn, spherical_yn


def impedance(z):
    """A surface of impedance z, which is 0 for metal."""
    return lambda n: (z, z)


def resistive_shell(x, r, inside=None):
    """A sheet of resistance r, in parallel with the surface `inside` it or with free space. x is ka."""

    def hollow(n):
        psi, psi_slope, _, _ = _riccati(n, x)
        return -1j * psi_slope / psi, 1j * psi / psi_slope

    return lambda n: tuple(1 / (1 / r + 1 / z) for z in (inside or hollow)(n))


def layered(x, layers):
    """A metal core under layers (kd, ε, μ), listed from the core outward, with no approximation.

    x is k times the outer radius. In a layer, each mode's radial function is u = ξ⁽¹⁾ + c ξ⁽²⁾.
    """

    def surface(n):
        inner, electric, magnetic = x - sum(depth for depth, _, _ in layers), 0j * n, 0j * n
        for depth, epsilon, mu in layers:
            index = np.sqrt(epsilon + 0j) * np.sqrt(mu + 0j)
            own, ends = mu / index, (index * inner, index * (inner + depth))
            u, slope = _through(n, *ends, 1, 1j * electric / own)
            electric = -1j * own * slope / u
            u, slope = _through(n, *ends, -1j * magnetic / own, 1)
            magnetic, inner = 1j * own * u / slope, inner + depth
        return electric, magnetic

    return surface


def amplitudes(radius, k, angle=180.0, surface=None):
    """The amplitudes with E across, and with E in, the plane of scattering, at `angle` from the forward direction.

    In the plane θ = 90° these are VV and HH. At 180° the two are equal. Without a `surface` the sphere is metal.
    """
    n, electric, magnetic = _coefficients(k * radius, surface or impedance(0))
    return _far_field(n, electric, magnetic, k, angle)


def absorption(radius, k, surface):
    """The absorption cross section."""
    n, *both = _coefficients(k * radius, surface)
    return 2 * np.pi / k**2 * sum((2 * n + 1) @ (each.real - np.abs(each) ** 2) for each in both)


def capped_amplitudes(radius, k, angle, front, back, cap, terms=300):
    """`amplitudes`, for an impedance `front` within `cap` degrees of the point nearest the source and `back` beyond.

    The jump couples the modes, so E = z n × H is met by Galerkin's method in the vector spherical harmonics.
    """
    x, n, (nodes, weights) = k * radius, np.arange(1, terms + 1), roots_legendre(terms + 10)
    like, unlike, norms = 0j, 0j, np.sqrt(2 / (2 * n + 1)) * n * (n + 1)
    border = -np.cos(np.radians(cap))
    for z, low, high in (front, -1, border), (back, border, 1):
        pi, tau = (each / norms[:, None] for each in _angular(terms, low + (high - low) * (nodes + 1) / 2))
        w = z * weights * (high - low) / 2
        like, unlike = (
            like + (pi * w) @ pi.T + (tau * w) @ tau.T,
            unlike + (pi * w) @ tau.T + (tau * w) @ pi.T,
        )

    # The scattered modes' ξ′/ξ, by a recurrence that cannot overflow. Only the first few modes are lit, or radiate.
    ratios, lit = [-1j], n[: _orders(x)[-1]]
    for order in n:
        ratios.append(1 / (order / x - ratios[-1]) - order / x)
    ratio, (_, _, xi, _) = np.array(ratios[1:]), _riccati(lit, x)
    # With u = ψ − coefficient · ξ on the surface, the Wronskian gives u′ = ratio · u + j/ξ.
    wave = (-1j) ** lit * np.sqrt(2 * lit + 1)
    drive, none = np.pad(1j * wave / xi, (0, terms - len(lit))), np.zeros(terms)
    # The tangential E of the electric and the magnetic modes is (j u′, v), and n × H is (−u, −j v′).
    z = np.block([[like, unlike], [unlike, like]])
    matrix = np.diag(np.r_[1j * ratio, none + 1]) - z * np.r_[none - 1, -1j * ratio]
    u, v = np.linalg.solve(matrix, z @ np.r_[none, -1j * drive] - np.r_[1j * drive, none]).reshape(2, -1)
    psi = _riccati(lit, x)[0]
    return _far_field(lit, *((psi - each[: len(lit)] / wave) / xi for each in (u, v)), k, angle)


def shadow_and_lit_current(radius, k):
    """|ηJ| for a unit incident wave, at the centre of the shadow and at the point nearest the source."""
    x = k * radius
    n = _orders(x)
    _, _, xi, xi_slope = _riccati(n, x)
    terms = (-1j) ** n * (n + 0.5) / x
    return abs(terms @ (1 / xi + 1j / xi_slope)), abs((terms * (-1) ** n) @ (1 / xi - 1j / xi_slope))


def _orders(x):
    return np.arange(1, int(x + 4 * x ** (1 / 3)) + 12)


def _coefficients(x, surface):
    n = _orders(x)
    (psi, psi_slope, xi, xi_slope), (electric, magnetic) = _riccati(n, x), surface(n)
    return (
        n,
        (psi_slope - 1j * electric * psi) / (xi_slope - 1j * electric * xi),
        (psi + 1j * magnetic * psi_slope) / (xi + 1j * magnetic * xi_slope),
    )


def _far_field(n, electric, magnetic, k, angle):
    pi, tau = _angular(n[-1], np.cos(np.radians(angle)))
    weight = (2 * n + 1) / (n * (n + 1)) * -1j * np.sqrt(4 * np.pi) / k
    across = (weight * electric) @ pi + (weight * magnetic) @ tau
    within = (weight * electric) @ tau + (weight * magnetic) @ pi
    return across, -within


def _through(n, start, end, u, slope):
    """The radial function that has this value and slope at one complex argument, at another, but for a factor."""

    def waves(x):
        for hankel in hankel1e, hankel2e:
            yield (
                np.sqrt(x) * hankel(n + 0.5, x),
                np.sqrt(x) * (hankel(n - 0.5, x) - n / x * hankel(n + 0.5, x)),
            )

    (a, a_slope), (b, b_slope) = waves(start)
    first, second = u * b_slope - slope * b, (slope * a - u * a_slope) * np.exp(-2j * (end - start))
    (a, a_slope), (b, b_slope) = waves(end)
    return first * a + second * b, first * a_slope + second * b_slope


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
