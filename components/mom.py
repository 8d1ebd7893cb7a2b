"""Vertices to far-field amplitudes."""

from typing import Any

from mdao_rcs.arrays import Complexes, Floats
from mdao_rcs.components.solver import SolverComp
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.mom.complex_step import complex_step
from mdao_rcs.mom.looks import Looks
from mdao_rcs.mom.solution import Solution, solve

# The options that say how to discretise, and those that say how to solve.
_EQUATIONS = "formulation", "alpha", "quadrature"
_SOLVING = "solver", "comm"


def declare_radar(options: Any) -> None:
    """The options that MoMComp and MoMGroup share, beside `mesh`."""
    options.declare("frequency", recordable=False, desc="One frequency or several, in Hz")
    options.declare("looks", types=Looks, recordable=False, desc="From monostatic() and bistatic()")
    options.declare("formulation", "auto", desc='"auto", "cfie" or "efie"')
    options.declare("alpha", None, desc="The EFIE's share of the CFIE")
    options.declare("quadrature", "standard", desc='"standard" or "fine"')
    options.declare("solver", "auto", desc="The linear solver, as in solve()")
    options.declare("comm", None, recordable=False, desc="An MPI communicator, as in solve()")


class MoMComp(SolverComp[Solution]):
    """The method-of-moments solver."""

    def initialize(self) -> None:
        super().initialize()
        declare_radar(self.options)

    def setup(self) -> None:
        super().setup()
        meaning = "the far-field amplitude, (frequencies, looks)"
        self._add_result("amplitude", (len(self.options["looks"]),), "m", meaning)

    def _settings(self) -> list[Any]:
        return [self.options["looks"], self._options(*_EQUATIONS, *_SOLVING)]

    def _solve(self, mesh: Mesh, frequency: float) -> Solution:
        if self._solutions:
            self._solutions[-1].free_matrix()  # One frequency's matrix is held at a time.
        return solve(mesh, frequency, self.options["looks"], **self._options(*_EQUATIONS, *_SOLVING))

    def _result(self, solution: Solution) -> Complexes:
        return solution.amplitude

    def _stepped(self, mesh: Mesh, frequency: float) -> tuple[Complexes, Complexes]:
        stepped = complex_step(mesh, frequency, self.options["looks"], **self._options(*_EQUATIONS))
        return stepped.amplitude_real, stepped.amplitude_imag

    def _tangent(self, solution: Solution, directions: Floats) -> Complexes:
        return solution.amplitude_tangent(directions)

    def _gradient(self, solution: Solution, seed: Complexes) -> Floats:
        return solution.amplitude_gradient(seed)

    def _options(self, *names: str) -> dict[str, Any]:
        return {name: self.options[name] for name in names}
