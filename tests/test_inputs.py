"""Files as users have them: each gives its clean twin's city, or a message with the cause and the fix."""

import io
import json
import re

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from tests.towns import CORNER, CRS, NAMES, boroughs, metres, points, shapes, town, write_city
from ugs_core import InputError, Scenario, export, limits, load_city, plan
from ugs_core.city.templates import blank_templates
from ugs_core.disk import zip_bytes

PARKS, DEMAND = town()["parks"], town()["demand"]


@pytest.fixture
def with_files(make_city):
    """The small town with some layers replaced; a file name replaces the layer it is named after."""

    def load(files, config=""):
        return make_city(town() | {name.partition(".")[0]: None for name in files} | files, config)

    return load


def same(city, clean):
    for layer in ("parks", "candidates", "demand"):
        ours, theirs = (pd.DataFrame(getattr(c, layer)).drop(columns="geometry") for c in (city, clean))
        pd.testing.assert_frame_equal(ours, theirs, rtol=0, atol=0.01)


def said(city, kind):
    return " ".join(str(finding) for finding in city.findings if finding.kind == kind)


def spots(table):
    return gpd.GeoDataFrame(
        table.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326
    )


def saved(folder, layer, name, /, **options):
    folder.mkdir(exist_ok=True)
    layer.to_parquet(folder / name) if name.endswith("parquet") else layer.to_file(folder / name, **options)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def french(table):
    cells = table.map(
        lambda v: (
            f"{v:,.10f}".rstrip("0").rstrip(".").replace(",", "\u00a0").replace(".", ",") if isinstance(v, float) else v
        )
    )
    return cells.to_csv(sep=";", index=False)


def workbook(table):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [["Parks of the town"], [], list(table), *table.to_numpy().tolist()]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def csv(table, **options):
    return table.to_csv(index=False, **options)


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


def test_swapped_coordinates_are_recognised(with_files):
    with pytest.raises(InputError, match=r"not overlap.*longitude 45\.5.*longitude -73\.7.*swapped"):
        with_files({"parks": PARKS.rename(columns={"lon": "lat", "lat": "lon"})})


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


@pytest.mark.parametrize("spelling", ["Côte–Est", "CÔTE-EST", "cote est", "CÃ´te-Est"])
def test_borough_names_join_however_they_are_spelt(with_files, small_city, spelling):
    same(with_files({"parks": PARKS.replace("Côte-Est", spelling)}), small_city)


def test_a_borough_name_that_fails_is_listed_with_its_nearest_match(with_files):
    with pytest.raises(InputError, match=r"'Cote-Ouest' in row 2 \[P00\].*Did you mean 'Côte-Est'"):
        with_files({"parks": PARKS.replace("Côte-Est", "Cote-Ouest")})


def test_broken_shapes_are_repaired_or_listed(with_files):
    def ring(*corners, z=()):
        return {"type": "Polygon", "coordinates": [[[*(CORNER + corner).tolist(), *z] for corner in corners]]}

    geometries = {
        "bow-tie": ring((100, 100), (200, 200), (200, 100), (100, 200), (100, 100)),
        "high": ring((300, 300), (400, 300), (400, 400), (300, 400), (300, 300), z=[12]),
        "two-points": ring((500, 500), (600, 600)),
        "empty": {"type": "Polygon", "coordinates": []},
        "null": None,
    }
    features = [
        {"type": "Feature", "properties": {"id": name}, "geometry": shape} for name, shape in geometries.items()
    ]
    city = with_files(
        {"parks.geojson": json.dumps({"type": "FeatureCollection", "features": features})}, f"crs = '{CRS}'"
    )
    assert city.parks.set_index("id")["area_m2"].to_dict() == pytest.approx({"bow-tie": 5000, "high": 10_000})
    assert "[bow-tie] (5,000 m²)" in said(city, "repaired")
    assert all(f"[{name}]" in said(city, "left out") for name in ("two-points", "empty", "null"))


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


@pytest.mark.parametrize(("columns", "area"), [({}, 1700), ({"area_m2": 101}, 1717), ({"area_m2": 1690}, 1690)])
def test_one_park_in_17_rows_is_one_park_and_rows_with_no_id_stay_apart(with_files, columns, area):
    strips = shapes(shapely.box(100 + 10 * n, 100, 110 + 10 * n, 110) for n in range(19))
    parks = with_files({"parks": gpd.GeoDataFrame({"id": ["A"] * 17 + [None] * 2, **columns}, geometry=strips)}).parks
    assert len(parks) == 3
    assert parks.set_index("id").loc["A", ["area_m2", "x"]].tolist() == pytest.approx([area, CORNER[0] + 185])


