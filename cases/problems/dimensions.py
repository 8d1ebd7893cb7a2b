"""A body's length, width and height as its three variables: a parametrization that is no FFD."""

from typing import Any

import numpy as np
import openmdao.api as om


class DimensionsComp(om.ExplicitComponent):  # type: ignore[misc]
    """Stretches points about the origin, from their baseline's dimensions to new ones."""

    def initialize(self) -> None:
        self.options.declare("points", recordable=False, desc="The baseline's vertices, (n, 3), in metres")
        self.options.declare("dimensions", desc="The baseline's extent along x, y and z, in metres")

    def setup(self) -> None:
        points, dimensions = self.options["points"], self.options["dimensions"]
        self._unit_body = points / dimensions
        self.add_input("dimensions", np.array(dimensions), units="m", desc="Length, width and height")
        self.add_output("vertices", np.array(points), units="m", desc="The stretched points")
        rows = np.arange(points.size)
        self.declare_partials("vertices", "dimensions", rows=rows, cols=rows % 3, val=self._unit_body.ravel())

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["vertices"] = self._unit_body * inputs["dimensions"]
