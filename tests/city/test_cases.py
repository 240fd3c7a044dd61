"""Made-up towns, each with a trait of a real city's files. The right values were worked out apart from this code."""

import shutil

import pytest

from tests.cities import said
from ugs_core import export, plan, score
from ugs_core.city.city import CityError
from ugs_core.city.load import load_city
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError
from ugs_core.utils.paths import ROOT
from ugs_core.workspace.cities import accept_doubts

HECTARES = {
    **dict.fromkeys(("area-repeated-per-vertex", "duplicate-parks", "area-with-unit"), 3.0),
    **dict.fromkeys(("unknown-crs-overridden", "geodatabase"), 3.0),
    **dict.fromkeys(("kml-in-two-folders", "esri-json"), 6.0),
    "curved-wkt": 4.1,
}
PEOPLE = {
    **dict.fromkeys(("overlapping-demand", "join-zeros-partly", "grid-ids-inspire", "census-areas-as-columns"), 4000),
    **dict.fromkeys(("dbf-join", "population-raster"), 4000),
    **dict.fromkeys(("file-appended-twice", "census-areas-cover-the-parks"), 8000),
}
COUNTS = {
    "overlapping-boroughs": ("boroughs", 2),
    "geojson-in-csv": ("boroughs", 2),
    "topojson": ("boroughs", 2),
    "borough-column-of-codes": ("boroughs", 2),
    "no-boroughs": ("boroughs", 1),
    "latlon-one-column": ("parks", 2),
    "waterfront-park-dropped": ("parks", 2),
}
BY_AGE = {
    "ages-eurostat": [1200, 2400, 400],
    "ages-berlin": [600, 2800, 600],
    "age-band-start-years": [600, 2000, 1600],
}


@pytest.fixture
def case(data):
    return lambda name: load_city(data.parent / "cases" / name)


@pytest.mark.parametrize("name", HECTARES)
def test_park_area(case, name):
    assert case(name).parks["area_m2"].sum() / 1e4 == pytest.approx(HECTARES[name], abs=0.06)


@pytest.mark.parametrize("name", PEOPLE)
def test_people(case, name):
    assert case(name).demand["people"].sum() == pytest.approx(PEOPLE[name], abs=0.5)


@pytest.mark.parametrize("name", COUNTS)
def test_counts(case, name):
    assert len(case(name).layer(COUNTS[name][0])) == COUNTS[name][1]


@pytest.mark.parametrize("name", BY_AGE)
def test_ages(case, name):
    assert case(name).demand[list(AGES)].sum().tolist() == pytest.approx(BY_AGE[name])


@pytest.mark.parametrize(("name", "hectares"), [("area-dot-thousands", 3), ("web-mercator-areas", 6)])
def test_an_unclear_area_is_right_or_asked_about(case, name, hectares):
    try:
        assert case(name).parks["area_m2"].sum() / 1e4 == pytest.approx(hectares, abs=0.06)
    except CityError as error:
        assert any(finding.fixes for finding in error.findings if finding.kind == "refused")


def test_names_in_old_code_pages(case):
    assert {"Łąki Żytnie", "Świerczów"} <= {*case("cpg-ansi1250").parks["name"], *case("cpg-ansi1250").boroughs["name"]}
    assert "set `encoding`" in said(case("cpg-says-utf8-is-1252"), "assumed")


def test_one_page_of_a_service_is_refused(case):
    with pytest.raises(InputError, match="cut"):
        case("one-page-of-a-service")


def test_nobody_lives_in_the_forest(case):
    city = case("census-areas-cover-the-parks")
    assert not city.demand.within(city.parks.union_all()).any()


def test_a_doubt_follows_every_export_until_it_is_accepted(data, tmp_path):
    folder = shutil.copytree(data.parent / "cases" / "most-counts-blank", tmp_path / "city")
    city = load_city(folder)
    assert "70" in city.doubts[0].message
    export(plan(city, workers=0), tmp_path / "out")
    for name in ("priorities.csv", "boroughs.csv", "map_fair.html", "sites.geojson", "scenario.toml"):
        text = (tmp_path / "out" / name).read_text("utf-8")
        assert "Check the data" in text or text.count("\n") == 1
    accept_doubts(folder, city.doubts)
    assert not load_city(folder).notice


def test_every_grouping_counts_everyone(case):
    measures = plan(case("people-with-no-score"), workers=0).measures
    assert measures.groupby(["allocation", "by"])["population"].sum().tolist() == pytest.approx([4000] * 12)


def test_a_pair_left_out_of_the_table_is_out_of_reach(case):
    eastby = (
        score(case("unreachable-pairs"), {}, Scenario(distance="table")).boroughs.set_index("borough").loc["Eastby"]
    )
    assert eastby["share"] == pytest.approx(0.782, abs=0.0005)
    assert eastby["unserved"] > 0


def test_streets_meet_at_a_t_junction(case):
    assert "100% of their length is one connected network" in said(case("streets-t-junction"), "read")


def example(data, tmp_path, name):
    folder = shutil.copytree(data / name, tmp_path / name)
    shutil.copy(ROOT / "docs" / "examples" / name / "city.toml", folder)
    return load_city(folder)


def test_vancouver_as_published(data, tmp_path):
    city = example(data, tmp_path, "vancouver")
    assert len(city.boroughs) == 22
    assert city.demand[["people", "children", "seniors"]].sum().tolist() == pytest.approx([633_135, 70_825, 97_880])
    assert city.parks["area_m2"].sum() / 1e4 == pytest.approx(1350.69, abs=0.01)


def test_philadelphia_as_published(data, tmp_path):
    city = example(data, tmp_path, "philadelphia")
    assert len(city.boroughs) == 10
    assert city.demand["people"].sum() == pytest.approx(1_579_075, rel=0.005)
    assert city.parks["area_m2"].sum() / 1e6 == pytest.approx(41.0, rel=0.005)
