"""Folders and files whose names have signs that mean something in a web address."""

import tempfile
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.maps import plain_town
from ugs_core import Scenario, load_city, plan
from ugs_core.files.options import FileConfig
from ugs_core.files.rasters.geotiff import write_raster
from ugs_core.files.reading import read_file
from ugs_core.present.exports.gis import geopackage_bytes
from ugs_core.sources.montreal import readers
from ugs_core.sources.montreal.build import write_layers
from ugs_core.sources.world.fetch import build_from
from ugs_core.utils.findings import Findings
from ugs_core.utils.paths import ROOT
from ugs_core.utils.progress import silent

SIGNS = "a!b;c #d%20"
PARKS = gpd.GeoDataFrame({"Name": ["Elm", "Oak"]}, geometry=shapely.points([(3, 1), (4, 2)]), crs=4326)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder with the signs in its name, which is also the temporary folder and the working one."""
    folder = tmp_path / SIGNS
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(folder)
    return folder


def read(path):
    return read_file(path, FileConfig(), set(), Findings(""))


@pytest.mark.parametrize("stem", ["parks", "parks!new", "parks;new"])
@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "fgb", "kml", "gml", "tab", "mif", "gdb"])
def test_shapes_are_read(tmp_path, folder, ending, stem):
    driver = {"kml": "KML", "gdb": "OpenFileGDB"}.get(ending)
    PARKS.to_file(tmp_path / f"parks.{ending}", driver=driver)
    for part in list(tmp_path.glob("parks.*")):
        part.rename(folder / f"{stem}{part.suffix}")
    assert sorted(read(folder / f"{stem}.{ending}")["Name"]) == ["Elm", "Oak"]


def test_a_zip_a_parquet_file_and_a_grid_are_read(tmp_path, folder):
    PARKS.to_file(tmp_path / "parks.gpkg")
    with zipfile.ZipFile(folder / f"{SIGNS}.zip", "w") as archive:
        archive.write(tmp_path / "parks.gpkg", f"{SIGNS}/{SIGNS}.gpkg")
    PARKS.to_parquet(folder / f"{SIGNS}.parquet")
    write_raster(folder / f"{SIGNS}.tif", np.ones((2, 2)), "ESRI:54009", (0, 200), 100)
    assert list(read(folder / f"{SIGNS}.zip")["Name"]) == ["Elm", "Oak"]
    assert list(read(folder / f"{SIGNS}.parquet")["Name"]) == ["Elm", "Oak"]
    assert read(folder / f"{SIGNS}.tif")["population"].sum() == 4


def test_a_town_is_built(folder):
    saved = plain_town().saved(folder / "saved!")
    out = build_from(saved, "Plainton", "FR", folder / "x!y", lambda question, choices: 0, silent)
    assert list(load_city(out).parks["name"]) == ["Town Park"]


def test_montreal_is_built(data, folder):
    raw = data / "montreal" / "raw"
    sources = {"boroughs": readers.boroughs(raw / "LIMADMIN.shp"), "parks": readers.parks(raw / "Espace_Vert.shp")}
    write_layers(sources, folder)
    assert len(load_city(folder).boroughs) == 19


def test_a_plan_is_exported(small_city, tmp_path, folder):
    result = plan(small_city, Scenario(allocations=["baseline"]), workers=0)
    (tmp_path / "plan.gpkg").write_bytes(geopackage_bytes(result))
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="boroughs_baseline")) == len(small_city.boroughs)
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="sites_baseline")) == len(result.sites)


def test_a_program_that_imports_us_still_reads_from_inside_a_zip(tmp_path):
    PARKS.to_file(tmp_path / "parks.gpkg")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(tmp_path / "parks.gpkg", "parks.gpkg")
    assert len(read(tmp_path / "parks.gpkg")) == 2
    assert len(gpd.read_file(f"zip://{tmp_path / 'all.zip'}!parks.gpkg")) == 2


def test_only_one_module_hands_a_path_to_geopandas():
    sources = {path: path.read_text("utf-8") for path in (ROOT / "ugs_core").rglob("*.py")}
    callers = [path.name for path, text in sources.items() if ".to_file(" in text or "gpd.read_file(" in text]
    assert callers == ["gdal.py"]
