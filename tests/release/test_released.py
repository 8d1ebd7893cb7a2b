"""What a release promised: its names, and that its run folders still open."""

import shutil
from pathlib import Path

import openmdao.api as om
import pytest

from tests.cases.tools import command, read_json
from tests.release.interface import interface

HERE = Path(__file__).parent


@pytest.mark.parametrize("record", sorted(HERE.glob("interface-*.txt")), ids=lambda path: path.stem)
def test_every_released_name_argument_and_flag_is_still_there(record):
    assert set(record.read_text(encoding="utf-8").splitlines()) - set(interface()) == set()


def test_a_stopped_run_of_format_1_goes_on():
    shutil.unpack_archive(HERE / "runs-1.tar.xz", filter="data")
    before = read_json("stopped/checkpoint.json")["stages"][0]["evaluations"]
    outcome = command("optimize", "case.toml", "-o", "stopped", "--resume")
    assert outcome.status == 0, outcome.err
    after = read_json("stopped/checkpoint.json")["stages"][0]["evaluations"]
    assert [one["design"] for one in after[: len(before)]] == [one["design"] for one in before]
    assert len(om.CaseReader("stopped/history.sql").list_cases("driver", out_stream=None)) == len(after)
    assert read_json("stopped/summary.json")["iterations"] == 4


def test_a_finished_run_of_format_1_gets_its_report():
    shutil.unpack_archive(HERE / "runs-1.tar.xz", filter="data")
    assert "already finished" in command("optimize", "case.toml", "-o", "finished", "--resume").err
    assert command("report", "finished").status == 0
    level = read_json("finished/summary.json")["refined_dbsm"]
    assert f"{-level:.1f}" in Path("finished/report.html").read_text(encoding="utf-8")
