"""`ugs doctor`. Every address that it tries is sent to the stand-in on loopback."""

import os
import sqlite3
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from tests.portal import Portal
from tests.world_services import INDEX, TOWNS, serve_ages, serve_liechtenstein
from ugs_core.cli import commands
from ugs_core.sources.montreal.datasets import DATASETS
from ugs_core.workspace.server.doctor import about_this_computer


@pytest.fixture
def portal(monkeypatch):
    with Portal() as server:
        monkeypatch.setenv("UGS_MIRROR", server.url)
        yield server


def doctor(*flags):
    result = CliRunner().invoke(commands, ["doctor", *flags], catch_exceptions=False)
    return result.exit_code, [line for line in result.output.splitlines() if line.startswith("FAILED")], result.output


@pytest.mark.slow
def test_it_asks_no_server_unless_told_to_and_names_what_fails(portal, tmp_path, monkeypatch):
    portal.files[TOWNS] = b"PK"
    code, failed, output = doctor()
    assert (code, failed, portal.requests) == (0, [], [])
    assert "pyscipopt 6." in output
    (tmp_path / "file").touch()
    monkeypatch.setenv("UGS_HOME", str(tmp_path / "file" / "home"))
    code, [failure], _ = doctor()
    assert code == 1
    assert "Data folder: Cannot use" in failure


def test_online_it_tries_each_address(portal, data):
    serve_liechtenstein(portal, data)
    serve_ages(portal, "LIE", 9.3, 47.4)
    portal.files |= {dataset.key: b"a,b\n" for dataset in DATASETS}
    status = data / "world" / "replies" / "overpass" / "status.txt"
    portal.files["https://overpass-api.de/api/status"] = status.read_bytes()
    assert doctor("--online")[:2] == (0, [])
    portal.files |= {INDEX: b"<html>Blocked</html>", TOWNS: b"not a zip", "parks": 403}
    code, failed, _ = doctor("--online")
    assert code == 1
    for line, words in zip(failed, (f"{TOWNS}: This is not", f"{INDEX}: It is a web page", "(403"), strict=True):
        assert words in line


@pytest.mark.parametrize(
    "proxy", ["http://clerk:hunter2@proxy:8080", "clerk:hunter2@proxy:8080", "http://a:h/u@nter2@proxy:8080"]
)
def test_the_report_holds_no_password(monkeypatch, proxy):
    monkeypatch.setenv("https_proxy", proxy)
    [line] = [line for line in about_this_computer() if line.startswith("https_proxy")]
    assert line.endswith("***@proxy:8080")
    assert "nter2" not in line


@pytest.mark.slow
@pytest.mark.parametrize("variable", ["PROJ_LIB", "PROJ_DATA"])
def test_another_programs_proj_data_does_no_harm(tmp_path, variable):
    """As an old PostGIS leaves it."""
    with sqlite3.connect(tmp_path / "proj.db") as database:
        database.execute("create table metadata (key text, value text)")
    command = [sys.executable, "-m", "ugs_core.cli", "doctor"]
    run = subprocess.run(command, env=os.environ | {variable: str(tmp_path)}, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
