"""Whatever the format, totals survive; whatever the text, our parsers give a value or a message."""

import socket
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.cities import said, saved, spots
from tests.towns import points, shapes, town, write_city
from ugs_core.city.load import load_city
from ugs_core.files.ages.bands import age_band, age_shares
from ugs_core.files.places.cells import read_places
from ugs_core.files.values.numbers import ColumnRule, parse_numbers
from ugs_core.settings.fields import AGES
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings

DRIVERS = {"geojson": "GeoJSON", "gpkg": "GPKG", "shp": "ESRI Shapefile", "fgb": "FlatGeobuf", "kml": "KML"}
DRIVERS |= {"gml": "GML", "tab": "MapInfo File", "mif": "MapInfo File", "gdb": "OpenFileGDB"}
TABLES = ("csv", "xlsx", "ods", "parquet")
SIGNS = [
    *"0123456789" * 3,
    *".,;:-+eE%<> \u00a0'’()[]{}\"\\/NSEWm²٣\0",
    "POINT",
    "CURVEPOLYGON",
    " to ",
    " years",
    "Y_GE",
]
SIGNS += ["CRS3035RES1000mN", "1kmN", "SRID=", '{"type":', '"coordinates":', "!!", "under ", "1e999", "ha"]


def write(folder, name, layer, ending, random):
    path = folder / f"{name}.{ending}"
    if ending in DRIVERS:
        crs = 4326 if ending in ("kml", "geojson") else int(random.choice([4326, 32618, 3857]))
        layer.to_crs(crs).to_file(path, driver=DRIVERS[ending])
    elif ending == "parquet":
        layer.to_parquet(path)
    else:
        table = pd.DataFrame(layer.drop(columns="geometry")).assign(
            wkt=layer.to_crs(4326).to_wkt(rounding_precision=9)["geometry"]
        )
        table.to_csv(path, index=False, sep=";", decimal=",") if ending == "csv" else table.to_excel(path, index=False)


@pytest.mark.parametrize("ending", [*DRIVERS, *TABLES])
def test_people_and_park_area_survive_the_format(tmp_path, ending):
    random = np.random.default_rng(list(ending.encode()))
    layers = town(int(random.integers(1000)))
    sides = random.uniform(10, 25, 6)
    corners = [(200 + 600 * n, 300 + 100 * n) for n in range(6)]
    squares = shapes(shapely.box(x, y, x + side, y + side) for (x, y), side in zip(corners, sides, strict=True))
    parks = gpd.GeoDataFrame({"name": [f"Parc n° {n}" for n in range(6)]}, geometry=squares)
    demand = spots(layers["demand"][[*AGES, "lon", "lat"]])
    write_city(tmp_path, {"boroughs": layers["boroughs"]})
    write(tmp_path, "parks", parks, ending, random)
    write(tmp_path, "demand", demand, ending, random)
    city = load_city(tmp_path)
    assert city.parks["area_m2"].sum() == pytest.approx((sides**2).sum(), rel=0.01)
    assert city.demand["people"].sum() == pytest.approx(demand[list(AGES)].sum().sum())


def noise(seed, count=1500):
    random = np.random.default_rng(seed)
    return ["".join(random.choice(SIGNS, random.integers(0, 9))) for _ in range(count)]


@pytest.mark.parametrize("kind", ["count", "score", "area", "coordinate"])
def test_any_text_is_a_finite_number_a_blank_or_a_message(kind):
    cells, notes = pd.Series(noise(len(kind)), dtype="str"), Findings("")
    rule = ColumnRule({"area": "area_m2", "count": "population", "coordinate": "lon"}.get(kind, "income"), kind, "")
    values = parse_numbers(cells, rule, cells, {"."}, notes)
    assert notes.refusals
    plain = cells.str.fullmatch("[0-9]{1,8}")
    assert values[plain].tolist() == [float(cell) for cell in cells[plain]]


def test_any_names_are_age_bands_or_not():
    names = noise(1)
    assert all(band is None or 0 <= band[0] < band[1] for band in map(age_band, names))
    for start in range(0, len(names), 30):
        with suppress(InputError):
            assert set(age_shares(["0-14", "15-64", "65+", *names[start : start + 30]])) == set(AGES)


