"""The Export page."""

import io
import json
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
from PIL import Image

from ugs_core import Scenario


@pytest.mark.slow
def test_each_download_equals_what_is_on_screen(screen, town_folder, tmp_path):
    page = screen(town_folder)
    page.enter("slider per_capita", 150.0)
    page.assert_proven()
    rows = page.rows()
    page.go("export")
    archives = [zipfile.ZipFile(io.BytesIO(page.download(f"Download the {part}"))) for part in ("data", "maps")]
    files = {name: archive.read(name) for archive in archives for name in archive.namelist()}
    assert set(zipfile.ZipFile(io.BytesIO(page.one_file("All the data"))).namelist()) == set(files)
    assert page.one_file("The projects, best") == files["priorities.csv"]

    (tmp_path / "plan.gpkg").write_bytes(files["plan.gpkg"])

    def shown(table):
        return [f"{share * 100:.1f} %" for share in table["share"]]

    shares = [row[column] for column in (3, 8) for row in rows[:-1]]
    assert shown(pd.read_csv(io.BytesIO(files["boroughs.csv"]))) == shares
    assert shown(pd.read_excel(io.BytesIO(files["plan.xlsx"]), "boroughs")) == shares
    assert shown(gpd.read_file(io.BytesIO(files["boroughs.geojson"]))) == shares
    assert shown(gpd.read_file(tmp_path / "plan.gpkg", layer="boroughs_fair")) == shares[3:]
    assert shown(pd.read_csv(io.BytesIO(files["summary.csv"]))) == [rows[-1][3], rows[-1][8]]
    assert [f"CA${b / 1e6:.1f} M" for b in pd.read_csv(io.BytesIO(files["budgets.csv"]))["baseline"]] == [
        r[2] for r in rows[:-1]
    ]
    designs = pd.read_csv(io.BytesIO(files["sites.csv"]))["design"].tolist()
    assert [site["properties"]["design"] for site in json.loads(files["sites.geojson"])["features"]] == designs
    assert Scenario.from_toml(files["scenario.toml"]) == Scenario(per_capita=150)
    for allocation, column in (("baseline", 3), ("fair", 8)):
        headline = rows[-1][column].replace(" ", "\u00a0") + " of residents"
        assert headline in Image.open(io.BytesIO(files[f"map_{allocation}.png"])).info["Description"]
        assert headline in files[f"map_{allocation}.html"].decode()
