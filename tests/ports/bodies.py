"""Small bodies with ports, for a wavelength of one metre."""

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from benchmarks.bodies import joined

FREQUENCY = speed_of_light
UP = (0, 0, 1)


def strip(length=0.47, cells=20, width=0.01, symmetry=None):
    return rcs.shapes.plate(width, length, length / cells, symmetry=symmetry)


def rod(symmetry=None):
    """A closed body, whose gaps are rings; and three ports."""
    ports = [rcs.Port((0.03, 0, z), UP) for z in (-0.15, 0, 0.225)]
    return rcs.shapes.box((0.06, 0.06, 0.6), 0.075, symmetry=symmetry), ports


def shifted(mesh, by):
    return mesh.moved(mesh.vertices + by)


def lying(mesh):
    """With x and z swapped."""
    return mesh.moved(mesh.vertices[:, ::-1])


def turned(mesh):
    """With x and y swapped."""
    return mesh.moved(mesh.vertices[:, [1, 0, 2]])


def half(mesh):
    used, triangles = np.unique(mesh.triangles[(mesh.corners[..., 1] >= 0).all(axis=1)], return_inverse=True)
    return rcs.Mesh(mesh.vertices[used], triangles.reshape(-1, 3), symmetry="y")


def array():
    """Four strips, symmetric in y: two beside the plane, one in it and one across it; and a port on each."""
    one = strip(0.4, 4, 0.04)
    across = shifted(one.moved(one.vertices[:, [0, 2, 1]]), (0.3, 0, 0))
    beside = shifted(one, (0, 0.2, 0))
    mesh = joined(
        beside, beside.moved(beside.vertices * [1, -1, 1]), shifted(turned(one), (-0.2, 0, 0)), across
    )
    ports = [((0, 0.2, 0), UP), ((0, -0.2, 0.1), UP), ((-0.2, 0, 0), UP), ((0.3, 0, 0), (0, -1, 0))]
    return mesh, [rcs.Port(*port) for port in ports]
