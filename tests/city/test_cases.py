"""Made-up towns, each with a trait of a real city's files. The right values were worked out apart from this code."""

import html
import re
import shutil
from itertools import combinations

import geopandas as gpd
import pytest

from tests.cities import said
from ugs_core import export, plan, score
from ugs_core.city.city import CityError
from ugs_core.city.load import load_city
from ugs_core.present.wording import planner_locale
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import using_locale
from ugs_core.utils.paths import ROOT
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.store.cities import accept_doubts

HECTARES = {
    **dict.fromkeys(("area-repeated-per-vertex", "duplicate-parks", "area-with-unit"), 3.0),
    **dict.fromkeys(("unknown-crs-overridden", "geodatabase"), 3.0),
    **dict.fromkeys(("kml-in-two-folders", "esri-json"), 6.0),
    **dict.fromkeys(("outline-beside-centre-parks", "parks-as-closed-lines"), 6.0),
    "curved-wkt": 4.1,
}
PEOPLE = {
    **dict.fromkeys(("overlapping-demand", "join-zeros-partly", "grid-ids-inspire", "census-areas-as-columns"), 4000),
    **dict.fromkeys(("dbf-join", "population-raster"), 4000),
    **dict.fromkeys(("file-appended-twice", "census-areas-cover-the-parks"), 8000),
    **dict.fromkeys(("raster-scaled", "raster-bands-of-sexes", "raster-density-per-km2"), 8000),
    **dict.fromkeys(("raster-nodata-unstated-255", "kml-table-in-description", "wide-join-excel"), 8000),
    **dict.fromkeys(("key-with-code-in-table", "key-scientific", "sideways-table-keyed-by-a-row"), 8000),
    "district-count-on-a-park-tract": 8000,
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
    "ages-korean": [800, 4800, 2400],
}
DOUBTS = {
    "raster-nodata-unstated-255": ["255"],
    "type-long-labels": ["Cemeteries & Burying Grounds"],
    "status-closed-or-planned": ["Closed", "Planned"],
    "cemetery-counts-as-a-park": ["No park, by our guess", "Cemetery"],
    "same-park-from-two-agencies": ["row 8 [Cedar Green]", "row 9 [Damson Green]"],
    "stray-park-no-boroughs": ["row 7 [P6]"],
    "share-left-out-one-park": ["1 of 7 parks, with 73% of their area"],
    "one-bad-cell-in-an-optional-layer": ["Mill Quay"],
}


@pytest.fixture
def case(data):
    return lambda name: load_city(data.parent / "cases" / name)


@pytest.mark.parametrize("name", HECTARES)
def test_park_area(case, name):
    assert case(name).parks["area_m2"].sum() / 1e4 == pytest.approx(HECTARES[name], abs=0.06)


@pytest.mark.parametrize("name", PEOPLE)
@pytest.mark.filterwarnings("error")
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


@pytest.mark.parametrize("name", ["census-areas-cover-the-parks", "district-count-on-a-park-tract"])
def test_nobody_lives_in_the_forest(case, name):
    city = case(name)
    assert not city.demand.within(city.parks.union_all()).any()


@pytest.mark.parametrize("name", DOUBTS)
def test_doubts(case, name):
    notice = case(name).notice
    assert [words for words in DOUBTS[name] if words not in notice] == []


@pytest.mark.parametrize("name", ["key-in-two-columns", "key-repeats-added-up"])
def test_each_county_has_its_own_people(case, name):
    assert sorted(case(name).demand.groupby("borough")["people"].sum()) == pytest.approx([2000, 6000])


def answered(data, name):
    """A case with the first answer that it offers."""
    draft = Draft().fill_from(data.parent / "cases" / name)
    try:
        findings = draft.check().doubts
    except CityError as error:
        findings = [finding for finding in error.findings if finding.kind == "refused"]
    draft.apply(findings[0].layer, findings[0].fixes[0])
    return draft.check()


@pytest.mark.parametrize("name", ["swapped-kml-parks", "same-park-from-two-agencies", "stray-park-no-boroughs"])
def test_one_answer_gives_the_six_parks(data, name):
    assert answered(data, name).parks["area_m2"].tolist() == pytest.approx([10_000] * 6, rel=0.005)


