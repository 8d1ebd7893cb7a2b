"""The solver against the Mie series and against what must hold for any body. The tests bound the same measures.

python -m benchmarks.closed_forms
"""

import warnings

import numpy as np
from scipy.constants import speed_of_light
from scipy.special import roots_legendre

import mdao_rcs as rcs
from benchmarks import bodies, mie
from benchmarks.harness import table
from mdao_rcs.materials.kinds import ETA

SPHERE = rcs.shapes.sphere(1, 0.13, symmetry="y")
POLARIZATIONS = ["VV", "HH", "VH", "HV"]
# For bodies a metre across.
FREQUENCY = 1e8


def radius(mesh):
    """Of the sphere with the same volume."""
    return (3 * mesh.volume / (4 * np.pi)) ** (1 / 3)


def solve_at(mesh, ka, looks=None, **options):
    frequency = speed_of_light * ka / (2 * np.pi * radius(mesh))
    return rcs.solve(mesh, frequency, looks or rcs.monostatic(), **options)


def over_mie(mesh, ka, **options):
    return solve_at(mesh, ka, **options).amplitude[0] / mie.amplitudes(radius(mesh), ka / radius(mesh))[0]


def resonant_currents(**options):
    """At the first interior resonance, over the series': in the shadow's centre, at the lit point, and at most."""
    along = SPHERE.whole().corners.mean(axis=1)[:, 0]
    current = np.linalg.norm(solve_at(SPHERE, 2.744, **options).surface_current(), axis=1)
    shadow, lit = np.divide(mie.shadow_and_lit_current(1, 2.744), ETA)
    return current[[along.argmin(), along.argmax(), current.argmax()]] / [shadow, lit, lit]


def order_of_convergence(**options):
    meshes = [rcs.shapes.sphere(1, edge, symmetry="y") for edge in (0.4, 0.2, 0.1)]
    solutions = [rcs.solve(m, speed_of_light / (2 * np.pi), rcs.monostatic(), **options) for m in meshes]
    errors = [abs(solution.amplitude[0] - mie.amplitudes(1, 1)[0]) for solution in solutions]
    return np.polyfit(np.log([m.edge_lengths.mean() for m in meshes]), np.log(errors), 1)[0]


def slope_over_mie(ka, **options):
    """The gradient along the radius, over the series' slope."""
    k, h = ka / radius(SPHERE), 1e-6
    above, below = (abs(mie.amplitudes(radius(SPHERE) * (1 + step), k)[0]) ** 2 for step in (h, -h))
    return np.sum(solve_at(SPHERE, ka, **options).gradient() * SPHERE.vertices) * 2 * h / (above - below)


def flattened_almond(**options):
    """dBsm in VV and HH, at a tenth of the thickness."""
    almond, looks = rcs.shapes.almond(0.01, symmetry="y"), rcs.monostatic(90, 180, ["VV", "HH"])
    return rcs.solve(almond.moved(almond.vertices * [1, 1, 0.1]), 3.5e9, looks, **options).dbsm


def reciprocity_error(mesh, **options):
    looks = rcs.bistatic((40, 300), 110, 75, POLARIZATIONS)
    looks += rcs.bistatic((110, 75), 40, 300, [letters[::-1] for letters in POLARIZATIONS])
    there, back = rcs.solve(mesh, FREQUENCY, looks, **options).amplitude.reshape(2, 4)
    return np.abs(there - back).max() / np.abs(there).max()


def energy_error(mesh, **options):
    """The optical theorem: the power scattered over all directions is what the forward field takes away."""
    cosines, weights = roots_legendre(12)
    theta, phi = np.degrees(np.arccos(cosines))[:, None, None], np.arange(0, 360, 15.0)[:, None]
    looks = rcs.bistatic((60, 30), 120, 210, "VV") + rcs.bistatic((60, 30), theta, phi, ["VV", "VH"])
    solution = rcs.solve(mesh, FREQUENCY, looks, **options)
    scattered = weights @ solution.rcs[1:].reshape(12, 24, 2).sum(axis=2).mean(axis=1) / 2
    extinguished = -np.sqrt(4 * np.pi) * solution.amplitude[0].imag * speed_of_light / (2 * np.pi * FREQUENCY)
    return abs(scattered / extinguished - 1)


def low_frequency_sphere(edge_in_wavelengths, **options):
    """|amplitude| over the series'."""
    with warnings.catch_warnings(action="ignore", category=rcs.AccuracyWarning):
        return abs(over_mie(rcs.shapes.sphere(1, 0.3), 2 * np.pi * edge_in_wavelengths / 0.3, **options))


def low_frequency_plate(edge_in_wavelengths):
    """The RCS over Rayleigh's law, taken from a frequency at which round-off is no concern."""
    plate, looks = rcs.shapes.plate(1, 1, 0.15), rcs.monostatic(70, 20, ["VV", "HH"])
    base, low = (bodies.frequency_for(plate, n) for n in (500, 1 / edge_in_wavelengths))
    return rcs.solve(plate, low, looks).rcs / rcs.solve(plate, base, looks).rcs * (base / low) ** 4


def figures(**options):
    ratios = np.array([over_mie(SPHERE, ka, **options) for ka in [*np.linspace(0.05, 3.3, 14), 2.744]])
    flat, finned = flattened_almond(**options), bodies.finned_box(0.125)
    return {
        "sphere, dB": np.abs(20 * np.log10(np.abs(ratios))).max(),
        "sphere, degrees": np.abs(np.angle(ratios, deg=True)).max(),
        "currents at the resonance": np.abs(resonant_currents(**options) - 1).max(),
        "order of convergence": order_of_convergence(**options),
        "slope with radius": max(abs(slope_over_mie(ka, **options) - 1) for ka in (0.5, 2)),
        "flattened almond, finer rules, dB": np.abs(
            flattened_almond(quadrature="fine", **options) - flat
        ).max(),
        "flattened almond, from the EFIE, dB": np.abs(flattened_almond(formulation="efie") - flat).max(),
        "finned box, reciprocity": reciprocity_error(finned, **options),
        "finned box, optical theorem": energy_error(finned, **options),
        "sphere, edges of 1e-6 λ, dB": abs(20 * np.log10(low_frequency_sphere(1e-6, **options))),
        "plate, edges of 1e-6 λ, dB": np.abs(10 * np.log10(low_frequency_plate(1e-6))).max(),
    }


if __name__ == "__main__":
    default, efie = figures(), figures(formulation="efie")
    table(["error", "default", "EFIE"], ([name, default[name], efie[name]] for name in default))
