import csv
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mdao_rcs as rcs
from mdao_rcs.ffd import spline


def grid(shape, low=(0, 0, 0), high=(1, 1, 1)):
    return np.stack(np.meshgrid(*map(np.linspace, low, high, shape), indexing="ij"), axis=-1)


def arc(angle=2.0):
    u, v, w = np.moveaxis(grid((6, 3, 2)), -1, 0)
    return np.stack([(2 + v) * np.cos(angle * u), (2 + v) * np.sin(angle * u), w + 0.3 * u * v], axis=-1)


def test_moves_points_as_pygeo_does():
    # From pyGeo 1.17.1 (pyBlock), given this curved box as a file that FFD.write made.
    pygeo = [
        [2.4390523556503, 0.5276930733445, 0.3404794921645],
        [1.0845457264957, 2.0667159010123, 0.8047346995361],
        [-0.4592044023027, 2.7503119164607, 0.6055045982546],
    ]
    points = np.array([[2.4, 0.5, 0.3], [1.0, 2.0, 0.8], [-0.5, 2.7, 0.6]])
    ffd = rcs.FFD([arc()])
    shape = 0.1 * np.sin(ffd.control_points[:, [1, 2, 0]] * [1, 2, 3])
    assert np.abs(points + (ffd.jacobian(points) @ shape.ravel()).reshape(-1, 3) - pygeo).max() < 1e-12


def test_weights_of_a_small_box_are_bernstein_polynomials():
    point = np.array([0.2, 0.7, 0.4])
    factors = [
        [comb(n, i) * t**i * (1 - t) ** (n - i) for i in range(n + 1)]
        for n, t in zip((3, 2, 1), point, strict=True)
    ]
    weights = rcs.FFD([grid((4, 3, 2))]).weights([point]).toarray()
    assert np.allclose(weights, np.einsum("i,j,k->ijk", *factors).ravel(), atol=1e-14)


@given(st.tuples(*[st.integers(2, 8)] * 3), st.integers(0, 99))
def test_weights_rebuild_the_points_from_the_control_points(shape, seed):
    rng = np.random.default_rng(seed)
    block = grid(shape) + rng.uniform(-0.2, 0.2, (*shape, 3)) / shape
    points = spline.volume(block)(np.vstack([rng.random((20, 3)), np.eye(3)]))
    ffd = rcs.FFD([block])
    weights = ffd.weights(points)
    assert np.allclose(weights @ ffd.control_points, points, atol=1e-11)
    assert np.allclose(weights.sum(axis=1), 1)
    assert np.diff(weights.indptr).max() <= 64


def test_embeds_in_a_box_bent_almost_to_a_ring_and_in_a_wedge():
    wedge = grid((3, 3, 3))
    wedge[..., 2] *= wedge[..., 0]
    for block in arc(6.0), wedge:
        points = spline.volume(block)(np.random.default_rng(0).random((300, 3)))
        ffd = rcs.FFD([block])
        assert np.allclose(ffd.weights(points) @ ffd.control_points, points, atol=1e-10)


def test_variables_run_in_c_order_over_i_j_k_axis():
    motion = rcs.FFD([grid((3, 2, 2))]).motion("xz")
    moves = (motion @ np.arange(24.0)).reshape(3, 2, 2, 3)
    assert np.array_equal(moves[..., [0, 2]], np.arange(24.0).reshape(3, 2, 2, 2))
    assert not moves[..., 1].any()


def test_shared_control_points_keep_two_blocks_joined():
    ffd = rcs.FFD([grid((3, 2, 2)), grid((2, 2, 2), (1, 0, 0), (2, 1, 1))[::-1, ::-1]])
    jacobian = ffd.jacobian([[1 - 1e-4, 0.3, 0.6], [1 + 1e-4, 0.3, 0.6]]).toarray()
    assert jacobian.shape[1] == 3 * (12 + 8 - 4)
    assert np.abs(jacobian[:3] - jacobian[3:]).max() < 1e-3


