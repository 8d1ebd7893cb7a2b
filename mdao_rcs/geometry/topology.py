"""How triangles meet: edges, closed parts and a consistent winding, from the indices alone."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mdao_rcs.arrays import Booleans, Integers


@dataclass(frozen=True)
class Topology:
    """The edges of T triangles. Side 3t + i is the side of triangle t opposite its corner i.

    edges:   (E, 2) vertices, the lower first
    edge_of: (T, 3) the edge along each side
    valence: (E,) triangles on each edge: 1 on an open boundary, 3 or more at a junction
    """

    edges: Integers
    edge_of: Integers
    valence: Integers

    @classmethod
    def of(cls, triangles: Integers) -> "Topology":
        ends = np.sort(triangles[:, [[1, 2], [2, 0], [0, 1]]], axis=-1)
        base = triangles.max() + 1
        keys, edge_of, valence = np.unique(
            ends[..., 0] * base + ends[..., 1], return_inverse=True, return_counts=True
        )
        return cls(np.stack(np.divmod(keys, base), axis=1), edge_of.reshape(-1, 3), valence)

    def neighbours(self, sides: Booleans | None = None) -> tuple[Integers, Integers]:
        """Pairs of sides on one edge: k - 1 pairs chain its k sides. `sides`, (T, 3), picks those used."""
        edge = self.edge_of.ravel()
        used = np.arange(edge.size) if sides is None else np.flatnonzero(sides)
        used = used[np.argsort(edge[used], kind="stable")]
        follows = edge[used[1:]] == edge[used[:-1]]
        return used[:-1][follows], used[1:][follows]

    def valence_among(self, chosen: Booleans) -> Integers:
        """(T, 3): how many of the chosen triangles lie on each side's edge."""
        counts: Integers = np.bincount(self.edge_of[chosen].ravel(), minlength=len(self.edges))[self.edge_of]
        return counts


@dataclass(frozen=True)
class Parts:
    """One entry a triangle: its part, whether that part is closed, and whether to flip it to match the rest."""

    label: Integers
    closed: Booleans
    flip: Booleans


def find_parts(triangles: Integers, topology: Topology) -> Parts:
    """Split a surface into two-sided parts. A closed body stays one closed part whatever fins it carries."""
    core = _without_sheets(topology)[:, None]
    joins = np.where(core, topology.valence_among(core[:, 0]), topology.valence[topology.edge_of]) == 2
    first, second = topology.neighbours(joins)

    # Each triangle has a front and a back; neighbours wound alike run along their edge in opposite directions.
    count = len(triangles)
    rising = (triangles[:, [1, 2, 0]] < triangles[:, [2, 0, 1]]).ravel()
    clash = rising[first] == rising[second]
    faces = components(
        2 * count,
        np.concatenate([first // 3, first // 3 + count]),
        np.concatenate([second // 3 + count * clash, second // 3 + count * ~clash]),
    )
    front, back = faces.reshape(2, count)
    label = np.unique(np.minimum(front, back), return_inverse=True)[1]

    _, slot, uses = np.unique(
        label[:, None] * len(topology.edges) + topology.edge_of, return_inverse=True, return_counts=True
    )
    leaky = (uses[slot].reshape(-1, 3) != 2).any(axis=1) | (front == back)
    return Parts(label, closed=~np.isin(label, label[leaky]), flip=front > back)


def _without_sheets(topology: Topology) -> Booleans:
    """The triangles left when patches with a free edge are peeled off, again and again."""
    first, second = topology.neighbours(topology.valence[topology.edge_of] == 2)
    patch = components(len(topology.edge_of), first // 3, second // 3)
    kept = np.ones(len(patch), dtype=bool)
    while (free := kept & (topology.valence_among(kept) == 1).any(axis=1)).any():
        kept &= ~np.isin(patch, patch[free])
    return kept


def components(count: int, first: Integers, second: Integers) -> Integers:
    """Label `count` things alike where a first and a second join them."""
    graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def first_of(labels: Integers) -> Integers:
    """For each thing that `components` labelled, the first with its label."""
    return np.unique(labels, return_index=True)[1][labels]
