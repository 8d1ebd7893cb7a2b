"""A finished run, read back from its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdao_rcs.cases.run import folder as files
from mdao_rcs.cases.run.checkpoint import Checkpoint
from mdao_rcs.cases.surface_file import Surface, read_surface
from mdao_rcs.errors import InputError
from mdao_rcs.ffd import FFD


@dataclass(frozen=True)
class FinishedRun:
    """`surfaces` and `boxes` are keyed by "baseline" and "optimized"; a run without an FFD has no boxes."""

    summary: dict[str, Any]
    study: dict[str, Any]
    checkpoint: Checkpoint
    surfaces: dict[str, Surface]
    boxes: dict[str, FFD]

    @classmethod
    def read(cls, folder: Path) -> "FinishedRun":
        if not (folder / files.CHECKPOINT).exists():
            raise InputError(f"{folder} holds no run. Give the folder that `mdao-rcs optimize` wrote.")
        if not (folder / files.SUMMARY).exists():
            raise InputError(f"The run in {folder} is not finished. Go on with `mdao-rcs optimize --resume`.")
        boxes = {design: files.box_path(folder, design) for design in files.DESIGNS}
        return cls(
            files.read_json(folder / files.SUMMARY),
            files.read_json(folder / files.STUDY),
            Checkpoint.read(folder),
            {design: read_surface(files.surface_path(folder, design)) for design in files.DESIGNS},
            {design: FFD.read(path) for design, path in boxes.items() if path.exists()},
        )
