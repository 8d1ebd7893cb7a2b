"""The restricted additive Schwarz preconditioner: exact solves on overlapping patches of the surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from mdao_rcs.arrays import Integers, Numbers, runs
from mdao_rcs.errors import InputError
from mdao_rcs.linalg.block_sparse import Block, BlockSparse, Panel
from mdao_rcs.linalg.lu import LU
from mdao_rcs.linalg.protocol import LinearOperator, NotConvergedError
from mdao_rcs.parallel.partition import Partition
from mdao_rcs.resources import Map, in_threads
from mdao_rcs.timing import with_progress

# Unknowns to a square edge, on one sheet of equilateral triangles.
_DENSITY = 2 * 3**0.5
_PANELS = 16
_MOST_PATCHES_TO_A_PANEL = 32


@dataclass(frozen=True)
class Patches:
    """Patches of `size` unknowns, each solved together with a margin of its unknowns' nearest `neighbours`.

    On one even sheet, 60 of those make a margin two or three edges wide. Where sheets crowd together, as in ducts,
    fans and thin wings, or where the mesh is graded, they make a thinner one, which slows GMRES. There an unknown
    takes up to `crowding` times as many, to reach as far.
    """

    size: int
    neighbours: int
    dtype: np.dtype[Any]
    crowding: int = 1

    @property
    def bytes_each(self) -> float:
        """About what the inverses take for each unknown."""
        return float(1.15 * (self.size**0.5 + self.neighbours**0.5) ** 2 * self.dtype.itemsize)


class Schwarz:
    """An approximation to Z⁻¹. Each patch keeps only its own unknowns' values."""

    def __init__(self, operator: LinearOperator, patches: Patches) -> None:
        centres, self.dtype = operator.centres, patches.dtype
        tree = KDTree(centres, balanced_tree=False)

        def invert(own: Integers) -> Block:
            """The patch's own rows of its inverse. A product with them is twice as quick as a solve."""
            wide = np.concatenate([own, np.setdiff1d(_neighbours(operator, tree, patches, own), own)])
            try:
                factors = LU(operator.block(wide).astype(patches.dtype))
            except InputError as error:
                raise NotConvergedError("a patch of the preconditioner is singular") from error
            return own, wide, factors.solve_transposed(np.eye(len(wide), len(own), dtype=patches.dtype)).T

        rows = Partition(operator.team, len(centres))
        mine = rows.clusters(centres, patches.size)
        tasks = runs(len(mine), min(len(mine) // _PANELS + 1, _MOST_PATCHES_TO_A_PANEL))
        with operator.team.together():
            made = in_threads(lambda run: Panel.of([invert(own) for own in mine[run]]), tasks)
            panels = list(with_progress("Building the preconditioner", made, len(tasks)))
        self._inverse = BlockSparse(panels, patches.dtype, rows)

    def products(self, b: Numbers, c: Numbers, threads: Map) -> tuple[Numbers, Numbers]:
        """About Z⁻¹b and Z⁻ᵀc."""
        return self._inverse.products(b, c, threads)


def _neighbours(operator: LinearOperator, tree: KDTree, patches: Patches, own: Integers) -> Integers:
    counts = np.arange(1, min(patches.crowding * patches.neighbours, tree.n) + 1)
    distances, nearest = tree.query(operator.centres[own], k=counts)
    reach = (
        np.sqrt(patches.neighbours / (np.pi * _DENSITY)) * operator.spans[own, None]
        if patches.crowding > 1
        else 0
    )
    return np.asarray(nearest[(counts <= patches.neighbours) | (distances < reach)])
