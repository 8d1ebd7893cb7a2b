"""A solution with an estimate of each look's error, and of where on the mesh that error is made."""

from typing import Any

import numpy as np

from mdao_rcs.adaptive.goal import Goal, error_in_db
from mdao_rcs.adaptive.residuals import Terms, changes
from mdao_rcs.arrays import Booleans, Complexes, Floats, runs
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.mom.equations import Equations
from mdao_rcs.mom.looks import Looks
from mdao_rcs.mom.operators.choice import DEFAULT_TOLERANCE, checked_solver, choose_operator
from mdao_rcs.mom.operators.protocol import Job
from mdao_rcs.mom.problem import Problem
from mdao_rcs.mom.solution import Solution
from mdao_rcs.mom.surface import Surface
from mdao_rcs.parallel.team import Team

# An error that falls as hᵖ is 1 / (1 − 2⁻ᵖ) times its change when h is halved. At a free edge p is 1, the least
# that it can be. Elsewhere it is at least 2.
_AT_SHARP_EDGES, _ELSEWHERE = 2.0, 4 / 3
# The estimate is this many times the extrapolated error, plus this share of its parts' sizes, which may cancel.
_MARGIN, _OF_PARTS = 1.1, 0.3
# The FFT operator errs by up to this share of its tolerance times the strong echoes, and may take this share of
# what a look is allowed.
_FFT_ERROR, _FFT_SHARE = 0.5, 0.15
_TIGHTEST = 1e-8
# Up to so many unknowns the quartered mesh's matrix is quicker to fill whole.
_SMALL = 2500
# Triangles' shares come from at most so many looks, among those whose excess is over this part of the worst's.
_LOOKS, _BAD = 64, 0.5
_LOOKS_TOGETHER = 16


class EstimatedSolution(Solution):
    """The `Solution` that `converge` returns.

    error:        (looks,) the estimated error of each amplitude, in metres
    error_db:     (looks,) the same in dB: the longer side of the bar, and 100 or more if the echo may be nothing
    error_shares: (T,) each triangle's share of the error in the worst looks. They sum to one
    converged:    whether every look above the floor has the accuracy that was asked for
    worst_db:     the largest `error_db` among those looks
    surface:      in words, the surface that the mesh follows
    """

    def __init__(
        self,
        team: Team,
        meshes: tuple[Mesh, Mesh],
        singular: Booleans,
        surface: str,
        frequency: float,
        looks: Looks,
        goal: Goal,
        options: dict[str, Any],
    ) -> None:
        """meshes: the one to solve and its quarters. `singular`, (T,), marks the triangles at sharp edges."""
        mesh, quarters = meshes
        fine = Equations.of(
            quarters, frequency, options["formulation"], options["alpha"], options["quadrature"]
        )
        job, solver = Job(fine, np.zeros((0, 6)), team=team), "fft" if quarters.unknowns > _SMALL else "dense"
        choose_operator(job, solver, None)  # If the estimate cannot fit, say so before the solve.
        super().__init__(team, mesh, frequency, looks, **options)
        self._find_adjoints()

        strong = _strong_echo(mesh, fine.wavenumber, self.amplitude)
        allowed = goal.allowed(self.amplitude, strong)
        self.fit_tolerance = float(
            np.clip(_FFT_SHARE * allowed.min() / (_FFT_ERROR * strong), _TIGHTEST, DEFAULT_TOLERANCE)
        )
        own = checked_solver(options["solver"], options["tolerance"])[1] * (self.operator == "fft")
        noise = _FFT_ERROR * strong * (own + self.fit_tolerance * (solver == "fft")) * (self.amplitude != 0)

        with self._watch("estimate"):
            facets, currents = self._changes(fine, job, solver)
            factors = np.where(singular, _AT_SHARP_EDGES, _ELSEWHERE)
            parts = [
                self._total(facets, np.full(len(singular), _ELSEWHERE)),
                self._total(currents, factors * singular),
                self._total(currents, factors * ~singular),
            ]
            self._parts = parts
            self.error: Floats = _MARGIN * np.abs(sum(parts)) + _OF_PARTS * np.abs(parts).sum(axis=0) + noise
            excess = goal.excess(self.amplitude, self.error, strong)
            self.error_shares = self._shares([(facets, _ELSEWHERE), (currents, factors)], excess, allowed)
        self.error_db = error_in_db(self.amplitude, self.error)
        self.worst_db = goal.worst(self.amplitude, self.error_db)
        self.excess, self.solver_excess = float(excess.max()), float((noise / allowed)[excess.argmax()])
        self.converged, self.surface = self.excess <= 1 and self.worst_db <= goal.accuracy, surface

    def _changes(self, fine: Equations, job: Job, solver: str) -> tuple[list[Terms], list[Terms]]:
        surface = self._team.shared(Surface.of(fine.mesh, fine.wavenumber, fine.alpha, fine.combined))
        problem, operator = Problem(fine, surface), choose_operator(job, solver, self.fit_tolerance)
        ends = self._derivatives.sources, self._derivatives.receivers
        found = [changes(self._problem, system, problem, operator, ends) for system in self._systems]
        return [t for facets, _ in found for t in facets], [t for _, currents in found for t in currents]

    def _total(self, terms: list[Terms], factors: Floats) -> Complexes:
        total = sum((each.total(factors) for each in terms), np.zeros(len(self.looks), dtype=complex))
        return np.asarray(self._problem.scale * self._team.summed(total))

    def _shares(self, kinds: list[tuple[list[Terms], Any]], excess: Floats, allowed: Floats) -> Floats:
        weights = excess if excess.any() else self.error / allowed
        bad = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights >= _BAD * min(1, weights.max()))]
        looks, shares = bad[:: len(bad) // _LOOKS + 1], np.zeros(len(self.mesh.triangles))
        for some in (looks[run] for run in runs(len(looks), _LOOKS_TOGETHER)):
            for terms, factors in kinds:
                each = sum((term.shares(some) for term in terms), np.zeros((len(shares), len(some)), complex))
                shares += factors * (np.abs(self._team.summed(each)) @ (weights[some] / allowed[some]))
        return np.asarray(shares / (shares.sum() or 1))


def _strong_echo(mesh: Mesh, wavenumber: float, amplitude: Complexes) -> float:
    """In metres. If all the looks are weak, the mean shadow of the body stands in, less if the body is small."""
    radius = np.linalg.norm(np.ptp(mesh.whole().vertices, axis=0)) / 2
    return float(max(np.abs(amplitude).max(), np.sqrt(mesh.area / 4) * min(1, wavenumber * radius) ** 2))
