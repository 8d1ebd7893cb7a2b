"""Small meshes that the built-in shapes do not offer."""

import numpy as np
from scipy.spatial.transform import Rotation

import mdao_rcs as rcs


def welded(*corner_sets, symmetry=None):
    corners = np.concatenate(corner_sets).round(12) + 0.0
    vertices, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return rcs.Mesh(vertices, index.reshape(-1, 3), symmetry)


def finned_box(edge, symmetry=None, fin_height=0.5):
    """A unit cube with a thin fin standing on it in the plane y = 0."""
    fin = rcs.shapes.plate(1, fin_height, edge).corners[..., [1, 0, 2]] + [0, 0, 0.5 + fin_height / 2]
    return welded(rcs.shapes.box(1, edge, symmetry=symmetry).corners, fin, symmetry=symmetry)


def tee(edge):
    """A sheet with another standing on its middle line."""
    sheet = rcs.shapes.plate(1, 1, edge).corners
    return welded(sheet, sheet[..., [1, 0, 2]] + [0.5, 0, 0])


def twisted_band(points):
    """Triangles on a grid of points, (around, across, 3), whose last row is joined to its first, reversed."""
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    index = np.vstack([index, index[0, ::-1]])
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return points.reshape(-1, 3)[quads[..., [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)]


def moebius(around=16):
    u, v = np.meshgrid(np.arange(around) / around * 2 * np.pi, [-0.2, 0, 0.2], indexing="ij")
    radius = 1 + v * np.cos(u / 2)
    return welded(
        twisted_band(np.stack([radius * np.cos(u), radius * np.sin(u), v * np.sin(u / 2)], axis=-1))
    )


def crumpled(mesh, seed, amount=0.1):
    """The mesh with each vertex moved by about `amount` of the shortest edge."""
    noise = np.random.default_rng(seed).uniform(-1, 1, mesh.vertices.shape)
    return mesh.moved(mesh.vertices + amount * mesh.edge_lengths.min() * noise)


def frequency_for(mesh, edges_per_wavelength=8):
    return 299792458 / (edges_per_wavelength * mesh.edge_lengths.mean())


def joined(*meshes):
    """Several bodies in one mesh."""
    return welded(*(mesh.corners for mesh in meshes))


def askew(mesh):
    """The body turned about a slanted axis, so that no side of it follows an axis."""
    return mesh.moved(Rotation.from_rotvec([0.5, -0.7, 0.4]).apply(mesh.vertices.copy()))


def open_box(size, edge):
    """A box with no face at +x: a cavity made of sheets."""
    corners = rcs.shapes.box(size, edge).corners
    return welded(corners[corners[..., 0].min(axis=1) < corners[..., 0].max() - 1e-9])


def comb(side, edge):
    """A cube with a row of fins on top, two edges apart and ten edges tall. Each gap is a resonant waveguide."""
    fin, places = rcs.shapes.plate(side, 10 * edge, edge).corners, np.arange(2 * edge, side - edge, 2 * edge)
    return welded(
        rcs.shapes.box(side, edge).corners,
        *(fin + np.array([x - side / 2, 0, side / 2 + 5 * edge]) for x in places),
    )


def graded_ball(edge, ratio):
    """A unit sphere whose edges are `ratio` times as long at one pole as at the other. No triangle changes shape."""
    ball = rcs.shapes.sphere(1, edge)
    x, y, z = ball.vertices.T
    moved = np.column_stack([ratio - 1 + (ratio + 1) * x, 2 * ratio**0.5 * y, 2 * ratio**0.5 * z])
    return ball.moved(moved / (ratio + 1 + (ratio - 1) * x)[:, None])


def ball_under_a_fin():
    """A half model whose fin lies in the mirror plane, and reaches far past the ball along both of its axes."""
    fin = rcs.shapes.plate(4, 4, 0.5).corners[..., [1, 0, 2]] + [0, 0, 3.5]
    return welded(rcs.shapes.sphere(1, 0.5, symmetry="y").corners, fin, symmetry="y")
