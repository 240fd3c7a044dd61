import io
import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import download, go, idle, map_frame, press, proven, select, slide, table_rows, widget


def test_all_five_splits_reach_the_equity_page_its_frontier_and_the_map(page, town_server):
    page.goto(f"{town_server.url}/equity")
    proven(page)
    press(page, "Plan all five splits")
    rows = {row[0]: row[1:] for row in table_rows(page)}
    assert list(rows) == ["Today", "Baseline", "Fair", "Proportional", "Citywide", "Equity"]
    expect(widget(page, "frontier").locator(".scatterlayer .trace")).to_have_count(6)
    expect(widget(page, "lorenz").locator(".scatterlayer .trace")).to_have_count(7)
    slide(page, "inequality_aversion", "Home")
    proven(page)
    assert table_rows(page)[-1][1:] == rows["Citywide"]
    go(page, "plan")
    select(page, "allocation", "Citywide")
    expect(page.locator(".ugs-figure b").first).to_have_text(f"{float(rows['Citywide'][0][:-2]):.1f} %")
    expect(page.locator(".st-key-status")).to_contain_text("no other budgets and projects raise the city's objective")


def test_the_value_of_money_and_a_target(page, town_server):
    page.goto(f"{town_server.url}/money")
    proven(page)
    expect(widget(page, "value").locator(".scatterlayer .trace")).to_have_count(4)
    assert all(row[4].startswith("+") for row in table_rows(page))
    widget(page, "target").get_by_role("slider").press("End")
    idle(page)
    press(page, "Find the least budgets")
    expect(page.locator("table.ugs").last.locator("tbody td").nth(1)).to_have_text("–")


def test_the_year_slider_builds_the_plan_and_the_programme_downloads(page, town_server):
    page.goto(f"{town_server.url}/years")
    proven(page)
    years, sites = table_rows(page), map_frame(page, "years-map").locator(".ugs-site")
    projects = pd.read_csv(io.BytesIO(zipfile.ZipFile(download(page, "Download the programme")).read("programme.csv")))
    assert [int(row[1]) for row in years] == [(projects["year"] == year).sum() for year in range(1, 6)]
    for key, count in (("End", len(projects)), ("Home", 0)):
        widget(page, "year").get_by_role("slider").press(key)
        expect(sites).to_have_count(count)
    press(page, "Carry unspent money over")
    expect(page.get_by_text("too large for any year")).to_be_visible()