def test_any_text_is_a_place_or_none():
    found = read_places([*noise(2), "49.25, -123.1"]).shapes
    assert found[-1] == shapely.Point(-123.1, 49.25)
    assert all(shape is None or isinstance(shape, shapely.Geometry) for shape in found)


HOMES = points([(300, 300), (1500, 300), (2700, 300)], GEOID=["421010001001", "421010001002", "421010001003"])
BANDS = {"Under 5 years": 10, "5 to 14 years": 20, "15 to 64 years": 300, "65 years and over": 40}


@pytest.mark.parametrize("key", ["GEO_ID", "Geography"])
def test_a_us_census_export_joins_by_either_header(with_files, key):
    labels = [f"Estimate!!SEX AND AGE!!Total population!!{band}" for band in BANDS]
    rows = [
        ["GEO_ID", *(f"DP05_000{n}E" for n in range(4)), "B19013_001E"],
        ["Geography", *labels, "Estimate!!Median income"],
    ]
    rows += [
        [f"1500000US{code}", *BANDS.values(), pay]
        for code, pay in zip(HOMES["GEOID"], ("2,500-", "61000", "250,000+"), strict=True)
    ]
    config = '[demand]\ncolumns = { income = "B19013_001E" }\n'
    config += f'join = {{ file = "acs.csv", on = "{key}", layer_on = "GEOID" }}'
    city = with_files({"demand": HOMES, "acs.csv": pd.DataFrame(rows).to_csv(index=False, header=False)}, config)
    assert city.demand[list(AGES)].sum().tolist() == [90, 900, 120]
    assert city.demand.sort_values("x")["material_deprivation"].is_monotonic_decreasing


@pytest.mark.parametrize("streamed", [False, True])
def test_a_canadian_profile_gives_its_counts_and_never_its_percentages(with_files, monkeypatch, streamed):
    if streamed:
        monkeypatch.setattr("ugs_core.files.formats.streaming.LARGE_BYTES", 1000)
    lines = [(8, "Total - Age groups", 400), (9, "  0 to 14 years", 60), (13, "  15 to 64 years", 260)]
    lines += [(24, "  65 years and over", 80), (35, "  0 to 14 years", 15), (36, "  15 to 64 years", 65)]
    lines += [(37, "  65 years and over", 20)]
    rows = [(code, *line) for code in (*HOMES["GEOID"], *range(200)) for line in lines]
    table = pd.DataFrame(rows, columns=["ALT_GEO_CODE", "CHARACTERISTIC_ID", "CHARACTERISTIC_NAME", "C1_COUNT_TOTAL"])
    config = '[demand.join]\nfile = "profile.csv"\non = "ALT_GEO_CODE"\nlayer_on = "GEOID"'
    city = with_files({"demand": HOMES, "profile.csv": table.to_csv(index=False)}, config)
    assert city.demand[list(AGES)].sum().tolist() == [180, 780, 240]
    assert ("while reading it" in said(city, "read")) == streamed


@pytest.mark.slow
def test_no_format_follows_a_link(with_files, tmp_path):
    """The links lead to a listener of this test, and to a file that would load."""
    [(name, _)] = saved(tmp_path / "outside", spots(town()["parks"]), "parks.geojson").items()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for target in (f"http://127.0.0.1:{listener.getsockname()[1]}/parks.geojson", tmp_path / "outside" / name):
            virtual = f"<OGRVRTDataSource><OGRVRTLayer name='parks'><SrcDataSource>{target}</SrcDataSource>"
            virtual += "</OGRVRTLayer></OGRVRTDataSource>"
            linking = {f"parks.{ending}": virtual for ending in ("gml", "kml", "geojson", "gpkg", "tif", "dbf")}
            link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
            linking |= {"parks.kmz": zip_bytes({"doc.kml": f"<kml><Document>{link}</Document></kml>".encode()})}
            linking |= {"parks.tab": f'!table\nOpen Table "{target}"\n'}
            for file, content in linking.items():
                with pytest.raises(InputError, match=file):
                    with_files({file: content})
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_file_of_another_format_is_named(with_files):
    with pytest.raises(InputError, match=r"parks\.dwg is not a file that can be read"):
        with_files({"parks.dwg": b"AC1027"})
