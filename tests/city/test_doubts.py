"""Parks listed twice, far strays, areas with no census row, and bad cells in layers that a city can do without."""

import hashlib

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from tests.cities import said
from tests.towns import points, shapes, town
from ugs_core import InputError

HOMES = town()["demand"].drop(columns="borough")


def parks(*rows):
    return points([(x, 500) for x, _, _ in rows], name=[row[1] for row in rows], area_m2=[row[2] for row in rows])


@pytest.mark.parametrize(
    ("second", "is_twin"),
    [
        ((300, "Cedar", 9300), True),
        ((330, "CEDAR PARK", 8000), True),
        ((302, "Bois des Cèdres", 10_000), True),
        ((900, "Cedar", 10_000), False),
        ((330, "Cedar 2", 10_000), False),
        ((300, "Cedar playground", 500), False),
    ],
)
def test_a_park_listed_twice_is_a_doubt_until_it_counts_once(with_files, second, is_twin):
    files = {"parks": parks((300, "Cedar", 10_000), second)}
    assert ("row 2 [Cedar] = row 3" in said(with_files(files), "doubt")) == is_twin
    once = with_files(files, "[parks]\ncount_once = true")
    assert once.parks["area_m2"].sum() == 10_000 + second[2] * (not is_twin) and not once.doubts


@pytest.mark.parametrize("layer", ["parks", "demand"])
def test_a_far_stray_is_a_doubt_and_can_be_left_out_of_a_town_with_no_boroughs(make_city, layer):
    layers = {"parks": town()["parks"].drop(columns="borough"), "demand": HOMES}
    clean = make_city(layers)
    layers[layer] = pd.concat([layers[layer], layers[layer][:1].assign(id="far", lat=lambda rows: rows["lat"] + 0.5)])
    assert "[far]" in said(make_city(layers), "doubt") and not clean.doubts
    without = make_city(layers, f"[{layer}]\nleave_out_strays = true")
    assert without.boroughs.area.sum() == pytest.approx(clean.boroughs.area.sum()) and not without.doubts


def test_a_small_park_far_outside_the_boroughs_is_a_doubt_and_a_neighbours_is_not(with_files):
    def with_one_at(north):
        return with_files({"parks": pd.concat([town()["parks"], points([(300, north)], id="out", area_m2=500)])})

    assert "[out]" in said(with_one_at(90_000), "doubt") and not with_one_at(4000).doubts


def test_a_doubt_accepted_in_its_earlier_words_stays_accepted(with_files):
    files = {"parks": parks((300, "In", 2000), (1500, "In too", 2000), (9000, "Out", 16_000))}
    assert "1 of 3 parks, with 80% of their area (row 4 [Out])" in said(with_files(files), "doubt")
    code = hashlib.sha256(b"80% of the parks are left out. They lie outside every borough.").hexdigest()[:8]
    assert not with_files(files, f"accepted = ['{code}']").doubts


def districts(*boxes):
    outlines = shapes(shapely.box(*box) for _, box in boxes).to_crs(4326)
    return gpd.GeoDataFrame({"district": [name for name, _ in boxes]}, geometry=outlines)


JOIN = "[demand]\navoid_parks = true\njoin = { file = 'census.csv', on = 'district' }"


def test_a_shared_count_follows_the_inhabited_area(with_files):
    """The first shape is all park, and half of the second is."""
    demand = districts(("A", (0, 0, 400, 1200)), ("A", (400, 0, 1200, 1200)), ("A", (1200, 0, 2400, 1200)))
    park = districts(("", (0, 0, 800, 1200)))
    city = with_files({"demand": demand, "parks": park, "census": pd.DataFrame({"district": ["A"], "pop": 8000})}, JOIN)
    assert city.demand.groupby("borough")["people"].sum().tolist() == pytest.approx([2000, 6000])


def test_a_count_that_each_part_repeats_is_a_doubt_until_it_is_shared(with_files):
    parts = districts(("A", (0, 0, 1200, 1200)), ("A", (1200, 0, 1500, 1200)), ("B", (2400, 0, 3600, 1200)))
    files = {"demand": parts.rename(columns={"district": "GEOID"}).assign(population=[5000, 5000, 700])}
    assert "Each part of A has the same count. If that is the whole area's, 5,000 people" in with_files(files).notice
    shared = with_files(files, "[demand]\ncount_once = true")
    assert shared.demand.groupby("borough")["people"].sum().tolist() == pytest.approx([4000, 1000, 700])


def test_a_stray_that_no_town_could_hold_is_named_by_the_refusal(make_city):
    lost = pd.concat([town()["parks"], pd.DataFrame({"id": ["zero"], "lon": 0, "lat": 0, "area_m2": 500})])
    with pytest.raises(InputError, match=r"\[zero\].*leave_out_strays"):
        make_city({"parks": lost.drop(columns="borough"), "demand": HOMES})


def test_only_areas_inside_the_city_are_doubted_for_having_no_census_row(with_files):
    demand = districts(*((name, (1200 * n, 0, 1200 * n + 1000, 1200)) for n, name in enumerate("ABCDEFGH")))
    census = pd.DataFrame({"district": ["A", "C"], "pop": 8000})
    doubts = said(with_files({"demand": demand.drop(3), "census": census}, JOIN), "doubt")
    assert "1 area has no row in the joined table, so nobody lives there: B." in doubts


@pytest.mark.parametrize("config", ["", "[developments]\nfile = 'developments.csv'"])
@pytest.mark.parametrize("column", ["residents", "year", "lat"])
def test_a_bad_cell_costs_an_optional_layer_one_row_and_is_a_doubt(with_files, column, config):
    rows = points([(300, 300), (1500, 300)], name=["Bad", "Good"], year=2, residents=1200).astype(object)
    rows.loc[0, column] = "#DIV/0!"
    city = with_files({"developments": rows}, config)
    assert city.layer("developments")["name"].tolist() == ["Good"] and "row 2 [Bad]" in city.notice


@pytest.mark.parametrize("file", ["water.csv", "water.dwg"])
def test_an_optional_layer_that_is_lost_is_a_doubt(with_files, file):
    assert "water" in with_files({file: "lake,depth\nBlue,4\n"}).notice


def test_a_column_that_one_bad_cell_spoils_is_a_doubt(with_files):
    assert "'#REF!'" in with_files({"parks": town()["parks"].assign(playground=[1] * 8 + ["#REF!"])}).notice
