"""Dates, conditions and prices of amenities, as cities write them."""

import datetime
import io
import shutil

import pandas as pd
import pytest

from tests.funds import worked_town
from tests.planning.test_funds import solved
from ugs_core import Scenario, load_city, plan
from ugs_core.files.values.dates import read_years
from ugs_core.utils.paths import ROOT


def with_register(make_city, config="", **columns):
    rows = pd.DataFrame({"site_id": ["A", "B", "C"], "kind": "playground", **columns})
    return make_city(worked_town() | {"amenities": rows}, config)


def years_due(city):
    return solved(city).assets["due"].fillna(0).tolist()


def findings_of(city):
    return " ".join(map(str, city.findings))


@pytest.mark.parametrize(
    ("text", "year"),
    [
        *[(text, 2008) for text in ("2008", "2008.0", "2008/01/01 00:00:00+00", "31/12/2008", "12/31/2008", "39630")],
        *[(text, 2015) for text in ("03/2015", "2015-03", "March 2015", "20150301", "1425168000000", "2015/16")],
        *[(text, None) for text in ("Jan 1, 1970", "01-JAN-1900", "31 December 9999")],
        ("Jan 1970", 1970),
        *[(text, None) for text in ("1970-01-01", "1970/01/01 00:00:00+00", "-", "", "0", "Unknown", "1899-12-30")],
        *[(text, "impossible") for text in ("2090", "208", "2008-02-30", "13/2015", "soon", "01/02/08")],
    ],
)
def test_a_date_is_a_year_or_unknown_or_impossible(text, year):
    years, impossible = read_years(pd.Series([text]), 2027)
    assert (impossible[0], years.fillna(0)[0]) == (year == "impossible", year if isinstance(year, int) else 0)


def test_an_impossible_date_is_named_with_its_row_and_the_rest_are_used(make_city):
    city = with_register(make_city, installed=["2009", "2090", "1970-01-01"])
    assert "row 3 ('2090') is impossible" in findings_of(city) and "like 2008" in findings_of(city)
    assert years_due(city) == [2029, 0, 0]


def test_excels_dates_are_read(make_city):
    rows = pd.DataFrame(
        {"site_id": ["A", "B"], "kind": "playground", "Install date": [datetime.date(2009, 5, 1), 2010]}
    )
    rows.to_excel(book := io.BytesIO(), index=False)
    assert years_due(make_city(worked_town() | {"amenities": None, "amenities.xlsx": book.getvalue()})) == [2029, 2030]


@pytest.mark.parametrize(
    ("marks", "scale", "due"),
    [
        (["Très mauvais", "4 - Good", "fair"], "", [2027, 0, 0]),
        ([5, 3, 1], "best = 1, worst = 5", [2027, 0, 0]),
        (["poor", 5, "good"], "best = 1, worst = 5", [2027, 2027, 0]),
        ([5, 3, 1], "best = 5, worst = 1", [0, 0, 2027]),
        (["A", "C", "F"], 'best = "A", worst = "F"', [0, 0, 2027]),
        ([95, 55, 20], "best = 100, worst = 0", [0, 0, 2027]),
        ([0.02, 0.12, 0.4], "best = 0, worst = 1, poor = 0.1", [0, 2027, 2027]),
    ],
)
def test_a_poor_condition_is_due_on_the_scale_that_the_city_declares(make_city, marks, scale, due):
    config = f"[amenities]\ncondition_scale = {{ {scale} }}" * bool(scale)
    assert years_due(with_register(make_city, config, condition=marks)) == due


def test_a_scale_is_asked_for_and_never_guessed(make_city):
    city = with_register(make_city, condition=[5, 3, 1])
    [asked] = [finding for finding in city.findings if "could run either way" in str(finding)]
    assert "row 2 ('5')" in str(asked) and "condition_scale = { best = 1, worst = 5 }" in str(asked)
    assert len(asked.fixes) == 2 and years_due(city) == [0, 0, 0]


def test_the_details_can_come_from_a_join(make_city):
    rows = pd.DataFrame({"asset": ["x1", "x2", "x3"], "site_id": ["A", "B", "C"], "kind": "playground"})
    details = "No;Posé;Vie;Prix\nx2;2015;13;450 000,00 $\nx1;2009;;\n".encode("cp1252")
    config = """
        [amenities]
        join = { file = "details.csv", on = "No", layer_on = "asset" }
        columns = { installed = "Posé", life = "Vie", replacement_cost = "Prix" }
    """
    assets = solved(make_city(worked_town() | {"amenities": rows, "details.csv": details}, config)).assets
    assert assets["due"].fillna(0).tolist() == [2029, 2028, 0] and assets["cost"].tolist() == [780e3, 450e3, 780e3]


def test_philadelphias_example_reads_its_real_dates(data, tmp_path):
    folder = shutil.copytree(data / "philadelphia", tmp_path / "city", copy_function=shutil.copyfile)
    shutil.copy(ROOT / "docs" / "examples" / "philadelphia" / "city.toml", folder)
    result = plan(load_city(folder), Scenario.preset("capital", allocations=["baseline"], first_year=2027))
    ours = result.assets.query("kind == 'playground'")["installed"].dropna().value_counts()
    theirs = pd.read_json(folder / "PPR_Playgrounds.geojson", typ="series")["features"]
    theirs = pd.Series([str(row["properties"]["DATE_INSTALLED"])[:4] for row in theirs]).value_counts()
    assert all(count <= theirs[str(year)] for year, count in ours.items()) and 1970 not in ours
    assert ours.sum() >= 0.9 * theirs[[year for year in theirs.index if "1971" <= year <= "2026"]].sum()
    assert result.capital_plan["works"].str.contains("replace_playground").any()
