"""Vertices to far-field amplitudes."""

from typing import Any

import numpy as np
import openmdao.api as om

from mdao_rcs.arrays import Complexes, Floats, Numbers
from mdao_rcs.components.surface import SurfaceComp
from mdao_rcs.errors import InputError
from mdao_rcs.inputs import positives
from mdao_rcs.mom.complex_step import complex_step
from mdao_rcs.mom.looks import Looks
from mdao_rcs.mom.solution import Solution, solve

# The options that say how to discretise, and those that say how to solve.
_EQUATIONS = "formulation", "alpha", "quadrature"
_SOLVING = "solver", "comm"


class UnsolvableError(om.AnalysisError, InputError):  # type: ignore[misc]
    """Bad input inside a model. It is an AnalysisError too, so a driver that can will back off from it."""


def declare_radar(options: Any) -> None:
    """The options that MoMComp and MoMGroup share, beside `mesh`."""
    options.declare("frequency", recordable=False, desc="One frequency or several, in Hz")
    options.declare("looks", types=Looks, recordable=False, desc="From monostatic() and bistatic()")
    options.declare("formulation", "auto", desc='"auto", "cfie" or "efie"')
    options.declare("alpha", None, desc="The EFIE's share of the CFIE")
    options.declare("quadrature", "standard", desc='"standard" or "fine"')
    options.declare("solver", "auto", desc="The linear solver, as in solve()")
    options.declare("comm", None, recordable=False, desc="An MPI communicator, as in solve()")


class MoMComp(SurfaceComp):
    """The method-of-moments solver.

    It stores no Jacobian: each of its rows would cost an adjoint sweep. A product costs one sweep a frequency.
    """

    def initialize(self) -> None:
        super().initialize()
        declare_radar(self.options)

    def setup(self) -> None:
        super().setup()
        self._frequencies = positives("frequency", self.options["frequency"], "hertz")
        self._solutions: list[Solution] = []
        self._solved_with: list[Any] = []
        shape = len(self._frequencies), len(self.options["looks"])
        for part in ("real", "imag"):
            self.add_output(
                f"amplitude_{part}",
                np.zeros(shape),
                units="m",
                desc=f"The {part} part of the far-field amplitude, (frequencies, looks)",
            )

    def solutions(self, vertices: Floats) -> list[Solution]:
        """One for each frequency. They are kept, and found again only when the vertices or the options change."""
        options = self._options(*_EQUATIONS, *_SOLVING)
        settings = [self.options["mesh"], self.options["looks"], options]
        # OpenMDAO restores inputs after a check without calling compute, so compare the values themselves.
        if settings != self._solved_with or not np.array_equal(self._solutions[0].mesh.vertices, vertices):
            self._solutions, self._solved_with = [], []
            mesh = self.options["mesh"].moved(vertices)
            for frequency in self._frequencies:
                if self._solutions:
                    self._solutions[-1].free_matrix()
                self._solutions.append(solve(mesh, frequency, self.options["looks"], **options))
            self._solved_with = settings
        return self._solutions

    def compute(self, inputs: Any, outputs: Any) -> None:
        try:
            outputs["amplitude_real"], outputs["amplitude_imag"] = self._amplitudes(inputs["vertices"])
        except InputError as error:
            raise UnsolvableError(str(error)) from error

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        if mode not in ("fwd", "rev"):
            raise InputError(f'mode must be "fwd" or "rev", not {mode!r}')
        if "vertices" not in d_inputs:
            return
        parts = {
            name: unit for name, unit in (("amplitude_real", 1), ("amplitude_imag", 1j)) if name in d_outputs
        }
        if mode == "fwd":
            if np.any(direction := _real(d_inputs["vertices"])):
                change = self._tangent(_real(inputs["vertices"]), direction)
                for name, unit in parts.items():
                    d_outputs[name] += (change / unit).real
        elif np.any(seeds := sum(unit * _real(d_outputs[name]) for name, unit in parts.items())):
            d_inputs["vertices"] += self._gradient(_real(inputs["vertices"]), np.asarray(seeds))

    def _amplitudes(self, vertices: Numbers) -> tuple[Numbers, Numbers]:
        if not vertices.imag.any():
            amplitudes = np.array([solution.amplitude for solution in self.solutions(vertices.real)])
            return amplitudes.real, amplitudes.imag
        mesh, looks = self.options["mesh"].moved(vertices), self.options["looks"]
        stepped = [complex_step(mesh, f, looks, **self._options(*_EQUATIONS)) for f in self._frequencies]
        return np.array([s.amplitude_real for s in stepped]), np.array([s.amplitude_imag for s in stepped])

    def _tangent(self, vertices: Floats, direction: Floats) -> Complexes:
        return np.concatenate([s.amplitude_tangent(direction[None]) for s in self.solutions(vertices)])

    def _gradient(self, vertices: Floats, seeds: Complexes) -> Floats:
        pairs = zip(self.solutions(vertices), seeds, strict=True)
        return np.asarray(np.sum([solution.amplitude_gradient(seed) for solution, seed in pairs], axis=0))

    def _options(self, *names: str) -> dict[str, Any]:
        return {name: self.options[name] for name in names}


def _real(values: Numbers) -> Floats:
    if np.any(np.imag(values)):
        raise InputError(
            "MoMComp has no second derivatives, so its own derivatives cannot take a complex step"
        )
    return np.real(values)
