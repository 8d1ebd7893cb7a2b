"""The machine code that spreads points onto a grid and gathers from it.

A node holds four complex numbers, a vector and a scalar. The nodes under the window along the last axis lie
side by side, and are worked on as one long register. A point has those four channels, and may have three more
for the vector's curl, which takes the window's slope.

    values   (nodes · 8) reals              steps    (2,) nodes to a step along the first two axes
    series   (3, 2, terms, width)           for each axis, the window and its slope, as `Window.series` gives them
    corners  (n,) each point's first node   offsets  (n, 3) its t along each axis
    channels (n, 8 or 14) reals
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from mdao_rcs.codegen.compiler import announce_compiling, cached_jit
from mdao_rcs.codegen.lanes import Lanes
from mdao_rcs.grid.window import Window

_NODE = 8
# Component c of the curl is ∂F[c + 2]/∂x[c + 1] − ∂F[c + 1]/∂x[c + 2]: (axis, component of F, sign) for each term.
_CURL = [[((c + 1) % 3, (c + 2) % 3, 1), ((c + 2) % 3, (c + 1) % 3, -1)] for c in range(3)]


@cache
def compiled(gathers: bool, curl: bool, window: Window, real: str) -> Any:
    """loop(chosen, values, steps, series, corners, offsets, channels), over the points of those indices.

    It sets their channels from the values, or its transpose adds their channels to the values.
    """
    key = f"{gathers:d} {curl:d} {window.width} {window.terms}"

    def loop(chosen: Any, values: Any, steps: Any, series: Any, corners: Any, t: Any, channels: Any) -> None:
        for n in chosen:
            _write_point(key, n, corners[n], steps[0], steps[1], values, series, t, channels)

    loop.__qualname__ = f"stencil_{key.replace(' ', '_')}_{real}"
    integers, reals = "int64[::1]", f"{real}[:, ::1]"
    arrays = integers, f"{real}[::1]", integers, f"{real}[:, :, :, ::1]", integers, reals, reals
    return cached_jit(loop, f"void({', '.join(arrays)})")


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def _write_point(
    _: Any, key: Any, n: Any, corner: Any, plane: Any, row: Any, values: Any, series: Any, t: Any, own: Any
) -> Any:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        announce_compiling()
        gathers, curl, width, terms = map(int, key.literal_value.split())
        arrays = [
            _Reals(builder, context.make_array(kind)(context, builder, array).data)
            for kind, array in zip(signature.args[5:], arguments[5:], strict=True)
        ]
        point = _Point(builder, bool(curl), width, terms, arguments[1:5], arrays)
        (point.gather if gathers else point.spread)()
        return context.get_dummy_value()

    return numba.void(key, n, corner, plane, row, values, series, t, own), write


class _Reals:
    """A pointer to real numbers, which loads and stores runs of them."""

    def __init__(self, builder: Any, data: Any) -> None:
        self._builder, self._data = builder, data

    def at(self, index: Any, stride: int = 1) -> "_Reals":
        index = cgutils.intp_t(index) if isinstance(index, int) else index
        return _Reals(
            self._builder, self._builder.gep(self._data, [self._builder.mul(index, index.type(stride))])
        )

    def scratch(self, count: int) -> "_Reals":
        return _Reals(self._builder, cgutils.alloca_once(self._builder, self._data.type.pointee, size=count))

    def load(self, count: int) -> Lanes:
        kind = ir.VectorType(self._data.type.pointee, count)
        return Lanes(self._builder, self._builder.load(self._pointer(kind), align=4))

    def repeated(self, count: int) -> Lanes:
        return self.load(1).picked([0] * count)

    def store(self, numbers: Lanes) -> None:
        self._builder.store(numbers.register, self._pointer(numbers.register.type), align=4)

    def _pointer(self, kind: Any) -> Any:
        return self._builder.bitcast(self._data, kind.as_pointer())


class _Point:
    """Writes the code for one point. The window is a product over the axes, so they are summed one at a time."""

    def __init__(
        self,
        builder: Any,
        curl: bool,
        width: int,
        terms: int,
        indices: Sequence[Any],
        arrays: Sequence[_Reals],
    ) -> None:
        (n, corner, self._plane, self._row), (values, series, offsets, channels) = indices, arrays
        self._builder, self._curl, self._width, self._run = builder, curl, width, _NODE * width
        self._values, self._channels = values.at(corner, _NODE), channels.at(n, _NODE + 6 * curl)
        self._weights = values.scratch(6 * width)
        for axis in range(3):
            t = offsets.at(n, 3).at(axis).repeated(width)
            for slope in range(1 + curl):
                own, weights = series.at(2 * axis + slope, terms * width), t.constant(0)
                for power in reversed(range(terms)):
                    weights = weights * t + own.at(power, width).load(width)
                self._weights.at(2 * axis + slope, width).store(weights)

    def gather(self) -> None:
        # The rows summed over the first two axes: with the window, and with its slope along each of those.
        sums = [
            cgutils.alloca_once_value(self._builder, self._zero.register) for _ in range(1 + 2 * self._curl)
        ]
        with self._each_plane() as (a, rows):
            loaded = [row.load(self._run) for row in rows]
            plain, sloped = (
                sum((row * self._weight(1, slope, b) for b, row in enumerate(loaded)), self._zero)
                for slope in (0, 1)
            )
            terms = (
                plain * self._weight(0, 0, a),
                plain * self._weight(0, 1, a),
                sloped * self._weight(0, 0, a),
            )
            for total, term in zip(sums, terms, strict=False):
                self._builder.store((self._held(total) + term).register, total)

        plain = self._held(sums[0])
        self._channels.store(self._folded(plain, 0))
        if self._curl:
            slopes = [*(self._folded(self._held(total), 0) for total in sums[1:]), self._folded(plain, 1)]
            for c, ((a, f, u), (b, g, v)) in enumerate(_CURL):
                curl = slopes[a].picked([2 * f, 2 * f + 1]) * u + slopes[b].picked([2 * g, 2 * g + 1]) * v
                self._channels.at(_NODE + 2 * c).store(curl)

    def spread(self) -> None:
        plain = self._unfolded(self._channels.load(_NODE), 0)
        first: Any = 0.0
        second: Any = 0.0
        if self._curl:
            moment = self._channels.at(_NODE).load(6)
            first, second, third = (self._unfolded(_dipoles(moment, axis), axis // 2) for axis in range(3))
            plain += third
        with self._each_plane() as (a, rows):
            level = plain * self._weight(0, 0, a) + first * self._weight(0, 1, a)
            sloped = second * self._weight(0, 0, a)
            for b, row in enumerate(rows):
                row.store(
                    row.load(self._run) + level * self._weight(1, 0, b) + sloped * self._weight(1, 1, b)
                )

    @contextmanager
    def _each_plane(self) -> Iterator[tuple[Any, list[_Reals]]]:
        with cgutils.for_range(self._builder, cgutils.intp_t(self._width)) as loop:
            plane = self._values.at(self._builder.mul(loop.index, self._plane), _NODE)
            yield loop.index, [plane.at(self._row, b * _NODE) for b in range(self._width)]

    @property
    def _zero(self) -> Lanes:
        return self._weight(0, 0, 0).constant(0)

    def _held(self, variable: Any) -> Lanes:
        return Lanes(self._builder, self._builder.load(variable))

    def _weight(self, axis: int, slope: int, node: Any) -> Lanes:
        return self._weights.at(2 * axis + slope, self._width).at(node).repeated(self._run)

    def _last_weights(self, slope: int) -> Lanes:
        weights = self._weights.at(4 + slope, self._width).load(self._width)
        return weights.picked([lane // _NODE for lane in range(self._run)])

    def _folded(self, row: Lanes, slope: int) -> Lanes:
        """The weighted sum of a row's nodes."""
        weighted: Lanes = row * self._last_weights(slope)
        nodes = [weighted.picked(range(start, start + _NODE)) for start in range(0, self._run, _NODE)]
        return sum(nodes[1:], nodes[0])

    def _unfolded(self, node: Lanes, slope: int) -> Lanes:
        """The transpose of `_folded`."""
        return node.picked([lane % _NODE for lane in range(self._run)]).times(self._last_weights(slope))


def _dipoles(moment: Lanes, axis: int) -> Lanes:
    """The transpose of the curl: the node that the window's slope along one axis spreads."""
    lanes, signs = [0] * _NODE, [0.0] * _NODE
    for c, terms in enumerate(_CURL):
        for along, component, sign in terms:
            if along == axis:
                pair = slice(2 * component, 2 * component + 2)
                lanes[pair], signs[pair] = [2 * c, 2 * c + 1], [sign, sign]
    node = moment.picked(lanes)
    return node.times(Lanes(node.builder, ir.Constant(node.register.type, signs)))
