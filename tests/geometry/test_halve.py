import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from mdao_rcs import AccuracyWarning, InputError, Mesh, shapes
from mdao_rcs.geometry.halve import halve
from mdao_rcs.geometry.remesh import remesh
from mdao_rcs.geometry.survey import survey
from tests.geometry.cad_bodies import finned_prism, frustum, shifted, together

SPHERE = shapes.sphere(1, 0.3)


def test_a_symmetric_triangulation_just_loses_its_other_half():
    whole = shapes.almond(0.01)
    half = halve(whole)
    assert (half.symmetry, 2 * len(half.triangles)) == ("y", len(whole.triangles))
    assert half.vertices[:, 1].min() == 0
    assert half.volume == pytest.approx(whole.volume, rel=1e-12)
    assert halve(half) is half


@settings(max_examples=12)
@given(turn=st.tuples(*3 * [st.floats(-2, 2)]))
def test_triangles_across_the_plane_are_cut_without_slivers(turn):
    found = survey(halve(SPHERE.moved(SPHERE.vertices @ Rotation.from_rotvec(turn).as_matrix())))
    assert (found.open_edges, found.junction_edges, len(found.crossings)) == (0, 0, 0)
    assert found.smallest_angle > 20
    assert found.volume == pytest.approx(SPHERE.volume, rel=0.01)


def test_a_half_that_holds_another_volume_is_warned_of():
    # Each side stands for the same round body, but one does so with fewer facets.
    angle = np.radians([*range(0, 180, 10), *range(180, 360, 30)])
    points = [(np.cos(a), np.sin(a).round(12), z) for a in angle for z in (0, 1)]
    with pytest.warns(AccuracyWarning, match=r"Halving changed the volume by \+[12]\."):
        halve(Mesh(points, ConvexHull(points).simplices))


@pytest.mark.parametrize("turn", [1e-5, 0.01, 0.1])
def test_long_edges_beside_the_plane_leave_no_needles(turn):
    can = frustum(24, 3, turn=turn)
    half = survey(halve(can))
    assert half.smallest_angle > survey(can).smallest_angle / 2
    assert half.volume == pytest.approx(can.volume, rel=0.01)


def test_a_fin_in_the_plane_and_a_thin_plate_along_it_are_kept_exactly():
    for body in (remesh(finned_prism(), 0.4), remesh(shapes.box((2, 0.02, 1), 1), 0.3)):
        half = halve(body)
        assert (half.area, half.volume) == pytest.approx((body.area, body.volume), rel=1e-9)


@pytest.mark.parametrize(
    "body",
    [
        shifted(shapes.box(1, 1), 0, 0.001, 0),
        shifted(SPHERE, 0, 0.05, 0),
        shifted(SPHERE, 0, 3, 0),
        together(SPHERE, shifted(shapes.box(0.1, 0.1), 0, -2, 0)),
        shapes.box(1, 1).moved(shapes.box(1, 1).vertices @ np.array([[1, 0, 0], [0.01, 1, 0], [0, 0, 1]])),
    ],
)
def test_a_body_that_is_not_symmetric_is_refused(body):
    with pytest.raises(InputError, match="not its own mirror image"):
        halve(body)


@pytest.mark.filterwarnings("ignore:Halving changed the volume")
def test_a_coarse_tip_with_an_edge_that_grazes_the_plane_stays_closed():
    points = [[0, 0, 0], [2, 0, 1], [2.6, 1.6, 0.6], [2.4, 0.6, -1.1], [6, -2, 0]]
    tip = Mesh(points, [[0, 1, 2], [0, 2, 3], [0, 3, 1], [4, 2, 1], [4, 3, 2], [4, 1, 3]])
    half = halve(tip, outline=SPHERE)
    assert half.closed.all()
    assert (half.whole().topology.valence == 2).all()
