"""The one map from unknowns to half functions. Open edges, junctions and mirror symmetry live only here."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, vstack

from mdao_rcs.arrays import Floats, Integers, Map
from mdao_rcs.mom.surface import Surface

EVEN, ODD = 1, -1


@dataclass(frozen=True)
class Basis:
    """N Rao-Wilton-Glisson functions, as signed sums of half functions; number 3t + i is record t's i-th.

    test:    (3T, N) on the mesh's own triangles
    source:  (3S, N) the same, continued onto a half model's images with the basis's parity
    centres: (N, 3) the middle of each function's edge
    """

    parity: int
    test: Map
    source: Map
    centres: Floats

    @property
    def size(self) -> int:
        return len(self.centres)

    @property
    def triangles(self) -> Integers:
        """The own records that its functions lie on."""
        return np.asarray(np.unique(self.test.indices // 3), np.int64)

    def part(self, unknowns: slice) -> "Basis":
        """A run of its functions."""
        if unknowns.stop - unknowns.start == self.size:
            return self
        return Basis(self.parity, self.test[:, unknowns], self.source[:, unknowns], self.centres[unknowns])

    @classmethod
    def of(cls, surface: Surface, parity: int = EVEN) -> "Basis":
        """An edge of k triangles carries k − 1 functions, each out of one triangle and into another.

        Even currents run along a half model's seam, as along a free edge. Odd currents cross it into their
        own image, so there a half function is whole, and they vanish on triangles that lie in the plane.
        """
        mesh = surface.mesh
        if parity == EVEN:
            plus, minus = mesh.topology.neighbours()
        else:
            plus, minus = mesh.topology.neighbours(~mesh.seam_sides & ~mesh.in_plane[:, None])
            plus = np.concatenate([plus, np.flatnonzero(mesh.seam_sides)])

        place = np.argsort(surface.order)
        halves = np.concatenate([plus, minus])
        halves = 3 * place[halves // 3] + halves % 3
        # Numbered along the triangles' order, a run of unknowns needs few triangles beyond its own.
        ranked = np.argsort(halves[: len(plus)], kind="stable")
        number = np.argsort(ranked)
        signs = np.repeat([1.0, -1.0], [len(plus), len(minus)])
        test = csc_array(
            (signs, (halves, np.concatenate([number, number[: len(minus)]]))),
            shape=(3 * len(place), len(plus)),
        )
        source = vstack([test, parity * test], format="csc") if mesh.symmetry else test
        edges = mesh.topology.edges[mesh.topology.edge_of.ravel()[plus[ranked]]]
        return cls(parity, test, source, mesh.vertices.real[edges].mean(axis=1))


def halves_of(records: Integers) -> Integers:
    """The numbers of their half functions."""
    return (3 * records[:, None] + np.arange(3)).ravel()
