import numpy as np
import openmdao.api as om
import pytest

import mdao_rcs as rcs
from mdao_rcs.components import WingLoftComp
from tests.aero.wings import trapezoid
from tests.components.partials import assert_partials, run

MESH = rcs.WingMesh(trapezoid(), 0.12, 0.8)


def test_partials_match_complex_step_on_a_warped_lattice():
    rng = np.random.default_rng(0)
    lattice = MESH.lattice + rng.normal(0, 0.05, MESH.lattice.shape)
    assert_partials(WingLoftComp(mesh=MESH), lattice=lattice, t_over_c=rng.uniform(0.05, 0.2, 6))


def test_unconnected_it_gives_the_baseline():
    assert np.array_equal(run(WingLoftComp(mesh=MESH))["vertices"], MESH.vertices)


def test_a_wing_turned_inside_out_makes_a_driver_back_off():
    with pytest.raises(om.AnalysisError, match="inside out"):
        run(WingLoftComp(mesh=MESH), t_over_c=np.linspace(-0.01, 0.1, 6))
