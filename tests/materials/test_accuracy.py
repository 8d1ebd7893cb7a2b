"""Bodies with materials against series, measurements and invariants."""

import numpy as np
import pytest

import mdao_rcs as rcs
from benchmarks import austin, bodies, mie
from benchmarks import coated_bodies as coated
from benchmarks.coated_bodies import ANGLES, BISTATIC, FREQUENCY, MAGRAM, K
from mdao_rcs.materials.kinds import ETA

RADIUS = 0.4
SPHERE = coated.sphere(RADIUS, 1 / 15)
LOOKS = rcs.monostatic(80, 170, ["VV", "HH"]) + rcs.bistatic((40, 300), 110, 75, ["HV", "VL"])


def series(surface, radius=RADIUS):
    return np.concatenate(mie.amplitudes(radius, K, ANGLES, surface))


def worst_db(solution, expected):
    return np.abs(solution.dbsm - 20 * np.log10(np.abs(expected))).max()


@pytest.mark.parametrize("z", [1e-4, 0.2 + 0.3j, 0.4 - 0.3j, 3])
def test_an_impedance_sphere_is_within_a_tenth_of_a_decibel_of_its_series(z):
    solution = rcs.solve(SPHERE, FREQUENCY, BISTATIC, materials=rcs.Impedance(z * ETA))
    expected = series(mie.impedance(z))
    assert worst_db(solution, expected) < 0.1
    np.testing.assert_allclose(solution.amplitude, expected, rtol=0.02)
    np.testing.assert_allclose(solution.absorption(), mie.absorption(RADIUS, K, mie.impedance(z)), rtol=0.01)


def test_a_matched_sphere_has_no_backscatter():
    metal, matched = (
        rcs.solve(SPHERE, FREQUENCY, BISTATIC[-1], materials=m) for m in (None, rcs.Impedance(ETA))
    )
    assert matched.dbsm < metal.dbsm - 50


@pytest.mark.parametrize("r", [0.5 + 0.1j, 20])
def test_a_resistive_shell_matches_its_series(r):
    solution = rcs.solve(SPHERE, FREQUENCY, BISTATIC, materials=rcs.ResistiveSheet(r * ETA))
    surface = mie.resistive_shell(K * RADIUS, r)
    assert np.abs(solution.amplitude - series(surface)).max() < 0.01 * np.abs(series(surface)).max()
    np.testing.assert_allclose(solution.absorption(), mie.absorption(RADIUS, K, surface), rtol=0.01)


@pytest.mark.filterwarnings("error")
def test_a_metal_ball_inside_a_resistive_shell_matches_its_series():
    shell, ball = SPHERE.corners, coated.sphere(0.15, 1 / 20).corners
    mesh = bodies.welded(shell, ball, symmetry="y").with_regions({"shell": np.arange(len(shell))})
    solution = rcs.solve(mesh, FREQUENCY, BISTATIC, materials={"shell": rcs.ResistiveSheet(ETA)})
    expected = series(mie.resistive_shell(K * RADIUS, 1, mie.layered(K * RADIUS, [(K * 0.25, 1, 1)])))
    assert np.abs(solution.amplitude - expected).max() < 0.01 * np.abs(expected).max()


def test_a_stack_on_a_sphere_is_near_the_exact_layered_series():
    layers = [(0.008, *MAGRAM[2.56e9]), (0.004, *MAGRAM[10.24e9])]
    stack = rcs.Coating(*layers[1], under=rcs.Coating(*layers[0]))
    expected = series(mie.layered(K * RADIUS, [(K * d, *values) for d, *values in layers]))
    solution = rcs.solve(SPHERE, FREQUENCY, BISTATIC, materials=stack)
    assert worst_db(solution, series(mie.impedance(stack.impedance(FREQUENCY) / ETA))) < 0.1
    assert np.abs(solution.amplitude - expected).max() < 0.01 * np.abs(expected).max()


