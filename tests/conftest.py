import gc
import json
import os
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# As in the command line: the libraries' objects live to the end, and searching them for garbage is time lost.
gc.disable()


def pytest_collection_finish():
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """The tests share one cache of their own, unless WORKBENCH_CACHE names another."""
    base = tmp_path_factory.getbasetemp()
    shared_by_workers = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    os.environ.setdefault("WORKBENCH_CACHE", str(shared_by_workers / "cache"))


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which the project does not hold."""
    folder = Path(os.environ.get("WORKBENCH_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public test data are absent; set WORKBENCH_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def data():
    return ROOT / "data"


@pytest.fixture(scope="session")
def ayad(data):
    return data / "ayad-table-1-end-points.csv"


@pytest.fixture
def write(tmp_path):
    def write(text, name="table.csv"):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def _commands():
    """Typer's runner would build them all anew for each call."""
    from typer.main import get_command

    from workbench.cli import app

    return get_command(app)


@pytest.fixture
def cli(_commands, monkeypatch):
    """The command line, run in this process. `.json` is its standard output, parsed strictly."""
    from typer.testing import CliRunner

    from workbench.cli import app

    monkeypatch.setattr("typer.testing._get_command", lambda _: _commands, raising=False)

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    def run(*words, status=0, **more):
        result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False, **more)
        assert result.exit_code == status, result.output
        if "--json" in words and status != 2:
            result.json = json.loads(result.stdout, parse_constant=refuse)
        return result

    return run
