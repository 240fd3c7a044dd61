"""Criteria, the ranking and the cost of a visit, as a planner meets them."""

import geopandas as gpd
import shapely
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.driver import (
    download,
    fact,
    go,
    map_frame,
    press,
    proven,
    select,
    table_rows,
    upload,
    upload_scenario,
    widget,
)
from tests.funds import worked_town
from tests.towns import write_city

PRIORITIES = "Your priorities: points for heat, health, deprivation or any other figure"
COLUMN = "<b>{{7*7}}</b> *heat*"


def add_criterion(page, column, worse="High"):
    for field, option in (("Column", column), ("Worse when", worse)):
        page.get_by_role("combobox", name=field).first.click()
        page.get_by_role("option").filter(has_text=option).first.click()
    press(page, "Add the criterion")
    proven(page)


def test_from_a_column_to_the_verdict_on_the_ranking(page, dashboard, tmp_path):
    layers = worked_town()
    layers["parks"]["invested"] = [5, None, 1]
    strips = [shapely.box(-73.61, south, -73.59, south + 0.027) for south in (45.49, 45.517, 45.544)]
    layers["indicators"] = gpd.GeoDataFrame({COLUMN: [20, 35, 25]}, geometry=strips, crs=4326)
    config = 'name = "Montreal"\n[amenities]\nages_in = 2027'
    server = dashboard(write_city(tmp_path / "city", layers, config), preset=None)
    page.goto(server.url)
    proven(page)
    upload_scenario(page, 'preset = "capital"\nreplacement = "none"\ntotal_budget = 900000\npoints_weight = 0')
    proven(page)
    assumption = page.get_by_text("22 park visits a year")
    expect(assumption).to_be_hidden()
    page.get_by_text("How?").click()
    expect(assumption).to_be_visible()

    go(page, "equity")
    press(page, PRIORITIES)
    press(page, "Add the criterion")
    expect(page.get_by_role("alert")).to_contain_text("Choose the column")
    add_criterion(page, COLUMN)
    expect(page.locator(".ugs-legend").first).to_contain_text(f"{COLUMN}: Above 27")
    add_criterion(page, "invested", "Low")
    assert map_frame(page, "points-map").evaluate("ugs.marks.length") == 2
    rules = [row[3:] for row in table_rows(widget(page, "criteria"))]
    assert rules == [["500 residents (25 %)", "–"], ["1 park (33 %)", "1 park"]]
    expect(page.get_by_text("1 park of 3 has no figure, and so no points, for invested.")).to_be_visible()
    assert not Axe().run(page, context={"include": [[".stHtml"]]}).violations_count

    go(page, "plan")
    select(page, "site picker", "Birch")
    expect(fact(page, "Its points")).to_contain_text(f"1 ({COLUMN}) = 1 of 2.")
    expect(fact(page, "Its points")).to_contain_text("no figure for invested")

    go(page, "compare")
    press(page, "Import a plan")
    upload(page, "upload ranking", "list.csv", "park\nBirh")
    expect(page.get_by_role("alert")).to_contain_text("Place 1 of the ranking. No park has the name or id 'Birh'")
    upload(page, "upload ranking", "list.csv", "rank,park\n2,Alder\n1,Birch")
    page.keyboard.press("Escape")
    expect(widget(page, "verdict")).to_contain_text("The highest: Birch (rank 1).")
    expect(widget(page, "verdict")).to_contain_text("does better on these: priority residents")
    assert b"ranking,1,Town,B,Birch" in download(page, "Download your ranking's plan").read_bytes()
