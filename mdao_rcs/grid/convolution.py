"""The sum over all pairs of a lattice's nodes, by zero-padded FFTs along two axes and directly along the last."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft
from scipy.special import erfc

from mdao_rcs.arrays import Complexes, Floats, Numbers, runs
from mdao_rcs.grid import toeplitz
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
        self._lattice, self._along_last = lattice, toeplitz.compiled(lattice.real.name)
        axes = [_Axis(lattice, kept) for kept in _octant(lattice)]
        across = axes[1].places[:, None] ** 2 + axes[2].places ** 2
        planes = np.empty((len(axes[0].places), axes[1].kept, axes[2].kept), dtype=complex)
        # The kernel is even along each axis, so an octant holds its samples and its spectrum.
        self._spectrum = np.empty([axis.kept for axis in axes], lattice.dtype)

        def sample(run: slice) -> None:
            samples = kernel(np.sqrt(axes[0].places[run, None, None] ** 2 + across))
            planes[run] = axes[1].spectrum(axes[2].sharpened(samples), 1)

        def finish(run: slice) -> None:
            self._spectrum[:, run] = axes[0].spectrum(planes[:, run], 0)

        list(in_threads(sample, _tasks(len(planes), across.size)))
        list(in_threads(finish, _tasks(planes.shape[1], planes[:, 0].size)))

    @staticmethod
    def memory(lattice: Lattice, at_once: int) -> float:
        """The most bytes that it takes, with so many sets of values in work at a time."""
        first, second, third = _octant(lattice)
        values = 2 * COMPONENTS * lattice.dtype.itemsize * at_once * first
        return second * third * (lattice.dtype.itemsize * first + max(values, 16 * (first + _MARGIN)))

    def apply(self, values: Numbers, threads: Map) -> None:
        """In place. The axes are transformed one at a time, so that most of the padding's zeros are skipped."""
        rows, period, real = self._lattice.shape[1], self._lattice.periods[1], self._lattice.real

        def along_first(transform: Callable[..., Any]) -> None:
            def lines(run: slice) -> None:
                values[:, run] = transform(values[:, run], axis=0, overwrite_x=True)

            list(threads(lines, _tasks(rows, values[:, 0].size)))

        def across(run: slice) -> None:
            planes = np.ascontiguousarray(fft.fft(values[run], period, axis=1))
            lines = planes.view(real).reshape(len(planes), period, -1)
            self._along_last(lines, self._spectrum.view(real), run.start)
            values[run] = fft.ifft(planes, axis=1, overwrite_x=True)[:, :rows]

        along_first(fft.fft)
        list(threads(across, _tasks(len(values), 2 * values[0].size)))
        along_first(fft.ifft)


class _Axis:
    """The kernel along one axis: where it is sampled, and how the samples become its spectrum."""

    def __init__(self, lattice: Lattice, kept: int) -> None:
        self.kept = kept
        steps = np.arange(fft.next_fast_len(self.kept + _MARGIN, real=True) + 1)
        self.places = lattice.spacing * steps
        self._taper = erfc((steps - self.kept - _MARGIN / 2) / (_MARGIN / 10)) / 2
        self._response = lattice.window.response(np.pi * steps / steps[-1])

    def sharpened(self, lines: Complexes) -> Complexes:
        """Samples along the last axis, divided by the window's response."""
        return np.asarray(fft.idct(fft.dct(lines * self._taper, 1) / self._response, 1)[..., : self.kept])

    def spectrum(self, samples: Complexes, axis: int) -> Complexes:
        return np.moveaxis(fft.dct(self.sharpened(np.moveaxis(samples, axis, -1)), 1), -1, axis)


def _octant(lattice: Lattice) -> list[int]:
    return [*(period // 2 + 1 for period in lattice.periods), lattice.shape[2]]


def _tasks(count: int, each: int) -> list[slice]:
    return runs(count, max(1, _TASK // each))
