"""The surface of a metal body."""

import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdao_rcs.arrays import Booleans, Floats, Integers, Numbers
from mdao_rcs.errors import InputError
from mdao_rcs.geometry import checks
from mdao_rcs.geometry.mirror import with_image
from mdao_rcs.geometry.polygons import area_vectors
from mdao_rcs.geometry.topology import Topology, find_parts


@dataclass
class _Shared:
    """What is found once, when first asked for, for a half model and all the meshes moved from it."""

    unknowns: int | None = None
    whole: "Mesh | None" = None


class Mesh:
    """A triangle mesh in metres: closed bodies, open sheets and junctions between them.

    The vertices are kept as given. The triangles keep their order and are wound outward on closed parts.
    With `symmetry="y"` the mesh is either half of a body that is its own mirror image in y = 0.

    vertices:  (n, 3), read-only
    triangles: (T, 3), read-only
    closed:    (T,) whether a triangle belongs to a closed part of the whole body
    seam:      (n,) whether a vertex is held in the mirror plane; none is without symmetry
    """

    _whole: "Mesh | None"
    _edge_lengths: Floats | None

    def __init__(self, vertices: ArrayLike, triangles: ArrayLike, symmetry: str | None = None) -> None:
        if symmetry not in (None, "y"):
            raise InputError(f'symmetry must be "y", for a half model, or None, not {symmetry!r}')
        points = checks.checked_vertices(vertices)
        self.symmetry = symmetry
        self.triangles: Integers = checks.checked_triangles(triangles, len(points))
        self.seam: Booleans = checks.find_seam(points.real) & (symmetry is not None)
        self._place(points)
        self._part, self.closed = self._orient()
        self.triangles.flags.writeable = False
        self.topology = Topology.of(self.triangles)
        self._shared = _Shared()

    def moved(self, vertices: ArrayLike) -> "Mesh":
        """The same topology, orientation and seam at new coordinates, which a complex step may make complex."""
        points = checks.checked_vertices(vertices)
        if points.shape != self.vertices.shape:
            raise InputError(f"moved vertices must have shape {self.vertices.shape}, not {points.shape}")
        mesh = copy.copy(self)
        mesh._place(points)
        return mesh

    def whole(self) -> "Mesh":
        """The whole body: a half model's vertices and triangles first, then their images."""
        if self.symmetry is None:
            return self
        if self._whole is None:
            self._whole = self._mirrored()
        return self._whole

    def pinned(self, values: Numbers) -> Numbers:
        """Coordinates, displacements or gradients, (..., n, 3), with y zero on the seam."""
        return np.where(self.seam[:, None] & (np.arange(3) == 1), 0.0, values)

    @property
    def corners(self) -> Numbers:
        """(T, 3, 3): the coordinates of each triangle's corners."""
        return self.pinned(self.vertices).take(self.triangles, axis=0)

    @property
    def in_plane(self) -> Booleans:
        """(T,) the triangles that lie in the mirror plane, such as a thin vertical tail's."""
        a, b, c = self.seam[self.triangles].T
        return np.asarray(a & b & c)

    @property
    def seam_sides(self) -> Booleans:
        """(T, 3) the sides at which a triangle meets its own image."""
        a, b, c = self.seam[self.triangles].T
        return np.column_stack([b & c & ~a, c & a & ~b, a & b & ~c])

    @property
    def edge_lengths(self) -> Floats:
        """(E,) in metres, in the order of `topology.edges`."""
        if self._edge_lengths is None:
            start, end = self.vertices.real.take(self.topology.edges.T, axis=0)
            self._edge_lengths = np.linalg.norm(end - start, axis=1)
        return self._edge_lengths.copy()

    @property
    def area(self) -> float:
        """The whole body's area in m², counting one side of a sheet."""
        vertices, triangles = self._whole_arrays()
        return float(np.linalg.norm(area_vectors(vertices.real[triangles]), axis=1).sum())

    @property
    def volume(self) -> float:
        """The volume in m³ inside the whole body's closed parts."""
        corners = self.corners.real[self.closed]
        centre = self.vertices.real.mean(axis=0) * (1, self.symmetry is None, 1)
        return float(np.linalg.det(corners - centre).sum() / 6) * (1 if self.symmetry is None else 2)

    @property
    def unknowns(self) -> int:
        """The order of the largest system solved: k - 1 for each edge of k triangles, more across a seam."""
        even = int((self.topology.valence - 1).sum())
        if self.symmetry is None:
            return even
        if self._shared.unknowns is None:
            seam_sides = self.seam_sides
            inner = ~self.in_plane[:, None] & ~seam_sides
            self._shared.unknowns = max(even, len(self.topology.neighbours(inner)[0]) + int(seam_sides.sum()))
        return self._shared.unknowns

    def __repr__(self) -> str:
        half = "" if self.symmetry is None else f", symmetry={self.symmetry!r}"
        return f"Mesh({len(self.vertices)} vertices, {len(self.triangles)} triangles{half})"

    def _place(self, points: Numbers) -> None:
        points.flags.writeable = False
        self.vertices: Numbers = points
        self._whole = self._edge_lengths = None
        corners = self.corners.real
        checks.require_area(corners)
        if self.symmetry is not None:
            checks.require_one_side(corners)

    def _whole_arrays(self) -> tuple[Numbers, Integers]:
        if self.symmetry is None:
            return self.vertices, self.triangles
        return with_image(self.pinned(self.vertices), self.triangles, self.seam)

    def _mirrored(self) -> "Mesh":
        """The whole body, on the topology found before unless a move has turned a part inside out."""
        vertices, triangles = self._whole_arrays()
        if (known := self._shared.whole) is not None:
            whole = known.moved(vertices)
            volumes = np.bincount(whole._part, _cone_volumes(vertices.real, whole.triangles))
            if (volumes[whole._part[whole.closed]] > 0).all():
                return whole
        self._shared.whole = Mesh(vertices, triangles)
        return self._shared.whole

    def _orient(self) -> tuple[Integers, Booleans]:
        """Wind each part alike, and closed parts outward. Returns each triangle's part, and if it is closed."""
        vertices, triangles = self._whole_arrays()
        parts = find_parts(triangles, Topology.of(triangles))
        winding = np.where(parts.flip, -1.0, 1.0)
        volumes = np.linalg.det((vertices.real - vertices.real.mean(axis=0))[triangles])
        # A sheet has no outside, so it follows most of its triangles.
        votes = np.bincount(parts.label, winding * np.where(parts.closed, volumes, 1.0))
        own = slice(len(self.triangles))
        flip = (parts.flip != (votes[parts.label] < 0))[own]
        self.triangles[flip] = self.triangles[flip][:, [0, 2, 1]]
        return parts.label[own], parts.closed[own]


def _cone_volumes(vertices: Floats, triangles: Integers) -> Floats:
    """(T,) six times the signed volume between each triangle and the middle of the vertices."""
    a, b, c = (vertices - vertices.mean(axis=0)).take(triangles.T, axis=0)
    return np.asarray(np.einsum("tx,tx->t", a, np.cross(b, c)))


def require_mesh(mesh: object) -> None:
    if not isinstance(mesh, Mesh):
        raise InputError(f"mesh must be a Mesh, from read_mesh, shapes or Mesh(), not {type(mesh).__name__}")
