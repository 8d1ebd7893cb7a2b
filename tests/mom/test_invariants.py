"""What must hold for any body: reciprocity, energy, and indifference to numbering, place and symmetry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import speed_of_light
from threadpoolctl import threadpool_limits

import mdao_rcs as rcs
from benchmarks import bodies
from benchmarks.closed_forms import FREQUENCY, POLARIZATIONS, energy_error, reciprocity_error
from mdao_rcs.mom.assembly import add_block
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.problem import Problem

LOOKS = rcs.bistatic((40, 300), 110, 75, POLARIZATIONS) + rcs.monostatic(70, 180, ["VV", "HH"])
JUNCTIONS = {"finned box": bodies.finned_box(0.25), "tee": bodies.tee(0.25), "one-sided": bodies.moebius(24)}


@pytest.mark.parametrize("name", JUNCTIONS)
@pytest.mark.parametrize(("formulation", "tolerance"), [("efie", 1e-12), ("auto", 5e-3)])
def test_reciprocity(name, formulation, tolerance):
    assert reciprocity_error(JUNCTIONS[name], formulation=formulation) < tolerance


@pytest.mark.parametrize("name", JUNCTIONS)
@pytest.mark.parametrize(("formulation", "tolerance"), [("efie", 1e-3), ("auto", 5e-3)])
def test_optical_theorem(name, formulation, tolerance):
    assert energy_error(JUNCTIONS[name], formulation=formulation) < tolerance


def test_a_finned_body_converges_and_nears_a_thin_solid_fin():
    looks = rcs.monostatic(70, 50, ["VV", "HH"])
    thin = [rcs.solve(bodies.finned_box(1 / n, "y"), FREQUENCY, looks).amplitude for n in (4, 8, 16)]
    assert np.linalg.norm(thin[2] - thin[1]) < 0.6 * np.linalg.norm(thin[1] - thin[0])

    def solid(half_thickness):
        # Part the half model's fin from the plane, all but its free rim, to make a lens.
        mesh = bodies.finned_box(1 / 8, "y")
        x, y, z = mesh.vertices.T
        lens = (y == 0) & (z >= 0.5) & (z < 1) & (np.abs(x) < 0.5)
        lensed = rcs.Mesh(mesh.vertices + np.outer(lens, [0, half_thickness, 0]), mesh.triangles, "y")
        return np.linalg.norm(rcs.solve(lensed, FREQUENCY, looks).amplitude - thin[1])

    finless = np.linalg.norm(
        rcs.solve(rcs.shapes.box(1, 1 / 8, symmetry="y"), FREQUENCY, looks).amplitude - thin[1]
    )
    assert solid(0.005) < min(0.5 * solid(0.05), 0.03 * finless)


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["auto", "efie"]))
def test_numbering_and_winding_change_nothing(seed, formulation):
    random, mesh = np.random.default_rng(seed), bodies.crumpled(JUNCTIONS["finned box"], seed)
    order = random.permutation(len(mesh.vertices))
    triangles = random.permuted(random.permutation(np.argsort(order)[mesh.triangles]), axis=1)
    first, second = (
        rcs.solve(m, FREQUENCY, LOOKS, formulation=formulation)
        for m in (mesh, rcs.Mesh(mesh.vertices[order], triangles))
    )
    np.testing.assert_allclose(second.amplitude, first.amplitude, rtol=1e-10)
    np.testing.assert_allclose(second.gradient(), first.gradient()[order], atol=1e-9)


def test_moving_the_body_only_turns_the_phase():
    mesh, looks = JUNCTIONS["finned box"], rcs.monostatic(90, 0)
    here, there = (
        rcs.solve(m, FREQUENCY, looks).amplitude
        for m in (mesh, mesh.moved(mesh.vertices + np.array([500, 7, 0])))
    )
    assert there == pytest.approx(here * np.exp(2j * 500 * 2 * np.pi * FREQUENCY / speed_of_light), rel=1e-9)


@pytest.mark.parametrize("formulation", ["auto", "efie"])
@pytest.mark.parametrize(
    "half",
    [
        rcs.shapes.almond(0.04, symmetry="y"),
        rcs.shapes.plate(1, 1, 0.25, symmetry="y"),
        bodies.finned_box(0.25, "y"),
        bodies.welded(rcs.shapes.box(1, 0.5).corners - [0, 1, 0], symmetry="y"),
        bodies.welded(rcs.shapes.plate(1, 1, 0.25).corners[..., [1, 0, 2]], symmetry="y"),
    ],
    ids=["closed", "open", "fin in the plane", "apart, on the far side", "all in the plane"],
)
def test_a_half_model_is_the_whole_body(half, formulation):
    frequency = bodies.frequency_for(half)
    ours, whole = (
        rcs.solve(mesh, frequency, LOOKS, formulation=formulation) for mesh in (half, half.whole())
    )
    np.testing.assert_allclose(ours.amplitude, whole.amplitude, atol=1e-10 * np.abs(whole.amplitude).max())
    np.testing.assert_allclose(ours.surface_current(), whole.surface_current(), atol=1e-11)
    np.testing.assert_allclose(ours.triangle_amplitudes(3), whole.triangle_amplitudes(3), atol=1e-11)

    gradient, count = whole.gradient(), len(half.vertices)
    folded = gradient[:count].copy()
    folded[~half.seam] += gradient[count:] * [1, -1, 1]
    folded[half.seam, 1] = 0
    np.testing.assert_allclose(ours.gradient(), folded, atol=1e-9 * np.abs(gradient).max())


@pytest.mark.parametrize(
    ("looks", "systems"), [(rcs.monostatic(70, 180, "VV"), 1), (rcs.monostatic(70, 0, "HH"), 1), (LOOKS, 2)]
)
def test_a_half_model_skips_the_part_that_is_zero(monkeypatch, looks, systems):
    sizes, fill = [], Problem.matrix
    monkeypatch.setattr(
        Problem,
        "matrix",
        lambda problem, basis, *part: sizes.append(basis.size) or fill(problem, basis, *part),
    )
    half = rcs.shapes.box(1, 0.25, symmetry="y")
    ours = rcs.solve(half, FREQUENCY, looks).rcs
    assert len(sizes) == systems
    assert max(sizes) <= half.unknowns
    np.testing.assert_allclose(ours, rcs.solve(half.whole(), FREQUENCY, looks).rcs, rtol=1e-10)


def test_the_triangles_shares_sum_to_the_amplitude():
    solution = rcs.solve(JUNCTIONS["finned box"], FREQUENCY, LOOKS)
    assert solution.triangle_amplitudes(2).sum() == pytest.approx(solution.amplitude[2], rel=1e-12)


@pytest.mark.parametrize("formulation", ["auto", "efie"])
def test_any_block_is_that_part_of_the_matrix(formulation):
    problem = Problem.of(Equations.of(JUNCTIONS["finned box"], FREQUENCY, formulation))
    surface, basis = problem.surface, Basis.of(problem.surface)
    rows, columns = np.random.default_rng(0).choice(basis.size, (2, 40))
    block = np.zeros((1, 40, 40), dtype=complex)
    add_block(
        block, problem.impedance, surface.own, basis.test[:, rows], surface.records, basis.source[:, columns]
    )
    np.testing.assert_allclose(block[0], problem.matrix(basis)[0][np.ix_(rows, columns)], atol=1e-13)


def test_results_repeat_to_the_last_bit_and_threads_change_only_round_off():
    def result():
        solution = rcs.solve(rcs.shapes.box(1, 0.15), 2e8, LOOKS)
        return np.concatenate([solution.rcs, solution.gradient().ravel()])

    with threadpool_limits(2):
        first = result()
        np.testing.assert_array_equal(result(), first)
    with threadpool_limits(1):
        np.testing.assert_allclose(result(), first, atol=1e-11)
