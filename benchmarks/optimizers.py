"""The almond case with scipy's SLSQP, and with pyOptSparse's optimisers.

python -m benchmarks.optimizers [SLSQP IPOPT SNOPT ...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.problems.kinds import read_case


def run(library: str, name: str) -> None:
    text = BUILT_IN["almond"].read_text(encoding="utf-8")
    with TemporaryDirectory() as folder:
        path = Path(folder, "almond.toml")
        path.write_text(text.replace('name = "SLSQP"', f'name = "{name}"\nlibrary = "{library}"'), "utf-8")
        summary = read_case(path, Path(folder, "run")).run(report=False)
    keys = "iterations", "evaluations", "unknowns", "baseline_dbsm", "optimized_dbsm", "refined_dbsm"
    figures = ", ".join(f"{key} {summary[key]:.5g}" for key in keys)
    print(f"{library} {name}: {figures}. {summary['verdict'][0]}", flush=True)


if __name__ == "__main__":
    run("scipy", "SLSQP")
    for optimizer in sys.argv[1:] or ["SLSQP", "IPOPT"]:
        run("pyoptsparse", optimizer)
