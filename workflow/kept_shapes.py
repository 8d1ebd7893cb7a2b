"""Each stage's best shape, kept on disk in case the model cannot be run again to give it."""

import numpy as np

import mdao_rcs as rcs
from mdao_rcs.arrays import Floats
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.workflow import folder as files
from mdao_rcs.workflow.checkpoint import Checkpoint
from mdao_rcs.workflow.records import Stage


def keep(checkpoint: Checkpoint, mesh: rcs.Mesh, vertices: Floats) -> None:
    """The last evaluation's, in place of any that its stage had."""
    folder, design = checkpoint.folder / files.SHAPES, checkpoint.stages[-1].evaluations[-1].design
    with files.storing(folder):
        folder.mkdir(exist_ok=True)
        with atomic_path(folder / f"{len(checkpoint.stages) - 1}.npz") as temporary:
            np.savez(
                temporary,
                design=design,
                vertices=vertices,
                triangles=mesh.triangles,
                half=bool(mesh.symmetry),
            )


def kept(checkpoint: Checkpoint, stage: Stage) -> rcs.Mesh | None:
    path = checkpoint.folder / files.SHAPES / f"{checkpoint.number_of(stage)}.npz"
    if not path.exists():
        return None
    with np.load(path) as saved:
        if not np.array_equal(saved["design"], stage.best.design):
            return None
        return rcs.Mesh(saved["vertices"], saved["triangles"], symmetry="y" if saved["half"] else None)


def discard(checkpoint: Checkpoint) -> None:
    """Once the shape is delivered."""
    folder = checkpoint.folder / files.SHAPES
    for path in folder.glob("*.npz"):
        path.unlink()
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
