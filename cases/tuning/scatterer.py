"""Load a body's ports to raise or lower its RCS over a band, and check those loads on a finer mesh."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.cases.inputs import bodies, sectors
from mdao_rcs.cases.run.case import digest, read_body
from mdao_rcs.cases.run.checkpoint import Checkpoint, Evaluation
from mdao_rcs.cases.tuning.outcome import Outcome, disagreement, filled_in
from mdao_rcs.cases.tuning.schema import ScattererSettings
from mdao_rcs.decibels import decibels
from mdao_rcs.ports.port import written
from mdao_rcs.ports.refinement import subdivide_around

log = logging.getLogger(__name__)

# In dB: how much worse the mean may be over the filled-in band.
_BETWEEN = 3.0


@dataclass(frozen=True)
class Scatterer:
    settings: ScattererSettings
    mesh: rcs.Mesh
    ports: list[rcs.Port]

    @classmethod
    def of(cls, settings: ScattererSettings, folder: Path) -> "Scatterer":
        wavelength = speed_of_light / max(settings.radar.frequency)
        mesh = read_body(settings.body, folder, wavelength).mesh
        bodies.announce(mesh, wavelength)
        return cls(settings, mesh, [rcs.Port(port.point, port.direction) for port in settings.port])

    def statement(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json") | {
            "mesh": digest(self.mesh.vertices, self.mesh.triangles)
        }

    def run(self, checkpoint: Checkpoint) -> Outcome:
        """The search takes seconds, so a resumed run does it again."""
        model = self._model(self.mesh, self.settings.radar.frequency)
        log.info("Searching for %d loads.", len(self.ports))
        loads = rcs.loading.optimize(model, **self.settings.optimizer.model_dump())
        level = float(decibels(loads.rcs.mean()))
        found = Evaluation(design=loads.susceptances.tolist(), objective=level, constraints={}, violation=0)
        checkpoint.stage(0, self.mesh.unknowns).evaluations = [found]
        checkpoint.save()
        return self._verified(model, loads, level)

    def _verified(self, model: rcs.loading.PortModel, loads: rcs.loading.Loads, level: float) -> Outcome:
        radar, check = self.settings.radar, self.settings.verification
        finer, frequencies = (
            subdivide_around(self.mesh, self.ports),
            filled_in(radar.frequency, check.between),
        )
        log.info("Verifying on %s unknowns, at %d frequencies.", f"{finer.unknowns:,}", len(frequencies))
        refined, shorts = self._model(finer, frequencies), np.full(len(self.ports), np.inf)
        before, after = (_by_frequency(refined.rcs(b), frequencies) for b in (shorts, loads.susceptances))
        baseline, loaded = (float(decibels(areas[:: check.between + 1].mean())) for areas in (before, after))
        samples = decibels(_by_frequency(loads.rcs, radar.frequency))
        return Outcome(
            (self.mesh, self.mesh, finer),
            self.ports,
            f"the mean RCS is {loaded:.2f} dBsm on the finer mesh, {abs(loaded - baseline):.1f} dB "
            f"{'above' if loaded > baseline else 'below'} the {baseline:.2f} dBsm with the ports shorted.",
            disagreement(level, loaded, check.tolerance)
            + self._between(float(decibels(after.mean())), loaded),
            {
                "baseline_dbsm": float(decibels(model.rcs(shorts).mean())),
                "optimized_dbsm": level,
                "refined_dbsm": loaded,
                "refined_baseline_dbsm": baseline,
                "objective": loads.objective,
                "design": {"susceptances": loads.susceptances.tolist(), **_values(loads)},
            },
            {
                "label": "RCS (dBsm)",
                "target": None,
                "samples": np.column_stack([radar.frequency, samples]).tolist(),
                "frequencies": frequencies.tolist(),
                "baseline": decibels(before).tolist(),
                "optimized": decibels(after).tolist(),
            },
            self._table(loads),
        )

    def _between(self, dense: float, sampled: float) -> list[str]:
        """A sharp resonance can serve the frequencies optimised and no others."""
        loss = sampled - dense if self.settings.optimizer.goal == "raise" else dense - sampled
        if loss <= _BETWEEN:
            return []
        return [
            f"With the frequencies in between, the mean is {loss:.1f} dB worse. Set them closer together."
        ]

    def _model(self, mesh: rcs.Mesh, frequencies: Any) -> rcs.loading.PortModel:
        radar = self.settings.radar
        looks = sectors.grid_looks(radar.theta, radar.phi, radar.polarization, radar.source)
        return rcs.loading.PortModel.from_mesh(
            mesh, frequencies, self.ports, looks, reference_frequency=radar.frequency[0]
        )

    def _table(self, loads: rcs.loading.Loads) -> list[list[str]]:
        rows = [["Port", "At (m)", "Load"]]
        for number, (port, farads, henries) in enumerate(
            zip(self.ports, loads.farads, loads.henries, strict=True)
        ):
            load = f"{1e12 * farads:.4g} pF" if np.isnan(henries) else f"{1e9 * henries:.4g} nH"
            rows.append([str(number + 1), written(port.point), load])
        return rows


def _by_frequency(areas: Floats, frequencies: Any) -> Floats:
    """The mean over the looks."""
    return np.asarray(areas.reshape(len(frequencies), -1).mean(axis=1))


def _values(loads: rcs.loading.Loads) -> dict[str, list[float | None]]:
    """JSON has no NaN."""
    parts = {"farads": loads.farads, "henries": loads.henries}
    return {name: [None if np.isnan(x) else float(x) for x in values] for name, values in parts.items()}
