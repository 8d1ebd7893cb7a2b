import logging

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdao_rcs import InputError, shapes
from mdao_rcs.geometry.repair import repair

BOX = shapes.box((1, 2, 3), 1)
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])


@given(
    seed=st.integers(0, 10**6), noise=st.sampled_from([0, 1e-11, 1e-6]), scale=st.sampled_from([1e-6, 1, 1e6])
)
def test_a_spoilt_soup_of_triangles_becomes_the_body_again(seed, noise, scale):
    rng = np.random.default_rng(seed)
    corners = rng.permuted(BOX.triangles, axis=1)
    soup = np.vstack([corners, corners[:5, ::-1], corners[:3, [0, 0, 1]]])
    points = BOX.vertices[rng.permutation(soup)].reshape(-1, 3)
    points = np.vstack([points + noise * rng.uniform(-1, 1, points.shape), [np.nan] * 3])
    mesh = repair(scale * points, [np.arange(soup.size).reshape(-1, 3)])
    assert (len(mesh.vertices), len(mesh.triangles)) == (len(BOX.vertices), len(BOX.triangles))
    assert mesh.volume == pytest.approx(6 * scale**3, rel=1e-5, abs=0)


def test_each_change_is_logged_and_a_clean_mesh_is_left_alone(caplog):
    caplog.set_level(logging.INFO, "mdao_rcs")
    assert (repair(BOX.vertices, [BOX.triangles]).triangles == BOX.triangles).all()
    assert caplog.messages == []
    points = np.vstack([BOX.vertices, BOX.vertices[:1], [9, 9, 9]])
    repair(points, [BOX.triangles[:, ::-1], BOX.triangles[:2], np.array([[0, len(BOX.vertices), 1]])])
    for line in [
        "Welded 1 ",
        "1 collapsed",
        "2 duplicate",
        "Dropped 1 vertices",
        f"Turned {len(BOX.triangles)} ",
    ]:
        assert line in caplog.text


def test_a_thin_gap_that_is_meant_stays_open():
    mesh = repair(np.vstack([SQUARE, SQUARE + np.array([0, 0, 1e-4])]), [np.arange(8).reshape(2, 4)])
    assert mesh.area == pytest.approx(2)


def test_a_doubled_quadrilateral_counts_once():
    assert repair(SQUARE, [np.array([[0, 1, 2, 3], [3, 2, 1, 0]])]).area == pytest.approx(1)


def test_flat_triangles_go_without_opening_the_body():
    points = np.array([[0, 0, 0], [3, 0, 0], [0, 3, 0], [0, 0, 3], [1, 0, 0], [2, 0, 0.0]])
    faces = [[0, 2, 1], [1, 2, 3], [2, 0, 3], [0, 4, 3], [4, 5, 3], [5, 1, 3], [0, 1, 4], [4, 1, 5]]
    mesh = repair(points, [np.array(faces)])
    assert len(mesh.triangles) == 8
    assert mesh.volume == pytest.approx(4.5)


@given(radii=st.lists(st.floats(0.2, 1), min_size=4, max_size=12))
def test_concave_polygons_keep_their_area(radii):
    step = 2 * np.pi / len(radii)
    rim = radii * np.exp(1j * step * np.arange(len(radii)))
    mesh = repair(np.column_stack([rim.real, rim.imag, rim.real]), [np.arange(len(radii))[None]])
    assert mesh.area == pytest.approx(2**0.5 * np.dot(radii, np.roll(radii, 1)) * np.sin(step) / 2)


def test_a_skin_keeps_fins_and_drops_inner_faces():
    points = np.vstack([SQUARE + np.array([0, 0, z]) for z in (0, 1, 2)] + [[2, 0.5, 0]])
    bricks, tagged = np.array([range(8), range(4, 12)]), np.array([[4, 5, 6, 7], [0, 1, 2, 3]])
    mesh = repair(points, [tagged, np.array([[1, 2, 12]])], [bricks])
    assert (mesh.volume, mesh.area) == pytest.approx((2, 10.5))


def test_a_stray_vertex_does_not_weld_the_body_away():
    points = np.array(BOX.vertices)
    points[0] = 1e12
    with pytest.raises(InputError, match="damaged coordinate"):
        repair(points, [BOX.triangles])
