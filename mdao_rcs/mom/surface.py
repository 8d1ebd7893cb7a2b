"""A mesh as the kernels take it: a record of numbers for each triangle, in radians of phase."""

from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Booleans, Floats, Integers, Numbers
from mdao_rcs.codegen.lanes import WIDTH
from mdao_rcs.geometry.clusters import clusters
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.mirror import reflected
from mdao_rcs.geometry.polygons import area_vectors
from mdao_rcs.physics.triangle import COORDINATES


@dataclass(frozen=True)
class Surface:
    """The mesh's T triangles, with neighbours together, and after them a half model's T images: S in all.

    order:   (T,) which of the mesh's triangles stands at each place
    records: (S, 11) as `physics.triangle` reads them; complex under a complex step
    """

    mesh: Mesh
    wavenumber: float
    order: Integers
    records: Numbers

    @classmethod
    def of(cls, mesh: Mesh, wavenumber: float, alpha: float, combined: Booleans) -> "Surface":
        """`combined`, (T,), marks the triangles that test the MFIE as well as the EFIE."""
        order = np.concatenate(clusters(mesh.corners.real.mean(axis=1), WIDTH))
        corners = wavenumber * mesh.corners[order]
        electric, magnetic = np.full(len(order), alpha), (1 - alpha) * combined[order]
        records = [np.column_stack([corners.reshape(-1, COORDINATES), electric, magnetic])]
        if mesh.symmetry:
            # An image keeps its corners' order, so its normal points inward, and the MFIE's sign makes up for it.
            records += [np.column_stack([reflected(corners).reshape(-1, COORDINATES), electric, -magnetic])]
        return cls(mesh, wavenumber, order, np.concatenate(records))

    @property
    def own(self) -> Numbers:
        """(T, 11): the records without the images."""
        return self.records[: len(self.order)]

    @property
    def receiving(self) -> Numbers:
        """(S, 11): the records with the weights that the far field needs, of the electric field alone."""
        records = self.records.copy()
        records[:, COORDINATES:] = 1, 0
        return records

    def with_images(self, triangles: Integers) -> Integers:
        """The numbers of some own records, and then those of their images."""
        return np.concatenate([triangles, triangles + len(self.order)]) if self.mesh.symmetry else triangles

    def to_records(self, directions: Floats) -> Floats:
        """How the records' coordinates change, (S, D, 9), as the vertices move along directions, (D, n, 3)."""
        corners = self.wavenumber * self.mesh.pinned(directions)[:, self.mesh.triangles[self.order]]
        if self.mesh.symmetry:
            corners = np.concatenate([corners, reflected(corners)], axis=1)
        return corners.reshape(len(directions), -1, COORDINATES).swapaxes(0, 1)

    def to_vertices(self, bars: Floats) -> Floats:
        """The transpose of `to_records`: a gradient for the records, (S, 9), as one for the vertices, (n, 3)."""
        corners = bars.reshape(-1, len(self.order), 3, 3)
        own = corners[0] + reflected(corners[1]) if self.mesh.symmetry else corners[0]
        gradient = np.zeros(self.mesh.vertices.shape)
        np.add.at(gradient, self.mesh.triangles[self.order], self.wavenumber * own)
        return self.mesh.pinned(gradient)

    def to_whole(self, values: Numbers) -> Numbers:
        """Values on the records, (S, ...), in the order of `mesh.whole()`'s triangles.

        A triangle in the mirror plane coincides with its image, so the two values add.
        """
        halves = values.reshape(-1, len(self.order), *values.shape[1:])[:, np.argsort(self.order)]
        if not self.mesh.symmetry:
            return np.asarray(halves[0])
        shared = self.mesh.in_plane
        halves[0, shared] += halves[1, shared]
        return np.concatenate([halves[0], halves[1, ~shared]])

    def half_functions_at_centroids(self) -> Floats:
        """(S, 3, 3): fᵢ = (centroid − cornerᵢ) / 2A, in 1/m."""
        corners = self.records[:, :COORDINATES].reshape(-1, 3, 3) / self.wavenumber
        areas = np.linalg.norm(area_vectors(corners), axis=1)
        return np.asarray((corners.mean(axis=1, keepdims=True) - corners) / (2 * areas[:, None, None]))
