"""The run folder: the names of its files and of what they hold, and JSON that carries a format version."""

import json
from pathlib import Path
from typing import Any

from mdao_rcs.errors import InputError
from mdao_rcs.files.atomic import atomic_path
from mdao_rcs.files.text import read_text

FORMAT = 1
CHECKPOINT = "checkpoint.json"
HISTORY = "history.sql"
SUMMARY = "summary.json"
STUDY = "study.json"
REFINED = "refined.vtu"
OVERVIEW = "overview.png"
REPORT = "report.html"
OPTIMIZER_LOGS = "optimizer"
OBJECTIVE = "rcs_objective"
DESIGNS = ("baseline", "optimized")


def surface_path(folder: Path, design: str) -> Path:
    return folder / f"{design}.vtu"


def box_path(folder: Path, design: str) -> Path:
    return folder / f"{design}_ffd.xyz"


def files_of_a_run(folder: Path) -> list[Path]:
    """Those files in a folder that a run would write."""
    paths = [folder / name for name in (CHECKPOINT, HISTORY, SUMMARY, STUDY, REFINED, OVERVIEW, REPORT)]
    paths += [folder / OPTIMIZER_LOGS]
    paths += [path(folder, design) for design in DESIGNS for path in (surface_path, box_path)]
    return [path for path in paths if path.exists()]


def make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another.") from error


def write_json(path: Path, content: dict[str, Any], indent: int | None = None) -> None:
    text = json.dumps({"format": FORMAT} | content, indent=indent, allow_nan=False)
    with atomic_path(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is damaged: {error}. Restore it, or run again in another folder."
        ) from error
    found = content.pop("format", None) if isinstance(content, dict) else None
    if found != FORMAT:
        raise InputError(
            f"{path} has format {found!r}, not {FORMAT}. Use the version of mdao-rcs that wrote it."
        )
    return dict(content)
