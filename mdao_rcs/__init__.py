"""Radar cross section of a metal body, and its exact gradient with respect to shape."""

from mdao_rcs.errors import AccuracyWarning, InputError, TooLargeError
from mdao_rcs.ffd import FFD
from mdao_rcs.geometry import shapes
from mdao_rcs.geometry.mesh import Mesh

__all__ = [
    "FFD",
    "AccuracyWarning",
    "InputError",
    "Mesh",
    "TooLargeError",
    "shapes",
]
