"""All that a file says is used or named: a raster's scale, unit and bands; outlines; attributes in a description."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod

from tests.cities import said
from tests.towns import CORNER, CRS, degrees, shapes, town, write_city
from ugs_core import load_city
from ugs_core.city.city import CityError
from ugs_core.workspace.drafts.draft import Draft

TOWN_GRID = rasterio.Affine(200, 0, CORNER[0], 0, -200, CORNER[1] + 1200)  # 6 by 18 cells of 4 ha


def raster(values, dtype="float32", grid=TOWN_GRID, crs=CRS, **traits):
    bands = np.broadcast_to(np.array(values, dtype).reshape(len(values), 1, -1), (len(values), 6, 18))
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", 18, 6, len(bands), crs, grid, dtype) as file:
            file.write(bands)
            for name, value in traits.items():
                setattr(file, name, value)
        return memory.read()


def people(city):
    return city.demand["people"].sum()


@pytest.mark.parametrize(
    ("values", "traits", "config"),
    [
        ([450], {"scales": [0.1], "offsets": [5]}, ""),
        ([20, 30], {"descriptions": ["Hommes", "Femmes"]}, ""),
        ([20, 30, 50], {"descriptions": ["male", "female", "total"]}, ""),
        ([10, 30, 10], {"descriptions": ["0~14세", "15~64세", "65세 이상"]}, ""),
        ([1250], {"units": ["persons/km²"]}, ""),
        ([12.5], {"descriptions": ["Einwohner pro Hektar"]}, ""),
        ([1250], {"units": ["habitants par kilomètre carré"]}, ""),
        ([1250], {"units": ["чел./км²"]}, ""),
        ([50 * 4046.856 / 40_000], {"units": ["persons per acre"]}, ""),
        ([50], {"descriptions": ["population, 1 km2 grid"]}, ""),
        ([10, 30, 10], {"descriptions": ["children", "adults", "seniors"]}, ""),
        ([[9.96921e36, 100] * 9], {}, ""),
        ([12.5], {}, "[demand]\nper = 'ha'"),
        ([50], {"descriptions": ["density, people per pixel"]}, ""),
        # A user's own factor made these right before the file's was read.
        ([500], {"scales": [0.1]}, "[demand]\nscale = { population = 0.1 }"),
        ([1250], {"units": ["per km2"]}, "[demand]\nscale = { population = 0.04 }"),
    ],
)
def test_a_raster_has_fifty_people_in_each_cell(with_files, values, traits, config):
    assert people(with_files({"demand.tif": raster(values, **traits)}, config)) == pytest.approx(50 * 108)


def test_a_density_in_degrees_goes_by_the_ground(with_files):
    corner = degrees([(300, 1000)])
    west, north = corner["lon"][0], corner["lat"][0]
    grid = rasterio.Affine(0.002, 0, west, 0, -0.001, north)
    m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(west, north - 0.006, west + 0.036, north))
    city = with_files({"demand.tif": raster([1000], grid=grid, crs=4326, units=["inhabitants per sq km"])})
    assert people(city) == pytest.approx(m2 / 1000, rel=1e-3)


@pytest.mark.parametrize(
    ("file", "named", "answers"),
    [
        (raster([[255, 50] * 9], "uint8"), "54 cells hold 255", [2700, 54 * 305]),
        (raster([[9999, 50] * 9]), "54 cells hold 9999", [2700, 54 * 10_049]),
        (raster([50], descriptions=["population density"]), "gives no unit", [5400, 21_600, 216]),
        (raster([50], units=["persons per 100m"]), "gives no unit", [5400, 21_600, 216]),
        (raster([50, 60], descriptions=["2015", "2020"]), "not used: 2020", [6480, 11_880]),
    ],
    ids=["255", "9999", "no unit", "an odd unit", "two bands"],
)
def test_what_a_raster_leaves_unclear_is_a_doubt_that_each_answer_settles(tmp_path, file, named, answers):
    folder = write_city(tmp_path / "city", town() | {"demand": None, "demand.tif": file})
    (doubt,) = load_city(folder).doubts
    assert named in doubt.message
    for fix, answer in zip(doubt.fixes, answers, strict=True):
        draft = Draft().fill_from(folder)
        draft.apply("demand", fix)
        city = draft.check()
        assert people(city) == pytest.approx(answer) and named not in city.notice


SQUARES = shapes(shapely.box(x, 500, x + 100, 600) for x in (200, 1400, 2600)).to_crs(4326)
CENTRES = degrees([(x + 50, 550) for x in (200, 1400, 2600)])
BESIDE = pd.DataFrame(
    {
        "id": list("abc"),
        "area_m2": 10_000,
        "lat_first": SQUARES.transform(lambda xy: xy[:, ::-1]).to_wkt(),
        "lon_first": SQUARES.to_wkt(),
        **CENTRES,
    }
)


def test_outlines_beside_centre_points_are_used_and_a_row_with_none_keeps_its_point(with_files):
    city = with_files({"parks": BESIDE.assign(lon_first=[*BESIDE["lon_first"][:2], ""])})
    assert city.parks.area.round(-1).tolist() == [10_000, 10_000, 0]


def test_points_that_the_user_named_stay_and_the_outlines_are_named(with_files):
    city = with_files({"parks": BESIDE}, "[parks]\ncolumns = { lon = 'lon', lat = 'lat' }")
    assert not city.parks.area.any() and "Column 'lon_first' has outlines" in said(city, "assumed")


def test_an_upload_takes_the_outlines():
    draft = Draft()
    draft.put("parks", {"parks.csv": BESIDE.to_csv(index=False).encode()})
    draft.put("demand", {"homes.csv": town()["demand"].drop(columns="borough").to_csv(index=False).encode()})
    assert draft.check().parks.area.sum() == pytest.approx(30_000, rel=1e-3)


def test_a_districts_outline_in_each_row_is_not_the_rows_own(with_files):
    layers = town()
    outlines = layers["boroughs"].set_index("name").geometry.to_wkt()
    parks = layers["parks"].assign(district=layers["parks"]["borough"].map(outlines))
    assert not with_files({"parks": parks}).parks.area.any()


def test_a_label_point_inside_an_outline_is_not_another_park(with_files):
    both = gpd.GeoDataFrame(geometry=[*SQUARES, *gpd.points_from_xy(*CENTRES.values())], crs=4326)
    assert len(with_files({"parks": both}, "[parks]\ncolumns = { area_m2 = [] }").parks) == 3


def test_closed_lines_are_outlines_and_a_loop_of_path_is_not(with_files):
    ring = shapely.box(200, 500, 300, 600).exterior
    with_a_hole = shapely.box(1400, 500, 1500, 600).difference(shapely.box(1420, 520, 1470, 570)).boundary
    nearly = shapely.LineString([(2600, 500), (2700, 500), (2700, 600), (2600, 600), (2600, 501)])
    path = shapely.box(3000, 100, 3400, 500).exterior
    lines = shapes(map(shapely.line_merge, [ring, with_a_hole, nearly, path])).to_crs(4326)
    layers = town()
    boroughs = layers["boroughs"].set_geometry(layers["boroughs"].boundary)
    parks = gpd.GeoDataFrame({"id": list("abcd"), "area_m2": [None, None, None, 5000]}, geometry=lines)
    city = with_files({"parks": parks, "boroughs": boroughs})
    assert city.parks["area_m2"].tolist() == pytest.approx([10_000, 7500, 10_000, 5000], rel=1e-3)
    assert city.boroughs.area.tolist() == pytest.approx([1200**2] * 3, rel=1e-3)


def test_a_swapped_file_with_no_columns_has_a_cure(tmp_path):
    swapped = gpd.GeoDataFrame(geometry=SQUARES.transform(lambda xy: xy[:, ::-1]))
    folder = write_city(tmp_path / "city", town() | {"parks": swapped})
    with pytest.raises(CityError, match="swap_axes = true") as raised:
        load_city(folder)
    draft = Draft().fill_from(folder)
    draft.apply("parks", next(fix for finding in raised.value.findings for fix in finding.fixes))
    assert draft.check().parks.area.sum() == pytest.approx(30_000, rel=1e-3)


@pytest.mark.parametrize(
    "form",
    [
        "<table><tr><th>Hill</th></tr><tr><td><table><tr bgcolor='#fff'><td>POP</td><td>{}</td></tr>"
        "<tr><td>Note</td><td>&lt;Null&gt;</td></tr></table></td></tr></table>",
        "<table><tr><th>code</th><th>population</th><th>note</th></tr><tr><td>a</td><td>{}</td><td></td></tr></table>",
        "<table><tr><th>code</th><th>population</th></tr><tr><td>a</td><td>{}</td></tr></table>",
        "<h4>tracts</h4><ul><li>POPULATION: {}</li></ul>",
        "<b>Population:</b> {}<br>See http://example.org",
        "code = a\npopulation = {}",
        "population: {}</br>code: a",
        "<table><tr><td>code<td>a<tr><td>note<td>b<tr><td>population<td>{}</table>",
    ],
)
def test_people_are_read_from_a_description(with_files, form):
    areas = gpd.GeoDataFrame({"description": [form.format(n) for n in ("1,200", 30, 4)]}, geometry=SQUARES)
    assert people(with_files({"demand": areas})) == pytest.approx(1234)


def test_ids_in_a_description_are_named_and_replace_none_unasked(with_files):
    parks = gpd.GeoDataFrame({"description": [f"id: K{n}<br>type: Park" for n in range(3)]}, geometry=SQUARES)
    city = with_files({"parks": parks})
    assert city.parks["id"].tolist() == ["park-1", "park-2", "park-3"] and "hold id, type" in said(city, "assumed")
    assert with_files({"parks": parks}, "[parks]\ncolumns = { id = 'id' }").parks["id"].tolist() == ["K0", "K1", "K2"]
