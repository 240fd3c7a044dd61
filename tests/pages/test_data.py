"""The Data page."""

import pandas as pd
import pytest

from tests.portal import Portal
from tests.towns import points, town, write_city
from ugs_core import load_city
from ugs_core.utils.paths import data_folder


def test_areas_in_acres_can_be_read_from_the_page(screen, town_folder):
    layers, page = town(), screen(town_folder, "data")
    page.press("Your own files")
    page.upload("upload boroughs", "wards.geojson", layers["boroughs"].to_json())
    page.upload("upload demand", "homes.csv", layers["demand"].to_csv(index=False))
    page.upload("upload parks", "parks.csv", layers["parks"][["lon", "lat"]].assign(size=10).to_csv(index=False))
    page.select("area unit parks", "acres")
    assert "9 parks, 36.4 ha." in page.text
    page.press("Start a new city")
    assert "Still needed: parks, residents." in page.text


def test_a_census_export_is_joined_with_no_key_chosen(screen, town_folder):
    homes = points([(300, 300), (1500, 300)], GEOID=["421010001001", "421010001002"])
    bands = [f"Estimate!!Total!!{band}" for band in ("Under 15 years", "15 to 64 years", "65 years and over")]
    rows = [["NAME", "GEO_ID", "A_1E", "A_2E", "A_3E"], ["Area", "Geography", *bands]]
    rows += [[f"Block {code}", f"1500000US{code}", 100, 500, 77] for code in homes["GEOID"]]
    page = screen(town_folder, "data")
    page.press("Your own files")
    page.upload("upload parks", "parks.csv", town()["parks"].drop(columns="borough").to_csv(index=False))
    page.upload("upload demand", "homes.csv", homes.to_csv(index=False))
    page.upload("upload table demand", "acs.csv", pd.DataFrame(rows).to_csv(index=False, header=False))
    assert "1,354" in page.texts(".ugs-figures")[0]


@pytest.mark.slow
def test_a_doubt_is_mended_by_a_button_and_the_city_is_renamed_edited_and_deleted(screen):
    layers = town()
    layers["parks"]["area_m2"] /= 10_000
    folder = write_city(data_folder() / "cities" / "mine", layers, 'name = "Mine"')
    page = screen(None, "data", city="mine")
    assert "Check the unit" in page.texts(".ugs-title .ugs-notice")[0]
    for label in ("Edit", "They are in hectares", "Save and plan"):
        page.press(label)
    page.assert_proven()
    assert not page.css(".ugs-title .ugs-notice")
    assert load_city(folder).parks["area_m2"].sum() == pytest.approx(town()["parks"]["area_m2"].sum())
    page.go("data")
    page.enter("rename city", "Ours")
    assert "Ours" in page.texts(".ugs-title")[0]
    assert "Yes, delete this city" in page["Delete"].text and folder.exists()
    page.press("Yes, delete this city")
    assert not list(folder.parent.iterdir())


def test_the_button_downloads_montreal_after_a_refusal(screen, data, monkeypatch):
    with Portal(data / "montreal" / "raw") as portal:
        monkeypatch.setenv("UGS_MIRROR", portal.url)
        parks, portal.files["parks"] = portal.files["parks"], 403
        page = screen(None, "data")
        page.press("Real Montreal")
        page.press("Download Montreal")
        assert "403" in page.alerts
        portal.files["parks"] = parks
        page.press("Run again")
    assert "1,284" in page.texts(".ugs-figures")[0]
    assert not page.css(".ugs-notice")
