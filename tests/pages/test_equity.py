"""The Equity page: the five splits, a standard, and the city's own criteria."""

import re

import pytest

from tests.funds import HEAT, heated_town
from tests.towns import write_city

PRIORITIES = "Your priorities: points for heat, health, deprivation or any other figure"


@pytest.mark.slow
def test_all_five_splits_reach_the_equity_page_its_frontier_and_the_map(screen, town_folder):
    page = screen(town_folder, "equity")
    page.press("Plan all five splits")
    rows = {row[0]: row[1:] for row in page.rows()}
    assert list(rows) == ["Today", "Baseline", "Fair", "Proportional", "Citywide", "Equity"]
    _, *marks = page.traces("frontier")  # splits with the same plan share a mark
    assert sorted(name for mark in marks for name in mark["text"][0].split(", ")) == sorted(list(rows)[1:])
    assert len(marks) == len({tuple(rows[name]) for name in list(rows)[1:]}) and len(page.traces("lorenz")) == 7
    page.enter("slider inequality_aversion", 0.0)
    page.assert_proven()
    assert page.rows()[-1][1:] == rows["Citywide"]
    page.go("plan")
    page.select("allocation", "Citywide")
    assert page.texts(".ugs-figure b")[0] == f"{float(rows['Citywide'][0][:-2]):.1f} %"
    assert "no other budgets and projects raise the city's objective" in page["status"].text


@pytest.mark.slow
def test_a_standard_is_planned_for_and_a_development_added(screen, town_folder):
    page = screen(town_folder, "equity")
    page.select("field standard", "WHO")
    page.select("field objective", "The standard")
    assert "The objective is the share that meets the standard" in page["status"].text
    assert re.search("No money reaches 95|Reaching 95", page.text)
    page.go("sites")
    assert "WHO standard" in page.texts(".ugs-figures")[0]
    for label in ("Add by position", "Housing to come", "Add the development"):
        page.press(label)
    assert "With nothing done" in page.texts(".ugs-figures")[0]


def add_criterion(page, column, worse="High"):
    page.fill("Column", column)
    page.fill("Worse when", worse)
    page.press("Add the criterion")
    page.assert_proven()


@pytest.mark.slow
def test_from_a_column_to_the_verdict_on_the_ranking(screen, tmp_path):
    config = 'name = "Montreal"\n[amenities]\nages_in = 2027'
    page = screen(write_city(tmp_path / "city", heated_town(), config), "equity", preset=None)
    settings = 'preset = "capital"\nreplacement = "none"\ntotal_budget = 900000\npoints_weight = 0'
    page.upload("scenario file", "scenario.toml", settings)
    page.unfold(PRIORITIES)
    page.press("Add the criterion")
    assert "Choose the column" in page.alerts
    add_criterion(page, HEAT)
    assert f"{HEAT}: Above 27" in page["frame-points-map"].texts(".ugs-legend")[0]
    add_criterion(page, "invested", "Low")
    rules = [row[3:] for row in page["criteria"].rows()]
    assert rules == [["500 residents (25 %)", "–"], ["1 park (33 %)", "1 park"]]
    assert "1 park of 3 has no figure, and so no points, for invested." in page.text

    page.go("plan")
    page.select("site picker", "Birch")
    assert f"1 ({HEAT}) = 1 of 2." in page.fact("Its points")
    assert "no figure for invested" in page.fact("Its points")

    page.go("compare")
    page.upload("upload ranking", "list.csv", "park\nBirh")
    assert "Place 1 of the ranking. No park has the name or id 'Birh'" in page.alerts
    page.upload("upload ranking", "list.csv", "rank,park\n2,Alder\n1,Birch")
    assert "The highest: Birch (rank 1)." in page["verdict"].text
    assert "does better on these: priority residents" in page["verdict"].text
    assert b"ranking,1,Town,B,Birch" in page.download("Download your ranking's plan")
