"""The derivative of each look's cᵀx, forward and backward. With Z x = V and Zᵀψ = c,

    d(cᵀx) = dcᵀ x + ψᵀ dV − ψᵀ dZ x.

With x and ψ held fixed, `sweeps` differentiates the first two terms and the operator the third.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mdao_rcs.arrays import Complexes, Floats, Integers, runs
from mdao_rcs.linalg.low_rank import LowRank
from mdao_rcs.mom.basis import Basis
from mdao_rcs.mom.operators.protocol import Operator
from mdao_rcs.mom.problem import Problem
from mdao_rcs.mom.sweeps import adjoint_sweep, tangent_sweep
from mdao_rcs.mom.system import Waves

# Looks to a pass over the triangles, and directions to a pass over the pairs.
_LOOKS = 32
_DIRECTIONS = 32


class Solved(Protocol):
    """A system's x and ψ, each (N, looks)."""

    @property
    def basis(self) -> Basis: ...

    @property
    def currents(self) -> LowRank: ...

    def adjoints(self) -> LowRank: ...


@dataclass(frozen=True)
class Derivatives:
    """An end of a look that does not depend on the shape, such as a port, is given as a wave of all zeros."""

    problem: Problem
    operator: Operator
    systems: Sequence[Solved]
    sources: Waves
    receivers: Waves

    def backward(self, weights: Complexes) -> Floats:
        """The gradient of Re Σ weights · cᵀx with respect to the vertices, (n, 3): one sweep for all looks."""
        surface = self.problem.surface
        left, right = map(np.hstack, zip(*(_seeds(system, weights) for system in self.systems), strict=True))
        bars = self.operator.gradient(self.problem, -left, right)
        for looks, waves, records, vectors in self._wave_terms(np.flatnonzero(weights)):
            bars += adjoint_sweep(self.problem.plane_wave, waves, np.diag(weights[looks]), records, vectors)[
                1
            ]
        return surface.to_vertices(bars)

    def forward(self, directions: Floats) -> Complexes:
        """The change of each look's cᵀx, (D, looks), as the vertices move along directions, (D, n, 3)."""
        surface, looks = self.problem.surface, np.arange(len(self.sources.index))
        left = np.hstack([system.basis.test @ system.adjoints().columns(looks) for system in self.systems])
        right = np.hstack([system.basis.source @ system.currents.columns(looks) for system in self.systems])
        result = np.zeros((len(directions), len(looks)), dtype=complex)
        for run in runs(len(directions), _DIRECTIONS):
            changes = surface.to_records(directions[run])
            forms = self.operator.tangent(self.problem, changes, left, right)
            result[run] -= forms.reshape(len(forms), len(self.systems), -1).sum(axis=1)
            for some, waves, records, vectors in self._wave_terms(looks):
                still, each = np.zeros((len(some), changes.shape[1], 0)), np.eye(len(some), dtype=complex)
                result[run, some] += tangent_sweep(
                    self.problem.plane_wave, waves, still, each, records, changes, vectors
                )
        return result

    def _wave_terms(self, looks: Integers) -> Iterator[tuple[Integers, Floats, Floats, Complexes]]:
        """dcᵀx and ψᵀdV, a few looks at a time: the looks, their waves, the records and the fixed vectors."""
        surface, systems = self.problem.surface, self.systems
        ends = [
            (self.receivers, surface.receiving, 1.0, [system.currents for system in systems]),
            (self.sources, surface.records, self.problem.share, [system.adjoints() for system in systems]),
        ]
        for waves, records, share, fixed in ends:
            moving = looks[waves.of_looks(looks).any(axis=1)]
            for some in (moving[run] for run in runs(len(moving), _LOOKS)):
                parts = [s.basis.source @ x.columns(some) for s, x in zip(systems, fixed, strict=True)]
                yield some, waves.of_looks(some), records, share * np.sum(parts, axis=0)


def _seeds(system: Solved, weights: Complexes) -> tuple[Complexes, Complexes]:
    """Factors of Σ weights · ψ xᵀ on the half functions, with no more columns than the currents' rank."""
    currents, adjoints = system.currents, system.adjoints()
    core = (adjoints.weights * weights) @ currents.weights.T
    return system.basis.test @ (adjoints.basis @ core), system.basis.source @ currents.basis
