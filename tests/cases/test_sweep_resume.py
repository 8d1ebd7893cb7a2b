"""`mdao-rcs solve` keeps its finished frequencies, and `--resume` takes them up."""

import re
import signal
from pathlib import Path

import pytest

import mdao_rcs as rcs
from tests.cases.tools import assert_refused, command, python, read_json

BODY = "solve", "almond", "--edge", "25mm", "--phi", "0:180:45"
BAND, FOLDER = ("-f", "1:1.3:0.1GHz"), Path("rcs.csv.partial")
SWEEP = *BODY, *BAND, "-o", "rcs.csv"


@pytest.fixture
def solved(monkeypatch):
    """The frequencies that were solved, in GHz. Ctrl-C comes once, in the third."""
    calls, solve = [], rcs.solve

    def recorded(mesh, frequency, *arguments, **options):
        calls.append(round(frequency / 1e9, 3))
        if len(calls) == 3:
            raise KeyboardInterrupt
        return solve(mesh, frequency, *arguments, **options)

    monkeypatch.setattr(rcs, "solve", recorded)
    return calls


def test_a_killed_sweep_goes_on_to_the_same_file():
    words = *BODY, "-f", "1:1.5:0.02GHz", "-o"
    with python("-m", "mdao_rcs.cases", *words, "rcs.csv") as process:
        next(line for line in process.stderr if "(2 of 26)" in line)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert not Path("rcs.csv").exists()
    resumed = command(*words, "rcs.csv", "--resume")
    assert (resumed.status, "Resuming" in resumed.err, resumed.err.count("Solved") <= 24) == (0, True, True)
    assert command(*words, "whole.csv").status == 0
    assert Path("rcs.csv").read_text() == Path("whole.csv").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["rcs.csv", "whole.csv"]


def test_a_table_resumes_too_and_the_band_may_grow(solved):
    stopped = command(*BODY, *BAND)
    assert (stopped.status, "--resume" in stopped.err) == (130, True)
    wider = *BODY, "-f", "0.9:1.3:0.1GHz"
    table = command(*wider, "--resume").out
    assert solved == [1.3, 1.2, 1.1, 1.1, 1.0, 0.9]
    assert table == command(*wider).out


@pytest.mark.parametrize(
    ("change", "name"),
    [(["--edge", "24mm"], "mesh"), (["--phi", "1:181:45"], "looks"), (["--alpha", "0.5"], "alpha")],
)
def test_another_job_is_not_resumed_and_does_not_spoil_what_is_saved(change, name, solved):
    command(*SWEEP)
    assert_refused(command(*SWEEP, *change, "--resume"), f"differs from this one in its {name}.")
    assert command(*SWEEP, *change).status == 0
    solved[3:] = []
    assert command(*SWEEP, "--resume").status == 0
    assert solved[3:] == [1.1, 1.0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:100],
        lambda text: "[]",
        lambda text: text.replace('"real": [', '"real": [1, '),
        lambda text: text.replace('"real"', '"other"'),
        lambda text: re.sub(r'"real": \[[^,]*', '"real": [9.0', text),
        lambda text: max(FOLDER.iterdir()).read_text(),
    ],
)
def test_a_damaged_frequency_is_solved_again(damage, solved):
    command(*SWEEP)
    path = min(FOLDER.iterdir())
    assert read_json(path)["format"] == 1
    path.write_text(damage(path.read_text()))
    resumed = command(*SWEEP, "--resume")
    assert (resumed.status, "is damaged" in resumed.err, solved[3:]) == (0, True, [1.2, 1.1, 1.0])


def test_without_resume_all_is_solved_again_and_other_files_stay(solved):
    command(*SWEEP)
    (FOLDER / "notes.txt").write_text("mine")
    assert "--resume was not given" in command(*SWEEP).err
    assert (solved[3:], [path.name for path in FOLDER.iterdir()]) == ([1.3, 1.2, 1.1, 1.0], ["notes.txt"])


def test_a_sweep_goes_on_where_nothing_can_be_kept():
    FOLDER.write_text("mine")
    outcome = command(*SWEEP, "--resume")
    assert (outcome.status, "cannot be kept" in outcome.err, FOLDER.read_text()) == (0, True, "mine")
