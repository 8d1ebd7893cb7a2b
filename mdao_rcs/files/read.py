"""From a file to a mesh in metres that can be solved."""

import os
from collections.abc import Mapping, Sequence

from mdao_rcs.files.source import Source
from mdao_rcs.geometry.faults import KINDS, warn_of_faults
from mdao_rcs.geometry.mesh import Mesh
from mdao_rcs.geometry.refinement.grading import checked_layers, grade


def read_mesh(
    path: str | os.PathLike[str],
    units: str | None = None,
    *,
    edge: float | None = None,
    grading: int = 0,
    keep: str | Sequence[str] | None = None,
    axes: str | None = None,
    symmetry: str | None = None,
    repair: bool | Mapping[str, bool] = True,
) -> Mesh:
    """Read a mesh or CAD file, repair it, log what was changed, and warn of what is still wrong.

    units:    the file's unit of length, such as "mm" or "in". It overrules a unit that the file claims;
              with neither, metres are assumed.
    edge:     a length in metres to remesh to. STEP and IGES files need it, and the gmsh package.
    grading:  a number of narrow strips to add along each sharp edge, as `grade` does.
    keep:     the names of the only regions to read, such as ["wall"] from a flow solver's mesh.
    axes:     the file's axes that become x, y and z, such as "xzy" or "x-zy".
    symmetry: "y" gives a half model: a whole body is cut at y = 0, and one that is on one side is the half.
    repair:   False turns off the steps "stitch", "merge", "unite", "join", "drop" and "snap", and a dict such as
              {"unite": False} some of them. Vertices that coincide are always welded.
    """
    grading = checked_layers(grading)
    mesh = Source(path, units, keep, axes, symmetry, repair).mesh(edge)
    # Slivers are no fault of the body, which may yet be remeshed. They are warned of when they are solved.
    warn_of_faults(mesh, [kind for kind in KINDS if kind != "slivers"])
    return grade(mesh, grading)
