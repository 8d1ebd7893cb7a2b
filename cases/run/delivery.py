"""A finished run's files: the bodies, the study of how they scatter, and the summary."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.checkpoint import Check, Checkpoint, Stage
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.cases.run.parametrizations import deformed
from mdao_rcs.cases.run.problem import case_limits
from mdao_rcs.cases.run.radar import Radar
from mdao_rcs.cases.run.study import write_surfaces_and_study
from mdao_rcs.cases.run.verdict import verdict
from mdao_rcs.cases.run.verification import UNSOLVED, unsolved

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Result:
    """A finished stage and its check, with the baseline on the mesh of each."""

    stage: Stage
    check: Check
    mesh: rcs.Mesh
    finer: rcs.Mesh


def deliver(case: Case, checkpoint: Checkpoint, result: Result, folder: Path) -> dict[str, Any]:
    """Write the run's files. The summary comes last, so that a folder with one is complete."""
    log.info("Solving the baseline and the optimum for the report.")
    best, geometry = result.stage.best, case.parametrization
    designs = dict(zip(files.DESIGNS, (geometry.variables.start, np.array(best.design)), strict=True))
    for name, design in designs.items():
        if box := geometry.box(design):
            box.write(files.box_path(folder, name))
    meshes = {name: deformed(geometry, result.mesh, design) for name, design in designs.items()}
    write_surfaces_and_study(case.settings, meshes, folder)
    try:
        refined = _on_the_finer_mesh(case, result, folder) if result.check.levels else {}
    except UNSOLVED as error:
        refined, result = {}, replace(result, check=unsolved(result.finer, error))
    summary: dict[str, Any] = {
        "name": case.name,
        "title": case.settings.title,
        "baseline_dbsm": Radar.of(case.settings).measure(result.mesh)[0][OBJECTIVE],
        "optimized_dbsm": best.objective,
        **refined,
        "target_dbsm": case.settings.objective.target,
        "feasible": best.is_feasible,
        "verified": not result.check.doubts,
        "doubts": result.check.doubts,
        "stop": result.stage.stop,
        "level": result.stage.level,
        "unknowns": result.stage.unknowns,
        "evaluations": len(checkpoint.evaluations),
        "iterations": sum(max(len(stage.iterates) - 1, 0) for stage in checkpoint.stages),
        "constraints": _constraints(case, result),
        "design": {geometry.variables.name: best.design},
    }
    if case.trade is not None:
        summary["aerodynamics"] = {name: case.trade.figures(result.mesh, x) for name, x in designs.items()}
    checkpoint.save()
    summary = {"verdict": verdict(summary), **summary, "seconds": round(checkpoint.seconds, 1)}
    files.write_json(folder / files.SUMMARY, summary, indent=1)
    return summary


def _on_the_finer_mesh(case: Case, result: Result, folder: Path) -> dict[str, Any]:
    optimum = deformed(case.parametrization, result.finer, np.array(result.stage.best.design))
    rcs.write_mesh(folder / files.REFINED, optimum)
    radar, between = Radar.of(case.settings), Radar.of(case.settings, between=True)
    baseline, band = radar.measure(result.finer)
    figures: dict[str, Any] = {
        "refined_dbsm": result.check.levels[OBJECTIVE],
        "refined_baseline_dbsm": baseline[OBJECTIVE],
        "refined_unknowns": result.check.unknowns,
    }
    bands = [*zip(radar.frequencies, band, result.check.band, strict=True)]
    if between.responses[0].weights.size < radar.responses[0].weights.size:
        (before, band_before), (after, band_after) = between.measure(result.finer), between.measure(optimum)
        figures |= {"between_dbsm": after[OBJECTIVE], "between_baseline_dbsm": before[OBJECTIVE]}
        if len(radar.frequencies) > 1:
            bands += zip(between.frequencies, band_before, band_after, strict=True)
    keys = ("frequency_hz", "baseline_dbsm", "optimized_dbsm")
    return figures | {"refined_band": [dict(zip(keys, row, strict=True)) for row in sorted(bands)]}


def _constraints(case: Case, result: Result) -> dict[str, dict[str, Any]]:
    found = {}
    for limit in case_limits(case):
        values = np.array(result.stage.best.constraints[limit.name])
        found[limit.name] = {
            "min": limit.lower,
            "max": limit.upper,
            "lowest": values.min(),
            "highest": values.max(),
            "met": limit.is_met(values),
        }
    return found
