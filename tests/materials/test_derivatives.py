"""Derivatives with materials: each mode against the others, and each solver against LU."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdao_rcs as rcs
from benchmarks import coated_bodies as coated
from mdao_rcs.mom.operators.dense import DenseOperator

LOOKS = rcs.monostatic(80, 170, ["VV", "HH"]) + rcs.bistatic((40, 300), 110, 75, ["HV", "VL"])
WEIGHTS, FREQUENCY, STEP = np.array([1, -2, 3, 0.5]), 7e7, 1e-30


def random_design(seed, symmetry, edge=0.5):
    """A finned box with a stack of random thickness in front, a random impedance behind and a resistive fin."""
    random, (mesh, materials) = np.random.default_rng(seed), coated.mixed_body(edge, symmetry)
    front, back = (len(mesh.regions[name]) for name in ("front", "back"))
    materials["front"] = rcs.Coating(
        random.uniform(0.005, 0.04, front), 20 - 2j, 2 - 1j, under=materials["front"]
    )
    materials["back"] = rcs.Impedance(random.uniform(0, 800, back) + 1j * random.normal(0, 300, back))
    shape = random.standard_normal(mesh.vertices.shape) * 0.1
    return mesh, materials, shape, random.standard_normal((len(mesh.triangles), 2)) @ [100, 100j]


def assert_agree(adjoint, tangent, stepped, tolerance=1e-11):
    scale = np.abs(tangent).max()
    assert abs(adjoint - WEIGHTS @ tangent) < tolerance * scale
    assert np.abs(stepped.rcs.imag / STEP - tangent).max() < tolerance * scale


@settings(max_examples=6)
@given(st.integers(0, 2**32), st.sampled_from([None, "y"]), st.sampled_from(["auto", "efie"]))
def test_all_modes_agree_for_shape_impedance_and_thickness(seed, symmetry, formulation):
    mesh, materials, shape, ohms = random_design(seed, symmetry)
    options = {"materials": materials, "formulation": formulation}
    solution = rcs.solve(mesh, FREQUENCY, LOOKS, **options)

    stepped = rcs.complex_step(mesh.moved(mesh.vertices + 1j * STEP * shape), FREQUENCY, LOOKS, **options)
    np.testing.assert_allclose(stepped.rcs.real, solution.rcs, rtol=1e-11)
    assert_agree(np.sum(solution.gradient(WEIGHTS) * shape), solution.tangent([shape])[0], stepped)

    stepped = rcs.complex_step(mesh, FREQUENCY, LOOKS, steps={"impedance": STEP * ohms}, **options)
    adjoint = np.vdot(solution.impedance_gradient(WEIGHTS), ohms).real
    assert_agree(adjoint, solution.impedance_tangent([ohms])[0], stepped)

    paint, metres = materials["front"], 1e-4 * ohms.real
    thicker = replace(paint, thickness=paint.thickness + 1j * STEP * metres[mesh.regions["front"]])
    stepped = rcs.complex_step(
        mesh, FREQUENCY, LOOKS, **options | {"materials": materials | {"front": thicker}}
    )
    assert_agree(
        solution.thickness_gradient(WEIGHTS) @ metres, solution.thickness_tangent([metres])[0], stepped
    )


def test_the_impedance_gradient_matches_differences_and_is_zero_on_bare_metal(monkeypatch):
    mesh, materials, _, ohms = random_design(0, "y")
    back, materials = mesh.regions["back"], {"back": materials["back"]}

    def weighted(step):
        changed = {"back": rcs.Impedance(materials["back"].ohms + step * ohms[back])}
        return WEIGHTS @ rcs.solve(mesh, FREQUENCY, LOOKS, materials=changed).rcs

    monkeypatch.setattr(DenseOperator, "gradient", None)  # It must take no sweep.
    gradient = rcs.solve(mesh, FREQUENCY, LOOKS, materials=materials).impedance_gradient(WEIGHTS)
    assert np.vdot(gradient, ohms).real == pytest.approx((weighted(1e-4) - weighted(-1e-4)) / 2e-4, rel=1e-6)
    np.testing.assert_array_equal(np.flatnonzero(gradient), back)
    assert not rcs.solve(mesh, FREQUENCY, LOOKS).impedance_gradient().any()


@pytest.mark.parametrize("solver", ["lu", "gmres", "fft"])
def test_a_coating_of_no_thickness_has_the_slope_of_a_thin_one(solver):
    mesh = coated.mixed_body(0.25, "y")[0]

    def solved(thickness, solver):
        materials = {"front": rcs.Coating(thickness, 17 - 1j, 3 - 2j)}
        return rcs.solve(mesh, 1.5e8, LOOKS, materials=materials, solver=solver)

    none, thin = solved(0, solver), solved(1e-7, "lu")
    slope = WEIGHTS @ (thin.rcs - solved(0, "lu").rcs) / 1e-7
    assert none.thickness_gradient(WEIGHTS).sum() == pytest.approx(slope, rel=1e-3)


def test_the_derivative_by_frequency_has_the_materials_dispersion():
    mesh = coated.mixed_body(0.5)[0]
    table = rcs.Tabulated([5e7, 8e7, 1e8], [300 + 10j, 200 + 60j, 150 + 40j])
    materials = {
        "front": rcs.Coating(0.05, rcs.Debye(10, 8, 9e7), lambda f: 3 - 2j * f / 7e7),
        "fin": rcs.ResistiveSheet(table),
    }
    slope = rcs.solve(mesh, FREQUENCY, LOOKS, materials=materials).derivative("frequency")
    above, below = (rcs.solve(mesh, FREQUENCY + h, LOOKS, materials=materials).rcs for h in (500, -500))
    np.testing.assert_allclose(slope, (above - below) / 1000, rtol=1e-7)
    stepped = rcs.complex_step(mesh, FREQUENCY, LOOKS, materials=materials, steps={"frequency": STEP})
    np.testing.assert_allclose(stepped.rcs.imag / STEP, slope, rtol=1e-10)


def test_a_function_of_one_frequency_serves_all_but_the_derivative_by_that():
    paint = rcs.Impedance(lambda f: {FREQUENCY: 100}[f])
    solution = pickle.loads(
        pickle.dumps(rcs.solve(rcs.shapes.box(1, 0.5), FREQUENCY, LOOKS, materials=paint))
    )
    assert solution.gradient().any()
    with pytest.raises(rcs.InputError, match="both sides of the frequency"):
        solution.derivative("frequency")


def test_the_derivative_by_an_angle():
    mesh, materials = coated.mixed_body(0.5, "y")
    looks = rcs.bistatic((70, 180), 100, 40, "VR")
    stepped = rcs.complex_step(mesh, FREQUENCY, looks, materials=materials, steps={"yaw": STEP})
    slope = rcs.solve(mesh, FREQUENCY, looks, materials=materials).derivative("yaw")
    np.testing.assert_allclose(stepped.rcs.imag / STEP, slope, rtol=1e-10)


@pytest.mark.parametrize(
    ("options", "symmetry", "tolerance"),
    [
        ({"solver": "mixed"}, None, 1e-9),
        ({"solver": "gmres"}, "y", 1e-9),
        ({"solver": "fft"}, "y", 2e-3),
        ({"solver": "fft", "tolerance": 1e-8}, None, 1e-6),
        ({"solver": "fft", "formulation": "efie"}, None, 2e-3),
    ],
)
def test_every_solver_gives_the_values_and_derivatives_of_lu(options, symmetry, tolerance):
    mesh, materials, shape, ohms = random_design(1, symmetry, 0.25)

    def results(**options):
        solution = rcs.solve(mesh, 1.5e8, LOOKS, materials=materials, **options)
        assert solution.solver == options["solver"]
        of_materials = solution.impedance_gradient(WEIGHTS), solution.impedance_tangent([ohms])
        return solution.amplitude, solution.gradient(WEIGHTS), solution.tangent([shape]), *of_materials

    for ours, exact in zip(results(**options), results(**options | {"solver": "lu"}), strict=True):
        assert np.abs(ours - exact).max() < tolerance * np.abs(exact).max()
