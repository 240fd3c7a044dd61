import re
import tomllib

import geopandas as gpd
from playwright.sync_api import expect

from tests.browser.driver import (
    choose_in_grid,
    download,
    go,
    idle,
    map_frame,
    press,
    proven,
    select,
    table_rows,
    upload,
    widget,
)
from tests.portal import Portal, shapefile
from tests.towns import HOSTILE, NAMES, town, write_city
from tests.world_services import serve_liechtenstein
from ugs_core import load_city
from ugs_core.present.tables.city import finding_line

SENDS_AWAY = re.compile(r"city\.toml|Data page")


def test_a_zipped_shapefile_and_a_semicolon_csv_reach_a_plan(page, dashboard, tmp_path):
    layers = town()
    parks, demand = layers["parks"], layers["demand"]
    outlines = gpd.points_from_xy(parks["lon"], parks["lat"], crs=4326).to_crs(32188).buffer(40)
    gpd.GeoDataFrame({"SITE_NO": parks["id"], "LABEL": parks["name"]}, geometry=outlines).to_file(
        tmp_path / "green.shp"
    )
    (tmp_path / "green.prj").unlink()
    census = demand[["id", "children", "adults", "seniors"]].set_axis(["id", "0-14", "15-64", "65+"], axis=1).melt("id")

    server = dashboard()
    page.goto(f"{server.url}/data")
    press(page, "Your own files")
    widget(page, "city currency").get_by_role("textbox").fill("GBP")
    upload(page, "upload boroughs", "wards.geojson", layers["boroughs"].rename(columns={"name": "WARD"}).to_json())
    expect(widget(page, "column boroughs name").get_by_role("combobox")).to_have_value("WARD")
    press(page, "Parks (needed)")
    upload(page, "upload parks", "green.zip", shapefile(tmp_path, "green"))
    select(page, "column parks id", "SITE_NO")
    press(page, "Residents (needed)")
    upload(page, "upload demand", "homes.csv", demand[["id", "lon", "lat"]].to_csv(sep=";", decimal=",", index=False))
    page.get_by_text("Join a table").click()
    upload(page, "upload table demand", "census.csv", census.to_csv(sep=";", decimal=",", index=False))
    select(page, "names_from demand", "variable")
    select(page, "values_from demand", "value")
    expect(page.get_by_role("alert")).to_contain_text("no CRS")
    page.reload()  # the uploads are still there
    expect(page.get_by_role("alert")).to_contain_text("no CRS")
    idle(page)

    press(page, "Parks (needed)")
    page.get_by_text("Coordinate system, sheet").click()
    widget(page, "crs parks").get_by_role("textbox").fill("EPSG:32188")
    page.keyboard.press("Enter")
    expect(map_frame(page, "data-map").locator(".ugs-outline")).to_have_count(9)
    press(page, "Save and plan")
    proven(page)
    assert [row[0] for row in table_rows(page)] == [*NAMES, "Whole city"]
    assert table_rows(page)[0][2].startswith("CA$")
    press(page, "What does a playground cost here?")
    page.get_by_label("One new playground, all in").fill("150000")
    press(page, "Set the prices")
    expect(page.locator(".ugs-figures")).to_contain_text("£")
    proven(page)
    assert table_rows(page)[0][2].startswith("£")
    expect(page.get_by_text("What does a playground cost here?")).to_have_count(0)
    expect(map_frame(page, "plan-map").locator(".ugs-outline")).to_have_count(9)

    page.reload()
    go(page, "data")
    (tmp_path / "city.zip").write_bytes(download(page, "Download this city").read_bytes())
    city = load_city(tmp_path / "city.zip")
    assert {row[1] for row in table_rows(page)} == set(map(finding_line, city.findings))
    assert round(city.demand["people"].sum()) == round(census["value"].sum())
    assert city.parks["id"].tolist() == parks["id"].tolist()


def test_the_table_of_types_is_corrected_and_stored(page, dashboard, tmp_path):
    layers = town()
    layers["parks"]["USE"] = [HOSTILE[1]] * 4 + ["Park"] * 3 + ["Cemetery"] * 2
    write_city(tmp_path / "cities" / "mine", layers, 'name = "Mine"')
    server = dashboard()
    page.goto(f"{server.url}/data?city=mine")
    expect(page.locator(".ugs-title .ugs-notice")).to_contain_text("Cemetery (2 parks")
    idle(page)
    press(page, "Use our guesses")
    expect(page.get_by_text("7 parks,")).to_be_visible()
    choose_in_grid(page, "park types", 0, 4, "Counts, but takes none")
    expect(page.get_by_text("What is a park: 1 label to review")).to_be_visible()
    press(page, "This table is right")
    press(page, "Save and plan")
    proven(page)
    expect(page.locator(".ugs-notice")).to_have_count(0)
    roles = tomllib.loads((tmp_path / "cities" / "mine" / "city.toml").read_text("utf-8"))["parks"]["roles"]
    assert roles == {"USE": {HOSTILE[1]: "no works", "Park": "works", "Cemetery": "no park"}}


def test_a_name_becomes_a_plan_in_the_planners_words(page, dashboard, data):
    with Portal() as portal:
        server = dashboard(preset=None, mirror=portal.url, samples=1)
        serve_liechtenstein(portal, data)
        page.goto(f"{server.url}/data")
        widget(page, "town name").locator("input").fill("vaduz")
        page.keyboard.press("Enter")
        expect(page.get_by_text("The map of Liechtenstein: 3.1 MB")).to_be_visible()
        idle(page)
        press(page, "Download and build it")
        expect(page.locator(".ugs-title")).to_contain_text("Vaduz")
        idle(page)
        press(page, "Plan this city")
        expect(widget(page, "status")).to_contain_text("no other plan raises a district's objective")
        frame = map_frame(page, "plan-map")
        assert frame.locator(".ugs-street").count() and frame.locator(".ugs-water").count()
