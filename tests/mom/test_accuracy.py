"""The RCS against closed forms and published curves."""

import warnings

import numpy as np
import pytest
from scipy.constants import mu_0, speed_of_light

import mdao_rcs as rcs
from benchmarks import austin, mie
from tests import bodies

SPHERE = rcs.shapes.sphere(1, 0.13, symmetry="y")
BOTH = [["VV"], ["HH"]]


def radius(mesh):
    """Of the sphere with the same volume."""
    return (3 * mesh.volume / (4 * np.pi)) ** (1 / 3)


def solve_at(mesh, ka, looks=None, **options):
    return rcs.solve(
        mesh, speed_of_light * ka / (2 * np.pi * radius(mesh)), looks or rcs.monostatic(), **options
    )


def over_mie(mesh, ka, **options):
    return solve_at(mesh, ka, **options).amplitude[0] / mie.amplitudes(radius(mesh), ka / radius(mesh))[0]


def test_the_series_itself():
    assert mie.amplitudes(1, 0.01) == pytest.approx([3 * np.sqrt(np.pi) * 1e-4] * 2, rel=1e-4)
    assert abs(mie.amplitudes(1, 300)[0]) ** 2 == pytest.approx(np.pi, rel=1e-3)


@pytest.mark.parametrize("formulation", ["efie", "cfie"])
@pytest.mark.parametrize("ka", [0.05, 1, 1.75, 2.744, 3.3])
def test_sphere_against_mie(ka, formulation):
    assert SPHERE.whole().unknowns == pytest.approx(2700, rel=0.05)
    ratio = over_mie(SPHERE, ka, formulation=formulation)
    assert abs(20 * np.log10(abs(ratio))) < 0.03
    assert abs(np.angle(ratio, deg=True)) < 0.3


def test_bistatic_sphere_against_mie():
    phi, a = np.arange(0, 181, 10.0), radius(SPHERE)
    ours = solve_at(SPHERE, 2, rcs.bistatic((90, 0), 90, phi, BOTH)).amplitude.reshape(2, -1)
    np.testing.assert_allclose(ours, mie.amplitudes(a, 2 / a, 180 - phi), atol=0.01)


def test_cfie_currents_are_right_at_the_interior_resonance():
    centroids = SPHERE.whole().corners.mean(axis=1)
    currents = np.linalg.norm(solve_at(SPHERE, 2.744).surface_current(), axis=1) * mu_0 * speed_of_light
    shadow, lit = mie.shadow_and_lit_current(1, 2.744)
    assert currents[[centroids[:, 0].argmin(), centroids[:, 0].argmax()]] == pytest.approx(
        [shadow, lit], rel=0.02
    )
    assert currents.max() < 1.02 * lit


@pytest.mark.parametrize("formulation", ["efie", "cfie"])
def test_the_error_falls_as_the_edge_squared(formulation):
    meshes = [rcs.shapes.sphere(1, edge, symmetry="y") for edge in (0.4, 0.2, 0.1)]
    solutions = [
        rcs.solve(m, speed_of_light / (2 * np.pi), rcs.monostatic(), formulation=formulation) for m in meshes
    ]
    errors = [abs(solution.amplitude[0] - mie.amplitudes(1, 1)[0]) for solution in solutions]
    order = np.polyfit(np.log([m.edge_lengths.mean() for m in meshes]), np.log(errors), 1)[0]
    assert order == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize("ka", [0.5, 2])
def test_the_gradient_gives_the_series_slope_with_radius(ka):
    k, h = ka / radius(SPHERE), 1e-6
    above, below = (abs(mie.amplitudes(radius(SPHERE) * (1 + step), k)[0]) ** 2 for step in (h, -h))
    assert np.sum(solve_at(SPHERE, ka).gradient() * SPHERE.vertices) == pytest.approx(
        (above - below) / (2 * h), rel=5e-3
    )


def test_almond_against_the_austin_suite(data):
    references = austin.curves("III.A.s1.fx1")
    solution = rcs.solve(rcs.shapes.almond(0.0085, symmetry="y"), 3.5e9, austin.looks(references[0]))
    assert max(austin.errors(references, solution.dbsm)) < 0.2


def test_a_flattened_almond_has_converged_in_quadrature():
    almond, looks = rcs.shapes.almond(0.01, symmetry="y"), rcs.monostatic(90, 180, ["VV", "HH"])
    flat = almond.moved(almond.vertices * [1, 1, 0.1])
    efie = rcs.solve(flat, 3.5e9, looks, formulation="efie").dbsm
    fine = rcs.solve(flat, 3.5e9, looks, formulation="efie", quadrature="fine").dbsm
    assert 0 < np.abs(fine - efie).max() < 0.01
    assert np.abs(rcs.solve(flat, 3.5e9, looks).dbsm - efie).max() < 0.3
    assert efie[0] == pytest.approx(-63.4, abs=0.3)


def test_two_sheets_a_twentieth_of_an_edge_apart():
    slab, looks = rcs.shapes.box((0.005, 1, 1), 0.1, symmetry="y"), rcs.monostatic(90, [0, 60], BOTH)
    standard, fine = (rcs.solve(slab, 3e8, looks, quadrature=rules).dbsm for rules in ("standard", "fine"))
    assert np.abs(standard - fine).max() < 0.01


@pytest.mark.parametrize("edge_in_wavelengths", [1e-3, 1e-6])
def test_low_frequencies_are_right(edge_in_wavelengths):
    sphere, plate = rcs.shapes.sphere(1, 0.3), rcs.shapes.plate(1, 1, 0.15)
    ka = 2 * np.pi * edge_in_wavelengths / 0.3
    assert abs(over_mie(sphere, ka, formulation="efie")) == pytest.approx(1, abs=2e-3)
    with warnings.catch_warnings(action="ignore", category=rcs.AccuracyWarning):
        assert abs(over_mie(sphere, ka, formulation="cfie")) == pytest.approx(1, abs=3e-3)
    # Rayleigh's law, from a frequency at which round-off is no concern.
    looks, base = rcs.monostatic(70, 20, ["VV", "HH"]), bodies.frequency_for(plate, 500)
    frequency = bodies.frequency_for(plate, 1 / edge_in_wavelengths)
    expected = rcs.solve(plate, base, looks).rcs * (frequency / base) ** 4
    np.testing.assert_allclose(rcs.solve(plate, frequency, looks).rcs, expected, rtol=3e-3)
