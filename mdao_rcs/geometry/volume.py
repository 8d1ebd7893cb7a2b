"""The enclosed volume as a function of the vertices."""

import numpy as np

from mdao_rcs.arrays import Numbers
from mdao_rcs.geometry.mesh import Mesh


def volume_and_gradient(mesh: Mesh, vertices: Numbers) -> tuple[Numbers, Numbers]:
    """V = Σ a·(b × c) / 6 over the whole body's closed triangles, and dV / d vertices, (n, 3)."""
    # Seen from a point in the mirror plane, the face that would close a half model adds no volume.
    origin = mesh.vertices.mean(axis=0) * (1, mesh.symmetry is None, 1)
    triangles = mesh.triangles[mesh.closed]
    corners = (mesh.pinned(vertices) - origin)[triangles]
    halves = 1 if mesh.symmetry is None else 2
    slopes = halves * np.cross(np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)) / 6
    gradient = np.zeros_like(vertices)
    np.add.at(gradient, triangles, slopes)
    return (corners[:, 0] * slopes[:, 0]).sum(), mesh.pinned(gradient)
