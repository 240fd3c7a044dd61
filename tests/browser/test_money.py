import io
import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import download, map_frame, press, proven, table_rows, widget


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
