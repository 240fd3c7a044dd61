"""A planner's everyday tasks, from the first screen and through the screen alone. Each counts its clicks."""

import io
import zipfile

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import (
    download,
    fact,
    go,
    idle,
    map_frame,
    press,
    proven,
    ranked,
    select,
    table_rows,
    type_in,
    widget,
)
from tests.browser.driver import upload as give_file
from tests.browser.test_data import SENDS_AWAY
from tests.present.test_report import pdf_pages
from ugs_core import load_city


@pytest.fixture
def server(dashboard, fetched_montreal):
    return dashboard(fetched_montreal, preset=None, samples=1)


def start(page, url):
    page.goto(url)
    idle(page, solving=True)
    expect(page.locator(".st-key-status")).to_contain_text("✓ Proven")


def clicks(page):
    return page.evaluate("clicks")


def upload(page, key, name, content):
    """Its button is one click. The system's own dialog is not counted."""
    page.evaluate("clicks++")
    give_file(page, key, name, content)


def sheets(path):
    return pd.read_excel(io.BytesIO(path.read_bytes()), None, engine="openpyxl", dtype={"site_id": str})


def the_list(page):
    return sheets(download(page, "This list (Excel)"))["capital_plan"]


def test_a_boroughs_list_goes_into_excel(page, server):
    start(page, server.url)
    select(page, "where", "Verdun")
    type_in(page, "total money", "4M")
    type_in(page, "years planned", "3")
    proven(page)
    plan = the_list(page)
    assert clicks(page) == 5

    listed = ranked(page)
    assert [row[0] for row in listed] == [str(rank) for rank in plan["rank"]] and listed[0][0] == "1"
    assert [row[1] for row in listed] == plan["name"].tolist()
    assert set(plan["borough"]) == {"Verdun"} and set(plan["year"]) <= {1, 2, 3}
    assert 1.5e6 < (plan["capital"] + plan["upkeep"]).sum() <= 2e6
    expect(page.locator(".ugs-figures")).to_contain_text("of $4.0 M over 3 years; $2.0 M held back")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("No effect here: there is only one budget.")
    frame = map_frame(page, "plan-map")
    assert frame.evaluate("ugs.marks.length") == len(plan) and frame.evaluate("ugs.map.getZoom()") > 11.5

    go(page, "export")
    assert set(sheets_in(download(page, "Download the data"))["boroughs"]["budget"]) == {4e6}
    assert "Verdun (Montreal): park plan" in pdf_pages(download(page, "Download the report (PDF)"))[0]


def sheets_in(archive):
    return pd.read_excel(io.BytesIO(zipfile.ZipFile(archive).read("plan.xlsx")), None, engine="openpyxl")


def test_twenty_promises_come_from_a_spreadsheet(page, server, fetched_montreal):
    parks = load_city(fetched_montreal).parks
    parks = parks[parks["area_m2"].between(3000, 6000) & (parks["type"] == "Parc de voisinage")]
    parks = parks[~parks["borough"].str.contains("Bizard")].groupby("borough").head(2)[:20]  # it can pay for only one
    years = [2, 3, 4, 5] * 5
    promises = pd.DataFrame({"Park": parks["id"], "Decision": "require", "Project": "renewal", "Year": years})
    promises.to_excel(book := io.BytesIO(), index=False)

    start(page, server.url)
    press(page, "Promises and corrections: type, paste or upload them")
    upload(page, "decisions file", "promises.xlsx", book.getvalue())
    proven(page)
    assert clicks(page) == 2

    expect(page.get_by_text("20 decisions are in the table.")).to_be_visible()
    kept = the_list(page).set_index("site_id").loc[parks["id"]]
    assert kept["year"].tolist() == promises["Year"].tolist()
    assert kept["works"].str.contains("renewal").all()


def test_an_amenity_is_corrected(page, server):
    start(page, server.url)
    first = next(number for number, row in enumerate(ranked(page)) if "Playground" in row[2])
    park = ranked(page)[first][1]
    page.locator(".ugs-ranked button").nth(first).click()
    select(page, "project", "Playground")
    select(page, "lock", "It already has one")
    proven(page)
    assert clicks(page) == 5

    expect(fact(page, "What it has")).to_contain_text("Playground")
    press(page, "← Back to the list")
    assert not any("Playground" in row[2] for row in ranked(page) if row[1] == park)


def test_a_grant_pays_only_for_what_it_may(page, server):
    start(page, server.url)
    go(page, "budgets")
    press(page, "Funds: grants, charges and reserves on top of the budget")
    page.get_by_label("Name of the fund").click()
    page.keyboard.type("Local grant")
    page.keyboard.press("Tab")
    page.keyboard.type("3M")
    page.get_by_role("combobox", name="It can pay for").click()
    page.keyboard.press("Control+a")
    page.keyboard.type("Verdun")
    page.get_by_role("option").filter(has_text="Only Verdun").click()
    press(page, "Add the fund")
    proven(page)
    assert clicks(page) == 6

    go(page, "export", settled=False)
    book = sheets_in(download(page, "Download the data"))
    paid = book["funding"].query("fund == 'Local grant' and allocation == 'baseline'").merge(book["capital_plan"])
    assert 2e6 < paid["amount"].sum() <= 3e6 + 1
    assert set(paid["borough"]) == {"Verdun"}


