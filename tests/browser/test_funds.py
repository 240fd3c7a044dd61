"""Funds and worn-out amenities, as a planner meets them."""

import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import download, fact, go, idle, press, proven, ranked, select, table_rows, widget
from tests.funds import worked_town
from tests.towns import write_city

FUNDS = "Funds: grants, charges and reserves on top of the budget"
NAME = "<b>{{7*7}}</b> *grant*"


def add_fund(page, amount):
    page.get_by_label("Name of the fund").fill(NAME)
    page.get_by_label("Amount (").fill(amount)
    page.get_by_role("combobox", name="It can pay for").click()
    page.get_by_role("option").filter(has_text="most deprived").click()
    press(page, "Add the fund")


def test_a_grant_is_three_fields_and_the_long_view_is_beside_the_years(page, dashboard, tmp_path):
    config = 'name = "Montreal"\n[amenities]\nages_in = 2027'
    server = dashboard(write_city(tmp_path / "city", worked_town(), config), preset=None)
    page.goto(server.url)
    proven(page)
    expect(page.get_by_text("1 amenity of 4 has no date")).to_be_visible()
    expect(page.get_by_text("leaves 2 amenities unreplaced")).to_be_visible()

    go(page, "budgets")
    press(page, FUNDS)
    add_fund(page, "plenty")
    expect(page.get_by_role("alert")).to_contain_text("“plenty” is not a number")
    expect(page.get_by_label("Name of the fund")).to_have_value(NAME)
    add_fund(page, "$0.9M")
    proven(page)
    row = table_rows(page.get_by_test_id("stExpander").first)[1]
    assert (row[0], row[1], row[-1]) == (NAME, "$0.90 M", "$22,000")
    press(page, "Plan without it")
    expect(page.get_by_text("would get no works: Cedar")).to_contain_text(f"'{NAME}' pays $0.88")

    go(page, "years")
    expect(page.get_by_text("stops the backlog from growing")).to_be_visible()
    widget(page, "field replacement_reserve").locator("input").fill("80")
    page.keyboard.press("Enter")
    idle(page)
    expect(page.get_by_text("The plan holds back $0.20")).to_be_visible()
    sheets = pd.read_excel(io.BytesIO(download(page, "Download the asset plan").read_bytes()), None, engine="openpyxl")
    assert set(sheets["inspect_first"]["name"]) == {"Cedar"}

    go(page, "plan")
    assert [row[1] for row in ranked(page)] == ["Cedar"]
    select(page, "site picker", "Cedar")
    expect(fact(page, "Paid from")).to_have_text(NAME)
    select(page, "site picker", "Birch")
    expect(fact(page, "What it has")).to_contain_text("Playground: from 2020, poor, due already, not replaced.")
    select(page, "project", "Playground (replacement)")
    expect(widget(page, "lock")).to_be_visible()