@pytest.mark.parametrize(
    "write", [lambda t: {"parks": t}, lambda t: {"parks.xlsx": workbook(t)}, lambda t: {"parks": spots(t)}]
)
def test_ids_stay_distinct_text(with_files, write):
    ids = ["0", "007", "7", "0082-000", "NA", "1e3", "1.10", "1.1", "None"]
    assert set(plan(with_files(write(PARKS.assign(id=ids))), workers=0).sites["site_id"]) > set(ids)


def test_suppressed_counts_are_zero_and_missing_ages_get_the_citys_mix(with_files):
    demand = points(
        [(100 * n, 100) for n in range(1, 8)],
        id=list("abcdefg"),
        population=["x", "F", "..", "", 100, 300, 1000],
        children_pct=[*[""] * 4, 10, 30, ""],
        seniors_pct=[*[""] * 4, 50, 10, ""],
    )
    city = with_files({"demand": demand})
    assert city.demand["people"].tolist() == pytest.approx([0, 0, 0, 0, 100, 300, 1000])
    assert city.demand.iloc[-1][["children", "adults", "seniors"]].tolist() == pytest.approx([250, 550, 200])
    assert "as 0 in row 2 [a], row 3 [b], row 4 [c], row 5 [d]" in said(city, "assumed")
    assert "row 8 [g] (1,000 people)" in said(city, "assumed")


def test_impossible_numbers_are_all_refused_by_row(with_files):
    demand, parks, candidates = DEMAND.astype(object), PARKS.copy(), town()["candidates"].assign(cost=1.0)
    demand.loc[[1, 2, 3], "adults"], parks.loc[4, "area_m2"], candidates.loc[5, "cost"] = [-9999, np.inf, "12o"], -1, -5
    with pytest.raises(InputError) as refused:
        with_files({"demand": demand, "parks": parks, "candidates": candidates})
    for row in (
        "row 3 [H01] ('-9999')",
        "row 4 [H02] ('inf')",
        "row 5 [H03] ('12o')",
        "area_m2 in row 6 [P04]",
        "cost in row 7 [C05]",
    ):
        assert row in str(refused.value)


def test_a_tract_is_spread_so_that_the_reach_means_something(make_city):
    tract = boroughs(["A"], population=[14_400])
    city = make_city(
        {"boroughs": tract, "demand": tract, "parks": points([(600, 600)], area_m2=[1000]), "candidates.csv": "lon,lat"}
    )
    row = plan(city, workers=0).boroughs.iloc[0]
    assert row["population"] == pytest.approx(14_400)
    blocks = np.arange(-550, 600, 100)  # 144 blocks of 100 people
    assert row["unserved"] == pytest.approx(100 * (1.3 * np.hypot(blocks, blocks[:, None]) > 500).sum())


@pytest.mark.parametrize("demand", ["points", "clusters", "zones"])
def test_empty_boroughs_are_solved_and_what_lies_outside_is_reported(make_city, tmp_path, demand):
    city = make_city(
        {
            "boroughs": boroughs(["Both", "No parks", "No people", "Neither"]),
            "parks": points([(100, 100), (3000, 600), (100, 2000)], area_m2=[1000, 1000, 777]),
            "demand": points([(150, 100), (1100, 1100), (1800, 600), (9000, 0)], population=[100, 30, 50, 12]),
        }
    )
    result = plan(city, Scenario(demand=demand, allocations=["fair"]), workers=0)
    table = result.boroughs.set_index("borough")
    assert set(table["status"]) == {"optimal"}
    assert table.loc[["No people", "Neither"], ["share", "l1", "worst_walk"]].isna().all(axis=None)
    assert table["unserved"].to_dict() == pytest.approx({"Both": 30, "No parks": 50, "No people": 0, "Neither": 0})
    assert table.loc["No people", "spent"] == 15_500
    assert all(text in said(city, "left out") for text in ("(12 people)", "(777 m²)"))
    assert export(result, tmp_path)


