"""pyGeo's design variables to vertices."""

from typing import Any

import numpy as np
import openmdao.api as om

from mdao_rcs.arrays import Floats
from mdao_rcs.errors import InputError
from mdao_rcs.inputs import finite

# A point counts as embedded when pyGeo puts it this near its place, as a share of the body's size.
_NEAR = 1e-6


class DVGeometryComp(om.ExplicitComponent):  # type: ignore[misc]
    """Stands in for FFDComp. It has an input for each design variable that the DVGeometry has at setup."""

    def initialize(self) -> None:
        self.options.declare("geometry", recordable=False, desc="A pygeo.DVGeometry, in metres")
        self.options.declare("points", recordable=False, desc="The baseline's vertices, (n, 3), in metres")

    def setup(self) -> None:
        geometry, points = self.options["geometry"], finite("points", self.options["points"])
        self._point_set = f"mdao_rcs_{id(self)}"
        variables = geometry.getValues()
        if not variables:
            raise InputError("The DVGeometry has no design variables. Add them before the problem's setup.")
        self._embed(geometry, points)
        for name, value in variables.items():
            self.add_input(name, np.array(value))
        self.add_output("vertices", points, units="m", desc="The deformed points")
        self.declare_partials("vertices", "*")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["vertices"] = self._moved(inputs)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        self._moved(inputs)  # Something else may have set the variables of a shared geometry.
        product = self.options["geometry"].totalSensitivityProd
        for name, value in inputs.items():
            columns = [product({name: seed}, self._point_set).ravel() for seed in np.eye(value.size)]
            partials["vertices", name] = np.transpose(columns)

    def _embed(self, geometry: Any, points: Floats) -> None:
        """pyGeo would only print a warning, and move a point that lies outside onto the box."""
        geometry.addPointSet(points, self._point_set)
        placed = geometry.FFD.embeddedVolumes[self._point_set].dPtdCoef @ geometry.origFFDCoef
        if strays := np.count_nonzero(
            np.linalg.norm(placed - points, axis=1) > _NEAR * np.ptp(points, axis=0).max()
        ):
            raise InputError(
                f"{strays} of {len(points)} points lie outside the DVGeometry's box. "
                "Enlarge it, and check that it is in metres."
            )

    def _moved(self, inputs: Any) -> Any:
        geometry = self.options["geometry"]
        geometry.setDesignVars({name: value.copy() for name, value in inputs.items()})
        return geometry.update(self._point_set)
