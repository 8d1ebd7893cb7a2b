import os
import re
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENMDAO_REPORTS", "0")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
DATA = (ROOT / os.environ.get("MDAO_RCS_DATA", "../shared/data")).resolve()


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    """The folder of other people's reference files."""
    if not DATA.is_dir():
        pytest.skip("the reference data is absent: set MDAO_RCS_DATA to its folder")
    return DATA


@pytest.fixture
def cad():
    """An empty model in gmsh's OpenCASCADE kernel."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh.model.occ
    gmsh.finalize()


@pytest.fixture
def few_charts(monkeypatch):
    """A report's charts take most of a small run's time. For tests that read its text, the history will do."""
    from mdao_rcs.workflow.report import page

    charts = page._charts
    monkeypatch.setattr(page, "_charts", lambda *arguments: {"history": charts(*arguments)["history"]})


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_it_must_run((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_it_must_run((yield))


def _failed_if_it_must_run(report):
    """In CI a skip is a failure, unless it is for want of something that pip cannot install."""
    excused = "pygeo|pyoptsparse|petsc4py|reference data"
    if os.environ.get("CI") and report.skipped and not re.search(excused, report.longrepr[2], re.IGNORECASE):
        report.outcome, report.longrepr = "failed", f"may not skip in CI: {report.longrepr[2]}"
    return report