def within_ten_minutes(city):
    measures = plan(city, Scenario.preset("capital"), workers=0).measures
    return measures.query("allocation == 'today' and by == 'city'")["within_walk"].item()


@pytest.mark.parametrize("name", ["type-long-labels", "status-closed-or-planned"])
def test_no_works_go_to_what_is_no_park(case, name):
    def works(**settings):
        result = plan(case(name), Scenario.preset("capital", **settings), workers=0)
        return set(result.capital_plan["site_id"]) & {"P1", "P4"}

    assert works(needs_evidence=False) and not works()


def test_a_cemetery_is_nobodys_park(case):
    assert within_ten_minutes(case("cemetery-counts-as-a-park")) == pytest.approx(0.4, abs=0.005)


def test_no_canadian_figure_is_labelled_won(case, tmp_path):
    result = plan(case("currency-won"), Scenario.preset("capital"), workers=0)
    export(result, tmp_path)
    written = " ".join(path.read_text("utf-8") for path in tmp_path.iterdir() if path.suffix in (".csv", ".html"))
    assert result.currency == "CAD" and "CA$" in html.unescape(written) and "KRW" not in written and "₩" not in written


def test_small_boroughs_get_a_project(case):
    works = plan(case("small-boroughs-eight"), Scenario.preset("capital"), workers=0).capital_plan
    assert set(works["allocation"]) == {"baseline", "fair"}


def test_new_parks_do_not_meet_at_a_zone_corner(case):
    city = case("new-parks-meet-at-a-zone-corner")
    sites = plan(city, Scenario.preset("capital", search_area_share=1), workers=0).sites.query(
        "kind == 'new' and design > 0"
    )
    assert len(sites)
    for _, own in sites.groupby("allocation"):
        spots = gpd.GeoSeries.from_xy(own["lon"], own["lat"], crs=4326).to_crs(city.crs)
        assert all(one.distance(other) >= 300 for one, other in combinations(spots, 2))


def test_the_good_development_is_used(case):
    assert case("one-bad-cell-in-an-optional-layer").layer("developments")["residents"].tolist() == [1200]


@pytest.mark.parametrize(
    ("name", "people", "parks"),
    [("amsterdam", 872_540, 122), ("austin", 968_254, 291), ("san_francisco", 770_101, 234)],
)
def test_cities_as_published(data, name, people, parks):
    city = load_city(data / name)
    assert (round(city.demand["people"].sum()), len(city.parks)) == (people, parks)


def test_amsterdam_is_read_as_outlines(data):
    city = load_city(data / "amsterdam")
    assert city.parks["area_m2"].sum() / 1e4 == pytest.approx(1812, abs=0.5)
    assert within_ten_minutes(city) == pytest.approx(0.879, abs=0.0005)


def test_seoul_from_the_national_files(data):
    city = load_city(data / "seoul")
    assert city.demand[["people", "children", "seniors"]].sum().round().tolist() == [9_720_846, 1_016_595, 1_527_341]
    assert len(city.parks) == pytest.approx(1720, abs=10)


def test_torontos_people(data, tmp_path):
    folder = shutil.copytree(data / "toronto", tmp_path / "toronto")
    folder.chmod(0o755)
    (folder / "parks.csv").write_text("lon,lat,area_m2\n-79.4,43.7,10000\n")  # it comes with none
    assert round(load_city(folder).demand["people"].sum()) == 2_731_571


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


def test_no_finding_sends_a_planner_from_the_screen_to_a_file_or_to_the_page_they_are_on(data):
    said_on_screen = []
    with using_locale(planner_locale("en", "borough")):
        for folder in sorted((data.parent / "cases").glob("*/")):
            try:
                said_on_screen += load_city(folder).findings
            except CityError as error:
                said_on_screen += error.findings
    assert len(said_on_screen) > 300
    assert [found for found in said_on_screen if re.search(r"city\.toml|Data page|`ugs", found.message)] == []
