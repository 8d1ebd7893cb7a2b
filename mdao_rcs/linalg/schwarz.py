"""The restricted additive Schwarz preconditioner: exact solves on overlapping patches of the surface."""

import numpy as np
from scipy.spatial import KDTree

from mdao_rcs.arrays import Complexes, Integers, Numbers
from mdao_rcs.geometry.clusters import clusters
from mdao_rcs.linalg.lu import LU
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.resources import in_threads

# Large patches halve the iterations. With about 14 of them, their inverses take 3% of the time of an LU and
# 5% of the matrix's memory.
_PATCHES = 14
_PATCH_SIZES = 200, 1200
# A margin of each unknown's nearest neighbours is two or three edges wide, however the mesh is graded.
_NEIGHBOURS = 60


class Schwarz:
    """Each patch of unknowns is solved together with a margin of neighbours, and keeps only its own values."""

    def __init__(self, matrix: Matrix) -> None:
        centres, self._team = matrix.centres, matrix.team
        count = min(_NEIGHBOURS, len(centres))
        nearest = np.reshape(KDTree(centres).query(centres, k=count)[1], (-1, count))

        def invert(own: Integers) -> tuple[Integers, Integers, Numbers]:
            """The patch's own rows of its inverse. A product with them is twice as quick as a solve."""
            wide = np.concatenate([own, np.setdiff1d(nearest[own], own)])
            factors = LU(matrix.block(wide).astype(np.complex64))
            return own, wide, factors.solve_transposed(np.eye(len(wide), len(own), dtype=np.complex64)).T

        size = int(np.clip(len(centres) // _PATCHES + 1, *_PATCH_SIZES))
        with self._team.together():
            self._patches = list(in_threads(invert, self._team.mine(clusters(centres, size))))

    def apply(self, b: Complexes, transposed: bool) -> Complexes:
        """An approximation to Z⁻¹b, or to Z⁻ᵀb."""
        x, rough = np.zeros_like(b), b.astype(np.complex64)
        for own, wide, inverse in self._patches:
            if transposed:
                x[wide] += (rough[own].T @ inverse).T
            else:
                x[own] = inverse @ rough[wide]
        return self._team.summed(x)
