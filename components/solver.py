"""What the components that solve for a surface's currents have in common."""

from typing import Any, Generic, TypeVar

import numpy as np
import openmdao.api as om

from mdao_rcs.arrays import Complexes, Floats, Numbers
from mdao_rcs.components.surface import SurfaceComp
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.inputs import positives

Solved = TypeVar("Solved")


class UnsolvableError(om.AnalysisError, InputError):  # type: ignore[misc]
    """Bad input inside a model. It is an AnalysisError too, so a driver that can will back off from it."""


class SolverComp(SurfaceComp, Generic[Solved]):
    """Vertices to a complex array for each frequency, as the outputs NAME_real and NAME_imag.

    It stores no Jacobian: each row would cost an adjoint sweep. A product costs one sweep a frequency.
    A subclass declares the option `frequency`, calls `_add_result`, and fills in the methods that follow it.
    """

    def setup(self) -> None:
        super().setup()
        self._frequencies = positives("frequency", self.options["frequency"], "hertz")
        self._solutions: list[Solved] = []
        self._solved_with: list[Any] = []

    def solutions(self, vertices: Floats) -> list[Solved]:
        """One for each frequency. They are found again only when the vertices or the options change."""
        # OpenMDAO restores inputs after a check without calling compute, so compare the values themselves.
        settings = [np.asarray(vertices, dtype=float).tobytes(), self.options["mesh"], *self._settings()]
        if settings != self._solved_with:
            self._solutions, self._solved_with = [], []
            mesh = self.options["mesh"].moved(vertices)
            for frequency in self._frequencies:
                self._solutions.append(self._solve(mesh, frequency))
            self._solved_with = settings
        return self._solutions

    def compute(self, inputs: Any, outputs: Any) -> None:
        try:
            parts = self._results(inputs["vertices"])
        except InputError as error:
            raise UnsolvableError(str(error)) from error
        for name, part in zip(self._parts, parts, strict=True):
            outputs[name] = part

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        if mode not in ("fwd", "rev"):
            raise InputError(f'mode must be "fwd" or "rev", not {mode!r}')
        if "vertices" not in d_inputs:
            return
        parts = {name: unit for name, unit in self._parts.items() if name in d_outputs}
        if mode == "fwd":
            if np.any(direction := _real(d_inputs["vertices"])):
                solutions = self.solutions(_real(inputs["vertices"]))
                change = np.concatenate([self._tangent(solution, direction[None]) for solution in solutions])
                for name, unit in parts.items():
                    d_outputs[name] += (change / unit).real
        elif np.any(seeds := sum(unit * _real(d_outputs[name]) for name, unit in parts.items())):
            for solution, seed in zip(
                self.solutions(_real(inputs["vertices"])), np.asarray(seeds), strict=True
            ):
                if seed.any():
                    d_inputs["vertices"] += self._gradient(solution, seed)

    def _results(self, vertices: Numbers) -> tuple[Numbers, Numbers]:
        if not vertices.imag.any():
            results = np.array([self._result(solution) for solution in self.solutions(vertices.real)])
            return results.real, results.imag
        mesh = self.options["mesh"].moved(vertices)
        real, imaginary = zip(*(self._stepped(mesh, f) for f in self._frequencies), strict=True)
        return np.array(real), np.array(imaginary)

    def _add_result(self, name: str, shape: tuple[int, ...], units: str | None, meaning: str) -> None:
        """`shape` is one frequency's."""
        self._parts = {f"{name}_real": 1, f"{name}_imag": 1j}
        for output, part in zip(self._parts, ("real", "imaginary"), strict=True):
            zeros = np.zeros((len(self._frequencies), *shape))
            self.add_output(output, zeros, units=units, desc=f"The {part} part of {meaning}")

    def _settings(self) -> list[Any]:
        """All that a solution depends on, beside the mesh and the frequency."""
        raise NotImplementedError

    def _solve(self, mesh: Mesh, frequency: float) -> Solved:
        raise NotImplementedError

    def _result(self, solution: Solved) -> Complexes:
        raise NotImplementedError

    def _stepped(self, mesh: Mesh, frequency: float) -> tuple[Complexes, Complexes]:
        """The result's real and imaginary parts on complex vertices."""
        raise NotImplementedError

    def _tangent(self, solution: Solved, directions: Floats) -> Complexes:
        raise NotImplementedError

    def _gradient(self, solution: Solved, seed: Complexes) -> Floats:
        raise NotImplementedError


def _real(values: Numbers) -> Floats:
    if np.any(np.imag(values)):
        raise InputError("the solver has no second derivatives, so its own cannot take a complex step")
    return np.real(values)
