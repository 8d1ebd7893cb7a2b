"""The kernel's process: it reads a pickled job, and writes the tessellation or the refusal."""

import pickle
import sys
from contextlib import suppress
from pathlib import Path

import gmsh

from mdao_rcs.errors import InputError
from mdao_rcs.files.cad.kernel.booleans import BooleanError, join
from mdao_rcs.files.cad.kernel.job import GAP, Job, Tessellation
from mdao_rcs.files.cad.kernel.meshing import mesh_faces, require_affordable
from mdao_rcs.files.cad.kernel.model import Model
from mdao_rcs.files.cad.kernel.symmetry import halve


def _answer(job: Job) -> Tessellation | InputError:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        model = _prepared(job, sew_tips=True)
        found = mesh_faces(model)
        # Sewing removes the curve of no length at a cone's tip, without which gmsh may not mesh the face at all.
        if model.has_sewn_tips and set(model.faces) - set(found.face):
            found = min(
                found, mesh_faces(_prepared(job, sew_tips=False)), key=lambda each: len(each.warnings)
            )
    except InputError as error:
        return error
    return found


def _prepared(job: Job, sew_tips: bool) -> Model:
    """Return the model, joined and halved in the first way that OpenCASCADE manages."""
    for gap in GAP, 0.0:
        with suppress(BooleanError):
            return _cut(job, sew_tips, gap)
    return _cut(job, sew_tips, None)


def _cut(job: Job, sew_tips: bool, gap: float | None) -> Model:
    """Cuts bridge a `gap`, as a share of the diagonal. With None, all cutting is left to the mesh's repair."""
    gmsh.clear()
    model = Model.read(job)
    gmsh.option.setNumber("Geometry.ToleranceBoolean", (gap or 0.0) * model.diagonal)
    join(model, sew_tips, gap is not None)
    require_affordable(model)
    if job.mirror is not None:
        halve(model, job.mirror, gap is not None)
    return model


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(_answer(pickle.loads(Path(sys.argv[1]).read_bytes()))))
