"""A wing's variables as a parametrization, with drag as the cost."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.cases.inputs.bodies import Body
from mdao_rcs.cases.inputs.schema import ObjectiveTable, WingTable
from mdao_rcs.cases.run.parametrizations import Variables
from mdao_rcs.cases.run.trade import Trade
from mdao_rcs.cases.wing import model
from mdao_rcs.cases.wing.design import NAME, Design
from mdao_rcs.cases.wing.drag_only import least_drag

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Wing:
    """The baseline is the wing that is best for drag alone."""

    table: WingTable
    baseline: Floats
    is_linear: bool = False

    @classmethod
    def of(cls, table: WingTable) -> "Wing":
        log.info("Finding the wing that is best for drag alone.")
        return cls(table, least_drag(table))

    @property
    def variables(self) -> Variables:
        design = Design(self.table)
        return Variables(NAME, self.baseline, design.bounds[0], design.bounds[1], design.scale)

    def system(self, mesh: rcs.Mesh) -> Any:
        assert isinstance(mesh, rcs.WingMesh)  # `body` makes them all.
        return model.wing_model(self.table, mesh, self.baseline)

    def box(self, design: Floats) -> None:
        return None

    def body(self, wavelength: float) -> Body:
        mesher, edge = partial(model.loft, self.table, self.baseline), self.table.edge.at(wavelength)
        return Body(mesher(edge), edge, mesher)

    def trade(self, objective: ObjectiveTable) -> Trade:
        assert objective.target is not None  # The schema asks for it.
        bound = objective.target - objective.margin
        return Trade(model.DRAG, model.HELD, bound, self.table.counts_per_db, self.figures)

    def figures(self, mesh: rcs.Mesh, design: Floats) -> dict[str, float]:
        assert isinstance(mesh, rcs.WingMesh)
        problem = model.evaluated(model.wing_model(self.table, mesh, design))
        tip, root = problem.get_val("lattice")[0, [0, -1]]
        outputs = {
            "drag_counts": model.DRAG,
            "lift_coefficient": "responses.CL",
            "area_m2": "responses.S",
            "span_m": "span",
            "root_chord_m": "chord",
            "taper": "taper",
            "sweep_deg": "design.sweep",
        }
        figures = {name: problem.get_val(output).item() for name, output in outputs.items()}
        return figures | {
            "leading_edge_sweep_deg": float(np.degrees(np.arctan((tip[0] - root[0]) / -tip[1]))),
            "volume_m3": mesh.moved(problem.get_val("vertices")).volume,
            "induced_drag_counts": model.COUNTS * problem.get_val("CDi").item(),
            "lift_over_drag": model.COUNTS * figures["lift_coefficient"] / figures["drag_counts"],
        }
