"""Curves of the Austin RCS Benchmark Suite (The University of Texas at Austin), and its measure of error."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats

FOLDER = (Path(__file__).parents[1] / os.environ.get("MDAO_RCS_DATA", "../shared/data") / "austin").resolve()
POLARIZATIONS = "VV", "HH"


@dataclass(frozen=True)
class Curve:
    frequency: float
    phi: Floats
    dbsm: Floats

    def error(self, dbsm: Floats) -> float:
        """The mean difference in dB, with both curves raised to a floor 80 dB under this one's peak."""
        floor = self.dbsm.max() - 80
        return float(np.abs(np.maximum(dbsm, floor) - np.maximum(self.dbsm, floor)).mean())


def curves(name: str, kind: str = "ref") -> list[Curve]:
    """VV and HH; none if the suite has no such curves. `kind` is "ref", simulated, or "meas.m1", measured."""
    paths = (FOLDER / f"{kind}_rcs.{name}.{letters[0]}.txt" for letters in POLARIZATIONS)
    tables = (np.loadtxt(path) for path in paths if path.exists())
    return [Curve(table[0, 0], table[:, 2], table[:, 3]) for table in tables]


def looks(curve: Curve, bistatic: bool = False) -> rcs.Looks:
    """The curve's angles in VV, then in HH."""
    both = np.reshape(POLARIZATIONS, (2, 1))
    return rcs.bistatic((90, 0), 90, curve.phi, both) if bistatic else rcs.monostatic(90, curve.phi, both)


def errors(references: list[Curve], dbsm: Floats) -> list[float]:
    return [curve.error(ours) for curve, ours in zip(references, dbsm.reshape(2, -1), strict=True)]
