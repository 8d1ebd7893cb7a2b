"""A dense matrix as the solvers take it: whole in one process, or a share on each rank."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers
from mdao_rcs.linalg.two_way import both_products
from mdao_rcs.parallel.layout import Layout
from mdao_rcs.parallel.team import ALONE, Team
from mdao_rcs.resources import Map


@dataclass(frozen=True)
class Matrix:
    """Vectors are whole on every rank.

    share:    this rank's entries, C-ordered, as `layout` gives them; a solver may overwrite them
    centres:  (N, 3) the unknowns' places
    assemble: computes the block of any unknowns with themselves, which may lie on other ranks
    """

    share: Complexes
    centres: Floats
    team: Team = ALONE
    assemble: Callable[[Integers], Complexes] | None = None

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(len(self.centres), self.team.size, self.team.rank)

    def block(self, unknowns: Integers) -> Complexes:
        return self.assemble(unknowns) if self.assemble else self.share[np.ix_(unknowns, unknowns)]

    def times(self, x: Complexes, transposed: bool) -> Complexes:
        """Z x or Zᵀx, for x of shape (N, columns)."""
        rows, columns = self.layout.rows.unknowns, self.layout.columns.unknowns
        product = np.zeros(x.shape, dtype=complex)
        if transposed:
            product[columns] = (x[rows].T @ self.share).T
        else:
            product[rows] = self.share @ x[columns]
        return self.team.summed(product)

    def times_both(self, stacked: Complexes, spread: Map) -> Complexes:
        """Z x above Zᵀy, for x above y, (2N, columns)."""
        rows, columns = self.layout.rows.unknowns, self.layout.columns.unknowns
        product = np.zeros(stacked.shape, dtype=complex)
        (x, y), (forward, backward) = np.split(stacked, 2), np.split(product, 2)
        forward[rows], backward[columns] = both_products(self.share, x[columns], y[rows], spread)
        return self.team.summed(product)
