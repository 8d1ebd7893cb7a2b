"""Shape variables to vertices, by free-form deformation."""

from typing import Any

import numpy as np
import openmdao.api as om

from mdao_rcs.ffd import FFD


class FFDComp(om.ExplicitComponent):  # type: ignore[misc]
    """Moves points with the control points of an FFD box: vertices = points + J·shape."""

    def initialize(self) -> None:
        declare = self.options.declare
        declare("ffd", types=FFD, recordable=False, desc="The box")
        declare("points", recordable=False, desc="The baseline's vertices, (n, 3), in metres")
        declare("axes", default="xyz", types=str, desc="The axes along which control points move")
        declare("fixed", default=(), desc="The numbers of control points that stay, as FFD.select gives them")
        declare("mirror", default=None, desc='"y" ties each control point to its image in y = 0')
        declare("outside", default="error", desc='"stay" leaves points outside the box where they are')

    def setup(self) -> None:
        self._points = np.array(self.options["points"], dtype=float)
        choices = {name: self.options[name] for name in ("axes", "fixed", "mirror", "outside")}
        self._slopes = self.options["ffd"].jacobian(self._points, **choices)
        variables = np.zeros(self._slopes.shape[1])
        self.add_input("shape", variables, units="m", desc="Displacements, in C order over (i, j, k, axis)")
        self.add_output("vertices", self._points, units="m", desc="The deformed points")
        entries = self._slopes.tocoo()
        self.declare_partials("vertices", "shape", rows=entries.row, cols=entries.col, val=entries.data)

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["vertices"] = self._points + (self._slopes @ inputs["shape"]).reshape(-1, 3)
