"""How the baseline and the optimum scatter: all that the report shows, so that it needs no solve."""

import logging
from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.cases.inputs import sectors
from mdao_rcs.cases.inputs.schema import RCSLimit, Sector, Settings
from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.radar import Radar
from mdao_rcs.cases.surface_file import write_surface

log = logging.getLogger(__name__)


def write_surfaces_and_study(settings: Settings, meshes: dict[str, rcs.Mesh], folder: Path) -> None:
    """At the band's middle frequency. Currents and slices are of the baseline's weightiest look."""
    frequency = sorted(settings.radar.frequency)[len(settings.radar.frequency) // 2]
    objective = Radar.of(settings).responses[0]
    weights, options = objective.weights[0] / objective.weights[0].sum(), settings.radar.solver_options()
    look, slices = None, {}
    for name, mesh in meshes.items():
        solution = rcs.solve(mesh, frequency, objective.looks, **options)
        look = int(np.argmax(weights * solution.rcs)) if look is None else look
        write_surface(files.surface_path(folder, name), solution, weights, look)
        shares = rcs.slice_shares(solution, look)
        slices[name] = {
            "ranges": shares.ranges.tolist(),
            "real": shares.amplitudes.real.tolist(),
            "imag": shares.amplitudes.imag.tolist(),
        }
    keys = ("source_theta", "source_phi", "theta", "phi", "polarization")
    chosen = {key: np.asarray(getattr(objective.looks, key))[look].item() for key in keys}
    cuts = _patterns(settings, meshes, frequency)
    study = {"frequency_hz": frequency, "look": chosen, "cuts": cuts, "slices": slices}
    files.write_json(folder / files.STUDY, study)


def _patterns(settings: Settings, meshes: dict[str, rcs.Mesh], frequency: float) -> list[dict[str, Any]]:
    step = min(1.0, sectors.widest_step(sectors.diameter(meshes["baseline"]), frequency) / 2)
    cuts = [_cut(sector, step) for sector in (*settings.objective.sector, *settings.constraints.rcs)]
    looks = [sectors.grid_looks(cut["theta"], cut["phi"], cut["polarization"], cut["source"]) for cut in cuts]
    for name, mesh in meshes.items():
        try:
            levels = rcs.solve(mesh, frequency, reduce(add, looks), **settings.radar.solver_options()).dbsm
        except rcs.TooLargeError as error:  # A full turn needs more memory than the optimisation did.
            log.warning("The report has no patterns: %s", error)
            return []
        for cut, own in zip(
            cuts, np.split(levels, np.cumsum([len(some) for some in looks])[:-1]), strict=True
        ):
            cut[name] = own.reshape(len(cut["polarization"]), -1).round(3).tolist()
    return cuts


def _cut(sector: Sector, step: float) -> dict[str, Any]:
    """A full turn in φ through the middle of a sector, or all of θ if the sector sweeps that alone."""
    theta, phi = sorted(sector.theta), sorted(sectors.unwrapped(sector.phi))
    if len(theta) > len(phi) == 1:
        along, span, low, high = "theta", (theta[0], theta[-1]), min(theta[0], 0), max(theta[-1], 180)
    else:
        middle = 90 * round((phi[0] + phi[-1]) / 180)
        along, span, low, high = (
            "phi",
            (phi[0], phi[-1]),
            min(phi[0], middle - 180),
            max(phi[-1], middle + 180),
        )
    angles = {"theta": [theta[len(theta) // 2]], "phi": phi}
    angles[along] = np.linspace(low, high, int(np.ceil((high - low) / step)) + 1).tolist()
    limit = sector.max if isinstance(sector, RCSLimit) else None
    return (
        angles
        | {"along": along, "span": span, "limit": limit}
        | sector.model_dump(include={"polarization", "source"})
    )
