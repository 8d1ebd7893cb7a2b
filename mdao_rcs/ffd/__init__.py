"""Free-form deformation: a body embedded in B-spline volumes, and moved by their control points."""

from mdao_rcs.ffd.box import FFD

__all__ = ["FFD"]
