"""Match a planar monopole: minimise its largest |S11| over a band, and check that on a finer mesh."""

import logging
from dataclasses import dataclass
from typing import Any
from warnings import catch_warnings

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.cases.run.checkpoint import Checkpoint, Evaluation, Stage
from mdao_rcs.cases.run.watcher import Watcher
from mdao_rcs.cases.tuning.monopole import DIMENSIONS, FEED, Monopole, MonopoleComp
from mdao_rcs.cases.tuning.outcome import Outcome, disagreement, filled_in
from mdao_rcs.cases.tuning.schema import AntennaSettings
from mdao_rcs.components import S11Group, TrustRegionDriver
from mdao_rcs.decibels import decibels
from mdao_rcs.ports.refinement import subdivide_around

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Antenna:
    settings: AntennaSettings

    def statement(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json")

    def mesh(self, dimensions: Floats) -> rcs.Mesh:
        return Monopole(*self.settings.monopole.cells).mesh(dimensions)

    def problem(self, start: Floats) -> Any:
        table, match, optimizer = self.settings.monopole, self.settings.match, self.settings.optimizer
        problem = om.Problem(reports=False)
        geometry = MonopoleComp(monopole=Monopole(*table.cells), dimensions=start)
        feed = S11Group(
            mesh=self.mesh(start), frequency=match.frequency, ports=FEED, reference=match.reference
        )
        problem.model.add_subsystem("geometry", geometry, promotes=["*"])
        problem.model.add_subsystem("feed", feed, promotes=["*"])
        problem.model.add_design_var("dimensions", lower=table.metres("min"), upper=table.metres("max"))
        problem.model.add_objective("s11")  # In dB it would plunge at each null, where no line can follow it.
        problem.driver = TrustRegionDriver(
            jacobian=optimizer.jacobian, updates=optimizer.updates, maxiter=optimizer.iterations
        )
        # A frequency's row costs one sweep, and a dimension's column one at every frequency.
        problem.setup(mode="rev")
        return problem

    def run(self, checkpoint: Checkpoint) -> Outcome:
        start = self.settings.monopole.metres("start")
        stage = checkpoint.stage(0, self.mesh(start).unknowns)
        if stage.stop is None:
            self._descend(stage, checkpoint, np.array(stage.best.design) if stage.evaluations else start)
        return self._verified(stage, start, np.array(stage.best.design))

    def _descend(self, stage: Stage, checkpoint: Checkpoint, start: Floats) -> None:
        def evaluated() -> None:
            design, level = problem.get_val("dimensions").tolist(), problem.get_val("s11_db").max()
            stage.evaluations.append(Evaluation(design=design, objective=level, constraints={}, violation=0))
            checkpoint.save()
            log.info("evaluation %3d  %7.2f dB  %5.0f s", len(stage.evaluations), level, checkpoint.seconds)

        log.info("Optimising on %s unknowns.", f"{stage.unknowns:,}")
        problem = self.problem(start)
        Watcher(evaluated, lambda: None).watch(problem.driver)
        with catch_warnings(action="ignore", category=om.DerivativesWarning):
            converged = problem.run_driver().success
        stage.stop = "converged" if converged else "the iterations were used up"
        checkpoint.save()

    def _verified(self, stage: Stage, start: Floats, best: Floats) -> Outcome:
        match, check = self.settings.match, self.settings.verification
        baseline, optimum = self.mesh(start), self.mesh(best)
        finer, frequencies = subdivide_around(optimum, FEED), filled_in(match.frequency, check.between)
        log.info("Verifying on %s unknowns, at %d frequencies.", f"{finer.unknowns:,}", len(frequencies))
        before, after = (
            self._levels(mesh, frequencies) for mesh in (subdivide_around(baseline, FEED), finer)
        )
        worst, is_met = float(after.max()), bool(after.max() <= match.target)
        return Outcome(
            (baseline, optimum, finer),
            [FEED],
            f"the largest |S11| is {worst:.2f} dB on the finer mesh, from the baseline's "
            f"{before.max():.2f} dB. The target of {match.target:g} dB is {'met' if is_met else 'not met'}.",
            [] if is_met else disagreement(stage.best.objective, worst, check.tolerance),
            {
                "baseline_s11_db": stage.evaluations[0].objective,
                "optimized_s11_db": stage.best.objective,
                "refined_s11_db": worst,
                "target_met": is_met,
                "baseline_dbsm": self._broadside(baseline),
                "optimized_dbsm": self._broadside(optimum),
                "refined_dbsm": self._broadside(finer),
                "stop": stage.stop,
                "design": dict(zip(DIMENSIONS, best.tolist(), strict=True)),
            },
            {
                "label": f"|S11| against {match.reference:g} Ω (dB)",
                "target": match.target,
                "samples": np.column_stack(
                    [match.frequency, self._levels(optimum, match.frequency)]
                ).tolist(),
                "frequencies": frequencies.tolist(),
                "baseline": before.tolist(),
                "optimized": after.tolist(),
            },
            self._table(start, best),
        )

    def _levels(self, mesh: rcs.Mesh, frequencies: Any) -> Floats:
        s = rcs.s_parameters(rcs.port_impedance(mesh, frequencies, FEED), self.settings.match.reference)
        return decibels(np.abs(s[:, 0, 0]) ** 2)

    def _broadside(self, mesh: rcs.Mesh) -> float:
        """The bare metal's mean RCS over the band, which every run's summary gives."""
        areas = [rcs.solve(mesh, f, rcs.monostatic()).rcs for f in self.settings.match.frequency]
        return float(decibels(np.array(np.mean(areas))))

    def _table(self, start: Floats, best: Floats) -> list[list[str]]:
        table = self.settings.monopole
        values = 1e3 * np.column_stack([table.metres("min"), start, best, table.metres("max")])
        rows = [[name, *(f"{x:.2f}" for x in row)] for name, row in zip(DIMENSIONS, values, strict=True)]
        return [["Dimension (mm)", "Lower bound", "Baseline", "Optimised", "Upper bound"], *rows]
