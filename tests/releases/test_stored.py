"""What users stored with any release opens whole, with the figures in that release's `seen.json`.

Each release's town is also planned in `program.py`, against the figures that the release gave.
"""

import json
import shutil
import tomllib

import pytest

from tests.releases.program import EXACT
from tests.releases.seeing import (
    COUNCIL,
    FIRST,
    HERE,
    SECOND,
    THIRD,
    broken,
    columns,
    figures,
    result_figures,
    seen_in,
    written,
)
from ugs_core import Scenario, load_city, plan, sweep
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import given_key
from ugs_core.workspace.store.scenarios import earlier_scenario, earlier_versions, record_of
from ugs_core.workspace.store.unsaved import read_unsaved

SAMPLES = HERE.parent / "samples"
ADDRESS = json.loads((THIRD / "address.json").read_text("utf-8"))
SWEPT = {
    FIRST: lambda: Scenario(gap=0, per_capita=50, beta_adults=1.1, seed=3),
    SECOND: lambda: Scenario.preset("practical", **EXACT),
    THIRD: lambda: Scenario.load(COUNCIL),
}


def test_a_stored_city_opens_whole():
    city = load_city(FIRST / "town")
    now = {
        "city": {name: columns(getattr(city, name)) for name in ("boroughs", "parks", "candidates", "demand")},
        "about": f"{city.name} {city.currency} {city.crs.to_epsg()}",
        "findings": {finding.file: None for finding in city.findings if finding.kind and finding.message},
    }
    assert not broken(seen_in(FIRST)["town"], now)
    sample = load_city(SAMPLES / "city_v1")
    assert (sample.name, sample.currency, len(sample.boroughs), len(sample.parks)) == ("Sample", "EUR", 1, 1)


@pytest.mark.parametrize("name", ["scenario_v1", "scenario_v1_capital", "scenario_v2"])
def test_a_stored_scenario_opens_whole(name):
    path = SAMPLES / f"{name}.toml"
    stored = tomllib.loads(path.read_text("utf-8"))
    del stored["format_version"]
    stored.pop("prices_listed_at", None)
    opened = Scenario.load(path)
    assert not broken(stored, opened.model_dump(mode="json", exclude_none=True))
    assert name != "scenario_v1_capital" or len(opened.decisions) == 2


@pytest.mark.parametrize("name", seen_in(THIRD)["scenarios"])
def test_a_stored_scenario_gives_the_plan_that_it_gave(name):
    result = plan(load_city(THIRD / "town"), Scenario.load(THIRD / "scenarios" / f"{name}.toml"), workers=0)
    assert not broken(seen_in(THIRD)["scenarios"][name], result_figures(result, "priorities", "capital_plan"))


@pytest.mark.parametrize("release", SWEPT, ids=lambda release: release.name)
def test_a_sweep_goes_on_from_its_stored_cases_and_solves_none_again(release, tmp_path):
    folder = shutil.copytree(release / "cases", tmp_path / "cases")
    table = sweep(load_city(release / "town"), SWEPT[release](), {"delta": [0, 0.1]}, folder=folder, workers=0)
    names = " ".join(sorted(path.name for path in folder.iterdir()))
    assert not broken(seen_in(release)["cases"], {"sweep": figures(table), "cases": names})
    assert all(path.read_bytes() == (release / "cases" / path.name).read_bytes() for path in folder.iterdir())


@pytest.mark.slow
def test_stored_results_come_back_as_decisions_and_as_a_plan_to_score(tmp_path):
    common = [THIRD / "town", "--scenario", COUNCIL]
    calls = {
        "solve": ["solve", *common, "--decisions", THIRD / "results" / "plan.xlsx", "--workers", 0],
        "score": ["score", THIRD / "results" / "capital_plan.csv", *common, "--allocation", "fair"],
    }
    now = {name: written(tmp_path / name, *call) for name, call in calls.items()}
    assert not broken(seen_in(THIRD)["results"], now)


def test_a_stored_dashboard_opens_whole_from_its_link():
    shutil.copytree(THIRD / "home", data_folder())
    session = Session(*map(ADDRESS.get, ("city", "scenario", "edits", "draft")))
    council = Scenario.load(COUNCIL)
    assert (session.city.name, session.draft.config.name, session.take_notices()) == ("Third", "Third, edited", [])
    assert (session.scenario, session.saved.scenario) == (council.change(delta=0.25), council.change(delta=0.2))
    assert [earlier_scenario(key).delta for key in earlier_versions(session.saved.key)] == [0.1]
    assert council.catalogue["dog_run"].cost == 10_000
    assert (council.land_cost, council.ranges["land_cost"]) == (25, (12.5, 50))


def test_a_stored_draft_counts_as_edited_and_is_not_saved_over_its_city():
    """It has no note of how it began, so saving it could undo a later change to the city."""
    shutil.copytree(THIRD / "home", data_folder())
    origin = Draft(key=ADDRESS["draft"]).origin
    assert (origin.city, origin.replaces, origin.is_edited) == (ADDRESS["city"], ADDRESS["city"], True)
    assert origin.settings_to_take_in(data_folder() / "cities" / ADDRESS["city"]) is None
    (origin.root / "origin").unlink()
    assert origin.city == ADDRESS["city"]


def test_work_on_the_city_given_to_ugs_app_opens_under_that_citys_own_key(monkeypatch):
    """Every release so far stored it under the one key `given`."""
    shutil.copytree(THIRD / "home", data_folder())
    for path in (*data_folder().rglob("*.json"), *data_folder().rglob("origin")):
        path.write_text(path.read_text("utf-8").replace(ADDRESS["city"], "given"), "utf-8")
    monkeypatch.setenv("UGS_CITY", str(THIRD / "town"))
    key = given_key()
    assert list(read_unsaved(ADDRESS["edits"])) == [key] != ["given"]
    assert Draft(key=ADDRESS["draft"]).origin.city == key
    record = record_of(ADDRESS["scenario"])
    assert (record.city, record.line) == ("", "4a14280c06144b97")
    session = Session("given", ADDRESS["scenario"], ADDRESS["edits"])
    assert (session.city_key, session.scenario.delta, session.take_notices()) == (key, 0.25, [])
