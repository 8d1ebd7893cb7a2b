"""A mesh that is being refined: facets on the true surface, and strips along its sharp edges."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdao_rcs.arrays import Booleans, Floats
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.refinement.cuts import Nested, quartered
from mdao_rcs.geometry.refinement.origins import known
from mdao_rcs.geometry.refinement.patches import Patches
from mdao_rcs.geometry.refinement.sharp import Sharp
from mdao_rcs.geometry.refinement.strips import MOST_LAYERS, RATIO, Spokes, strips

# The share of its error that a triangle loses when it is cut in four, and an innermost strip with one more layer.
_GAIN_OF_A_CUT, _GAIN_OF_A_LAYER = 0.8, 0.6
# A side counts as its triangle's longest if it has this share of that length.
_NEARLY = 0.8


@dataclass(frozen=True)
class AdaptiveMesh:
    """Only the facets are kept from step to step. The strips are cut afresh, so they never pile up.

    facets: the true surface, over the mesh without its strips
    widths: (n,) of the innermost strip at each of that mesh's vertices, or infinity
    """

    facets: Patches
    widths: Floats
    surface_name: str

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh to solve. It knows its true surface, so it can be refined again."""
        return known(self.facets.over(self._strips), self.surface_name)

    def quartered(self) -> Mesh:
        """`mesh` with each triangle cut in four, and a quarter as far from the true surface."""
        fine = quartered(self.mesh)
        patches = replace(self.facets, steps=0.75 * self.facets.steps)
        steps = patches.over(Nested(fine.mesh, self._strips.source[fine.source])).steps
        return fine.mesh.moved(fine.mesh.vertices + steps)

    @cached_property
    def singular(self) -> Booleans:
        """(T,) the triangles of `mesh` that touch a sharp edge or a tip."""
        return np.asarray(self._sharp_corners.any(axis=1))

    def refined(self, shares: Floats, wanted: float, most_unknowns: float) -> "AdaptiveMesh":
        """With the cheapest cuts and layers that take away the `wanted` part of the error, if they fit.

        shares: (T,) of the error in each triangle of `mesh`
        """
        base, graded, sharp = self.facets.mesh, self._strips, self._sharp
        edge_of, lengths, count = base.topology.edge_of, base.edge_lengths, len(base.vertices)
        spokes = Spokes.of(base, sharp)
        tallest, layers = spokes.tallest(count), spokes.layers(self.widths)
        inner = np.minimum(tallest, self.widths)
        can_narrow = np.pad(inner > 2 * RATIO**MOST_LAYERS * tallest, (0, len(graded.mesh.vertices) - count))

        hubs = self._sharp_corners & can_narrow[graded.mesh.triangles]
        to_hubs = hubs * (shares / hubs.sum(axis=1).clip(min=1))[:, None]
        of_vertices = np.bincount(graded.mesh.triangles.ravel(), to_hubs.ravel())[:count]
        of_triangles = np.bincount(graded.source, shares * ~hubs.any(axis=1))
        sides = lengths[edge_of] ** 2
        of_edges = np.bincount(edge_of.ravel(), (sides * (of_triangles / sides.sum(axis=1))[:, None]).ravel())

        # Each new vertex brings three unknowns. One on a sharp edge brings spokes, with a vertex for each layer.
        cuts_at = np.bincount(spokes.hub, layers, count)
        edge_costs = 1 + sharp.edges * cuts_at[base.topology.edges].mean(axis=1)
        costs = np.concatenate([edge_costs, np.bincount(spokes.hub, minlength=count).clip(min=1)])
        gains = np.concatenate(
            [_GAIN_OF_A_CUT * of_edges, _GAIN_OF_A_LAYER * np.pad(of_vertices, (0, count - len(of_vertices)))]
        )
        order = np.argsort(-gains / costs, kind="stable")[: np.count_nonzero(gains)]
        taken = min(len(order), int(np.searchsorted(np.cumsum(gains[order]), wanted * shares.sum())) + 1)
        while taken:
            chosen = np.bincount(order[:taken], minlength=len(gains)) > 0
            finer = self.cut(
                chosen[: len(lengths)], np.where(chosen[len(lengths) :], RATIO * inner, self.widths)
            )
            added, room = (n - self.mesh.unknowns for n in (finer.mesh.unknowns, most_unknowns))
            if added <= room:
                return finer
            taken = int(0.98 * taken * max(room, 0) / added)
        return self

    def cut(self, edges: Booleans, widths: Floats) -> "AdaptiveMesh":
        """With these edges of the facets halved, (E,), and these widths.

        A triangle that is cut on any side is cut on its longest too, which keeps its parts shapely.
        """
        base, edges = self.facets.mesh, edges.copy()
        edge_of = base.topology.edge_of
        sides = base.edge_lengths[edge_of]
        longest = sides > _NEARLY * sides.max(axis=1, keepdims=True)
        while (lacks := edges[edge_of].any(axis=1) & ~(edges[edge_of] & longest).any(axis=1)).any():
            edges[edge_of[lacks, sides[lacks].argmax(axis=1)]] = True
        between = widths[base.topology.edges[edges]].min(axis=1)
        facets = self.facets.halved(edges).fitted()
        return AdaptiveMesh(facets, np.concatenate([widths, between]), self.surface_name)

    @cached_property
    def _sharp(self) -> Sharp:
        return Sharp.of(self.facets.mesh)

    @cached_property
    def _strips(self) -> Nested:
        return strips(self.facets.mesh, self._sharp, self.widths)

    @cached_property
    def _sharp_corners(self) -> Booleans:
        mesh, vertices = self._strips.mesh, self._sharp.vertices
        return np.pad(vertices, (0, len(mesh.vertices) - len(vertices)))[mesh.triangles]
