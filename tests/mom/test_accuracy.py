"""The RCS against closed forms and published curves."""

import numpy as np
import pytest

import mdao_rcs as rcs
from benchmarks import austin, closed_forms, mie
from benchmarks.closed_forms import SPHERE, over_mie, radius, solve_at

BOTH = [["VV"], ["HH"]]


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
    assert closed_forms.resonant_currents() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("formulation", ["efie", "cfie"])
def test_the_error_falls_as_the_edge_squared(formulation):
    assert closed_forms.order_of_convergence(formulation=formulation) == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize("ka", [0.5, 2])
def test_the_gradient_gives_the_series_slope_with_radius(ka):
    assert closed_forms.slope_over_mie(ka) == pytest.approx(1, abs=5e-3)


def test_almond_against_ten_figures_of_the_austin_suite():
    """From the Austin RCS Benchmark Suite's simulation at 3.5 GHz (The University of Texas at Austin)."""
    published = [[-40.22, -42.28, -25.61, -26.02, -40.6], [-28.14, -27.14, -20.8, -21.97, -31.28]]
    looks = rcs.monostatic(90, [0, 20, 70, 110, 180], BOTH)
    ours = rcs.solve(rcs.shapes.almond(0.0085, symmetry="y"), 3.5e9, looks).dbsm
    assert ours == pytest.approx(np.ravel(published), abs=0.4)


def test_almond_against_the_austin_suite(data):
    references = austin.curves("III.A.s1.fx1")
    solution = rcs.solve(rcs.shapes.almond(0.0085, symmetry="y"), 3.5e9, austin.looks(references[0]))
    assert max(austin.errors(references, solution.dbsm)) < 0.2


def test_a_flattened_almond_has_converged_in_quadrature():
    efie = closed_forms.flattened_almond(formulation="efie")
    fine = closed_forms.flattened_almond(formulation="efie", quadrature="fine")
    assert 0 < np.abs(fine - efie).max() < 0.01
    assert np.abs(closed_forms.flattened_almond() - efie).max() < 0.3
    assert efie[0] == pytest.approx(-63.4, abs=0.3)


def test_two_sheets_a_twentieth_of_an_edge_apart():
    slab, looks = rcs.shapes.box((0.005, 1, 1), 0.1, symmetry="y"), rcs.monostatic(90, [0, 60], BOTH)
    standard, fine = (rcs.solve(slab, 3e8, looks, quadrature=rules).dbsm for rules in ("standard", "fine"))
    assert np.abs(standard - fine).max() < 0.01


@pytest.mark.parametrize("edge_in_wavelengths", [1e-3, 1e-6])
def test_low_frequencies_are_right(edge_in_wavelengths):
    for formulation, tolerance in ("efie", 2e-3), ("cfie", 3e-3):
        ratio = closed_forms.low_frequency_sphere(edge_in_wavelengths, formulation=formulation)
        assert ratio == pytest.approx(1, abs=tolerance)
    assert closed_forms.low_frequency_plate(edge_in_wavelengths) == pytest.approx(1, abs=3e-3)
