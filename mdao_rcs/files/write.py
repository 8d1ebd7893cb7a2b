"""From a mesh to a file."""

import os
from collections.abc import Mapping
from pathlib import Path

from mdao_rcs.arrays import Numbers
from mdao_rcs.errors import InputError
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.files.lifted import add_remark
from mdao_rcs.files.region_names import labelled_parts
from mdao_rcs.files.units import metres_in
from mdao_rcs.files.writers import Surface, write_gmsh, write_nastran, write_stl, write_vtu
from mdao_rcs.geometry.mesh import Mesh

_WRITERS = {".stl": write_stl, ".msh": write_gmsh, ".nas": write_nastran, ".bdf": write_nastran}


def write_mesh(
    path: str | os.PathLike[str],
    mesh: Mesh,
    *,
    units: str | None = None,
    point_data: Mapping[str, Numbers] | None = None,
    cell_data: Mapping[str, Numbers] | None = None,
) -> None:
    """Write the whole body and its regions as .stl, .vtu, .msh (Gmsh), or .nas or .bdf (Nastran).

    units: the file's unit of length, such as "mm" or "in"; metres by default. Give it again to read the file.
    Only VTU holds data, which is not scaled: a value or a row for each vertex, or each triangle, of
    `mesh.whole()`. A complex array becomes two, NAME_real and NAME_imag.
    """
    suffix = Path(path).suffix.lower()
    if suffix != ".vtu" and suffix not in _WRITERS:
        raise InputError(f"Cannot write {path}: end its name in .vtu, {', '.join(_WRITERS)}.")
    if suffix != ".vtu" and (point_data or cell_data):
        raise InputError(f"Cannot write data to {path}: only .vtu files hold it.")
    unit, whole = 1.0 if units is None else metres_in(units), mesh.whole()
    parts, labels = labelled_parts(whole.regions, len(whole.triangles))
    surface = Surface(whole.vertices.real / unit, whole.triangles, parts, labels, unit)
    with atomic_path(path) as temporary:
        if suffix == ".vtu":
            write_vtu(temporary, surface, point_data or {}, cell_data or {})
        else:
            _WRITERS[suffix](temporary, surface)
        if mesh.is_lifted:
            add_remark(temporary, suffix)
