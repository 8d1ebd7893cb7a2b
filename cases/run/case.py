"""A case file made real: its body meshed and its variables chosen."""

import hashlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.constants import speed_of_light

import mdao_rcs as rcs
from mdao_rcs.cases.inputs import bodies, sectors
from mdao_rcs.cases.inputs.case_file import read_settings
from mdao_rcs.cases.inputs.quantities import check_bare_edge
from mdao_rcs.cases.inputs.schema import BodyTable, FFDTable, Settings
from mdao_rcs.cases.inputs.selections import with_selections
from mdao_rcs.cases.run.dimensions import Dimensions
from mdao_rcs.cases.run.optimizers import check_optimizer
from mdao_rcs.cases.run.parametrizations import FreeForm, Parametrization
from mdao_rcs.cases.run.trade import Trade
from mdao_rcs.cases.run.wing import Wing
from mdao_rcs.files.units import metres_in


@dataclass(frozen=True)
class Case:
    """`wavelength` is the shortest of the band: the one that lengths such as lambda/10 mean.

    `source` is a digest of the body's file, if it has one.
    """

    name: str
    settings: Settings
    wavelength: float
    body: bodies.Body
    parametrization: Parametrization
    trade: Trade | None = None
    source: str | None = None

    @classmethod
    def read(cls, path: Path) -> "Case":
        settings = read_settings(path)
        wavelength = speed_of_light / max(settings.radar.frequency)
        check_optimizer(settings.optimizer)
        if settings.wing is not None:
            wing = Wing.of(settings.wing)
            case = cls(
                path.stem, settings, wavelength, wing.body(wavelength), wing, wing.trade(settings.objective)
            )
            _introduce(settings, case.body.mesh, wavelength)
            return case
        assert settings.body is not None  # The schema asks for one of the two.
        body = read_body(settings.body, path.parent, wavelength, settings.radar.solver_options())
        _introduce(settings, body.mesh, wavelength)
        parametrization = _parametrization(settings, body.mesh, path, wavelength)
        source = _file_digest(_beside(path.parent, settings.body.file)) if settings.body.file else None
        return cls(path.stem, settings, wavelength, body, parametrization, source=source)

    def statement(self) -> dict[str, Any]:
        """All that decides a run, as JSON: the settings, and digests of what their files hold."""
        if self.settings.body is None:  # A wing reads no file, and its baseline's last digits may vary.
            return self.settings.model_dump(mode="json")
        box = self.parametrization.box(self.parametrization.variables.start)
        contents = {
            "mesh": digest(self.body.mesh.vertices, self.body.mesh.triangles),
            "ffd": None if box is None else digest(*box.blocks),
        }
        return self.settings.model_dump(mode="json") | {"contents": contents}


def read_body(
    table: BodyTable, folder: Path, wavelength: float, options: bodies.SolverOptions = None
) -> bodies.Body:
    check_bare_edge(table.edge, table.units, wavelength)
    edge = table.edge.at(wavelength) if table.edge else None
    if table.file is None:
        body = bodies.shape_body(table.shape or "", table.size, edge, table.symmetry, wavelength, options)
    else:
        reading = table.model_dump(include={"keep", "axes", "repair"}, exclude_none=True)
        path = _beside(folder, table.file)
        body = bodies.file_body(path, table.units, edge, table.symmetry, wavelength, options, **reading)
    check_bare_edge(table.edge, table.units, wavelength, np.ptp(body.mesh.vertices, axis=0).max())
    if table.region:
        body = body.edited(partial(with_selections, tables=table.region))
    return body.edited(partial(rcs.grade, layers=table.grading)) if table.grading else body


def _parametrization(settings: Settings, mesh: rcs.Mesh, path: Path, wavelength: float) -> Parametrization:
    if settings.dimensions is not None:
        extent = np.ptp(mesh.whole().vertices, axis=0)
        return Dimensions(extent, settings.dimensions.min, settings.dimensions.max)
    table = settings.ffd
    assert table is not None  # The schema asks for one of the two,
    assert settings.body is not None  # and for a body with either.
    ffd = _box(table, mesh, path.parent, settings.body.units)
    fixed = [number for layers in table.fixed for number in ffd.select(**layers.model_dump())]
    ties = {"axes": table.axes, "fixed": fixed, "mirror": table.mirror}
    return FreeForm(ffd, ties, table.outside, table.max_move.at(wavelength))


def _box(table: FFDTable, mesh: rcs.Mesh, folder: Path, body_units: str | None) -> rcs.FFD:
    if table.file is None:
        return rcs.FFD.around(mesh.vertices, table.shape or (), margin=table.margin, mirror=table.mirror)
    ffd = rcs.FFD.read(_beside(folder, table.file))
    return ffd.moved(ffd.control_points * metres_in(table.units or body_units or "m"))


def _beside(folder: Path, name: str) -> Path:
    """A path in a case file, which may have been written on Windows."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def _introduce(settings: Settings, mesh: rcs.Mesh, wavelength: float) -> None:
    """Say how large the body is, and warn of samples that are too far apart for that."""
    bodies.announce(mesh, wavelength)
    frequencies, size = settings.radar.frequency, sectors.diameter(mesh)
    sectors.warn_of_sparse_frequencies(frequencies, size)
    for sector in (*settings.objective.sector, *settings.constraints.rcs):
        sectors.warn_of_sparse_angles(sector.theta, sector.phi, bool(sector.source), size, max(frequencies))


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*arrays: Any) -> str:
    # Single precision hides the last bits, in which two machines' meshes of one shape may differ.
    return hashlib.sha256(b"".join(np.asarray(array, np.float32).tobytes() for array in arrays)).hexdigest()