def test_fixing_a_shared_control_point_fixes_it_in_both_blocks():
    ffd = rcs.FFD([grid((2, 2, 2)), grid((2, 2, 2), (1, 0, 0), (2, 1, 1))])
    moving = ffd.motion("z", fixed=ffd.select(block=1, i=0)).sum(axis=1).reshape(-1, 3).any(axis=1)
    assert np.array_equal(moving, ffd.control_points[:, 0] != 1)


@pytest.mark.parametrize(("across", "variables"), [(4, 3 * 2 * 2 * 3), (3, 3 * 2 * (3 + 2))])
def test_mirror_ties_keep_a_body_symmetric(across, variables):
    rng = np.random.default_rng(1)
    half = np.vstack([rng.random((10, 3)), [0.5, 0, 0.5]])
    ffd = rcs.FFD.around(half, (3, across, 2), mirror="y")
    jacobian = ffd.jacobian(np.vstack([half, half * [1, -1, 1]]), mirror="y")
    assert jacobian.shape[1] == variables
    moves, image_moves = (jacobian @ rng.normal(size=variables)).reshape(2, -1, 3)
    assert np.abs(moves).max() > 0.1
    assert np.allclose(moves * [1, -1, 1], image_moves, atol=1e-12)


def test_points_outside_are_an_error_unless_they_are_to_stay():
    ffd = rcs.FFD([arc()])
    points = [[2.4, 0.5, 0.3], [0.5, 0.5, 0.5], [9, 0, 0]]  # The second is in the hollow of the arc.
    with pytest.raises(rcs.InputError, match=r"2 of 3 points lie outside.*\(0.5, 0.5, 0.5\)"):
        ffd.weights(points)
    assert np.allclose(ffd.weights(points, outside="stay").sum(axis=1), [1, 0, 0])
    with pytest.raises(rcs.InputError, match="same units"):
        ffd.weights(points[2:], outside="stay")


def test_a_box_around_a_flat_sheet_has_depth():
    points = rcs.shapes.plate(1, 1, 0.5).vertices
    ffd = rcs.FFD.around(points, (2, 3, 3), margin=0)
    assert np.allclose(ffd.weights(points) @ ffd.control_points, points)
    assert np.ptp(ffd.control_points[:, 0]) > 0


def test_a_written_box_reads_back_exactly():
    ffd = rcs.FFD([arc(), grid((2, 3, 4))])
    ffd.write("box.xyz")
    assert all(map(np.array_equal, rcs.FFD.read("box.xyz").blocks, ffd.blocks))


def test_reads_other_peoples_boxes(data):
    with (data / "ffd" / "expected.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert rows
    for row in rows:
        ffd = rcs.FFD.read(data / "ffd" / row["file"])
        assert ";".join("x".join(map(str, block.shape[:3])) for block in ffd.blocks) == row["dims"]
        centres = np.array([spline.volume(block)([0.4, 0.5, 0.6]) for block in ffd.blocks])
        assert np.allclose(ffd.weights(centres) @ ffd.control_points, centres, atol=1e-10)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda ffd: rcs.FFD([grid((3, 3, 1))]), "not surfaces"),
        (lambda ffd: rcs.FFD([arc() * np.nan]), "finite"),
        (lambda ffd: rcs.FFD.around(np.eye(3), (7, 1, 2)), "2 or more"),
        (lambda ffd: rcs.FFD.around(np.eye(3), (10**6,) * 3), "at most"),
        (lambda ffd: rcs.FFD.around(np.eye(3), (2, 2, 2), margin=-1), "margin"),
        (lambda ffd: ffd.weights(np.ones(6)), r"\(n, 3\)"),
        (lambda ffd: ffd.motion("zw"), "axes"),
        (lambda ffd: ffd.motion(mirror="y"), "no partner"),
        (lambda ffd: ffd.motion(fixed=[36]), "0 to 35"),
        (lambda ffd: ffd.motion(fixed=np.ones(36, dtype=bool)), "whole numbers"),
        (lambda ffd: ffd.motion(fixed=ffd.select()), "free to move"),
        (lambda ffd: ffd.select(j=3), "0 to 2"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(rcs.InputError, match=message):
        mistake(rcs.FFD([arc()]))