def test_the_series_agree_with_each_other():
    """A layer of air leaves a smaller metal sphere, and a cap like the rest leaves a uniform one."""
    np.testing.assert_allclose(
        series(mie.layered(K * RADIUS, [(K * 0.1, 1, 1)])), series(None, 0.3), rtol=1e-9
    )
    capped = np.concatenate(mie.capped_amplitudes(RADIUS, K, ANGLES, 0.2 + 0.3j, 0.2 + 0.3j, 70, terms=40))
    np.testing.assert_allclose(capped, series(mie.impedance(0.2 + 0.3j)), rtol=1e-9)


@pytest.mark.parametrize(("front", "back"), [(0, 1), (0.2 + 0.3j, 0), (1, 0.2 + 0.3j)])
def test_a_jump_in_impedance_converges_to_its_series(front, back):
    expected = np.concatenate(mie.capped_amplitudes(0.3, K, ANGLES, front, back, 90))
    materials = {name: rcs.Impedance(z * ETA) for name, z in (("front", front), ("back", back)) if z}
    coarse, fine = (
        np.abs(rcs.solve(mesh, FREQUENCY, BISTATIC, materials=materials).amplitude - expected).max()
        for mesh in (coated.two_faced_sphere(0.3, halvings) for halvings in (2, 3))
    )
    assert fine < min(coarse / 2, 0.01 * np.abs(expected).max())


@pytest.mark.parametrize("z", [1e-4, 0.1j, -10j])
def test_a_lossless_sphere_has_no_interior_resonance(z):
    """Without the rotated terms, the inside is a cavity with walls of this impedance, and Z is singular."""
    mesh = coated.sphere(1, 0.35)
    ka = coated.resonances(mesh, z, (2, 3))[0]
    assert coated.least_singular_value(mesh, ka, z, None) > 10 * coated.least_singular_value(mesh, ka, z, 1)
    solution = rcs.solve(mesh, ka / K * FREQUENCY, BISTATIC, materials=rcs.Impedance(z * ETA))
    expected = np.concatenate(mie.amplitudes(1, ka, ANGLES, mie.impedance(z)))
    assert np.abs(solution.amplitude - expected).max() < 0.03 * np.abs(expected).max()


@pytest.mark.parametrize("symmetry", [None, "y"])
@pytest.mark.parametrize("letter", ["V", "H"])
def test_absorbed_and_scattered_power_add_up_to_the_extinction(symmetry, letter):
    mesh, materials = coated.mixed_body(1 / 6, symmetry)
    absorbed, scattered, extinction = coated.power_balance(mesh, 1.8e8, (70, 150), materials, letter, order=9)
    assert absorbed > 0.1 * extinction
    assert absorbed + scattered == pytest.approx(extinction, rel=0.01)


@pytest.mark.parametrize(("formulation", "tolerance"), [("efie", 1e-11), ("auto", 0.005)])
def test_reciprocity(formulation, tolerance):
    mesh, materials = coated.mixed_body(1 / 6)
    there = rcs.bistatic((70, 150), 120, 40, ["VV", "VH", "HV", "HH"])
    back = rcs.bistatic((120, 40), 70, 150, ["VV", "HV", "VH", "HH"])
    one, other = (
        rcs.solve(mesh, 1.8e8, looks, materials=materials, formulation=formulation).amplitude
        for looks in (there, back)
    )
    assert np.abs(one - other).max() < tolerance * np.abs(one).max()


def test_an_impedance_and_its_inverse_swap_the_polarizations():
    mesh, looks = rcs.shapes.almond(0.035), rcs.monostatic(70, 140, ["VV", "HH"])
    z = 0.3 + 0.5j
    one, dual = (rcs.solve(mesh, 1e9, looks, materials=rcs.Impedance(ETA * each)).rcs for each in (z, 1 / z))
    np.testing.assert_allclose(one, dual[::-1], rtol=1e-6)


def test_a_half_model_is_its_whole_body():
    half, materials = coated.mixed_body(0.25, "y")
    ours, whole = (rcs.solve(mesh, 1.5e8, LOOKS, materials=materials) for mesh in (half, half.whole()))
    np.testing.assert_allclose(ours.amplitude, whole.amplitude, rtol=1e-10)
    np.testing.assert_allclose(ours.absorption(), whole.absorption(), rtol=1e-10)
    np.testing.assert_allclose(ours.surface_current(2), whole.surface_current(2), atol=1e-12)
    np.testing.assert_allclose(ours.triangle_amplitudes(2), whole.triangle_amplitudes(2), atol=1e-11)
    assert ours.triangle_amplitudes(2).sum() == pytest.approx(ours.amplitude[2], rel=1e-11)