def test_a_city_with_no_parks_at_all_is_planned(make_city, tmp_path):
    result = plan(make_city(town() | {"parks": PARKS[:0]}), workers=0)
    assert result.summary["share_today"][0] == 0 < result.summary["share"][0]
    assert export(result, tmp_path)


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


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("[prks]", "Did you mean 'parks'"),
        ("[parks]\ncolumns = { name = 'nam' }", "Did you mean 'name'"),
        ("format_version = 9", "Update"),
        ("[parks]\nkeep = { name = 'x' }", "leave no row"),
    ],
)
def test_a_mistake_in_city_toml_is_named(with_files, config, message):
    with pytest.raises(InputError, match=message):
        with_files({}, config)


def test_candidates_are_proposed_per_zone_in_the_borough_of_most_of_its_people(make_city):
    homes = [(100, 100), (500, 100), (1300, 100), (2000, 900)]
    demand = points(homes, zone=["Z", "Z", "Z", "small"], population=[200, 600, 300, 999])
    city = make_city({"boroughs": boroughs(NAMES), "parks": PARKS, "demand": demand})
    site = city.candidates.squeeze()
    assert (site["id"], site["borough"], site["area_m2"], site["x"]) == (
        "Z",
        NAMES[0],
        50_000,
        pytest.approx(CORNER[0] + 400),
    )
    assert "not available land" in said(city, "assumed")


def test_the_blank_templates_work_once_filled_in(tmp_path, small_city):
    files = blank_templates()
    for name, layer in town().items():
        layer = layer.to_wkt(rounding_precision=10).rename(columns={"geometry": "wkt"}) if name == "boroughs" else layer
        files[f"{name}.csv"] = csv(
            layer.reindex(columns=pd.read_csv(io.BytesIO(files[f"{name}.csv"])).columns)
        ).encode()
    (tmp_path / "city.zip").write_bytes(zip_bytes({f"My city/{name}": data for name, data in files.items()}))
    same(load_city(tmp_path / "city.zip"), small_city)


def test_parks_numbered_afresh_in_each_borough_are_not_merged(with_files):
    with pytest.raises(InputError, match="'1' is on sites that differ in name or borough"):
        with_files({"parks": PARKS.assign(id=[1, 2, 3] * 3)})
    assert len(with_files({"parks": PARKS.assign(id=["N/A"] * 5 + ["-"] * 4)}).parks) == 9


@pytest.mark.parametrize(
    ("files", "config", "message"),
    [
        ({"parks": PARKS.assign(area_m2=1.2)}, "", "If they are hectares"),
        ({}, "[parks]\ndrop = { borough = 'Mid Twon' }", "Did you mean 'Mid Town'"),
        ({"demand": pd.concat([DEMAND, DEMAND]).drop(columns="id")}, "", "Nearly every place has several rows"),
    ],
)
def test_likely_slips_are_pointed_out(with_files, files, config, message):
    assert message in said(with_files(files, config), "assumed")


def test_a_code_for_no_data_is_refused_and_a_stray_score_is_named(with_files):
    def with_first(score):
        scores = [score, *np.linspace(5, 40, len(DEMAND) - 1)]
        return with_files({"demand": DEMAND.assign(material_deprivation=scores)})

    with pytest.raises(InputError, match=r"material_deprivation in row 2 .* code for no data"):
        with_first(-666666666)
    assert f"far from that in row 2 [{DEMAND['id'][0]}] (9999)" in said(with_first(9999), "assumed")
    assert "far from that" not in said(with_first(100), "assumed")


def outlined_parks(area):
    squares = [shapely.box(x, 100, x + 100, 200) for x in (100, 400, 700)]
    return gpd.GeoDataFrame({"id": list("abc"), "area_m2": area}, geometry=shapes(squares))


@pytest.mark.parametrize(("hectare", "unit"), [(107_639, "square feet"), (2.47, "acres"), (1, "hectares")])
def test_an_area_in_another_unit_is_refused_with_the_scale_that_mends_it(with_files, hectare, unit):
    with pytest.raises(InputError, match=f"It is in {unit}") as refusal:
        with_files({"parks": outlined_parks(hectare)})
    mend = re.search(r"scale = \{.*?\}", str(refusal.value))[0]
    city = with_files({"parks": outlined_parks(hectare)}, f"[parks]\n{mend}")
    assert city.parks["area_m2"].tolist() == pytest.approx([10_000] * 3, rel=1e-3)
    assert "outlines measure" not in said(city, "assumed")


def test_an_area_that_differs_from_its_outline_is_used_and_reported(with_files):
    city = with_files({"parks": outlined_parks(20_000)})
    assert city.parks["area_m2"].sum() == 60_000
    assert "outlines measure 30,000 m²" in said(city, "assumed")
