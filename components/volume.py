"""Vertices to volume."""

from typing import Any

from mdao_rcs.components.surface import SurfaceComp
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.volume import volume_and_gradient


class VolumeComp(SurfaceComp):
    """The volume inside the closed parts, as a fraction of the baseline's."""

    def setup(self) -> None:
        super().setup()
        if not self.options["mesh"].closed.any():
            raise InputError("An open sheet has no volume. Close the surface, or leave the volume out.")
        self._baseline = self.options["mesh"].volume
        self.add_output("volume", 1.0, desc="As a fraction of the baseline's")
        self.declare_partials("volume", "vertices")

    def compute(self, inputs: Any, outputs: Any) -> None:
        volume, _ = volume_and_gradient(self.options["mesh"], inputs["vertices"])
        outputs["volume"] = volume / self._baseline

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        _, gradient = volume_and_gradient(self.options["mesh"], inputs["vertices"])
        partials["volume", "vertices"] = gradient.ravel() / self._baseline
