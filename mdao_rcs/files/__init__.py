"""Mesh files in and out."""

from mdao_rcs.files.read import read_mesh
from mdao_rcs.files.write import write_mesh

__all__ = ["read_mesh", "write_mesh"]