def test_materials_of_no_impedance_are_metal():
    mesh = coated.with_ends(bodies.finned_box(0.25, "y"))
    materials = {"front": rcs.Coating(0, 17 - 1j), "back": rcs.Impedance(0), "fin": rcs.ResistiveSheet(0)}
    ours, metal = (rcs.solve(mesh, 1.5e8, LOOKS, materials=each) for each in (materials, None))
    np.testing.assert_allclose(ours.amplitude, metal.amplitude, rtol=1e-6)
    np.testing.assert_allclose(ours.surface_current(), metal.surface_current(), atol=1e-8)


def test_a_fin_of_vast_resistance_is_not_there():
    mesh, paint = coated.with_ends(bodies.finned_box(0.25)), {"front": rcs.Impedance(200 + 50j)}
    options = {"formulation": "efie", "materials": paint | {"fin": rcs.ResistiveSheet(1e12)}}
    bare = rcs.solve(mesh.subset(mesh.closed), 1.5e8, LOOKS, **options | {"materials": paint})
    np.testing.assert_allclose(rcs.solve(mesh, 1.5e8, LOOKS, **options).amplitude, bare.amplitude, rtol=1e-6)


def test_a_window_of_vast_resistance_opens_the_body():
    mesh = coated.with_ends(rcs.shapes.box(1, 0.25))
    ours = rcs.solve(mesh, 1.5e8, LOOKS, materials={"front": rcs.ResistiveSheet(1e12)})
    cup = rcs.solve(mesh.subset(~ours.impedance.covered), 1.5e8, LOOKS)
    np.testing.assert_allclose(ours.amplitude, cup.amplitude, rtol=1e-6)


def test_winding_and_numbering_change_nothing():
    mesh, materials = coated.mixed_body(0.25)
    order = np.random.default_rng(0).permutation(len(mesh.triangles))
    triangles = np.where(order[:, None] % 2, mesh.triangles[order], mesh.triangles[order, ::-1])
    one, other = (
        rcs.solve(each, 1.5e8, LOOKS, materials=materials).amplitude
        for each in (mesh, coated.with_ends(rcs.Mesh(mesh.vertices, triangles)))
    )
    np.testing.assert_allclose(one, other, rtol=1e-10)


def test_a_refined_mesh_keeps_each_triangles_material_and_its_error_bars_hold():
    mesh = coated.two_faced_sphere(0.3, 3)
    mesh = mesh.moved(0.3 * mesh.vertices / np.linalg.norm(mesh.vertices, axis=1)[:, None])
    ohms = np.where(mesh.corners.mean(axis=1)[:, 0] < 0, 0.2 + 0.3j, 1) * ETA
    solution = rcs.converge(mesh, FREQUENCY, BISTATIC, 0.03, materials=rcs.Impedance(ohms))
    assert solution.converged
    assert solution.mesh.unknowns > mesh.unknowns
    np.testing.assert_array_equal(solution.impedance.ohms[solution.mesh.regions["back"]], ETA)
    expected = np.concatenate(mie.capped_amplitudes(0.3, K, ANGLES, 0.2 + 0.3j, 1, 90))
    assert worst_db(solution, expected) < 0.03


def test_the_austin_suites_coated_plate_is_within_a_decibel_of_its_measurements(data):
    mesh, materials = coated.austin_plate(2.56e9, 0.0117)
    measured = austin.curves("II.E.sx1.f9", "meas.m1")
    levels = rcs.solve(mesh, 2.56e9, austin.looks(measured[0]), materials=materials).dbsm.reshape(2, -1)
    for ours, curve in zip(levels, measured, strict=True):
        assert np.abs(ours - curve.dbsm)[[0, -1]].max() < 1
        assert curve.error(ours) < 2
