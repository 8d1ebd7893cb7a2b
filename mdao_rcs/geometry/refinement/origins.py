"""The true surface of a mesh, from what is known of where the mesh came from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdao_rcs.arrays import Floats, Integers
from mdao_rcs.geometry.features import SHARP, creases, local_sizes
from mdao_rcs.geometry.guide import Guide
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.polygons import area_vectors
from mdao_rcs.geometry.refinement.patches import Patches
from mdao_rcs.geometry.refinement.smooth import smooth_bulges

GUESSED = "a smooth surface through the vertices that keeps the creases"
# A point that is further from a parent's line or facet than this share of its own edges' length is not on it.
_ON_A_LINE, _ON_A_FACET = 0.15, 0.5


def true_surface(mesh: Mesh, size: float | None = None) -> Patches:
    """The surface that the facets stand for. If the mesh has moved since it was made, the surface has followed it.

    size: the edge length that the body is solved at, if that is not the mesh's own
    """
    sizes = np.full(len(mesh.vertices), size) if size else local_sizes(mesh)
    if mesh.origin is None:
        return _guessed(mesh, sizes)
    origin, vertices = mesh.origin
    if np.array_equal(vertices, mesh.vertices):
        return Patches.through(mesh, *origin.steps(mesh))
    first = mesh.moved(vertices)
    return _followed(Patches.through(first, *origin.steps(first)), mesh, sizes)


def surface_name(mesh: Mesh) -> str:
    """In words, what `true_surface` is."""
    return GUESSED if mesh.origin is None else mesh.origin[0].name


@dataclass(frozen=True)
class Formula:
    """An `Origin`. `project` gives the nearest points of the surface, (m, 3). Without it the facets are exact."""

    project: Callable[[Floats], Floats] | None = None
    name = "the shape's formula"
    lifted = False

    def steps(self, mesh: Mesh) -> tuple[Floats, Floats]:
        project, points = self.project or np.asarray, mesh.pinned(mesh.vertices)
        feet, edges = project(points), mesh.topology.edges
        return feet - points, project(feet[edges].mean(axis=1)) - points[edges].mean(axis=1)


@dataclass(frozen=True, eq=False)
class Known:
    """An `Origin` for one mesh, whose `Patches` have been found."""

    name: str
    at_vertices: Floats
    bulges: Floats
    lifted = False

    def steps(self, mesh: Mesh) -> tuple[Floats, Floats]:
        return self.at_vertices, self.bulges + self.at_vertices[mesh.topology.edges].mean(axis=1)


class Refined(Known):
    """The same, for a mesh that an estimate of the error has shaped. Its thin triangles are meant."""

    lifted = True


@dataclass(frozen=True)
class LiftedFacets:
    """An `Origin` for facets that are only known to cut through their surface: a smooth one of the same volume."""

    name = GUESSED
    lifted = True

    def steps(self, mesh: Mesh) -> tuple[Floats, Floats]:
        swollen = _guessed(mesh, local_sizes(mesh))
        return Known(self.name, -swollen.lift(swollen.volumes), swollen.bulges).steps(mesh)


def formula_of(mesh: Mesh) -> Formula | None:
    """That of a built-in shape that has not been moved."""
    if mesh.origin is None or not np.array_equal(mesh.origin[1], mesh.vertices):
        return None
    origin = mesh.origin[0]
    return (
        formula_of(origin.mesh)
        if isinstance(origin, Parent)
        else origin
        if isinstance(origin, Formula)
        else None
    )


def known(patches: Patches, name: str) -> Mesh:
    """The patches' mesh, with them as its true surface."""
    return patches.mesh.with_origin(Known(name, patches.steps, patches.bulges))


