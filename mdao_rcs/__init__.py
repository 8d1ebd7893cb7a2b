"""Radar cross section of a metal body, and its exact gradient with respect to shape."""

from mdao_rcs.errors import AccuracyWarning, InputError, TooLargeError
from mdao_rcs.ffd import FFD
from mdao_rcs.files import read_mesh, write_mesh
from mdao_rcs.geometry import shapes
from mdao_rcs.geometry.mesh import Mesh

__all__ = [
    "FFD",
    "AccuracyWarning",
    "InputError",
    "Mesh",
    "TooLargeError",
    "read_mesh",
    "shapes",
    "write_mesh",
]
