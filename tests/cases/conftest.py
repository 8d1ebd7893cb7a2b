import pytest

from tests.cases.tools import command, write_case

TITLE = '<script>document.title = "seized"</script> & $x^$ </title>'


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The folder of one finished run of the small case, which no test may change."""
    folder = tmp_path_factory.mktemp("finished")
    case = write_case(("format = 1", f"format = 1\ntitle = '{TITLE}'"), path=folder / "case.toml")
    outcome = command("optimize", case, "-o", folder / "run")
    assert outcome.status == 0, outcome.err
    return folder / "run"