@dataclass(frozen=True, eq=False)
class Parent:
    """An `Origin` for a mesh that lies on or near another's facets, and has that one's true surface.

    size: as for `true_surface`
    """

    mesh: Mesh
    lifted: bool
    size: float | None = None

    @property
    def name(self) -> str:
        return surface_name(self.mesh)

    def steps(self, mesh: Mesh) -> tuple[Floats, Floats]:
        patches, whole = true_surface(self.mesh, self.size).whole(), mesh.whole()
        parent, topology, count = patches.mesh, whole.topology, len(whole.vertices)
        # The vertices, and then the middles of the edges.
        points = np.concatenate([whole.vertices, whole.vertices[topology.edges].mean(axis=1)])
        reach = np.concatenate([local_sizes(whole), whole.edge_lengths])
        normals, facing = area_vectors(whole.corners), np.zeros(points.shape)
        outward = normals / np.linalg.norm(normals, axis=1, keepdims=True) * whole.closed[:, None]
        np.add.at(facing, np.hstack([whole.triangles, count + topology.edge_of]), outward[:, None])
        anywhere = np.full(len(points), -1)
        feet, owner = Guide(parent.corners).nearest(points, anywhere, 0.0, _ON_A_FACET * reach)
        # A chord of a thin body may be nearer to its other side.
        astray = np.flatnonzero(np.linalg.norm(feet - points, axis=1) > 1e-9 * reach)
        feet[astray], owner[astray] = Guide(parent.corners).nearest(
            points[astray], anywhere[astray], facing[astray], _ON_A_FACET * reach[astray]
        )

        # A chord of a curved rim or crease belongs to that line, though a facet is nearer.
        lines, theirs = _lines(whole), _lines(parent)
        on_lines = np.concatenate([np.unique(topology.edges[lines]), count + lines])
        guide = Guide(parent.vertices[parent.topology.edges[theirs][:, [0, 1, 1]]])
        on_line, line = guide.nearest(points[on_lines], anywhere[on_lines], 0.0, _ON_A_LINE * reach[on_lines])
        is_on = np.zeros(len(points), dtype=bool)
        is_on[on_lines] = line >= 0
        is_on[count:] &= is_on[topology.edges].all(axis=1)
        triangle_of = np.unique(parent.topology.edge_of, return_index=True)[1] // 3
        feet[is_on], owner[is_on] = on_line[is_on[on_lines]], triangle_of[theirs[line[is_on[on_lines]]]]

        steps, near = np.zeros(points.shape), owner >= 0
        steps[near] = feet[near] - points[near] + patches.at(owner[near], feet[near])
        found = Patches.through(
            mesh, steps[: len(mesh.vertices)], steps[count + topology.find(mesh.topology.edges)]
        ).unfolded()
        return Known(self.name, found.steps, found.bulges).steps(mesh)


class Graded(Parent):
    """The same, for a mesh that is its parent with strips, and begins with its vertices."""

    def without_strips(self, mesh: Mesh) -> Mesh:
        return self.mesh.moved(mesh.vertices[: len(self.mesh.vertices)])


def _guessed(mesh: Mesh, sizes: Floats) -> Patches:
    return Patches(mesh, np.zeros(mesh.vertices.shape), smooth_bulges(mesh, sizes)).unfolded()


def _lines(mesh: Mesh) -> Integers:
    return np.flatnonzero((mesh.topology.valence != 2) | (creases(mesh) > SHARP))


def _followed(patches: Patches, mesh: Mesh, sizes: Floats) -> Patches:
    """The smooth surface through the moved vertices, plus what it missed before the move, turned with the facets."""
    first, topology = patches.mesh, mesh.topology
    missed = patches.bulges - smooth_bulges(first, sizes, creased_like=mesh)
    # A reflection changes the winding, so the corners are taken in one order.
    before, after = (_frames(each.pinned(each.vertices)[mesh.triangles]) for each in (first, mesh))
    after[np.not_equal(first.triangles, mesh.triangles).any(axis=1), 2] *= -1
    turns = np.linalg.solve(before, after)

    def turned(vectors: Floats, owners: Integers) -> Floats:
        total = np.zeros((len(vectors), 3, 3))
        np.add.at(total, owners, turns[:, None])
        uses = np.bincount(owners.ravel(), minlength=len(vectors)).clip(min=1)
        return np.asarray(np.einsum("mx,mxy->my", vectors, total) / uses[:, None])

    steps = turned(patches.steps, mesh.triangles)
    bulges = smooth_bulges(mesh, sizes) + turned(missed, topology.edge_of)
    return Patches.through(mesh, steps, bulges + steps[topology.edges].mean(axis=1)).unfolded()


def _frames(corners: Floats) -> Floats:
    """(T, 3, 3): two sides of each triangle, and a normal as long as the root of its area."""
    normals = area_vectors(corners)
    normals /= np.sqrt(np.linalg.norm(normals, axis=1, keepdims=True))
    return np.concatenate([corners[:, 1:] - corners[:, :1], normals[:, None]], axis=1)
