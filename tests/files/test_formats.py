"""Files as users have them: each gives its clean twin's city, or a message with the cause and the fix."""

import json

import pytest

from tests.cities import DEMAND, PARKS, csv, same, saved, spots, workbook
from tests.towns import CORNER, CRS, metres, town, write_city
from ugs_core import InputError, load_city, plan
from ugs_core.files.text import decode
from ugs_core.utils import limits
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.findings import Findings


def french(table):
    cells = table.map(
        lambda v: (
            f"{v:,.10f}".rstrip("0").rstrip(".").replace(",", "\u00a0").replace(".", ",") if isinstance(v, float) else v
        )
    )
    return cells.to_csv(sep=";", index=False)


RESAVED = {
    "utf-8 with a mark": lambda t: csv(t).encode("utf-8-sig"),
    "utf-16": lambda t: csv(t, sep="\t").encode("utf-16"),
    "utf-16 with no mark": lambda t: csv(t).encode("utf-16-le"),
    "windows-1252": lambda t: csv(t).encode("cp1252"),
    "encoded twice": lambda t: csv(t).encode().decode("cp1252").encode(),
    "one stray byte": lambda t: csv(t).encode().replace("ô".encode(), b"\xf4", 1),
    "french numbers": french,
    "a title and blank rows": lambda t: "Our data, 2026\n\n" + csv(t).replace("\n", "\r\n,,,\r\n\r\n"),
    "sep line": lambda t: "sep=;\n" + csv(t, sep=";"),
    "loose headers": lambda t: csv(t.rename(columns={"lon": "Lon ", "lat": "LATITUDE", "id": " ID"})),
    "wkt": lambda t: csv(spots(t).to_wkt(rounding_precision=10)),
}


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_resaved_csvs_give_the_clean_city(with_files, small_city, resave):
    same(with_files({"parks.csv": resave(PARKS), "demand.CSV": resave(DEMAND)}), small_city)


def test_a_stray_zero_byte_does_not_make_a_file_utf_16():
    assert decode(b"id,name\n1,Oak\0Park\n", None, Findings("")) == "id,name\n1,Oak\0Park\n"


@pytest.mark.parametrize("name", ["Rivière-des-Prairies", "Peñalolén", "São João"])
def test_a_short_western_table_keeps_its_accents(name):
    """charset-normalizer by itself takes each for Windows-1250."""
    assert name in decode(f"id,name\n1,{name}\n".encode("cp1252"), None, Findings(""))


def test_excel_gives_the_clean_city(with_files, small_city):
    same(with_files({"parks.xlsx": workbook(PARKS), "demand.xlsx": workbook(DEMAND.astype(str))}), small_city)


@pytest.mark.parametrize("name", ["parks.gpkg", "parks.geojson", "parks.parquet", "parks.shp"])
@pytest.mark.parametrize("crs", [4326, 32188, 2263], ids=["degrees", "metres", "feet"])
def test_every_gis_format_and_crs_gives_the_clean_city(with_files, small_city, tmp_path, name, crs):
    layer = spots(PARKS).rename(columns={"attractiveness": "score"}).to_crs(crs)
    same(with_files(saved(tmp_path / "in", layer, name), "[parks]\ncolumns = { attractiveness = 'SCORE' }"), small_city)


def test_x_and_y_need_their_crs(with_files, small_city):
    x, y = (metres(PARKS) + CORNER).T
    files = {"parks": PARKS.drop(columns=["lon", "lat"]).assign(x=x, y=y)}
    with pytest.raises(InputError, match=r"parks.csv: Its coordinates.*no CRS"):
        with_files(files)
    same(with_files(files, f"[parks]\ncrs = '{CRS}'"), small_city)


