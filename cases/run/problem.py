"""A case as an OpenMDAO problem: geometry, constraints, radar, optimiser."""

from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.cases.run.case import Case
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.cases.run.limits import Limit, limits, thickness_names
from mdao_rcs.cases.run.optimizers import make_driver
from mdao_rcs.cases.run.radar import Radar
from mdao_rcs.components import MeshQualityComp, ThicknessComp, VolumeComp


def case_limits(case: Case) -> list[Limit]:
    traded = [] if case.trade is None else case.trade.limits
    return traded + limits(case.settings.constraints, case.parametrization.is_linear)


def build_problem(case: Case, mesh: rcs.Mesh, iterations: int, logs: Path = Path()) -> Any:
    """The problem on one mesh of the baseline, ready for `setup(mode="rev")`."""
    problem = om.Problem(reports=False, driver=make_driver(case.settings.optimizer, iterations, logs))
    model = problem.model
    model.add_subsystem("geometry", case.parametrization.system(mesh), promotes=["*"])
    _add_measures(model, case, mesh)
    Radar.of(case.settings).add_to(model, mesh)

    variables = case.parametrization.variables
    model.add_design_var(variables.name, lower=variables.lower, upper=variables.upper, ref=variables.scale)
    if case.trade is None:
        model.add_objective(OBJECTIVE)
    else:
        case.trade.add_to(model)
    for limit in case_limits(case):
        if limit.name != OBJECTIVE:  # A trade poses that bound in its own way.
            limit.add_to(model)
    return problem


def scale_variables(problem: Any, case: Case) -> None:
    """Choose the variables' unit s from the gradient g at the present design, as SLSQP's first step is −s²g.

    In dB, a gradient grows a hundredfold on the way down to a null. No step need be longer than the one that
    would take the amplitude to zero, which is that of 20/ln 10 dB at the present slope.
    """
    name = case.parametrization.variables.name
    if case.parametrization.variables.scale is not None:
        return
    gradient = problem.compute_totals(OBJECTIVE, name, return_format="array")
    if not gradient.any():
        return
    by_length = case.settings.optimizer.first_step.at(case.wavelength) / np.abs(gradient).max()
    by_decibels = 20 / np.log(10) / np.sum(gradient**2)
    # A power of two scales without round-off, so the driver's first design is the one already solved.
    unit = 2.0 ** np.round(np.log2(min(by_length, by_decibels)) / 2)
    problem.model.set_design_var_options(name, ref=unit)


def _add_measures(model: Any, case: Case, mesh: rcs.Mesh) -> None:
    table = case.settings.constraints
    longest_edge = table.quality.longest_edge.at(case.wavelength)
    model.add_subsystem("quality_comp", MeshQualityComp(mesh=mesh, longest_edge=longest_edge), promotes=["*"])
    for name, segments in zip(thickness_names(table), table.thickness, strict=True):
        component = ThicknessComp(mesh=mesh, shape=segments.shape, points=segments.points)
        model.add_subsystem(f"{name}_comp", component, promotes=["vertices", ("thickness", name)])
    if table.volume is not None:
        model.add_subsystem("volume_comp", VolumeComp(mesh=mesh), promotes=["*"])
