"""A case that runs in seconds, and ways to run the command line."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from mdao_rcs.cases.cli.main import main
from mdao_rcs.cases.problems.kinds import read_case

ROOT = Path(__file__).parents[2]
SMALL_CASE = """\
format = 1

[body]
shape = "almond"
edge = "25 mm"
symmetry = "y"

[radar]
frequency = "1.2 GHz"

[objective]
aggregate = "mean"

[[objective.sector]]
phi = "160:180:10"
polarization = ["VV", "HH"]

[ffd]
shape = [4, 3, 2]
axes = "xz"
mirror = "y"
max_move = "1 cm"

[constraints.thickness]
shape = [5, 2]
min = 0.5

[constraints.volume]
min = 0.9

[optimizer]
iterations = 4

[verification]
refinements = 0
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def command(*words):
    """Run `mdao-rcs` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


def python(*words, **options):
    """Start Python in a process of its own, with this checkout on its path."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([sys.executable, *map(str, words)], env=environment, **pipes, **options)


def write_case(*changes, path="case.toml", extra=""):
    """The small case, with each (old, new) pair of texts swapped."""
    text = SMALL_CASE
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    Path(path).write_text(text + extra, encoding="utf-8")
    return path


def optimize(case, resume=False):
    """Run a case to its end in the folder `run`, without the report, and return its summary."""
    return read_case(Path(case), Path("run")).run(resume, report=False)


def read_json(path):
    return json.loads(Path(path).read_text())


def assert_refused(outcome, *words):
    assert outcome.status == 2, outcome
    assert "Traceback" not in outcome.err
    for word in words:
        assert word in outcome.err
