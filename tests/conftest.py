import gc
import os
import sys
from pathlib import Path

import pytest

from tests.towns import town, write_city
from ugs_core import load_city, plan
from ugs_core.cli import main
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.utils.progress import silent

ROOT = Path(__file__).parent.parent


def pytest_collection_finish():
    """Look for garbage seldom, and never among the libraries, which saves a fifteenth of the time."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"CI allows no skip: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("UGS_HOME", str(tmp_path / "home"))
    for name in ("UGS_CITY", "UGS_PRESET"):  # `ugs app` sets them, also when a test calls it in this process
        monkeypatch.setenv(name, "")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("UGS_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real test data is absent: set UGS_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def montreal(data):
    return load_city(data / "montreal" / "ready")


@pytest.fixture(scope="session")
def fetched_montreal(data, tmp_path_factory):
    """The folder that `ugs fetch montreal` builds from the city's own files."""
    return fetch_montreal(tmp_path_factory.mktemp("real") / "montreal", data / "montreal" / "raw", report=silent)


@pytest.fixture(scope="session")
def montreal_plan(montreal):
    return plan(montreal)


@pytest.fixture(scope="session")
def town_folder(tmp_path_factory):
    return write_city(tmp_path_factory.mktemp("town"), town())


@pytest.fixture(scope="session")
def small_city(town_folder):
    return load_city(town_folder)


@pytest.fixture
def make_city(tmp_path_factory):
    return lambda layers, config="": load_city(write_city(tmp_path_factory.mktemp("city"), layers, config))


@pytest.fixture
def with_files(make_city):
    """The small town with some layers replaced; a file name replaces the layer it is named after."""

    def load(files, config=""):
        return make_city(town() | {name.partition(".")[0]: None for name in files} | files, config)

    return load


@pytest.fixture
def ugs(monkeypatch, capsys):
    """Return a function that runs a command in this process, and gives its exit code and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ugs", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def pytest_collection_modifyitems(items):
    """`make quick` leaves out what needs a browser or real data, what is marked slow, and a test's later cases."""
    seen = set()
    for item in items:
        if {"browser", "data"} & set(item.fixturenames) or (item.path, item.originalname) in seen:
            item.add_marker(pytest.mark.slow)
        seen.add((item.path, item.originalname))
