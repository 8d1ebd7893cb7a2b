"""What the benchmarks share: fresh processes, clocks, peak memory, and the yardstick of one LU."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import lu_factor

import mdao_rcs as rcs

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"

# The reference job: the NASA almond at 7 GHz with 12,636 unknowns, seen from its blunt end.
EDGE, FREQUENCY, LOOK = 0.0042, 7e9, rcs.monostatic(90, 180, "VV")


def apart(job: Callable[..., Any], *arguments: Any, launcher: Sequence[str] = (), **settings: str) -> Any:
    """What a module's function returns, run in a process of its own with these environment variables."""
    module = f"benchmarks.{Path(job.__code__.co_filename).stem}"
    call = f"import json, {module} as m; print(json.dumps(m.{job.__name__}(*{arguments!r})) + '\\n', end='')"
    done = subprocess.run(
        [*launcher, sys.executable, "-c", call],
        env=os.environ | settings,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def peak_bytes() -> int:
    """The most memory that this process has held, the interpreter and its libraries included."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def warm_up(**options: Any) -> None:
    """Load the compiled kernels, so that no later clock counts that."""
    for solver in "gmres", options.pop("solver", "lu"):
        rcs.solve(rcs.shapes.almond(0.05), 1e9, LOOK, solver=solver, **options).gradient()


def one_lu(size: int) -> float:
    """Seconds for `scipy.linalg.lu_factor` on a complex128 matrix, in place so that no copy is counted."""
    matrix = np.random.default_rng(0).random((size, 2 * size)).view(complex).T
    return timed(lu_factor, matrix, overwrite_a=True, check_finite=False)[0]


def almond_edge(unknowns: float) -> float:
    """The `edge` that gives the almond about so many unknowns."""
    edge = EDGE
    for _ in range(3):
        edge *= np.sqrt(rcs.shapes.almond(edge).unknowns / unknowns)
    return float(edge)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, a row as soon as it is known."""
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print(
            "| " + " | ".join(f"{x:.3g}" if isinstance(x, float) else str(x) for x in row) + " |", flush=True
        )
