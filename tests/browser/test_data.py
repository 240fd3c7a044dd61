import geopandas as gpd
from playwright.sync_api import expect

from tests.browser.driver import download, go, idle, map_frame, press, proven, select, table_rows, upload, widget
from tests.browser.server import Server
from tests.portal import Portal, shapefile
from tests.towns import NAMES, town
from ugs_core import load_city


def test_a_zipped_shapefile_and_a_semicolon_csv_reach_a_plan(page, tmp_path):
    layers = town()
    parks, demand = layers["parks"], layers["demand"]
    outlines = gpd.points_from_xy(parks["lon"], parks["lat"], crs=4326).to_crs(32188).buffer(40)
    gpd.GeoDataFrame({"SITE_NO": parks["id"], "LABEL": parks["name"]}, geometry=outlines).to_file(
        tmp_path / "green.shp"
    )
    (tmp_path / "green.prj").unlink()
    census = demand[["id", "children", "adults", "seniors"]].set_axis(["id", "0-14", "15-64", "65+"], axis=1).melt("id")

    with Server(tmp_path / "home") as server:
        page.goto(f"{server.url}/data")
        press(page, "Your own files")
        widget(page, "city currency").get_by_role("textbox").fill("GBP")
        upload(page, "upload boroughs", "wards.geojson", layers["boroughs"].rename(columns={"name": "WARD"}).to_json())
        expect(widget(page, "column boroughs name").get_by_role("combobox")).to_have_value("WARD")
        press(page, "Parks (needed)")
        upload(page, "upload parks", "green.zip", shapefile(tmp_path, "green"))
        select(page, "column parks id", "SITE_NO")
        press(page, "Demand (needed)")
        upload(
            page, "upload demand", "homes.csv", demand[["id", "lon", "lat"]].to_csv(sep=";", decimal=",", index=False)
        )
        page.get_by_text("Join a table").click()
        upload(page, "upload table demand", "census.csv", census.to_csv(sep=";", decimal=",", index=False))
        select(page, "names_from demand", "variable")
        select(page, "values_from demand", "value")
        assert "no CRS" in table_rows(page)[0][1]

        press(page, "Parks (needed)")
        page.get_by_text("Coordinate system, sheet").click()
        widget(page, "crs parks").get_by_role("textbox").fill("EPSG:32188")
        page.keyboard.press("Enter")
        expect(map_frame(page, "data-map").locator(".ugs-outline")).to_have_count(9)
        press(page, "Save and plan")
        proven(page)
        assert [row[0] for row in table_rows(page)] == [*NAMES, "Whole city"]
        assert table_rows(page)[0][2].startswith("£")
        expect(map_frame(page, "plan-map").locator(".ugs-outline")).to_have_count(9)

        page.reload()
        go(page, "data")
        (tmp_path / "city.zip").write_bytes(download(page, "Download this city").read_bytes())
        city = load_city(tmp_path / "city.zip")
        assert {row[1] for row in table_rows(page)} == set(map(str, city.findings))
        assert round(city.demand["people"].sum()) == round(census["value"].sum())
        assert city.parks["id"].tolist() == parks["id"].tolist()


def test_areas_in_acres_can_be_read_from_the_page(page, town_server):
    layers = town()
    page.goto(f"{town_server.url}/data")
    press(page, "Your own files")
    upload(page, "upload boroughs", "wards.geojson", layers["boroughs"].to_json())
    press(page, "Demand (needed)")
    upload(page, "upload demand", "homes.csv", layers["demand"].to_csv(index=False))
    press(page, "Parks (needed)")
    upload(page, "upload parks", "parks.csv", layers["parks"][["lon", "lat"]].assign(size=10).to_csv(index=False))
    select(page, "area unit parks", "acres")
    expect(page.get_by_text("9 parks, 36.4 ha.")).to_be_visible()
    press(page, "Start a new city")
    expect(page.get_by_text("Still needed: boroughs, parks, demand.")).to_be_visible()


def test_the_button_downloads_montreal_after_a_refusal(page, tmp_path, data):
    with Portal(data / "montreal" / "raw") as portal, Server(tmp_path, env={"UGS_MIRROR": portal.url}) as server:
        parks, portal.files["parks"] = portal.files["parks"], 403
        page.goto(f"{server.url}/data")
        press(page, "Real Montreal")
        press(page, "Download Montreal")
        expect(page.get_by_role("alert")).to_contain_text("403")
        portal.files["parks"] = parks
        press(page, "Run again")
        expect(page.locator(".ugs-figures")).to_contain_text("1,284")
        idle(page)
        expect(page.locator(".ugs-notice")).to_have_count(0)