def test_projected_files_that_state_no_crs_ask_for_it(with_files, small_city, tmp_path):
    layer = spots(PARKS).to_crs(CRS)
    geojson = {
        "parks.geojson": json.dumps({"type": "FeatureCollection", "features": json.loads(layer.to_json())["features"]})
    }
    shapefile = saved(tmp_path / "in", layer[["id", "area_m2", "geometry"]], "parks.shp")
    del shapefile["parks.prj"]
    for files, name in ((geojson, "parks.geojson"), (shapefile, "parks.shp")):
        with pytest.raises(InputError, match=rf"{name}: Its coordinates.*crs = "):
            with_files(files)
    same(with_files(geojson, f"crs = '{CRS}'"), small_city)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            csv(PARKS.assign(area_m2="1,234"), sep=";").replace(".", ",", 1).replace("-73.", "-73,"),
            "thousands or decimals",
        ),
        (csv(PARKS).encode("mac-roman"), "encoding is unclear"),
        (csv(PARKS).replace("Hébert 3", "Hébert, 3"), "Row 5 has more cells"),
        (csv(PARKS).replace("Parc Hébert 3", '"Parc Hébert 3'), "never closes"),
        (csv(PARKS.assign(LON=1)), "Two columns are called lon"),
        ("", "It is empty"),
    ],
    ids=range(6),
)
def test_an_ambiguous_csv_is_refused_with_its_cause(with_files, text, message):
    with pytest.raises(InputError, match=f"parks.csv: .*{message}"):
        with_files({"parks.csv": text})


def test_a_zip_from_a_mac_is_read_and_read_again(tmp_path):
    parts = saved(tmp_path / "in", spots(PARKS)[["id", "name", "area_m2", "geometry"]], "parks.shp")
    files = {f"export/{name}": data for name, data in parts.items()} | {
        "__MACOSX/export/._parks.shp": b"\0",
        "readme.txt": b"Hi",
    }
    folder = write_city(tmp_path / "city", town() | {"parks": None, "parks.zip": zip_bytes(files)})
    for _ in range(2):
        assert load_city(folder).parks["name"].tolist() == PARKS["name"].tolist()


def test_a_lone_shp_and_a_geopackage_of_several_layers_say_what_is_needed(with_files, small_city, tmp_path):
    lone = saved(tmp_path / "a", spots(PARKS)[["id", "geometry"]], "parks.shp")["parks.shp"]
    with pytest.raises(InputError, match=r"Add parks.shx, parks.dbf, parks.prj"):
        with_files({"parks.shp": lone})
    saved(tmp_path / "b", spots(PARKS), "parks.gpkg", layer="green")
    files = saved(tmp_path / "b", spots(DEMAND), "parks.gpkg", layer="homes")
    with pytest.raises(InputError, match="layers: green, homes"):
        with_files(files)
    same(with_files(files, "[parks]\nlayer = 'green'"), small_city)


@pytest.mark.parametrize(
    "name", ["../parks.csv", "/etc/parks.csv", "C:\\parks.csv", "https://example.invalid/p.json", "/vsizip/a.zip"]
)
def test_a_path_out_of_the_folder_is_refused(with_files, name):
    with pytest.raises(InputError, match="points outside"):
        with_files({}, f"[parks]\nfile = '{name}'")
    with pytest.raises(InputError, match="points outside"):
        with_files({"parks.zip": zip_bytes({name: b"id"})})


@pytest.mark.parametrize("name", ["parks.vrt", "parks.geojson", "parks.gpkg", "parks.shp"])
def test_a_gdal_virtual_file_is_refused_under_any_name(with_files, name):
    with pytest.raises(InputError, match="virtual file"):
        with_files({name: "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>demand.csv</SrcDataSource>"})


@pytest.mark.parametrize(
    ("limit", "what"),
    [
        ("FILE_BYTES", "bytes"),
        ("UNZIPPED_BYTES", "bytes unzipped"),
        ("ROWS", "rows"),
        ("SITES", "sites"),
        ("BOROUGHS", "boroughs"),
        ("PAIRS", "point-site pairs"),
    ],
)
def test_each_limit_is_named(with_files, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"{what} is past the limit of 2"):
        plan(with_files({"parks.zip": zip_bytes({"parks.csv": csv(PARKS).encode()})}))
