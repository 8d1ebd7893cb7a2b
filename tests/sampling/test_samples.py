import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdao_rcs as rcs
from mdao_rcs.sampling.extremes import with_extremes
from mdao_rcs.sampling.samples import Samples
from mdao_rcs.sampling.steps import sparseness, widest_step
from mdao_rcs.sampling.sweeps import angles_of, grid_looks


def added(looks, between=1, weights=()):
    filled = Samples.of(np.array([1e9]), looks, weights).filled((0, between)).looks[len(looks) :]
    return sorted(zip(filled.theta.tolist(), (filled.phi % 360).tolist(), strict=True))


@pytest.mark.parametrize(
    ("phi", "expected"),
    [
        ([180, 160, 170], [165, 175]),
        ([350, 0, 10], [5, 355]),
        ([-10, 10], [0]),
        ([0, 180], []),
        ([0, 90, 180], []),
        ([140, 170, 175, 180], [172.5, 177.5]),
        ([80, 90, 170, 180], [85, 175]),
        ([170, 170, 180], [175]),
        (range(0, 360, 40), range(20, 360, 40)),
    ],
)
def test_the_looks_between_those_of_a_sweep(phi, expected):
    assert added(rcs.monostatic(90, list(phi))) == [(90, angle) for angle in expected]


@pytest.mark.parametrize("source", [None, (90, 10)])
def test_a_grid_is_filled_to_the_finer_grid(source):
    looks, finer = (
        grid_looks(np.linspace(80, 100, n), np.linspace(0, 30, n), ["VV", "HV"], source) for n in (3, 9)
    )
    filled = Samples.of(np.array([1e9]), looks).filled((0, 3)).looks
    assert sorted(zip(*angles_of(filled).T, filled.polarization, strict=True)) == sorted(
        zip(*angles_of(finer).T, finer.polarization, strict=True)
    )


def test_polarizations_and_aggregates_keep_their_own_sweeps():
    assert added(rcs.monostatic(90, [170, 180], ["VV", "HH"])) == []
    weights = [np.array([[1, 1, 0, 0]]), np.array([[0, 0, 1, 1]])]
    assert added(rcs.monostatic(90, [150, 160, 170, 180]), weights=weights) == [(90, 155), (90, 175)]


def test_two_bands_stay_two():
    filled = Samples.of(np.array([9.0, 1.0, 1.5, 10.0])).filled((1, 0))
    assert filled.frequencies.tolist() == [9, 1, 1.5, 10, 1.25, 9.5]


@given(
    st.lists(st.integers(0, 3), min_size=10, max_size=10).filter(any), st.integers(0, 3), st.integers(0, 3)
)
def test_filling_keeps_each_sweeps_share_of_a_mean(numbers, in_band, in_angle):
    weights = np.reshape(numbers, (2, 5)).astype(float)
    given_samples = Samples.of(np.array([1e9, 2e9]), rcs.monostatic(90, [160, 170, 180, 60, 0]), [weights])
    filled = given_samples.filled((in_band, in_angle))
    for counted in None, filled.beyond(given_samples):
        spread = filled.weights(weights, keep_sums=True, counted=counted)
        assert spread[:, 3:5].sum(axis=0) == pytest.approx(weights[:, 3:].sum(axis=0))
        assert spread.sum() == pytest.approx(weights.sum())
    twice = given_samples.filled((2 * in_band + 1, 2 * in_angle + 1))
    rows, columns = twice.places(filled)
    assert np.array_equal(twice.frequencies[rows[:, 0]], filled.frequencies)
    assert np.array_equal(twice.looks.phi[columns], filled.looks.phi)


def test_sparseness_is_the_step_over_a_quarter_wavelength_of_path():
    samples = Samples.of(np.array([1e9, 1.3e9]), rcs.monostatic(30, [0, 20]))
    assert sparseness(samples, 0.5) == pytest.approx((0.3e9 * 2 / 299792458, 10 / widest_step(0.5, 1.3e9)))


@given(st.floats(0.1, 0.9), st.sampled_from([1, -1]), st.integers(1, 3))
def test_the_vertex_of_a_parabola_is_reached_wherever_it_lies(place, side, between):
    fewer = Samples.of(np.array([1.0, 2.0]))
    samples = fewer.filled((between, 0))
    powers, counted = 5 - side * (samples.frequencies[:, None] - 1 - place) ** 2, samples.beyond(fewer)
    found = side * (with_extremes(samples, powers, counted, side)[counted] - 5)
    assert -1e-12 <= found.max() < 0.04
