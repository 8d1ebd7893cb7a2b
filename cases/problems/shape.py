"""Lower a body's RCS by moving an FFD box around it, or by stretching it."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.cases.inputs.bodies import Body
from mdao_rcs.cases.inputs.body_table import beside, read_body
from mdao_rcs.cases.inputs.case_file import read_settings
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.inputs.schema.cases import ShapeSettings
from mdao_rcs.cases.inputs.schema.tables import DimensionsTable, FFDTable
from mdao_rcs.cases.problems.case import Case, fingerprint
from mdao_rcs.cases.problems.constraints import add_constraints, margins
from mdao_rcs.cases.problems.dimensions import DimensionsComp
from mdao_rcs.cases.problems.optimizers import check_optimizer, make_driver
from mdao_rcs.cases.problems.radar import introduce, radar_group, radar_options, shortest_wavelength
from mdao_rcs.components import FFDComp
from mdao_rcs.files.units import metres_in
from mdao_rcs.workflow import Fingerprint
from mdao_rcs.workflow.fingerprint import digest

# Adds to a model the design variable, and the component that turns it into a mesh's `vertices`.
Geometry = Callable[[Any, rcs.Mesh], None]


def shape_case(path: Path, settings: ShapeSettings, folder: Path) -> Case:
    check_optimizer(settings, folder)
    wavelength, ffd = shortest_wavelength(settings), None
    body = read_body(settings.body, path.parent, wavelength, settings.radar.solver_options())
    introduce(settings, body.mesh)
    if settings.ffd is not None:
        ffd = _box(settings.ffd, body.mesh, path.parent, settings.body.units)
        add_geometry = _free_form(settings.ffd, ffd, wavelength)
    elif settings.dimensions is not None:
        add_geometry = _stretching(settings.dimensions, body.mesh)

    def build(mesh: rcs.Mesh) -> Any:
        problem = om.Problem(reports=False, driver=make_driver(settings, folder))
        add_geometry(problem.model, mesh)
        add_constraints(problem.model, settings.constraints, mesh, wavelength, is_linear=True)
        problem.model.add_subsystem("radar", radar_group(settings, mesh), promotes=["*"])
        problem.model.add_objective("rcs_objective")
        return problem

    options = {
        "margin": settings.objective.margin,
        "first_step": settings.optimizer.first_step.at(wavelength),
        "handling": margins(settings.constraints, is_linear=True),
        "fingerprint": _fingerprint(path, settings, body, ffd),
    }
    return Case(build, body.mesh, folder, radar_options(path, settings, body) | options)


def _box(table: FFDTable, mesh: rcs.Mesh, folder: Path, body_units: str | None) -> rcs.FFD:
    if table.file is None:
        return rcs.FFD.around(mesh.vertices, table.shape or (), margin=table.margin, mirror=table.mirror)
    ffd = rcs.FFD.read(beside(folder, table.file))
    return ffd.moved(ffd.control_points * metres_in(table.units or body_units or "m"))


def _free_form(table: FFDTable, ffd: rcs.FFD, wavelength: float) -> Geometry:
    fixed = [number for layers in table.fixed for number in ffd.select(**layers.model_dump())]
    ties, reach = {"axes": table.axes, "fixed": fixed, "mirror": table.mirror}, table.max_move.at(wavelength)

    def add(model: Any, mesh: rcs.Mesh) -> None:
        component = FFDComp(ffd=ffd, points=mesh.vertices, outside=table.outside, **ties)
        model.add_subsystem("geometry", component, promotes=["*"])
        model.add_design_var("shape", lower=-reach, upper=reach)

    return add


def _stretching(table: DimensionsTable, baseline: rcs.Mesh) -> Geometry:
    extent = np.ptp(baseline.whole().vertices, axis=0)
    if not extent.all():
        raise rcs.InputError("A flat body has no third dimension to vary. Use [ffd], not [dimensions].")

    def add(model: Any, mesh: rcs.Mesh) -> None:
        model.add_subsystem(
            "geometry", DimensionsComp(points=mesh.vertices, dimensions=extent), promotes=["*"]
        )
        model.add_design_var("dimensions", lower=table.min * extent, upper=table.max * extent)

    return add


def _fingerprint(path: Path, settings: ShapeSettings, body: Body, ffd: rcs.FFD | None) -> Fingerprint:
    contents = {"mesh": digest(body.mesh.vertices, body.mesh.triangles), "ffd": ffd and digest(*ffd.blocks)}
    meshing, source = ["contents.mesh"], None
    if (
        settings.ffd is None or settings.ffd.file is None
    ):  # A box that is drawn around the mesh changes with it.
        meshing += ["contents.ffd"]
    if path.stem in BUILT_IN and settings == read_settings(BUILT_IN[path.stem]):
        meshing += ["body.edge", "body.grading"]  # A later release may mesh it otherwise.
    if settings.body.file:
        with beside(path.parent, settings.body.file).open("rb") as file:
            source = hashlib.file_digest(file, "sha256").hexdigest()
    is_kept = body.mesher is None
    return fingerprint(
        settings, {"contents": contents}, meshing=tuple(meshing), source=source, keeps_mesh=is_kept
    )
