"""What a case with ports hands over to be written and drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats


@dataclass(frozen=True)
class Outcome:
    """`meshes` are the baseline, the optimum and its finer mesh. The rest goes into JSON.

    headline: the verdict's first sentence, without its first word
    doubts:   why the result is not verified, if it is not
    figures:  for summary.json
    band:     the levels' `label`, a `target` or None, `samples` on the mesh optimised as (Hz, dB), and the
              `baseline` and `optimized` levels at `frequencies` on the finer mesh
    table:    a heading, then the rows, all as text
    """

    meshes: tuple[rcs.Mesh, rcs.Mesh, rcs.Mesh]
    ports: list[rcs.Port]
    headline: str
    doubts: list[str]
    figures: dict[str, Any]
    band: dict[str, Any]
    table: list[list[str]]


def filled_in(frequencies: tuple[float, ...], between: int) -> Floats:
    """In order, with so many more between each two."""
    count = len(frequencies)
    return np.interp(
        np.arange((count - 1) * (between + 1) + 1) / (between + 1), range(count), sorted(frequencies)
    )


def disagreement(optimized: float, refined: float, tolerance: float) -> list[str]:
    gap = abs(refined - optimized)
    if gap <= tolerance:
        return []
    return [f"The two meshes differ by {gap:.2f} dB, where {tolerance:g} dB is allowed. Use shorter edges."]
