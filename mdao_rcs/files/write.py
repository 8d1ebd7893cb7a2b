"""From a mesh to a file."""

import os
from collections.abc import Mapping
from pathlib import Path

from mdao_rcs.arrays import Numbers
from mdao_rcs.errors import InputError
from mdao_rcs.files import msh, nastran, stl, vtk_xml
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.geometry.mesh import Mesh

_WRITERS = {".stl": stl.write, ".msh": msh.write, ".nas": nastran.write, ".bdf": nastran.write}


def write_mesh(
    path: str | os.PathLike[str],
    mesh: Mesh,
    *,
    point_data: Mapping[str, Numbers] | None = None,
    cell_data: Mapping[str, Numbers] | None = None,
) -> None:
    """Write the whole body, in metres, as .stl, .vtu, .msh (Gmsh), or .nas or .bdf (Nastran).

    Only VTU holds data: a value or a row for each vertex, or each triangle, of `mesh.whole()`.
    A complex array becomes two, NAME_real and NAME_imag.
    """
    suffix = Path(path).suffix.lower()
    if suffix != ".vtu" and suffix not in _WRITERS:
        raise InputError(f"Cannot write {path}: end its name in .vtu, {', '.join(_WRITERS)}.")
    if suffix != ".vtu" and (point_data or cell_data):
        raise InputError(f"Cannot write data to {path}: only .vtu files hold it.")
    whole = mesh.moved(mesh.vertices.real).whole()
    with atomic_path(path) as temporary:
        if suffix == ".vtu":
            vtk_xml.write(temporary, whole, point_data or {}, cell_data or {})
        else:
            _WRITERS[suffix](temporary, whole)
