"""The data of the report's 3-D view."""

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps
from numpy.typing import ArrayLike

from mdao_rcs.arrays import Floats
from mdao_rcs.charts.canvas import LABELS
from mdao_rcs.charts.fields import FIELDS, colour_limits
from mdao_rcs.charts.shapes import eye
from mdao_rcs.ffd import FFD
from mdao_rcs.workflow.finished_run import FinishedRun


def scene(run: FinishedRun, source: tuple[float, float]) -> dict[str, Any]:
    """What viewer.js draws, scaled to lie in the unit sphere."""
    surfaces = {name: surface.shown for name, surface in run.surfaces.items()}
    lattices = {name: _lattice(run.boxes.get(name)) for name in surfaces}
    points = np.concatenate([*(surface.vertices for surface in surfaces.values()), *lattices.values()])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max()
    bodies = [
        {
            "label": LABELS[name],
            "vertices": _packed((surface.vertices - centre) / radius),
            "triangles": _packed(surface.triangles),
            "lattice": _packed((lattices[name] - centre) / radius),
            "current": _packed(1e3 * np.hstack([surface.current.real, surface.current.imag])),
            "sensitivity": _packed(FIELDS["sensitivity"].values(surface)),
            "limits": {field: colour_limits(field, surface, surfaces.values()) for field in FIELDS},
        }
        for name, surface in surfaces.items()
    ]
    fields = {
        name: {
            "label": field.label,
            "colours": colormaps[field.colours](np.linspace(0, 1, 64), bytes=True).tolist(),
        }
        for name, field in FIELDS.items()
    }
    return {"bodies": bodies, "fields": fields, "eye": eye(source), "radar": source}


def _lattice(ffd: FFD | None) -> Floats:
    """The ends of the lines between neighbouring control points, (2·lines, 3)."""
    layers = [np.moveaxis(block, axis, 0) for block in (ffd.blocks if ffd else ()) for axis in range(3)]
    return np.concatenate(
        [np.empty((0, 3)), *(np.stack([a[:-1], a[1:]], axis=-2).reshape(-1, 3) for a in layers)]
    )


def _packed(values: ArrayLike) -> str:
    return base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()
