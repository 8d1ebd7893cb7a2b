"""A complex matrix that is never held whole: kernels summed over rules, for rows against triangles."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdao_rcs.arrays import Floats, Integers, runs
from mdao_rcs.codegen.compiler import Mode, across_lanes, aligned, compiled
from mdao_rcs.codegen.lanes import WIDTH
from mdao_rcs.codegen.loops import Kernel
from mdao_rcs.mom.quadrature import Quadrature
from mdao_rcs.physics import pair
from mdao_rcs.physics.split import Split
from mdao_rcs.physics.wave import PLANE_WAVE

# Numbers in a tile: few enough to stay in a core's cache, and enough to hide the cost of a call.
_TILE = 2**17


@dataclass(frozen=True)
class Integral:
    """M[height · p + i, 3t + j], between row record p and the half function j of triangle record t.

    A row is a test triangle, of height 3, or a plane wave, of height 1.
    """

    terms: tuple[tuple[Kernel, Floats], ...]
    height: int

    @classmethod
    def impedance(cls, quadrature: Quadrature, symmetric: bool) -> "Integral":
        regular, singular = pair.EFIE if symmetric else pair.CFIE
        return cls(((regular, quadrature.regular), (singular, quadrature.singular)), height=3)

    @classmethod
    def short_range(cls, quadrature: Quadrature, symmetric: bool, split: Split) -> "Integral":
        """The impedance with the split's short-range part in the place of the Green's function."""
        constants = [split.cutoff, quadrature.reach, *split.series]
        rule = np.hstack([quadrature.regular, np.tile(constants, (len(quadrature.regular), 1))])
        kernel = pair.SHORT_RANGE_EFIE if symmetric else pair.SHORT_RANGE_CFIE
        return cls(((kernel, rule), cls.impedance(quadrature, symmetric).terms[1]), height=3)

    @classmethod
    def plane_wave(cls, quadrature: Quadrature) -> "Integral":
        return cls(((PLANE_WAVE, quadrature.wave),), height=1)

    def prepare(self, mode: Mode) -> None:
        """Compile, or load from disk, before threads start to ask for the code."""
        for kernel, _ in self.terms:
            compiled(kernel, mode)

    def run(
        self, mode: Mode, rows: Floats, columns: Floats, row_aux: Floats, column_aux: Floats, tile: Floats
    ) -> None:
        """Pass over one tile, whose arrays `codegen.loops` describes."""
        for (kernel, _), rule in zip(self.terms, self._rules, strict=True):
            compiled(kernel, mode)(rows, columns, rule, row_aux, column_aux, tile)

    def tiles(
        self, rows: int, columns: int, depth: int = 1, tallest: int = 1
    ) -> Iterator[tuple[slice, slice, Floats]]:
        """Cover rows × columns of lanes with tiles that share one buffer; each holds what the last one left.

        A tile has as many columns as fit beside `tallest` rows, or all of them if that is 0.
        """
        each = depth * 2 * self.height * 3 * WIDTH
        width = min(columns, max(1, _TILE // (each * tallest))) if tallest else columns
        height = min(rows, max(1, _TILE // (each * width)))
        buffer = aligned((height * width * each,))
        for down in runs(rows, height):
            for across in runs(columns, width):
                p, q = down.stop - down.start, across.stop - across.start
                yield down, across, buffer[: p * q * each].reshape(depth, p, 2 * self.height, q, 3, WIDTH)

    @cached_property
    def _rules(self) -> list[Floats]:
        return [across_lanes(rule) for _, rule in self.terms]


def slots(halves: Integers) -> Integers:
    """Where half function 3t + j stands along a tile's last three axes, taken as one."""
    triangle, j = np.divmod(halves, 3)
    return np.asarray((triangle // WIDTH * 3 + j) * WIDTH + triangle % WIDTH)
