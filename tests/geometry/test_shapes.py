import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import mdao_rcs as rcs
from mdao_rcs import shapes

INCH = 0.0254


def test_the_almond_lies_on_its_published_surface():
    mesh = shapes.almond(0.005)
    x, y, z = mesh.vertices.T / (9.936 * INCH)
    blunt = 0.58 / 3 * np.sqrt(np.clip(1 - (12 * x / 5) ** 2, 0, None))
    sharp = 25 * 0.58 / 3 * (np.sqrt(1 - (12 * x / 25) ** 2) - 0.96)
    np.testing.assert_allclose(np.hypot(y, 3 * z), np.where(x < 0, blunt, sharp), atol=1e-8)
    assert (x.min(), x.max(), mesh.area) == pytest.approx((-5 / 12, 7 / 12, 0.0400), rel=2e-3)


@pytest.mark.parametrize("mirror", [[1, -1, 1], [1, 1, -1]])
def test_the_almonds_triangles_are_mirror_symmetric(mirror):
    centroids = shapes.almond(0.01).corners.mean(axis=1)
    assert KDTree(centroids).query(centroids * mirror)[0].max() < 1e-15


def test_the_almond_is_graded_toward_its_tip_and_rim():
    mesh = shapes.almond(0.005)
    middles = mesh.vertices[mesh.topology.edges].mean(axis=1)
    crown, rim, tip = (
        np.linalg.norm(middles - p, axis=1) < 0.008 for p in ([0, 0, 0.016], [0, 0.049, 0], [0.147, 0, 0])
    )
    assert mesh.edge_lengths[crown].mean() == pytest.approx(0.005, rel=0.1)
    assert max(mesh.edge_lengths[rim].min(), mesh.edge_lengths[tip].mean()) < 0.002


def test_the_spheres_volume_converges_at_second_order():
    coarse, fine = (4 / 3 * np.pi * 8 - shapes.sphere(2, edge).volume for edge in (0.4, 0.2))
    assert coarse / fine == pytest.approx(4, rel=0.1)


def test_the_ogive_is_ten_inches_by_two():
    assert np.ptp(shapes.ogive(0.003).vertices, axis=0) / INCH == pytest.approx([10, 2, 2], rel=1e-3)


@given(st.floats(0.07, 3))
def test_every_edge_length_gives_a_sound_surface(edge):
    solids = (
        shapes.almond(edge / 10),
        shapes.ogive(edge / 10),
        shapes.sphere(0.7, edge),
        shapes.box((1, 2, 0.3), edge),
    )
    for mesh in solids:
        assert mesh.closed.all()
        assert len(mesh.vertices) - mesh.unknowns + len(mesh.triangles) == 2
    assert (solids[-1].volume, shapes.plate(2, 0.5, edge).area) == pytest.approx((0.6, 1))


@pytest.mark.parametrize("edge", [0, -1, np.nan, np.inf, "0.01", [0.1, 0.2]])
def test_a_bad_edge_is_refused(edge):
    with pytest.raises(rcs.InputError, match="edge"):
        shapes.almond(edge)


def test_an_absurdly_fine_mesh_is_refused_before_it_is_made():
    with pytest.raises(rcs.TooLargeError, match="longer edge"):
        shapes.sphere(1000, 0.001)
