"""What the layers mean: each awkward city is repaired, or gets a message with the cause and the fix."""

import io
import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.cities import DEMAND, PARKS, csv, said, same, spots, workbook
from tests.towns import CORNER, CRS, NAMES, boroughs, points, shapes, town
from ugs_core import InputError, Scenario, export, load_city, plan
from ugs_core.city.templates import blank_templates
from ugs_core.utils.disk import zip_bytes


def test_swapped_coordinates_are_recognised(with_files):
    with pytest.raises(InputError, match=r"not overlap.*longitude 45\.5.*longitude -73\.7.*swapped"):
        with_files({"parks": PARKS.rename(columns={"lon": "lat", "lat": "lon"})})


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


def test_ground_that_two_parks_share_counts_for_the_larger_alone(with_files):
    outlines = shapes([shapely.box(100, 100, 300, 200), shapely.box(260, 100, 360, 200)])
    city = with_files({"parks": gpd.GeoDataFrame({"id": ["large", "small"]}, geometry=outlines)})
    assert city.parks.set_index("id")["area_m2"].to_dict() == pytest.approx({"large": 20_000, "small": 6000}, rel=0.01)
