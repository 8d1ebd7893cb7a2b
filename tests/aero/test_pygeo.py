"""Against the real pyGeo. tests/ffd/test_ffd.py keeps some of its results for where it is absent."""

import numpy as np
import openmdao.api as om
import pytest

import mdao_rcs as rcs
from mdao_rcs.components import DVGeometryComp, FFDComp, MoMGroup
from tests.aero.wings import trapezoid
from tests.components.partials import assert_partials, run

pygeo = pytest.importorskip("pygeo")

MESH = rcs.WingMesh(trapezoid(), 0.12, 1.0)
LOOKS = rcs.monostatic(theta=90, phi=[160, 180], polarization="HH")
SHAPE = np.random.default_rng(0).normal(0, 0.03, (5, 4, 2))


@pytest.fixture
def box():
    """A warped box, so that embedding takes Newton's method."""
    ffd = rcs.FFD.around(MESH.vertices, shape=SHAPE.shape, margin=0.3)
    ffd.moved(ffd.control_points + 0.05 * np.sin(ffd.control_points[:, [1, 0, 0]])).write("box.xyz")
    return "box.xyz"


def in_pygeos_order(geometry, values):
    ordered = np.empty(values.size)
    ordered[geometry.getLocalIndex(0).ravel()] = values.ravel()
    return ordered


def with_radar(geometry, **connection):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("geometry", geometry, promotes_inputs=["*"])
    problem.model.add_subsystem("radar", MoMGroup(mesh=MESH, frequency=40e6, looks=LOOKS), promotes=["*"])
    problem.model.connect("geometry.vertices", "vertices", **connection)
    return problem


def assert_as_with_our_ffd(problem, geometry, box):
    ours = with_radar(FFDComp(ffd=rcs.FFD.read(box), points=MESH.vertices, axes="z"))
    ours.setup(mode="rev")
    gradients = []
    for each, shape in (problem, in_pygeos_order(geometry, SHAPE)), (ours, SHAPE.ravel()):
        each.set_val("shape", shape)
        each.run_model()
        gradients.append(each.compute_totals("rcs_objective", "shape", return_format="array"))
    assert np.abs(ours["geometry.vertices"] - MESH.vertices).max() > 0.01
    assert np.abs(problem["geometry.vertices"].reshape(-1, 3) - ours["geometry.vertices"]).max() < 1e-10
    assert problem["rcs"] == pytest.approx(ours["rcs"], rel=1e-8)
    expected = in_pygeos_order(geometry, gradients[1])
    assert gradients[0].ravel() == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


def test_a_dvgeometry_stands_in_for_our_ffd(box):
    geometry = pygeo.DVGeometry(box)
    geometry.addLocalDV("shape", axis="z")
    problem = with_radar(DVGeometryComp(geometry=geometry, points=MESH.vertices))
    problem.setup(mode="rev")
    assert_as_with_our_ffd(problem, geometry, box)


def test_the_group_takes_its_vertices_from_om_dvgeocomp(box):
    from pygeo.mphys import OM_DVGEOCOMP

    class Geometry(om.Group):
        def setup(self):
            self.add_subsystem("ffd", OM_DVGEOCOMP(file=box, type="ffd"), promotes=["*"])

        def configure(self):
            self.ffd.nom_addPointSet(MESH.vertices, "vertices")
            self.ffd.nom_addLocalDV("shape", axis="z")

    indices = (np.arange(MESH.vertices.size).reshape(-1, 3),)
    problem = with_radar(Geometry(), src_indices=indices)
    problem.setup(mode="rev")
    assert_as_with_our_ffd(problem, problem.model.geometry.ffd.nom_getDVGeo(), box)


def test_partials_of_nonlinear_and_local_variables_together():
    rcs.FFD.around(MESH.vertices, shape=(2, 3, 2)).write("upright.xyz")
    geometry = pygeo.DVGeometry("upright.xyz")
    geometry.addRefAxis("axis", xFraction=0.25, alignIndex="j")

    def twist(angles, geo):
        geo.rot_y["axis"].coef[:, 0] = angles

    geometry.addGlobalDV("twist", np.zeros(3), twist)
    geometry.addLocalDV("shape", axis="z")
    component = DVGeometryComp(geometry=geometry, points=MESH.vertices)
    assert_partials(
        component, method="fd", step=1e-4, tolerance=1e-8, twist=[8, 3, -2], shape=SHAPE.ravel()[:12]
    )


def test_points_outside_the_box_and_a_box_with_no_variables_are_refused(box):
    geometry = pygeo.DVGeometry(box)
    with pytest.raises(rcs.InputError, match="no design variables"):
        run(DVGeometryComp(geometry=geometry, points=MESH.vertices))
    geometry.addLocalDV("shape", axis="z")
    with pytest.raises(rcs.InputError, match="1 of 2 points lie outside"):
        run(DVGeometryComp(geometry=geometry, points=[MESH.vertices[0], [30.0, 0, 0]]))
