"""Vertices to thickness."""

from typing import Any

from mdao_rcs.components.surface import SurfaceComp
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.thickness import planform_grid, thickness_map


class ThicknessComp(SurfaceComp):
    """Signed thickness along z, as a fraction of the baseline's. It is linear in the vertices."""

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("shape", default=None, desc="Segments along x and y of a grid in the planform")
        self.options.declare(
            "points", default=None, desc="Instead of a grid, (x, y) of each segment, in metres"
        )

    def setup(self) -> None:
        super().setup()
        mesh, shape, points = (self.options[name] for name in ("mesh", "shape", "points"))
        if (shape is None) == (points is None):
            raise InputError("Thickness needs either `shape`, for a grid, or `points`. Give one of the two.")
        self._slopes = thickness_map(mesh, planform_grid(mesh, shape) if points is None else points)
        self.add_output(
            "thickness", shape=self._slopes.shape[0], desc="Signed, as a fraction of the baseline's"
        )
        entries = self._slopes.tocoo()
        self.declare_partials("thickness", "vertices", rows=entries.row, cols=entries.col, val=entries.data)

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["thickness"] = self._slopes @ inputs["vertices"].ravel()
