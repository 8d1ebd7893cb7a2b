"""The case almond-coated: the verified results of shape alone, coating alone and both.

python -m benchmarks.coated_almond [--keep DIR]
"""

import argparse
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import IMAGES, table
from benchmarks.pictures import save_small
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.problems.kinds import read_case
from mdao_rcs.charts.coatings import materials
from mdao_rcs.studies.surface_file import read_surface

# The tables that each run leaves out.
RUNS = {
    "shape alone": ["material", "coating", "constraints.coating_mass"],
    "coating alone": ["ffd", "constraints.thickness", "constraints.volume"],
    "both": [],
}


def case_text(left_out: list[str]) -> str:
    text = BUILT_IN["almond-coated"].read_text("utf-8")
    for name in left_out:
        text = re.sub(rf"(?ms)^\[+{re.escape(name)}\]+.*?(?=^\[)", "", text)
    return text


def row(name: str, folder: Path) -> list[object]:
    path = folder / f"{_stem(name)}.toml"
    path.write_text(case_text(RUNS[name]), "utf-8")
    summary = read_case(path, folder / path.stem).run()
    mass = summary["constraints"].get("coating_mass", {"highest": 0})["highest"]
    levels = (f"{summary[f'{key}_dbsm']:.1f}" for key in ("refined_baseline", "refined", "upper"))
    is_good = summary["verified"] and summary["feasible"]
    return [name, *levels, f"{1e3 * mass:.1f}", is_good, summary["iterations"], round(summary["seconds"])]


def draw(folder: Path) -> None:
    optima = {
        name: read_surface(folder / f"{_stem(name)}/optimized.vtu") for name in ("coating alone", "both")
    }
    labelled = {name.capitalize(): surface for name, surface in optima.items()}
    save_small(materials(labelled, "thickness", (90, 180)), IMAGES / "almond-coated.png")


def _stem(name: str) -> str:
    return name.replace(" ", "-")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a new folder for the runs")
    with TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        head = (
            "variables",
            "start (dBsm)",
            "optimum",
            "upper level",
            "coating (g)",
            "verified",
            "iterations",
            "seconds",
        )
        table(head, (row(name, folder) for name in RUNS))
        draw(folder)
