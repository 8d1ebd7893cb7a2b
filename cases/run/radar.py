"""The RCS figures that a case asks for, all from one solve a frequency."""

import gc
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np
import openmdao.api as om

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.cases.inputs import sectors
from mdao_rcs.cases.inputs.schema import RadarTable, Sector, Settings
from mdao_rcs.cases.run.folder import OBJECTIVE
from mdao_rcs.components import MoMComp, RCSComp
from mdao_rcs.decibels import decibels


@dataclass(frozen=True)
class Response:
    """One number in dBsm, made of the RCS at some looks. `weights` is (frequencies, looks)."""

    name: str
    looks: rcs.Looks
    weights: Floats
    aggregation: dict[str, Any]


@dataclass(frozen=True)
class Radar:
    """The objective is the first response, and the RCS constraints follow."""

    frequencies: tuple[float, ...]
    responses: list[Response]
    options: RadarTable

    @classmethod
    def of(cls, settings: Settings, *, between: bool = False) -> "Radar":
        """With `between`, each sweep of angle or frequency gives way to its midpoints."""
        objective, frequencies = settings.objective, settings.radar.frequency
        band = np.array(objective.frequency_weights or np.ones(len(frequencies)))
        if between:
            order, frequencies = np.argsort(frequencies), sectors.midpoints(frequencies)
            band = np.interp(frequencies, np.array(settings.radar.frequency)[order], band[order])
        shares = [sector.weight for sector in objective.sector]
        responses = [_response(OBJECTIVE, objective, objective.sector, shares, band, between)]
        for number, limit in enumerate(settings.constraints.rcs, start=1):
            responses.append(_response(f"rcs_{number}", limit, [limit], [1.0], np.ones(len(band)), between))
        return cls(frequencies, responses, settings.radar)

    def add_to(self, model: Any, mesh: rcs.Mesh) -> None:
        """Add the systems that take `vertices` to each response."""
        looks = reduce(add, (response.looks for response in self.responses))
        solver = MoMComp(mesh=mesh, frequency=self.frequencies, looks=looks, **self.options.solver_options())
        model.add_subsystem("mom", solver, promotes_inputs=["vertices"])
        start = 0
        for response in self.responses:
            end, name = start + len(response.looks), f"{response.name}_comp"
            component = RCSComp(
                shape=response.weights.shape, weights=response.weights, **response.aggregation
            )
            model.add_subsystem(name, component, promotes_outputs=[("rcs_objective", response.name)])
            for part in "amplitude_real", "amplitude_imag":
                model.connect(f"mom.{part}", f"{name}.{part}", src_indices=om.slicer[:, start:end])
            start = end

    def measure(self, mesh: rcs.Mesh) -> tuple[dict[str, float], list[float]]:
        """Each response on a mesh, and each frequency's weighted mean over the objective's looks, in dBsm."""
        gc.collect()  # A finished problem is a web of cycles, and may still hold a matrix.
        problem = om.Problem(reports=False)
        self.add_to(problem.model, mesh)
        problem.setup()
        problem.run_model()
        means = np.average(
            problem.get_val(f"{OBJECTIVE}_comp.rcs"), axis=1, weights=self.responses[0].weights
        )
        levels = {response.name: problem.get_val(response.name).item() for response in self.responses}
        return levels, decibels(means).tolist()


def _response(
    name: str, table: Any, parts: Sequence[Sector], shares: Sequence[float], band: Floats, between: bool
) -> Response:
    looks = [_looks(part, between) for part in parts]
    weights = np.concatenate(
        [np.full(len(some), share / len(some)) for some, share in zip(looks, shares, strict=True)]
    )
    aggregation = table.model_dump(include={"aggregate", "rho"}, exclude_none=True)
    return Response(name, reduce(add, looks), np.outer(band, weights), aggregation)


def _looks(sector: Sector, between: bool) -> rcs.Looks:
    theta, phi = sector.theta, sector.phi
    if between:
        theta, phi = sectors.midpoints(theta), sectors.midpoints(sectors.unwrapped(phi))
    return sectors.grid_looks(theta, phi, sector.polarization, sector.source)
