"""Vertices to RCS."""

from typing import Any

import numpy as np

from mdao_rcs.arrays import Floats
from mdao_rcs.components.mom import EQUATIONS, MoMComp, declare_radar
from mdao_rcs.components.rcs import AMPLITUDES
from mdao_rcs.components.sampled import RCSGroup
from mdao_rcs.components.solver import SOLVER_OPTIONS
from mdao_rcs.errors import InputError
from mdao_rcs.geometry.mesh import Mesh


class MoMGroup(RCSGroup):
    """A MoMComp, named `mom`, and an RCSComp, named `cross_section`. All their variables are promoted."""

    def initialize(self) -> None:
        self.options.declare("mesh", types=Mesh, recordable=False, desc="The baseline, whole or a half model")
        declare_radar(self.options)
        super().initialize()

    def setup(self) -> None:
        names = "mesh", "frequency", "looks", *EQUATIONS, *SOLVER_OPTIONS, "comm"
        radar, filled = {name: self.options[name] for name in names}, self.filled_samples()
        if filled is not None:
            radar |= {"frequency": filled.frequencies, "looks": filled.looks}
        self.add_part("mom", MoMComp(**radar), AMPLITUDES)
        self.add_cross_sections(filled, {})

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        """The whole group's product, for direct callers; OpenMDAO itself calls MoMComp's.

        The arguments map names to arrays: `vertices` in the first two, and any of `rcs`, `rcs_dbsm` and
        `rcs_objective` in the third. "fwd" adds to `d_outputs`, and "rev" to `d_inputs`.
        """
        self.before_run()
        if any(self.between) or any(name in d_outputs for name in self.options["aggregates"]):
            raise InputError("a direct product serves neither `between` nor `aggregates`. Use compute_totals")
        amplitudes: dict[str, Floats] = {}
        partials: dict[tuple[str, str], Floats] = {}
        self.mom.compute(inputs, amplitudes)
        self.cross_section.compute_partials(amplitudes, partials)
        shape = amplitudes["amplitude_real"].shape
        blocks = [
            (of, part, block.reshape(shape)) for (of, part), block in partials.items() if of in d_outputs
        ]
        d_amplitudes = {part: np.zeros(shape) for part in AMPLITUDES}

        if mode == "rev":
            for of, part, block in blocks:
                d_amplitudes[part] += block * d_outputs[of]
        self.mom.compute_jacvec_product(inputs, d_inputs, d_amplitudes, mode)
        if mode == "fwd":
            for of, part, block in blocks:
                change = block * d_amplitudes[part]
                d_outputs[of] += change.sum() if of == "rcs_objective" else change
