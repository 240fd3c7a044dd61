import json
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from tests.towns import HOSTILE, hostile_town, points, town, write_city
from ugs_core import Scenario, export, load_city, plan, score, write_report
from ugs_core.utils.paths import DEMO


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    city = load_city(
        write_city(folder / "city", hostile_town(), "name = '$x^$ {{7*7}}'\nnotice = 'Parks are generated'")
    )
    result = plan(city, Scenario(name="=1+1"), workers=0)
    export(result, folder)
    return result, folder


def test_csvs_open_in_excel_with_accents_and_no_formulas(exported):
    result, folder = exported
    assert (folder / "sites.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    sites = pd.read_csv(folder / "sites.csv", dtype={"site_id": str})
    assert set(sites["name"].dropna()) == {"Été", "'=1+1", *HOSTILE} - {"=1+1"}
    assert {"0", "007", "7", "0082-000"} < set(sites["site_id"])
    assert sites[["cost", "lon"]].to_numpy() == pytest.approx(result.sites[["cost", "lon"]].to_numpy())


def test_the_workbook_holds_text_as_text(exported):
    result, folder = exported
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {*HOSTILE, "007"} < {cell.value for cell in cells}
    assert pd.read_excel(folder / "plan.xlsx", "boroughs")["share"].tolist() == pytest.approx(
        result.boroughs["share"].tolist()
    )


@pytest.mark.parametrize(("file", "layer"), [("sites.geojson", None), ("plan.gpkg", "sites_fair")])
def test_gis_files_hold_the_sites_where_they_are(exported, file, layer):
    result, folder = exported
    sites = gpd.read_file(folder / file, layer=layer).query("allocation == 'fair'")
    expected = result.sites.query("allocation == 'fair'")
    assert sites.crs.to_epsg() == 4326
    for column in ("site_id", "name", "design"):
        assert sites[column].tolist() == expected[column].tolist()
    given = hostile_town()["parks"].set_index("id").loc["007"]
    assert sites.set_index("site_id").geometry["007"].coords[0] == pytest.approx((given["lon"], given["lat"]), abs=1e-8)


def test_every_export_carries_the_citys_notice_and_is_in_the_zip(exported):
    _, folder = exported
    with zipfile.ZipFile(folder / "plan.zip") as archive:
        assert set(archive.namelist()) == {path.name for path in folder.glob("*.*")} - {"plan.zip"}
        for name in archive.namelist():
            assert archive.read(name) == (folder / name).read_bytes()
            if name.endswith(".xlsx"):
                assert "Parks are generated" in pd.read_excel(folder / name)["value"].tolist()
            else:
                assert b"Parks are generated" in archive.read(name), name
    assert Image.open(folder / "map_fair.png").size == (1920, 1080)
    assert len(json.loads((folder / "boroughs.geojson").read_text("utf-8"))["features"]) == 6


def test_the_demo_is_small_and_true_to_the_published_figures():
    city, paper = load_city(), pd.read_csv(DEMO.parent / "paper" / "boroughs.csv", index_col="borough")
    assert sum(path.stat().st_size for path in DEMO.iterdir()) < 3e6
    people = city.demand.groupby("borough")["people"].sum()
    assert people[paper.index].tolist() == pytest.approx(paper["population"].tolist(), rel=0.002)
    assert city.boroughs.set_index("name")["rho"].to_dict() == paper["rho"].to_dict()
    assert "generated" in city.notice


def test_the_report_tells_upkeep_from_projects(make_city, tmp_path):
    """So that a borough's list of projects adds up to a figure on its page."""
    parks = points([(100, 100), (600, 600)], id=["kept", "better"], area_m2=[1000, 2000])
    result = score(make_city(town(names=["A"]) | {"parks": parks}), {"better": 2})
    report = write_report(result, tmp_path / "report.html").read_text("utf-8")
    upkeep, project = 3000 * 3.10 * 5, 2000 * 3.10 * 5 * 0.8
    assert f"projects take CA${project:,.0f}: 1 park improved" in report
    assert f"Keeping its parks as they are takes CA${upkeep:,.0f}" in report
    assert f"This plan spends CA${project:,.0f} on 1 project," in report