def test_the_department_runs_fifteen_parks_a_year(page, server):
    start(page, server.url)
    go(page, "years")
    type_in(page, "field parks_per_year", "15")
    proven(page)
    assert clicks(page) == 3

    contracts = [int(row[1]) for row in table_rows(page)]
    assert len(contracts) == 5 and max(contracts) == 15


def test_what_must_be_replaced_is_listed(page, dashboard):
    """On the demo, as Montreal publishes no dates."""
    demo = dashboard(preset=None, samples=1)
    start(page, demo.url)
    go(page, "years")
    press(page, "Every amenity that is due")
    assert clicks(page) == 3

    due = table_rows(widget(page, "due amenities"))
    amenities = sheets(download(page, "Download the asset plan"))["assets"].query("allocation == 'baseline'")
    assert len(due) == (amenities["due"] <= 5).sum() > 100


def test_a_councillor_gets_a_page_and_so_do_all(page, server, tmp_path):
    start(page, server.url)
    everyone = zipfile.ZipFile(download(page, "A page for each borough"))
    assert clicks(page) == 1
    select(page, "borough", "Verdun")
    [brief] = pdf_pages(download(page, "Its one-page brief (PDF)"))[:-1]
    assert clicks(page) == 1 + 3

    listed = ranked(page)
    assert listed[0][0] == "1" and "overall" in listed[0][2]
    assert brief.startswith("Verdun: park plan") and all(row[1] in brief for row in listed)
    everyone.extractall(tmp_path)
    assert pdf_pages(tmp_path / "brief_verdun.pdf")[:-1] == [brief]
    assert len(everyone.namelist()) == 20 and len(pdf_pages(tmp_path / "briefs.pdf")[:-1]) == 19


def test_baseline_and_fair_are_on_one_screen_and_in_one_download(page, server):
    start(page, server.url)
    go(page, "compare")
    files = zipfile.ZipFile(download(page, "Download maps and tables"))
    assert clicks(page) == 2

    left, right = (map_frame(page, f"{side}-map") for side in ("left", "right"))
    for part in (".st-key-verdict", ".st-key-pair", ".st-key-compare-boroughs table"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part
    left.evaluate("() => { ugs.map.setView([45.46, -73.57], 13, {animate: false}) }")
    assert right.evaluate("[ugs.map.getZoom(), ugs.map.getCenter().lat]") == pytest.approx([13, 45.46], abs=1e-3)

    compared = pd.read_csv(files.open("comparison.csv")).set_index("borough")
    shown = table_rows(widget(page, "compare-boroughs"))
    assert len(shown) == 19
    for borough, *cells in shown:
        row = compared.loc[borough]
        objectives = [f"{100 * row[f'objective_{split}']:.1f} %" for split in ("baseline", "fair")]
        assert cells == [*objectives, f"{row['l1_baseline']:.0f} m", f"{row['l1_fair']:.0f} m"]
    for split in ("baseline", "fair"):
        assert Image.open(files.open(f"map_{split}.png")).size == (1920, 1080)
        plan = pd.read_csv(files.open(f"plan_{split}.csv"))
        spent = (plan["capital"] + plan["upkeep"]).groupby(plan["borough"]).sum()
        assert (compared[f"budget_{split}"] - compared[f"held_back_{split}"] - spent).between(-1, 5e5).all()

    press(page, "Difference")
    expect(page.locator(".ugs-legend")).to_contain_text("the difference")


def test_vancouver_takes_three_uploads_and_one_confirmation(page, dashboard, tmp_path, data):
    files = {"demand": "CensusLocalAreaProfiles2016.csv", "boroughs": "local-area-boundary.csv", "parks": "parks.csv"}
    demo = dashboard(preset=None, samples=1)
    start(page, demo.url)
    press(page, "Plan your own city")
    for layer, name in files.items():
        upload(page, f"upload {layer}", name, (data / "vancouver" / name).read_bytes())
        assert not SENDS_AWAY.search(page.get_by_test_id("stMain").inner_text())
    expect(page.locator(".ugs-figures")).to_contain_text("633,135")
    expect(page.get_by_text("matches the layer's Name in 22 of 22 rows").first).to_be_visible()
    press(page, "Save and plan")
    proven(page)
    assert clicks(page) == 5

    (folder,) = (tmp_path / "cities").iterdir()
    city = load_city(folder)
    assert city.demand[["children", "seniors"]].sum().tolist() == pytest.approx([70_825, 97_880])
    assert city.parks["area_m2"].sum() / 1e4 == pytest.approx(1350.69, abs=0.01)
