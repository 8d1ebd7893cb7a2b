"""Model runs and final |S11| for each way to get the Jacobian, on the antenna case from ten random starts.

python -m benchmarks.trust_region [RESULTS.json] [MINUTES]

It counts runs, so it needs no quiet machine. Each search is saved as it ends, and none starts after MINUTES:
call it again to go on.
"""

import json
import sys
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import openmdao.api as om

from mdao_rcs.cases.inputs.case_file import read_tables, validated
from mdao_rcs.cases.inputs.names import BUILT_IN
from mdao_rcs.cases.inputs.schema.cases import AntennaSettings
from mdao_rcs.cases.problems.antenna import antenna_case
from mdao_rcs.files.atomic import atomic_path

STARTS = 10
WAYS = {name: {"jacobian": "fd", "updates": name} for name in ("full", "basic", "extended")}
WAYS["adjoint"] = {"jacobian": "totals"}


def search(way: str, seed: int) -> dict[str, float]:
    """The built-in case, with fewer cells and frequencies."""
    tables = read_tables(BUILT_IN["antenna"])
    tables["monopole"]["cells"] = [4, 5]
    tables["match"]["frequency"] = "3.1:10.6:1.25GHz"
    tables["optimizer"] |= WAYS[way]
    settings = validated(BUILT_IN["antenna"], tables, AntennaSettings)
    start = np.random.default_rng(seed).uniform(*map(settings.monopole.metres, ("min", "max")))
    case = antenna_case(BUILT_IN["antenna"], settings, Path())
    problem = case.build(case.mesh).setup(mode="rev")
    problem.set_val("dimensions", start)
    with warnings.catch_warnings(action="ignore", category=om.DerivativesWarning):
        result = problem.run_driver()
    return {"runs": result.model_evals, "totals": result.deriv_evals, "level": problem["s11_db"].max()}


def report(results: dict[str, dict[str, float]]) -> None:
    def column(way: str, name: str) -> np.ndarray:
        return np.array([results[f"{way} {seed}"][name] for seed in range(STARTS)])

    print("| Jacobian | runs | saved | median runs | totals | level (dB) | lost (dB) | worst start (dB) |")
    print("|---|---|---|---|---|---|---|---|")
    for way in WAYS:
        runs, levels = column(way, "runs").mean(), column(way, "level")
        saved, lost = 1 - runs / column("full", "runs").mean(), (levels - column("full", "level")).mean()
        print(
            f"| {way} | {runs:.1f} | {saved:.0%} | {np.median(column(way, 'runs')):.0f} "
            f"| {column(way, 'totals').mean():.1f} | {levels.mean():.2f} | {lost:.2f} | {levels.max():.2f} |"
        )


def main(name: str = "trust-region.json", minutes: str = "inf") -> None:
    path, deadline = Path(name), time.monotonic() + 60 * float(minutes)
    results = json.loads(path.read_text()) if path.exists() else {}
    for seed, way in product(range(STARTS), WAYS):
        if (key := f"{way} {seed}") in results:
            continue
        if time.monotonic() > deadline:
            sys.exit(f"{len(results)} of {STARTS * len(WAYS)} searches are done. Call it again to go on.")
        results[key] = search(way, seed)
        print(key, results[key], file=sys.stderr)
        with atomic_path(path) as temporary:
            temporary.write_text(json.dumps(results))
    report(results)


if __name__ == "__main__":
    main(*sys.argv[1:])
