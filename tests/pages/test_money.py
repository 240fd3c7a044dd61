"""The three tabs of the Money page."""

import io

import pandas as pd
import pytest

from tests.funds import worked_town
from tests.towns import write_city

FUNDS = "Funds: grants, charges and reserves on top of the budget"
NAME = "<b>{{7*7}}</b> *grant*"


def test_editing_a_cap_changes_the_priorities(screen, town_folder):
    page = screen(town_folder, "budgets")
    assert {row[1] for row in page.rows()} != {"1.000"}
    page.enter("field density_cap", 0)
    page.assert_proven()
    assert {row[1] for row in page.rows()} == {"1.000"}


def test_the_value_of_money_and_a_target(screen, town_folder):
    page = screen(town_folder, "money")
    page.assert_proven()
    assert len(page.traces("value")) == 4
    assert all(row[4].startswith("+") for row in page.rows())
    page.enter("target", page.node("target").max)
    page.press("Find the least budgets")
    assert page.css("table.ugs")[-1].select("tbody td")[1].get_text() == "–"


def add_fund(page, amount):
    page.fill("Name of the fund", NAME)
    page.fill("Amount (CAD)", amount)
    page.fill("It can pay for", "most deprived")
    page.press("Add the fund")


@pytest.mark.slow
def test_a_grant_is_three_fields_and_the_long_view_is_beside_the_years(screen, tmp_path):
    config = 'name = "Montreal"\n[amenities]\nages_in = 2027'
    page = screen(write_city(tmp_path / "city", worked_town(), config), preset=None)
    page.assert_proven()
    assert "They will likely need about" in page.text and "has no date" not in page.text
    assert "leaves 2 amenities unreplaced" in page.text

    page.go("budgets")
    page.unfold(FUNDS)
    add_fund(page, "plenty")
    assert "“plenty” is not a number" in page.alerts
    assert page.node("Name of the fund").value == NAME
    add_fund(page, "$0.9M")
    page.assert_proven()
    row = page[FUNDS].rows()[1]
    assert (row[0], row[1], row[-1]) == (NAME, "$0.90 M", "$22,000")
    page.press("Plan without it")
    [worth] = [line for line in page.text.splitlines() if "would get no works: Cedar" in line]
    assert f"'{NAME}' pays $0.88" in worth

    page.go("years")
    assert "stops the backlog from growing" in page.text
    page.enter("field replacement_reserve", "80")
    assert "The plan holds back $0.20" in page.text
    sheets = pd.read_excel(io.BytesIO(page.download("Download the asset plan")), None, engine="openpyxl")
    assert set(sheets["inspect_first"]["name"]) == {"Cedar"}

    page.go("plan")
    assert [row[1] for row in page.ranked()] == ["Cedar"]
    page.select("site picker", "Cedar")
    assert page.fact("Paid from") == NAME
    page.select("site picker", "Birch")
    assert "Playground: from 2020, poor, due already, not replaced." in page.fact("What it has")
    page.select("project", "Playground (replacement)")
    assert "lock" in page
