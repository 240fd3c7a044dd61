"""A folder of results is one plan, whole, and every file that leaves us can be opened and has its credits."""

import errno
import io
import os
import resource
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.capital import capital
from tests.practice import equipped_town, practical
from tests.towns import write_city
from ugs_core import InputError, export, load_city, phase, plan, write_report
from ugs_core.city.templates import blank_templates, visit_templates
from ugs_core.cli import commands
from ugs_core.present.exports.answers import programme_archive
from ugs_core.present.exports.plan import exports, list_workbook
from ugs_core.present.view import PlanView
from ugs_core.present.wording import planner_locale
from ugs_core.questions.given.plan_file import read_plan
from ugs_core.utils.language import Locale, using_locale

CREDIT = "OpenStreetMap contributors"
SOURCE = f'[[sources]]\nwhat = "Parks"\npublisher = "{CREDIT}"\nlicence = "ODbL"\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    layers = equipped_town()
    layers["parks"]["id"] = ["P00", "1.5", "2.50", "P03"]
    layers["parks"]["name"] = ["Parc; nord", "3.5", "Parc, sud", "Été"]
    return write_city(tmp_path_factory.mktemp("town"), layers, SOURCE)


@pytest.fixture(scope="module")
def by_contract(folder):
    return plan(load_city(folder), capital(per_capita=400, allocations=["baseline", "fair"]), workers=0)


@pytest.fixture(scope="module")
def by_project(folder):
    return plan(load_city(folder), practical(), workers=0)


def contents(out):
    return {path.relative_to(out): path.is_file() and path.read_bytes() for path in out.rglob("*")}


def test_a_plan_takes_away_our_stale_files_and_nobody_elses(by_contract, by_project, tmp_path):
    export(by_contract, tmp_path)
    (tmp_path / "map_mine.png").write_text("mine")
    (tmp_path / "assets.csv").write_text("edited since")
    written = export(by_project, tmp_path)
    assert {path.name for path in set(tmp_path.iterdir()) - set(written)} == {"map_mine.png", "assets.csv"}
    assert not {"capital_plan.csv", "funding.csv", "map_fair.png"} & {path.name for path in written}


def test_the_command_names_what_it_left(folder, tmp_path):
    (tmp_path / "capital_plan.csv").write_text("mine")
    command = ["solve", str(folder), "--preset", "paper", "--out", str(tmp_path), "--workers", "0"]
    output = CliRunner().invoke(commands, command).output
    assert "left as they are: capital_plan.csv" in " ".join(output.split())
    assert (tmp_path / "capital_plan.csv").read_text() == "mine"


def test_an_answer_goes_beside_its_own_plan_and_no_other(folder, town_folder, tmp_path):
    def run(*words):
        CliRunner().invoke(commands, [*map(str, words), "--out", str(tmp_path)], catch_exceptions=False)

    run("solve", folder, "--preset", "practical", "--workers", 0)
    before = contents(tmp_path)
    for words in (
        ["report", folder],
        ["standard", town_folder, "--preset", "practical"],
        ["calibrate", "visits.csv", folder],
    ):
        with pytest.raises(InputError, match="holds a plan of another city or of other settings"):
            run(*words)
    assert contents(tmp_path) == before
    run("phase", folder, "--preset", "practical", "--allocation", "fair")
    assert (tmp_path / "programme.csv").exists()


def lock(monkeypatch, locked):
    """As Windows treats a file that is open in Excel: it can be neither replaced nor moved."""
    replace = os.replace

    def refusing(source, target):
        if locked in (Path(source), Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.xlsx", "funding.csv", "plan.zip"])
def test_a_file_that_is_open_elsewhere_leaves_the_earlier_plan_whole(
    by_contract, by_project, tmp_path, monkeypatch, name
):
    export(by_contract, tmp_path)
    before = contents(tmp_path)
    lock(monkeypatch, tmp_path / name)
    with pytest.raises(InputError, match=rf"Cannot replace .*{name}: it is open in another program"):
        export(by_project, tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_under_one_of_our_names_is_left_alone(by_project, tmp_path):
    (tmp_path / "sites.csv").mkdir()
    (tmp_path / "sites.csv" / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"sites\.csv: Is a directory"):
        export(by_project, tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_full_disk_is_named_and_leaves_the_earlier_plan_whole(by_contract, by_project, tmp_path, monkeypatch):
    export(by_contract, tmp_path)
    before, room = contents(tmp_path), iter(range(3))

    def filling(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", filling)
    for write in (lambda: export(by_project, tmp_path), lambda: write_report(by_project, tmp_path / "report.html")):
        with pytest.raises(InputError, match="The disk is full"):
            write()
    assert contents(tmp_path) == before


def test_a_geopackage_that_cannot_be_built_gives_a_message(by_project):
    """GDAL builds it in the temporary folder, whose writes the system here fails part of the way."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, usual[1]))
    try:
        with pytest.raises(InputError, match=r"Cannot use|disk is full"):
            exports(by_project)["plan.gpkg"].build()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def has_the_credit(name, data):
    if name.endswith((".zip", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return any(CREDIT.encode() in archive.read(member) for member in archive.namelist())
    return CREDIT.encode() in data


def test_every_single_download_has_the_credits(by_contract):
    files = {name: file.build_alone() for name, file in exports(by_contract).items()}
    files["list.xlsx"] = list_workbook(PlanView(by_contract, "fair"), None)
    files["programme.zip"] = programme_archive(phase(by_contract))
    files["programme.xlsx"] = zipfile.ZipFile(io.BytesIO(files["programme.zip"])).read("programme.xlsx")
    assert "asset_plan.xlsx" in files
    lacking = {name for name, data in files.items() if not has_the_credit(name, data)}
    assert lacking == {"scenario.toml"}  # which holds none of the city's data


def test_an_answers_folder_and_its_chart_have_the_credits(folder, tmp_path):
    command = ["sweep", str(folder), "--vary", "delta=0,0.1", "--out", str(tmp_path)]
    CliRunner().invoke(commands, command, catch_exceptions=False)
    page = (tmp_path / "sweep.html").read_text("utf-8")
    assert CREDIT in (tmp_path / "credits.txt").read_text("utf-8") and page.endswith(f"{CREDIT} (ODbL).</p>")


def test_a_csv_on_a_french_screen_opens_in_french_excel_and_comes_back(by_contract, tmp_path):
    files = {}
    for name, own in (("english", Locale()), ("command", Locale("fr")), ("screen", planner_locale("fr", ""))):
        with using_locale(own):
            files[name] = exports(by_contract)["sites.csv"].build()
        (tmp_path / f"{name}.csv").write_bytes(files[name])
    text = {"site_id": str, "name": str}
    english = pd.read_csv(tmp_path / "english.csv", dtype=text)
    assert files["command"] == files["english"] and {"1.5", "2.50"} <= set(english["site_id"])
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "screen.csv", sep=";", decimal=",", dtype=text), english)
    assert read_plan(tmp_path / "screen.csv", "fair") == read_plan(tmp_path / "english.csv", "fair")
    with using_locale(planner_locale("fr", "")):
        assert b";" in blank_templates()["parks.csv"] and b";" in visit_templates()["counts.csv"]


def test_a_zip_that_finds_no_room_is_not_called_damaged(folder, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    archive = shutil.make_archive(tmp_path / "town", "zip", folder)
    monkeypatch.setattr("shutil.copyfileobj", full)
    with pytest.raises(InputError, match="The disk is full"):
        load_city(archive)
