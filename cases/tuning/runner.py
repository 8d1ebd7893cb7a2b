"""A whole run of a case with ports, from its file to its folder."""

import logging
from pathlib import Path
from typing import Any

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.case_file import validated
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.checkpoint import Checkpoint
from mdao_rcs.cases.tuning.antenna import Antenna
from mdao_rcs.cases.tuning.outcome import Outcome
from mdao_rcs.cases.tuning.scatterer import Scatterer
from mdao_rcs.cases.tuning.schema import AntennaSettings, ScattererSettings

log = logging.getLogger(__name__)


def run_tuning(path: Path, tables: dict[str, Any], folder: Path, *, resume: bool = False) -> dict[str, Any]:
    """Run the case whose file holds these tables, or what is left of it. Return its summary."""
    case = _read(path, tables)
    checkpoint = Checkpoint.open(folder, case.statement(), resume)
    if (folder / files.SUMMARY).exists():
        log.info("The run in %s is already finished.", folder)
        return files.read_json(folder / files.SUMMARY)
    files.make(folder)
    outcome = case.run(checkpoint)
    _write_bodies_and_study(outcome, folder)
    checkpoint.save()
    summary = {
        "verdict": [
            f"{'Not verified' if outcome.doubts else 'Verified'}: {outcome.headline}",
            *outcome.doubts,
        ],
        "kind": case.settings.kind,
        "name": path.stem,
        "title": case.settings.title,
        **outcome.figures,
        "feasible": True,
        "verified": not outcome.doubts,
        "unknowns": outcome.meshes[1].unknowns,
        "refined_unknowns": outcome.meshes[2].unknowns,
        "evaluations": len(checkpoint.evaluations),
        "seconds": round(checkpoint.seconds, 1),
    }
    files.write_json(
        folder / files.SUMMARY, summary, indent=1
    )  # Last, so that a folder with one is complete.
    return summary


def _read(path: Path, tables: dict[str, Any]) -> Antenna | Scatterer:
    if tables["kind"] == "antenna":
        return Antenna(validated(path, tables, AntennaSettings))
    if tables["kind"] == "loaded-scatterer":
        return Scatterer.of(validated(path, tables, ScattererSettings), path.parent)
    raise rcs.InputError(
        f'{path}: kind should be "antenna" or "loaded-scatterer", not {tables["kind"]!r}. '
        "Leave it out to optimise a shape for its RCS."
    )


def _write_bodies_and_study(outcome: Outcome, folder: Path) -> None:
    paths = *(files.surface_path(folder, design) for design in files.DESIGNS), folder / files.REFINED
    for path, mesh in zip(paths, outcome.meshes, strict=True):
        rcs.write_mesh(path, mesh)
    ports = [port.point.tolist() for port in outcome.ports]
    files.write_json(folder / files.STUDY, {"ports": ports, "band": outcome.band, "table": outcome.table})
