"""Vertices to far-field amplitudes."""

from functools import partial
from operator import attrgetter
from typing import Any

from mdao_rcs.arrays import Complexes
from mdao_rcs.components.solver import SOLVER_OPTIONS, SolverComp, declare_solver
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.mom.band import Band
from mdao_rcs.mom.complex_step import complex_step
from mdao_rcs.mom.looks import Looks
from mdao_rcs.mom.operators.choice import memory_needed
from mdao_rcs.mom.solution import Solution, solve
from mdao_rcs.parallel.team import Team

# The options that say how to discretise.
EQUATIONS = "formulation", "alpha", "quadrature"


def declare_radar(options: Any) -> None:
    """The options that MoMComp and MoMGroup share, beside `mesh`."""
    options.declare("frequency", recordable=False, desc="One frequency or several, in Hz")
    options.declare("looks", types=Looks, recordable=False, desc="From monostatic() and bistatic()")
    options.declare("formulation", "auto", desc='"auto", "cfie" or "efie"')
    options.declare("alpha", None, desc="The EFIE's share of the CFIE")
    options.declare("quadrature", "standard", desc='"standard" or "fine"')
    declare_solver(options)
    options.declare("comm", None, recordable=False, desc="An MPI communicator, in place of OpenMDAO's")


class MoMComp(SolverComp[Solution]):
    """The method-of-moments solver."""

    live_options = "looks", *EQUATIONS, *SOLVER_OPTIONS
    _result = attrgetter("amplitude")
    _tangent = staticmethod(Solution.amplitude_tangent)
    _gradient = staticmethod(Solution.amplitude_gradient)

    def initialize(self) -> None:
        super().initialize()
        declare_radar(self.options)

    def setup(self) -> None:
        super().setup()
        meaning = "the far-field amplitude, (frequencies, looks)"
        self._look_count = len(self.options["looks"])
        self._add_result("amplitude", (self._look_count,), "m", meaning)

    def before_run(self) -> None:
        super().before_run()
        if len(self.options["looks"]) != self._look_count:
            raise self.stale_error("looks")

    def _settings(self) -> list[Any]:
        return [self.options["looks"], self._options(*EQUATIONS)]

    def _solve(self, mesh: Mesh, solvers: dict[float, str]) -> Band[Solution]:
        solve_at = partial(_solve_at, mesh, solvers, self._options("looks", "tolerance", *EQUATIONS))
        bytes_at = partial(memory_needed, mesh, **self._options("looks", *SOLVER_OPTIONS))
        comm = self.options["comm"]
        team = Team.of(self.comm if comm is None and self.comm.size > 1 else comm)
        return team.make(Band, solve_at, self._frequencies, bytes_at, Solution.free_matrix)

    def _stepped(self, mesh: Mesh, frequency: float) -> tuple[Complexes, Complexes]:
        stepped = complex_step(mesh, frequency, self.options["looks"], **self._options(*EQUATIONS))
        return stepped.amplitude_real, stepped.amplitude_imag


def _solve_at(
    mesh: Mesh, solvers: dict[float, str], options: dict[str, Any], frequency: float, comm: Team
) -> Solution:
    return solve(mesh, frequency, solver=solvers[frequency], comm=comm, **options)
