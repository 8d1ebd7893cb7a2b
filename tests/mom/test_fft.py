"""The FFT operator against LU and the complex step, which share none of its grid."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

import mdao_rcs as rcs
from benchmarks import bodies
from benchmarks.fft_accuracy import LOOKS, errors
from tests.ports.bodies import FREQUENCY, array, rod

ALMOND, BALL = rcs.shapes.almond(0.017), rcs.shapes.sphere(0.04, 0.02)
SHEET = rcs.shapes.plate(0.3, 0.2, 0.02)
BODIES = {
    "closed": (ALMOND, 9, {}),
    "by the EFIE": (ALMOND, 9, {"formulation": "efie"}),
    "half model": (rcs.shapes.almond(0.017, symmetry="y"), 9, {}),
    "flattened": (ALMOND.moved(ALMOND.vertices * [1, 1, 0.1]), 9, {}),
    "askew and 300 m away": (ALMOND.moved(bodies.askew(ALMOND).vertices + 173), 9, {}),
    "edges of λ/200": (ALMOND, 200, {}),
    "edges of λ/200, by the EFIE": (ALMOND, 200, {"formulation": "efie"}),
    "sheet": (bodies.askew(SHEET), 9, {}),
    "junction of sheets": (bodies.tee(1 / 8), 9, {}),
    "half model with a fin": (bodies.finned_box(1 / 6, "y"), 9, {}),
    "a large fin that odd currents leave out": (bodies.ball_under_a_fin(), 9, {}),
    "far triangles with no unknown": (
        bodies.welded(BALL.corners, *(BALL.corners[:1] + x for x in np.eye(3) / 5)),
        9,
        {},
    ),
    "two bodies": (bodies.joined(BALL, BALL.moved(BALL.vertices + 0.4)), 9, {}),
    "fine quadrature": (BALL, 9, {"quadrature": "fine"}),
}


def assert_close(found, expected, share):
    assert np.abs(found - expected).max() < share * np.abs(expected).max()


@pytest.mark.parametrize(("mesh", "edges", "options"), BODIES.values(), ids=BODIES)
def test_amplitudes_and_gradients_are_those_by_lu(mesh, edges, options):
    job = mesh, bodies.frequency_for(mesh, edges), LOOKS
    exact = rcs.solve(*job, solver="lu", **options)
    for tolerance, bounds in (None, (1e-3, 1e-2)), (1e-8, (1e-6, 1e-5)):
        solution = rcs.solve(*job, solver="fft", tolerance=tolerance, **options)
        assert (solution.solver, solution.iterations > 0) == ("fft", True)
        assert np.less(errors(solution, exact), bounds).all()


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5, 1e-6, 1e-10])
def test_the_error_follows_the_tolerance(tolerance):
    job = ALMOND, bodies.frequency_for(ALMOND, 9), LOOKS
    solution, exact = rcs.solve(*job, solver="fft", tolerance=tolerance), rcs.solve(*job, solver="lu")
    assert_close(solution.amplitude, exact.amplitude, 10 * tolerance)


@pytest.mark.parametrize(
    "looks",
    [
        rcs.monostatic(80, np.arange(0, 180, 2), [["VV"], ["HH"]]),
        rcs.bistatic((40, 300), 110, np.arange(0, 360, 15), "HV"),
    ],
    ids=["monostatic", "bistatic"],
)
def test_a_sweep_and_its_derivatives(looks):
    mesh, random = rcs.shapes.almond(0.025), np.random.default_rng(0)
    ours, exact = (rcs.solve(mesh, 1.5e9, looks, solver=name) for name in ("fft", "lu"))
    weights, directions = random.random(len(looks)), random.standard_normal((2, *mesh.vertices.shape))
    assert_close(ours.amplitude, exact.amplitude, 1e-3)
    assert_close(ours.gradient(weights), exact.gradient(weights), 1e-2)
    assert_close(ours.tangent(directions), exact.tangent(directions), 1e-2)
    assert_close(ours.surface_current(3), exact.surface_current(3), 1e-2)


@pytest.mark.parametrize("tolerance", [1e-4, 4e-5, 2e-5, 1.2e-5, 1e-5])
def test_a_sweep_converges_on_both_sides_of_the_change_of_precision(tolerance):
    mesh, looks = bodies.finned_box(1 / 5), rcs.monostatic(80, np.arange(0, 180, 4), [["VV"], ["HH"]])
    solution = rcs.solve(mesh, bodies.frequency_for(mesh, 8), looks, solver="fft", tolerance=tolerance)
    assert solution.solver == "fft"


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([rcs.shapes.box(1, 0.34), bodies.finned_box(0.5, "y")]))
def test_both_modes_match_the_complex_step_on_a_crumpled_body(seed, body):
    mesh = bodies.crumpled(body, seed)
    frequency, direction = bodies.frequency_for(mesh), np.random.default_rng(seed).random(mesh.vertices.shape)
    solution = rcs.solve(mesh, frequency, LOOKS, solver="fft", tolerance=1e-8)
    stepped = rcs.complex_step(mesh.moved(mesh.vertices + 1e-30j * direction), frequency, LOOKS)
    expected = stepped.rcs.imag / 1e-30
    assert_close(solution.tangent(direction[None])[0], expected, 1e-5)
    assert np.sum(solution.gradient() * direction) == pytest.approx(
        expected.sum(), abs=1e-5 * abs(expected).max()
    )


@pytest.mark.parametrize(("mesh", "ports"), [rod(), rod("y"), array()], ids=["rod", "half rod", "array"])
def test_ports(mesh, ports):
    exact = rcs.port_impedance(mesh, FREQUENCY, ports, solver="lu")
    assert_close(rcs.port_impedance(mesh, FREQUENCY, ports, solver="fft"), exact, 1e-3)
    assert_close(rcs.port_impedance(mesh, FREQUENCY, ports, solver="fft", tolerance=1e-8), exact, 1e-6)


def test_no_jump_along_a_deformation_that_changes_the_grid_and_its_frame():
    mesh, look = rcs.shapes.almond(0.025), rcs.monostatic(80, 170)
    target = bodies.askew(mesh).vertices * [1.2, 1, 0.6]
    amplitudes = [
        [rcs.solve(mesh.moved(mesh.vertices * (1 - t) + t * target), 1.3e9, look, solver=name).amplitude[0]]
        for t in np.linspace(0, 1, 30)
        for name in ("fft", "lu")
    ]
    ours, exact = np.reshape(amplitudes, (-1, 2)).T
    assert np.abs(np.diff(ours - exact)).max() < 1e-4 * np.abs(exact).max()


def test_the_same_bits_from_run_to_run_on_any_number_of_threads():
    def bits():
        solution = rcs.solve(rcs.shapes.almond(0.0085), 3.5e9, LOOKS[0], solver="fft")
        return solution.amplitude.tobytes(), solution.gradient().tobytes()

    with threadpool_limits(2):
        first = bits()
        assert bits() == first
    with threadpool_limits(1):
        assert bits() == first
