"""The restricted additive Schwarz preconditioner: exact solves on overlapping patches of the surface."""

import numpy as np
from scipy.spatial import KDTree

from mdao_rcs.arrays import Complexes, Integers
from mdao_rcs.geometry.clusters import clusters
from mdao_rcs.linalg.lu import LU
from mdao_rcs.linalg.matrix import Matrix
from mdao_rcs.resources import at_most_threads, in_threads

# Large patches halve the iterations. With about 14 of them, their factors take 2% of the work of an LU and
# 8% of the matrix's memory.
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

        def factor(own: Integers) -> tuple[Integers, Integers, LU]:
            wide = np.concatenate([own, np.setdiff1d(nearest[own], own)])
            return own, wide, LU(matrix.block(wide).astype(np.complex64))

        size = int(np.clip(len(centres) // _PATCHES + 1, *_PATCH_SIZES))
        with self._team.together():
            self._patches = list(in_threads(factor, self._team.mine(clusters(centres, size))))

    def apply(self, b: Complexes, transposed: bool) -> Complexes:
        """An approximation to Z⁻¹b, or to Z⁻ᵀb."""
        x = np.zeros_like(b)
        # NumPy and SciPy each bring a BLAS, and two pools of threads that take turns slow each other down.
        with at_most_threads(1):
            for own, wide, factors in self._patches:
                x[own] = (factors.solve_transposed if transposed else factors.solve)(b[wide])[: len(own)]
        return self._team.summed(x)
