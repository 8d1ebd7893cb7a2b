"""The sum over all pairs of a lattice's nodes, by zero-padded FFTs."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import fft
from scipy.special import erfc

from mdao_rcs.arrays import Complexes, Floats, Numbers, runs
from mdao_rcs.codegen.compiler import cached_jit
from mdao_rcs.grid.lattice import COMPONENTS, Lattice
from mdao_rcs.resources import Map, in_threads

# Nodes beyond the lattice over which the kernel's samples fade out, so that their end causes no ringing.
_MARGIN = 48
# Complex numbers to a task: enough to hide the cost of a call, and few enough to stay in a core's cache.
_TASK = 2**16


class Convolution:
    """Between a spread and a gather, it gives each point the sum of kernel(distance) · density over all points.

    The kernel must be smooth on the lattice's scale. It is divided by the window's response along each axis.
    """

    def __init__(self, lattice: Lattice, kernel: Callable[[Floats], Complexes]) -> None:
        self._lattice, self._multiply = lattice, _compiled_multiply(lattice.dtype.name)
        axes = [_Axis(lattice, period) for period in lattice.periods]
        across = axes[1].places[:, None] ** 2 + axes[2].places ** 2
        planes = np.empty((len(axes[0].places), axes[1].kept, axes[2].kept), dtype=complex)
        # The kernel is even along each axis, so an octant holds its samples and its spectrum.
        self._spectrum = np.empty([axis.kept for axis in axes], lattice.dtype)

        def sample(run: slice) -> None:
            samples = kernel(np.sqrt(axes[0].places[run, None, None] ** 2 + across))
            planes[run] = axes[1].spectrum(axes[2].spectrum(samples, 2), 1)

        def finish(run: slice) -> None:
            self._spectrum[:, run] = axes[0].spectrum(planes[:, run], 0)

        list(in_threads(sample, _tasks(len(planes), across.size)))
        list(in_threads(finish, _tasks(planes.shape[1], planes[:, 0].size)))

    @staticmethod
    def memory(lattice: Lattice, at_once: int) -> float:
        """The most bytes that it takes, with so many sets of values in work at a time."""
        first, second, third = (period / 2 + 1 for period in lattice.periods)
        values = 2 * COMPONENTS * lattice.dtype.itemsize * at_once * first
        return second * third * (lattice.dtype.itemsize * first + max(values, 16 * (first + _MARGIN)))

    def apply(self, values: Numbers, threads: Map) -> None:
        """In place. The axes are transformed one at a time, so that most of the padding's zeros are skipped."""
        (_, rows, columns), periods = self._lattice.shape, self._lattice.periods

        def along_first(transform: Callable[..., Any]) -> None:
            def lines(run: slice) -> None:
                values[:, run] = transform(values[:, run], axis=0, overwrite_x=True)

            list(threads(lines, _tasks(rows, values[:, 0].size)))

        def across(run: slice) -> None:
            planes = np.zeros((run.stop - run.start, *periods[1:], COMPONENTS), values.dtype)
            planes[:, :rows, :columns] = values[run]
            used = planes[:, :rows]
            used[...] = fft.fft(used, axis=2, overwrite_x=True)
            planes[...] = fft.fft(planes, axis=1, overwrite_x=True)
            self._multiply(planes, self._spectrum, run.start)
            planes[...] = fft.ifft(planes, axis=1, overwrite_x=True)
            values[run] = fft.ifft(used, axis=2, overwrite_x=True)[:, :, :columns]

        along_first(fft.fft)
        list(threads(across, _tasks(len(values), COMPONENTS * periods[1] * periods[2])))
        along_first(fft.ifft)


class _Axis:
    """The kernel along one axis: where it is sampled, and how the samples become its spectrum."""

    def __init__(self, lattice: Lattice, period: int) -> None:
        self.kept = period // 2 + 1
        steps = np.arange(fft.next_fast_len(self.kept + _MARGIN, real=True) + 1)
        self.places = lattice.spacing * steps
        self._taper = erfc((steps - self.kept - _MARGIN / 2) / (_MARGIN / 10)) / 2
        self._response = lattice.window.response(np.pi * steps / steps[-1])

    def spectrum(self, samples: Complexes, axis: int) -> Complexes:
        lines = np.moveaxis(samples, axis, -1)
        sharpened = fft.idct(fft.dct(lines * self._taper, 1) / self._response, 1)
        return np.moveaxis(fft.dct(sharpened[..., : self.kept], 1), -1, axis)


def _tasks(count: int, each: int) -> list[slice]:
    return runs(count, max(1, _TASK // each))


@cache
def _compiled_multiply(dtype: str) -> Any:
    return cached_jit(_multiply, f"void({dtype}[:, :, :, ::1], {dtype}[:, :, ::1], int64)")


def _multiply(planes: Numbers, octant: Numbers, first: int) -> None:
    count, rows, columns, _ = planes.shape
    period = 2 * (len(octant) - 1)
    for i in range(count):
        for j in range(rows):
            line, factors = (
                planes[i, j].reshape(-1),
                octant[min(first + i, period - first - i), min(j, rows - j)],
            )
            for k in range(columns):
                factor = factors[min(k, columns - k)]
                for component in range(COMPONENTS):
                    line[np.uint64(COMPONENTS * k + component)] *= factor
