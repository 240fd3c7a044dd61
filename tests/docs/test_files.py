"""Each file and program that the manual shows in a block is read or run, and does what its page says."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.docs.manual import BLOCKS, DOCS, blocks, name_of
from tests.docs.small_demo import add_own_files, write_inputs
from ugs_core import Scenario, load_city, plan
from ugs_core.city.config import CityConfig
from ugs_core.city.schema import REGISTER
from ugs_core.questions.given.decision_file import read_decisions
from ugs_core.workspace.server.team import Team

# How each kind of block is tested. A block of any other kind fails until it has a test.
TESTED_BY = {
    "sh": "test_commands.py",
    "bat": "test_commands.py",
    "ini": "test_commands.py parses the command that the service starts",
    "toml": "this file",
    "csv": "this file, one by one",
    "python": "this file",
    "pycon": "tests/test_interface.py runs the docstrings that reference.md is written from",
    "nginx": "tests/browser/test_team.py runs it",
    "text": "test_pages.py; the only one is the layout",
}
# A block of TOML is taken for the first of these files that has all its keys.
KEYS = {
    "scenario": {*Scenario.model_fields, "preset", "format_version"},
    "city": set(CityConfig.model_fields),
    "server": set(Team.model_fields),
}
CITIES = sorted(folder.name for folder in (DOCS / "examples").iterdir())


def kind_of(block):
    settings = tomllib.loads(block.text)
    if settings.get("name", "").lower() in CITIES:
        return "real city"
    if isinstance(settings.get("demand"), dict):  # a layer of a city, and not the scenario's setting of that name
        return "city"
    return next((kind for kind, keys in KEYS.items() if keys >= settings.keys()), None)


def toml_blocks(kind):
    return [block for block in blocks("toml") if kind_of(block) == kind]


def test_every_block_is_of_a_kind_that_is_tested():
    assert {block.language for block in BLOCKS} == set(TESTED_BY)
    assert not [f"{block} has a key that no file has" for block in toml_blocks(None)]
    assert [name_of(block.page) for block in blocks("csv")] == ["assets.md", "capital.md"]
    assert [name_of(block.page) for block in blocks("text")] == ["development.md"]


def sites_are_required_and_forbidden(result):
    designs = result.sites.set_index("site_id")["design"]
    assert designs["H1G"] > designs["H1H"] == 0
    assert designs["G0007"] == 2 and "old-depot" in designs


def a_stated_cost_is_paid_and_typed_prices_are_not_scaled(result):
    assert result.priorities.set_index(["site_id", "project"])["capital"]["G0007", "renewal"] == 1_200_000
    catalogue = result.scenario.catalogue
    assert [catalogue[key].cost for key in ("playground", "dog_run", "court")] == [450_000, 210_000, 0.8 * 250_000]


def more_people_meet_the_standard(result):
    total = result.summary.iloc[0]
    assert total["meets_standard"] > total["meets_standard_today"]


def the_fund_pays_only_in_parks_with_its_points(result):
    paid = result.funding.query("fund == 'Equity grant'")["site_id"]
    assert len(paid) and (result.points.set_index("site_id")["points"][paid] >= 2.5).all()


def the_settings_are_those_of_the_file(result):
    assert (result.scenario.delta, result.budgets.set_index("borough")["rho"]["Anjou"]) == (0.2, 1.1)


# What a page says of the plan of its scenario.
CLAIMS = {
    "decisions.md": sites_are_required_and_forbidden,
    "projects.md": a_stated_cost_is_paid_and_typed_prices_are_not_scaled,
    "standards.md": more_people_meet_the_standard,
    "priorities.md": the_fund_pays_only_in_parks_with_its_points,
    "settings.md": the_settings_are_those_of_the_file,
}
PRESET_OF_A_PAGE = {"assets.md": "capital"}  # its first sentence says so


def test_each_claim_is_about_a_scenario_of_the_manual():
    assert {*CLAIMS, *PRESET_OF_A_PAGE} <= {name_of(block.page) for block in toml_blocks("scenario")}


@pytest.mark.parametrize("block", toml_blocks("scenario"), ids=str)
def test_a_scenario_is_planned(block, small_demo_city):
    page = name_of(block.page)
    scenario = Scenario.from_toml(block.text, PRESET_OF_A_PAGE.get(page))
    result = plan(small_demo_city, scenario.change(allocations=["fair"]))
    assert result.summary["status"].tolist() == ["optimal"]
    if page in CLAIMS:
        CLAIMS[page](result)


@pytest.mark.parametrize("block", toml_blocks("city"), ids=str)
def test_a_city_is_read_with_no_layer_lost(block, small_demo):
    folder = shutil.copytree(small_demo, Path("city"))
    add_own_files(folder, block.text)
    (folder / "city.toml").write_text(block.text, "utf-8")
    city = load_city(folder)
    files_read = {finding.file for finding in city.findings if finding.kind == "read"}
    assert {file.name for file in folder.iterdir() if f'"{file.name}"' in block.text} <= files_read
    assert not [str(finding) for finding in city.findings if "is not used" in finding.message]


@pytest.mark.parametrize("block", toml_blocks("real city"), ids=str)
def test_a_real_citys_block_is_part_of_its_example_file(block):
    """`test_figures.py` reads each example file with the city's own data."""
    shown = tomllib.loads(block.text)
    whole = tomllib.loads((DOCS / "examples" / shown["name"].lower() / "city.toml").read_text("utf-8"))
    assert shown == {key: whole.get(key) for key in shown}


