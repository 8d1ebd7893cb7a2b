"""A mesh's distortion as a few smooth numbers that an optimiser can hold within bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from mdao_rcs.arrays import Integers, Numbers
from mdao_rcs.geometry import distortion
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.unfolding import unfolding

# An edge that is too long from the start may still grow by this factor.
_LEEWAY = 1.1


@dataclass(frozen=True)
class WorstOfPatches:
    """One measure of distortion, reduced to its smooth worst value in each patch of the surface.

    unfold: the mesh's flat vertices to the whole body's
    nodes:  (m, k) the whole body's vertices that each value of the measure depends on
    patch:  (m,) the patch of each value
    sign:   1 where the largest value is the worst, −1 where the smallest is
    """

    measure: Callable[[Numbers], tuple[Numbers, Numbers]]
    unfold: csr_array
    nodes: Integers
    patch: Integers
    sign: float
    rho: float

    def values(self, vertices: Numbers) -> Numbers:
        """One for each patch, and never better than the patch's true worst."""
        values, _ = self._measured(vertices)
        return self.sign * distortion.smooth_maximum(self.sign * values, self.patch, self.rho)[0]

    def jacobian(self, vertices: Numbers) -> csr_array:
        """d values / d vertices, of shape (patches, 3n)."""
        values, slopes = self._measured(vertices)
        _, weights = distortion.smooth_maximum(self.sign * values, self.patch, self.rho)
        return csr_array(self._gathered(weights[:, None, None] * slopes) @ self.unfold)

    def sparsity(self) -> tuple[Integers, Integers]:
        """The rows and columns at which the Jacobian can be other than zero."""
        entries = (self._gathered(np.ones((*self.nodes.shape, 3))) @ abs(self.unfold)).tocoo()
        return entries.row.astype(np.int64), entries.col.astype(np.int64)

    def _measured(self, vertices: Numbers) -> tuple[Numbers, Numbers]:
        return self.measure((self.unfold @ vertices.ravel()).reshape(-1, 3)[self.nodes])

    def _gathered(self, slopes: Numbers) -> csr_array:
        rows, columns = np.broadcast_arrays(
            self.patch[:, None, None], 3 * self.nodes[..., None] + np.arange(3)
        )
        shape = (self.patch.max() + 1, self.unfold.shape[0])
        return csr_array((slopes.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


def quality_measures(mesh: Mesh, longest_edge: float, patches: int, rho: float) -> dict[str, WorstOfPatches]:
    """`area_ratio`, `opening` and `stretch`, each against `mesh` as the baseline."""
    whole, unfold = mesh.whole(), unfolding(mesh)
    hinges = distortion.hinges(whole)
    allowed = np.maximum(longest_edge, _LEEWAY * whole.edge_lengths)

    def worst(
        measure: Callable[[Numbers], tuple[Numbers, Numbers]], nodes: Integers, sign: float
    ) -> WorstOfPatches:
        centres = whole.vertices[nodes].mean(axis=1)
        if mesh.symmetry is not None:
            centres[:, 1] = np.abs(centres[:, 1])
        # A k-d tree lists neighbours together, so equal runs of its list are compact patches.
        rank = np.argsort(KDTree(centres, leafsize=1).indices)
        return WorstOfPatches(measure, unfold, nodes, rank * min(patches, len(rank)) // len(rank), sign, rho)

    return {
        "area_ratio": worst(partial(distortion.area_ratio, baseline=whole.corners), whole.triangles, -1),
        "opening": worst(partial(distortion.opening, baseline=whole.vertices[hinges]), hinges, -1),
        "stretch": worst(partial(distortion.stretch, allowed=allowed), whole.topology.edges, 1),
    }
