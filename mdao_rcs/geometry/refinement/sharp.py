"""Where currents and charges are singular: free edges, creases, junctions and tips."""

from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Booleans
from mdao_rcs.geometry.features import SHARP, creases, tips
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.polygons import area_vectors


@dataclass(frozen=True)
class Sharp:
    """edges: (E,), and vertices: (n,), which are the ends of those edges and the tips."""

    edges: Booleans
    vertices: Booleans

    @classmethod
    def of(cls, mesh: Mesh) -> "Sharp":
        """A half model's seam is sharp only where the whole body is. A groove in a solid never is."""
        whole = mesh.whole()
        topology, corners = whole.topology, whole.corners
        first, second = topology.neighbours(topology.valence[topology.edge_of] == 2)
        apexes = corners.reshape(-1, 3)
        rises = np.vecdot(apexes[second] - apexes[first], area_vectors(corners)[first // 3]) > 0
        edges = creases(whole) > SHARP
        edges[topology.edge_of.ravel()[first[rises & whole.closed[first // 3]]]] = False
        edges |= topology.valence != 2
        vertices = tips(whole)
        vertices[topology.edges[edges]] = True
        return cls(edges[topology.find(mesh.topology.edges)], vertices[: len(mesh.vertices)])
