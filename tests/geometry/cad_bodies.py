"""Bodies as CAD programs export them: as few triangles as will do, however long."""

import numpy as np

from mdao_rcs import Mesh


def frustum(sides, height, top=1.0, turn=0.0):
    """A closed cylinder of radius 1 along z or, with a top radius of zero, a cone."""
    angle, k = turn + 2 * np.pi * np.arange(sides) / sides, np.arange(sides)
    ring, after = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]), (k + 1) % sides
    base = np.column_stack([0 * k, k, after])[1:-1]
    if not top:
        return Mesh([*ring, [0, 0, height]], [*base, *np.column_stack([k, after, 0 * k + sides])])
    wall = [*np.column_stack([k, after, k + sides]), *np.column_stack([after, after + sides, k + sides])]
    return Mesh([*ring, *(top * ring + [0, 0, height])], [*base, *(base + sides), *wall])


def finned_prism():
    """A square prism, 3 tall, with a rectangular fin of area 6 in y = 0 along its edge at x = 1."""
    body = frustum(4, 3)
    return Mesh([*body.vertices, [3, 0, 0], [3, 0, 3]], [*body.triangles, [0, 8, 9], [0, 9, 4]])


def together(*meshes):
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    triangles = [mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(np.vstack([mesh.vertices for mesh in meshes]), np.vstack(triangles))


def shifted(mesh, *offset):
    return mesh.moved(mesh.vertices + offset)
