"""Would a parks director sign it? Real Montreal and Philadelphia under the preset practical."""

import shutil

import geopandas as gpd
import pytest

from ugs_core import Scenario, load_city, plan
from ugs_core.utils.paths import ROOT

PRACTICAL = Scenario.preset("practical", allocations=["baseline"])


def test_montreals_projects_are_believable(data, fetched_montreal):
    raw = data / "montreal" / "raw"
    result = plan(load_city(fetched_montreal), PRACTICAL)
    projects, parks = result.priorities, result.sites.query("kind == 'existing'")
    assert projects["capital"].min() >= 100_000 and projects["area_m2"].min() >= 1000
    assert projects.drop_duplicates("site_id")["area_m2"].median() >= 5000
    assert parks["visitors"].corr(parks["area_m2"], "spearman") >= 0.6
    assert result.boroughs["gap_of_gain"].max() <= 0.005
    facilities, spaces = (
        gpd.read_file(raw / "installations-recreo-sport-cult.json"),
        gpd.read_file(raw / "Espace_Vert.shp"),
    )
    playgrounds = set(facilities["INDEX_PARC"][facilities["NOM"].str.contains("Aire de jeu")])
    islands = set(spaces["NUM_INDEX"][spaces["TYPO2"].str.contains("lot de voirie", na=False)])
    islands -= set(spaces["NUM_INDEX"][~spaces["TYPO2"].str.contains("lot de voirie", na=False)])
    assert len(playgrounds) > 400 and len(islands) > 50
    assert not playgrounds & set(projects.query("project == 'playground'")["site_id"])
    assert not islands & set(projects["site_id"])


def test_philadelphia_is_told_what_it_lacks(data, tmp_path):
    folder = shutil.copytree(data / "philadelphia", tmp_path / "city", copy_function=shutil.copyfile)
    shutil.copy(ROOT / "docs" / "examples" / "philadelphia" / "city.toml", folder)
    result = plan(load_city(folder), PRACTICAL.change(only_boroughs=["District 9"]))
    assert {"exercise", "renewal"} <= set(result.priorities["project"])
    assert not {"court", "walking_loop"} & set(result.priorities["project"])
    assert "every amount is in Canadian dollars" in " ".join(result.warnings)


def test_san_francisco_pools_what_its_neighbourhoods_cannot_spend(data):
    city, scenario = load_city(data / "san_francisco"), Scenario.preset("capital", allocations=["baseline"])
    pooled, apart = (plan(city, scenario.change(pool_unspent=pooling)) for pooling in (True, False))
    assert apart.summary["spent"][0] < 0.5 * apart.summary["budget"][0]
    assert "Switch on pool_unspent" in " ".join(apart.warnings)
    assert 0.95 < pooled.summary["spent"][0] / apart.summary["budget"][0] <= 1
    assert "of the money moves" in " ".join(pooled.warnings)


@pytest.mark.parametrize("cap", [None, 15])
def test_montreals_contracts_fit_their_years_and_reach_its_boroughs_early(montreal, cap):
    result = plan(montreal, Scenario.preset("capital", allocations=["fair"], parks_per_year=cap))
    table, summary = result.capital_plan, result.summary.iloc[0]
    spent = (table["capital"] + table["upkeep"]).groupby(table["year"]).sum().cumsum()
    assert summary["status"] == "optimal" and summary["gap_of_gain"] <= 0.0101
    assert table["site_id"].is_unique and spent.iloc[-1] == pytest.approx(summary["spent"])
    assert all(amount <= summary["budget"] * year / 5 + 1 for year, amount in spent.items())
    assert table["year"].value_counts().max() <= (cap or len(table))
    assert table["borough"][table["year"] <= 2].nunique() >= (8 if cap else 15)
