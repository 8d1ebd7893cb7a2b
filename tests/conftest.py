import os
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
