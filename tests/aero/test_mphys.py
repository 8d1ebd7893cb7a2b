"""Against the real MPhys."""

import sys

import numpy as np
import openmdao.api as om
import pytest
from mphys import Builder, MPhysVariables, Multipoint, MultipointParallel
from mphys.scenarios import ScenarioAerodynamic

import mdao_rcs as rcs
from mdao_rcs.components import FFDComp
from mdao_rcs.components.mphys import RadarBuilder, RadarVariables, ScenarioRadar
from tests.aero.wings import surface, trapezoid

LATTICE = trapezoid(shape=(2, 5))
MESH = rcs.WingMesh(LATTICE, 0.12, 1.0)
LOOKS = rcs.monostatic(theta=90, phi=[160, 180], polarization="HH")
FFD = rcs.FFD.around(MESH.vertices, shape=(2, 3, 2))
SHAPE = np.random.default_rng(0).normal(0, 0.03, 24)
FLAT = {"src_indices": om.slicer[:], "flat_src_indices": True}


def builder(frequency=40e6):
    return RadarBuilder(MESH, frequency=frequency, looks=LOOKS)


def moved(points):
    return points + (FFD.jacobian(points, "xz") @ SHAPE).reshape(-1, 3)


def solved(model, mode="rev", **values):
    problem = om.Problem(model, reports=False)
    problem.setup(mode=mode)
    for name, value in values.items():
        problem.set_val(name, value)
    problem.run_model()
    return problem


def assert_totals(problem, responses):
    direction, step = np.random.default_rng(1).normal(size=SHAPE.size), 1e-6
    exact = problem.compute_totals(responses, "shape", return_format="array") @ direction
    sides = []
    for sign in 1, -1:
        problem.set_val("shape", SHAPE + sign * step * direction)
        problem.run_model()
        sides.append(np.hstack([problem.get_val(name) for name in responses]))
    assert np.abs(exact).min() > 1e-4
    assert exact == pytest.approx((sides[0] - sides[1]) / (2 * step), rel=1e-6)


def test_two_scenarios_share_the_builders_mesh():
    model = Multipoint()
    model.add_subsystem("mesh", builder().get_mesh_coordinate_subsystem())
    for name, frequency in ("low", 30e6), ("high", 40e6):
        model.mphys_add_scenario(name, ScenarioRadar(radar_builder=builder(frequency)))
        model.connect("mesh.x_radar0_mesh", f"{name}.x_radar0")
    problem = solved(model)
    assert problem["mesh.x_radar0_mesh"].shape == (3 * builder().get_number_of_nodes(),)
    for name, frequency in ("low", 30e6), ("high", 40e6):
        assert problem[f"{name}.rcs"][0] == pytest.approx(rcs.solve(MESH, frequency, LOOKS).rcs, rel=1e-9)


def test_unconnected_it_solves_the_baseline_and_one_builder_serves_twice():
    model, shared = Multipoint(), builder()
    for name in "first", "second":
        model.mphys_add_scenario(name, ScenarioRadar(radar_builder=shared))
    problem = solved(model, **{"second.x_radar0": moved(MESH.vertices).ravel()})
    for name, mesh in ("first", MESH), ("second", MESH.moved(moved(MESH.vertices))):
        assert problem[f"{name}.rcs_dbsm"][0] == pytest.approx(rcs.solve(mesh, 40e6, LOOKS).dbsm, abs=1e-8)


def test_the_builder_hands_on_the_solver_and_its_tolerance():
    model, options = Multipoint(), {"solver": "fft", "tolerance": 1e-2}
    radar = RadarBuilder(MESH, frequency=40e6, looks=LOOKS, **options)
    model.mphys_add_scenario("front", ScenarioRadar(radar_builder=radar))
    found = solved(model)["front.rcs"][0]
    assert found == pytest.approx(rcs.solve(MESH, 40e6, LOOKS, **options).rcs, rel=1e-9)
    assert found != pytest.approx(rcs.solve(MESH, 40e6, LOOKS, solver="fft").rcs, rel=1e-6)


class Stretcher(Builder):
    def get_mesh_coordinate_subsystem(self, scenario_name=None):
        names = RadarVariables.Geometry
        flat = {"shape": MESH.vertices.size, "units": "m", "tags": ["mphys_coordinates"]}
        equation = f"{names.COORDINATES_OUTPUT} = 1.1 * {names.COORDINATES_INPUT}"
        return om.ExecComp(equation, **{names.COORDINATES_INPUT: flat, names.COORDINATES_OUTPUT: flat})


@pytest.mark.parametrize(("geometry", "size"), [(None, 1.0), (Stretcher(), 1.1)])
def test_in_a_parallel_group_a_scenario_holds_its_own_mesh_and_geometry(geometry, size):
    model = om.Group()
    points = model.add_subsystem("points", MultipointParallel(), promotes=["*"])
    scenario = ScenarioRadar(radar_builder=builder(), geometry_builder=geometry, in_MultipointParallel=True)
    points.mphys_add_scenario("radar", scenario)
    expected = rcs.solve(MESH.moved(size * MESH.vertices), 40e6, LOOKS).rcs
    assert solved(model)["radar.rcs"][0] == pytest.approx(expected, rel=1e-9)


def with_radar():
    model = Multipoint()
    model.add_subsystem("radar_ffd", FFDComp(ffd=FFD, points=MESH.vertices, axes="xz"), promotes=["shape"])
    model.mphys_add_scenario("radar", ScenarioRadar(radar_builder=builder()))
    model.connect("radar_ffd.vertices", "radar.x_radar0", **FLAT)
    return model


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_totals_pass_through_the_flat_coordinates(mode):
    assert_totals(solved(with_radar(), mode, shape=SHAPE), ["radar.rcs_objective"])


def test_it_stands_beside_an_aerodynamic_scenario_in_one_ffd():
    pytest.importorskip("mpi4py", reason="OpenAeroStruct's own builder needs mpi4py")
    from openaerostruct.mphys import AeroBuilder

    model, aero = (
        with_radar(),
        AeroBuilder([surface(LATTICE)], {"write_solution": False, "compressible": False}),
    )
    aero.initialize(om.Problem(reports=False).comm)
    model.add_subsystem(
        "aero_ffd", FFDComp(ffd=FFD, points=LATTICE.reshape(-1, 3), axes="xz"), promotes=["shape"]
    )
    model.mphys_add_scenario("cruise", ScenarioAerodynamic(aero_builder=aero))
    model.connect("aero_ffd.vertices", f"cruise.{MPhysVariables.Aerodynamics.Surface.COORDINATES}", **FLAT)
    for name in "rho", "v":
        model.set_input_defaults(f"cruise.{name}", 1.0)
    problem = solved(model, shape=SHAPE, **{"cruise.angle_of_attack": 4.0})
    assert problem["cruise.x_aero"] == pytest.approx(moved(LATTICE.reshape(-1, 3)).ravel())
    assert_totals(problem, ["cruise.CL", "cruise.CD", "radar.rcs_objective"])


def test_a_misspelt_option_is_refused_at_once():
    with pytest.raises(KeyError, match="frequencies"):
        RadarBuilder(MESH, frequencies=40e6, looks=LOOKS)


def test_without_mphys_the_import_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mphys", None)
    monkeypatch.delitem(sys.modules, "mdao_rcs.components.mphys")
    with pytest.raises(ImportError, match="pip install mphys"):
        __import__("mdao_rcs.components.mphys")