def test_the_servers_blocks_make_one_file():
    team = Team(**tomllib.loads("\n".join(block.text for block in toml_blocks("server"))))
    assert team.admits({"is_logged_in": True, "email": "ana@city.example"})
    assert team.allows("consultant@firm.example") and not team.allows("other@firm.example")


def test_the_table_of_promises_is_kept(small_demo_city):
    write_inputs(Path())
    scenario = Scenario.preset("capital", allocations=["fair"], decisions=read_decisions(Path("promises.csv")).rows)
    parks = plan(small_demo_city, scenario).capital_plan.set_index("site_id")
    assert parks["year"][["G0007", "G0012"]].tolist() == [2, 3] and parks["capital"]["G0012"] == pytest.approx(800_000)
    assert "G0008" not in parks.index


def test_the_register_is_read(small_demo):
    folder = shutil.copytree(small_demo, Path("city"))
    parks = pd.read_csv(folder / "parks.csv")
    parks.replace({"id": {"G0007": "P12", "G0008": "P14"}}).to_csv(folder / "parks.csv", index=False)
    (folder / "amenities.csv").write_text(blocks("csv", "assets.md")[0].text, "utf-8")
    register = load_city(folder).layer(REGISTER).fillna({"installed": 0, "replacement_cost": 0})
    rows = register[["installed", "condition", "replacement_cost"]].to_numpy().tolist()
    assert sorted(rows) == [[0, "", 0], [2009, "", 0], [2015, "poor", 210_000]]


@pytest.mark.slow
def test_the_python_study_runs(smallest_demo, monkeypatch, caplog):
    monkeypatch.setattr("ugs_core.city.load.DEMO", smallest_demo)
    with caplog.at_level("NOTSET", "ugs_core"):  # puts back the level that the last example sets
        exec("\n".join(block.text for block in blocks("python", "python.md")), {})
    assert all(Path("out", name).exists() for name in ("boroughs.csv", "report.pdf", "scenario.toml"))


def test_the_other_python_blocks_compile():
    """The reference's is run by `tests/test_interface.py`. Those of development.md are fragments of our source."""
    others = [block for block in blocks("python") if name_of(block.page) != "python.md"]
    assert [name_of(block.page) for block in others] == ["development.md", "development.md", "reference.md"]
    assert all(compile(block.text, str(block), "exec") for block in others)
