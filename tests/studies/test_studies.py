import numpy as np
import pytest
from scipy.constants import speed_of_light

import mdao_rcs as rcs


@pytest.mark.parametrize("symmetry", [None, "y"])
def test_slices_are_a_quarter_wave_deep_and_sum_to_the_whole(symmetry):
    looks = rcs.monostatic(90, 180, "VV") + rcs.bistatic((60, 200), 110, 75, "HV")
    solution = rcs.solve(rcs.shapes.almond(0.02, symmetry=symmetry), 1.5e9, looks)
    for look in range(2):
        slices = rcs.slice_shares(solution, look)
        assert np.allclose(np.diff(slices.ranges), speed_of_light / 1.5e9 / 4)
        assert slices.amplitudes.sum() == pytest.approx(solution.amplitude[look], rel=1e-9)
    assert rcs.slice_shares(solution).ranges[[0, -1]] == pytest.approx([-0.15, 0.15], abs=1e-3)


def test_each_slice_holds_the_area_that_lies_in_it():
    mesh = rcs.shapes.box(0.2, 0.04)
    solution = rcs.solve(mesh, 1e9, rcs.monostatic(70, 30, "VV"))
    slices = rcs.slice_shares(solution)
    theta, phi = np.radians([70, 30])
    away = -np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    samples = mesh.corners @ away @ np.random.default_rng(0).dirichlet(np.ones(3), 20_000).T
    inside = np.array([np.histogram(ranges, slices.ranges)[0] for ranges in samples]) / 20_000
    expected = solution.triangle_amplitudes() @ inside
    assert np.allclose(slices.amplitudes, expected, atol=3e-3 * np.abs(expected).max())


def test_a_plate_square_to_the_look_is_one_slice():
    solution = rcs.solve(rcs.shapes.plate(0.2, 0.2, 0.04), 1e9, rcs.monostatic(90, 180, "HH"))
    assert rcs.slice_shares(solution).amplitudes == pytest.approx(solution.amplitude)


@pytest.mark.parametrize("symmetry", [None, "y"])
def test_a_small_spheres_sensitivity_integrates_to_rayleighs_sixth_power(symmetry):
    radius = 0.05
    mesh = rcs.shapes.sphere(radius, 0.012, symmetry=symmetry)
    sensitivity = rcs.surface_sensitivity(rcs.solve(mesh, 5e7, rcs.monostatic(90, 180, "VV")))
    whole = mesh.whole()
    a, b, c = np.moveaxis(whole.corners, 1, 0)
    integral = (
        sensitivity.normal[whole.triangles].mean(axis=1) @ np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    )
    assert integral == pytest.approx(60 / np.log(10) / radius, rel=0.01)
