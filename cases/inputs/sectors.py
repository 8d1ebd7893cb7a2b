"""Sectors and bands: their samples, what lies between those, and whether they are close enough."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.quantities import in_hertz

_MOST_LOOKS = 2_000_000


def grid_looks(
    theta: Sequence[float],
    phi: Sequence[float],
    polarization: Sequence[str],
    source: tuple[float, float] | None,
) -> rcs.Looks:
    """Every combination, in C order over (polarization, θ, φ); bistatic if there is a `source`."""
    if (count := len(theta) * len(phi) * len(polarization)) > _MOST_LOOKS:
        raise rcs.TooLargeError(f"{count:,} looks are over the limit of {_MOST_LOOKS:,}. Take longer steps.")
    letters, thetas, phis = np.ix_(np.array(polarization), np.array(theta), np.array(phi))
    if source is None:
        return rcs.monostatic(theta=thetas, phi=phis, polarization=letters)
    return rcs.bistatic(source=source, theta=thetas, phi=phis, polarization=letters)


def midpoints(values: Sequence[float]) -> tuple[float, ...]:
    """The values halfway between neighbours, or the one value that there is."""
    ordered = np.sort(values)
    return tuple(((ordered[1:] + ordered[:-1]) / 2).tolist()) or tuple(values)


def unwrapped(phi: Sequence[float]) -> tuple[float, ...]:
    """Azimuths in the order given, made to run on through 360°: 350, 0, 10 become 350, 360, 370."""
    return tuple(np.unwrap(phi, period=360).tolist())


def diameter(mesh: rcs.Mesh) -> float:
    """Of the sphere about the middle of the whole body that just holds it."""
    points = mesh.whole().vertices
    return 2 * float(np.linalg.norm(points - (points.min(axis=0) + points.max(axis=0)) / 2, axis=1).max())


def widest_step(size: float, frequency: float) -> float:
    """λ/4D in degrees: a monostatic RCS can go from a peak to a null within it."""
    return float(np.degrees(speed_of_light / frequency / (4 * size)))


def warn_of_sparse_angles(
    theta: Sequence[float], phi: Sequence[float], bistatic: bool, size: float, frequency: float
) -> None:
    widest = widest_step(size, frequency) * (2 if bistatic else 1)
    circle = max(float(np.abs(np.sin(np.radians(theta))).max()), 1e-9)
    for name, values, allowed in ("theta", theta, widest), ("phi", unwrapped(phi), widest / circle):
        if _widest_gap(values) > allowed:
            _warn(f"{name} steps by {_widest_gap(values):.3g}°", size, f"{allowed:.3g}°")


def warn_of_sparse_frequencies(frequencies: Sequence[float], size: float) -> None:
    allowed = speed_of_light / (4 * size)
    if _widest_gap(frequencies) > allowed:
        step = in_hertz(_widest_gap(frequencies))
        _warn(f"The frequency steps by {step}", size, in_hertz(float(f"{allowed:.3g}")))


def _widest_gap(values: Sequence[float]) -> float:
    return float(np.diff(np.sort(values)).max(initial=0.0))


def _warn(what: str, size: float, allowed: str) -> None:
    warnings.warn(
        f"{what}, too far apart for a body {size:.3g} m across: the optimiser can hide peaks between the "
        f"samples. Use steps of {allowed} or less.",
        rcs.AccuracyWarning,
        stacklevel=3,
    )
