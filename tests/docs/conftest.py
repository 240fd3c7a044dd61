import shutil
import socket

import pytest

from tests.docs.manual import DOCS
from tests.docs.small_demo import OF_THE_COMMANDS, OF_THE_FILES, write_small_demo
from ugs_core import load_city
from ugs_core.runtime.pool import WorkerPool


@pytest.fixture(autouse=True)
def offline_in_one_process(tmp_path, monkeypatch):
    """An example runs in an empty folder, and fails if it would use the network. No figure depends on workers."""

    def refuse(*arguments, **options):
        pytest.fail("This example uses the network. List it in NOT_RUN, with that reason.")

    monkeypatch.chdir(tmp_path)
    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(WorkerPool, "warm_up", lambda *arguments: None)
    monkeypatch.setattr(WorkerPool, "run_all", lambda pool, tasks, *others: enumerate(task() for task in tasks))


@pytest.fixture(scope="session")
def small_demo(tmp_path_factory):
    return write_small_demo(tmp_path_factory.mktemp("small_demo"), OF_THE_FILES)


@pytest.fixture(scope="session")
def smallest_demo(tmp_path_factory):
    """Commands get fewer boroughs, since one of them makes a hundred plans."""
    return write_small_demo(tmp_path_factory.mktemp("smallest_demo"), OF_THE_COMMANDS)


@pytest.fixture(scope="session")
def small_demo_city(small_demo):
    return load_city(small_demo)


@pytest.fixture
def published_files(data, tmp_path):
    """Return a function that gives a copy of a real city's files, with its `city.toml` from `docs/examples`."""

    def copy(name):
        folder = tmp_path / name
        folder.mkdir()
        for file in (*(data / name).iterdir(), DOCS / "examples" / name / "city.toml"):
            shutil.copyfile(file, folder / file.name)
        return folder

    return copy
