"""Input decks that include other files."""

import re
from pathlib import Path

from mdao_rcs.errors import InputError
from mdao_rcs.files.text import read_text


def expand(text: str, statement: re.Pattern[str], chain: tuple[Path, ...]) -> str:
    """Replace each statement by the file that its last group names. `chain` leads from the deck to `text`."""

    def included(match: re.Match[str]) -> str:
        name = "".join(line.strip() for line in match[match.lastindex or 0].split("\n"))
        path = _locate(name.replace("\\", "/"), [chain[-1].parent, chain[0].parent])
        if any(path.samefile(parent) for parent in chain):
            raise InputError(f"{path.name} includes itself. Remove that statement.")
        return f"\n{expand(read_text(path), statement, (*chain, path))}\n"

    return statement.sub(included, text)


def _locate(name: str, folders: list[Path]) -> Path:
    for folder in folders:
        path = folder / name
        try:
            if path.is_file():
                return path
            # Decks made on Windows need not spell a name in the file's own letter case.
            alike = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
        except OSError:
            continue
        if len(alike) == 1 and alike[0].is_file():
            return alike[0]
    raise InputError(f"it includes {name[:200]!r}, which is not in {folders[0]}. Put that file there.")
