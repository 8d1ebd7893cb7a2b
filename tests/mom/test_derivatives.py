"""The adjoint, the tangent, the complex step and finite differences, each against the others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdao_rcs as rcs
from benchmarks import bodies
from mdao_rcs.codegen import loops
from mdao_rcs.mom import integral

LOOKS = rcs.monostatic(80, 170, ["VV", "HH"]) + rcs.bistatic((40, 300), 110, 75, ["HV", "VH"])
ALMOND = rcs.shapes.almond(0.035)
BODIES = {
    "almond": ALMOND,
    "flattened almond": ALMOND.moved(ALMOND.vertices * [1, 1, 0.1]),
    "half almond": rcs.shapes.almond(0.035, symmetry="y"),
    "cube": rcs.shapes.box(1, 1 / 3),
    "plate": rcs.shapes.plate(1, 1, 0.2),
    "finned box": bodies.finned_box(0.5),
    "half finned box": bodies.finned_box(0.5, "y"),
    "graded plate": rcs.grade(rcs.shapes.plate(1, 1, 0.34), 3),
    "graded half finned box": rcs.grade(bodies.finned_box(0.5, "y"), 2),
}


def directions(mesh, count, seed=0):
    return (
        np.random.default_rng(seed).standard_normal((count, *mesh.vertices.shape)) * mesh.edge_lengths.min()
    )


def stepped(mesh, frequency, direction, step=1e-30, looks=LOOKS, **options):
    return rcs.complex_step(mesh.moved(mesh.vertices + 1j * step * direction), frequency, looks, **options)


@pytest.mark.parametrize("formulation", ["auto", "efie"])
@pytest.mark.parametrize("name", BODIES)
def test_all_modes_agree(name, formulation):
    mesh = BODIES[name]
    frequency, direction, weights = (
        bodies.frequency_for(mesh),
        directions(mesh, 1)[0],
        np.array([1, -2, 3, 0.5]),
    )
    solution = rcs.solve(mesh, frequency, LOOKS, formulation=formulation)
    tangent, gradient = solution.tangent([direction])[0], solution.gradient(weights)
    step = stepped(mesh, frequency, direction, formulation=formulation)
    scale = np.abs(tangent).max()

    assert abs(np.sum(gradient * direction) - weights @ tangent) < 1e-11 * scale
    assert np.abs(step.rcs.imag * 1e30 - tangent).max() < 1e-11 * scale
    np.testing.assert_allclose(step.rcs.real, solution.rcs, rtol=1e-11)
    moving = [0, 2] if mesh.symmetry else [0, 1, 2]
    assert np.abs(gradient.sum(axis=0)[moving]).max() < 1e-11 * np.abs(gradient).max()

    h = 1e-3
    far_back, back, on, far_on = (
        rcs.solve(
            mesh.moved(mesh.vertices + n * h * direction), frequency, LOOKS, formulation=formulation
        ).rcs
        for n in (-2, -1, 1, 2)
    )
    assert np.abs((8 * (on - back) - (far_on - far_back)) / (12 * h) - tangent).max() < 1e-7 * scale


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.sampled_from(list(BODIES)), st.floats(0.2, 1))
def test_the_amplitudes_primitives_are_transposes(seed, name, alpha):
    mesh = bodies.crumpled(BODIES[name], seed, 0.02)
    solution = rcs.solve(mesh, bodies.frequency_for(mesh), LOOKS, alpha=alpha)
    seeds, direction = (
        np.random.default_rng(seed).standard_normal((4, 2)) @ [1, 1j],
        directions(mesh, 1, seed),
    )
    change = solution.amplitude_tangent(direction)[0]
    backward = np.sum(solution.amplitude_gradient(seeds) * direction)
    assert backward == pytest.approx(np.vdot(seeds, change).real, abs=1e-11 * np.abs(change).max())


@pytest.mark.parametrize("formulation", ["auto", "efie"])
@pytest.mark.parametrize("name", ["almond", "half almond"])
def test_many_looks_and_many_directions(name, formulation):
    mesh, looks = BODIES[name], rcs.monostatic(80, np.arange(0, 181, 4), [["VV"], ["HH"], ["VH"]])
    frequency, many, weights = bodies.frequency_for(mesh), directions(mesh, 45), np.cos(np.arange(len(looks)))
    weights[::3] = 0
    solution = rcs.solve(mesh, frequency, looks, formulation=formulation)
    tangents = solution.tangent(many)
    step = stepped(mesh, frequency, many[-1], looks=looks, formulation=formulation).rcs.imag * 1e30
    np.testing.assert_allclose(tangents[-1], step, atol=1e-11 * np.abs(step).max())
    expected = np.einsum("dnx,nx->d", many, solution.gradient(weights))
    np.testing.assert_allclose(tangents @ weights, expected, atol=1e-11 * np.abs(expected).max())


def test_reciprocity_spares_the_efie_its_adjoint_solve():
    mesh, looks = BODIES["half almond"], LOOKS[:2] + rcs.monostatic(80, 170, ["VH", "HV"])
    frequency, direction = bodies.frequency_for(mesh), directions(mesh, 1)
    solution = rcs.solve(mesh, frequency, looks, formulation="efie")
    expected = stepped(mesh, frequency, direction[0], looks=looks, formulation="efie").rcs.imag * 1e30
    np.testing.assert_allclose(solution.tangent(direction)[0], expected, rtol=1e-10)
    assert "adjoint solve" not in solution.seconds


def test_each_mode_runs_its_own_code_alone(monkeypatch):
    modes, compiled = set(), integral.compiled
    monkeypatch.setattr(integral, "compiled", lambda kernel, mode: modes.add(mode) or compiled(kernel, mode))
    mesh, direction = BODIES["cube"], directions(BODIES["cube"], 1)
    solution = rcs.solve(mesh, 1e8, LOOKS)
    solution.free_matrix()
    for mode, call in {
        loops.step: lambda: stepped(mesh, 1e8, direction[0]),
        loops.tangent: lambda: solution.tangent(direction),
        loops.adjoint: solution.gradient,
    }.items():
        modes.clear()
        call()
        assert modes == {mode}


def test_a_large_complex_step_has_a_second_order_error():
    mesh = BODIES["plate"]
    exact = rcs.solve(mesh, 1e8, LOOKS).tangent([mesh.vertices])[0, 0]
    errors = [stepped(mesh, 1e8, mesh.vertices, h).rcs.imag[0] / h - exact for h in (4e-2, 4e-4)]
    assert errors[0] / errors[1] == pytest.approx(1e4, rel=0.05)


def test_the_rcs_has_no_jumps_along_a_deformation():
    """As two plates part, every pair between them goes from near to far. The slopes must add up to the change."""
    sheet = rcs.shapes.plate(1, 1, 0.5).corners
    mesh = bodies.welded(sheet, sheet * 0.9 + [0.6, 0.1, 0])
    apart = np.outer(mesh.vertices[:, 0] > 0.3, [1, 0, 0])
    gaps, h = np.linspace(0, 1.2, 241, retstep=True)
    solutions = [rcs.solve(mesh.moved(mesh.vertices + gap * apart), 6e7, LOOKS[0]) for gap in gaps]
    values = np.array([solution.rcs[0] for solution in solutions])
    slopes = np.array([np.sum(solution.gradient() * apart) for solution in solutions])
    simpson = h / 3 * (slopes[:-2] + 4 * slopes[1:-1] + slopes[2:])
    assert np.abs(values[2:] - values[:-2] - simpson).max() < 1e-9 * values.max()


def test_an_unused_vertex_has_no_gradient():
    mesh = BODIES["plate"]
    spare = rcs.Mesh(np.vstack([mesh.vertices, [9, 9, 9]]), mesh.triangles)
    expected = np.vstack([rcs.solve(mesh, 1e8, LOOKS).gradient(), np.zeros(3)])
    np.testing.assert_array_equal(rcs.solve(spare, 1e8, LOOKS).gradient(), expected)
