import shutil

import pandas as pd
import pytest

from tests.towns import points, town
from ugs_core import InputError, load_city, plan
from ugs_core.files.ages.bands import age_shares
from ugs_core.utils.paths import ROOT
from ugs_core.workspace.store.cities import city_archive

AGES = ["children", "adults", "seniors"]
HOMES = points([(100, 100), (200, 200), (300, 300)], id=["01", "02", "03"])
WIDE = pd.DataFrame(
    {
        "code": ["02", "01", "99"],
        "Total": 0,
        "Under 10": [1, 10, 5],
        "10 to 19": [4, 40, 5],
        "20-64": [3, 30, 5],
        "65+": [2, 20, 5],
    }
)
LONG = WIDE.drop(columns="Total").melt("code")
JOIN = "[demand.join]\nfile = 'census.csv'\non = 'code'\nlayer_on = 'id'\n"
LONG_JOIN = JOIN + "names_from = 'variable'\nvalues_from = 'value'\n"


@pytest.mark.parametrize(("table", "config"), [(WIDE, JOIN), (LONG, LONG_JOIN)], ids=["wide", "long"])
def test_age_bands_are_summed_and_unmatched_rows_reported(make_city, table, config):
    city = make_city(town() | {"demand": HOMES, "census": table}, config)
    assert city.demand[AGES].to_numpy().tolist() == [[30, 50, 20], [3, 5, 2], [0, 0, 0]]
    report = " ".join(map(str, city.findings))
    assert all(text in report for text in ("50% of 10 to 19", "No row for 03", "1 key matches no row of the layer: 99"))


def test_listed_columns_are_summed(make_city):
    columns = "[demand]\ncolumns = { children = ['Under 10', '10 to 19'], adults = '20-64', seniors = '65+' }\n"
    assert make_city(town() | {"demand": HOMES, "census": WIDE}, columns + JOIN).demand[AGES].sum().tolist() == [
        55,
        33,
        22,
    ]


def test_an_area_in_two_rows_does_not_count_its_people_twice(make_city):
    assert (
        make_city(town() | {"demand": HOMES.assign(id=["01", "01", "02"]), "census": WIDE}, JOIN).demand["people"].sum()
        == 110
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.concat([LONG, LONG]), "more than once"),
        (LONG.assign(code="Q7" + LONG["code"]), "No key of"),
        (LONG[LONG["variable"] != "20-64"], "none starts at age 20"),
    ],
)
def test_a_join_that_would_miscount_is_refused(make_city, table, message):
    with pytest.raises(InputError, match=message):
        make_city(town() | {"demand": HOMES, "census": table}, LONG_JOIN)


@pytest.mark.parametrize(
    "bands",
    [
        ["Estimate!!Total:!!Under 15 years", "15 and 16 years", "17 to 64 years", "65 years and over"],
        ["unter 15", "15 bis unter 17", "17 bis 64 Jahre", "65 und älter"],
        ["Menos de 15 años", "15 y 16", "De 17 a 64 años", "65 y más"],
    ],
)
def test_age_bands_as_census_offices_name_them(bands):
    assert [list(parts) for parts in age_shares(bands).values()] == [bands[:1], bands[1:3], bands[3:]]


def test_men_and_women_are_added_up_unless_everyone_is_counted_too(make_city):
    def ages(**columns):
        return make_city(town() | {"demand": HOMES[:1].assign(**columns)}).demand[AGES].sum().tolist()

    men = {"Male 0-14": 1, "Male 15-64": 2, "Male 65+": 3}
    women = {"Female: under 15": 10, "Female: 15-64": 20, "Female: 65+": 30}
    assert ages(**men, **women) == [11, 22, 33]
    assert ages(**men, **women, **{"0-14": 12, "15-64": 23, "65+": 34}) == [12, 23, 34]
    with pytest.raises(InputError, match="count only women"):
        ages(**women)


def test_a_table_as_the_us_census_bureau_downloads_it(make_city):
    """Codes above the labels, a prefix on each key, and a margin of error beside each estimate."""
    bands = [
        f"!!Total:!!{sex}:!!{ages}"
        for sex in ("Male", "Female")
        for ages in ("Under 15 years", "15 to 64 years", "65 years and over")
    ]
    labels = ["Geography", *(f"{kind}{band}" for band in bands for kind in ("Estimate", "Margin of Error"))]
    rows = [["GEO_ID", *(f"B01001_{n:03}{kind}" for n in range(6) for kind in "EM")], labels]
    rows += [[f"1500000US0{n}", *(value for count in range(1, 7) for value in (n * count, 99))] for n in (1, 2, 3)]
    census = "\n".join(",".join(map(str, row)) for row in rows)
    city = make_city(town() | {"demand": HOMES, "census.csv": census}, JOIN.replace("'code'", "'Geography'"))
    assert city.demand[AGES].to_numpy().tolist() == [[5, 7, 9], [10, 14, 18], [15, 21, 27]]


def test_subtotals_are_not_counted_twice():
    shares = age_shares(
        ["age_0_14", "0 à 4 ans", "Aged 5 to 14 years", "pop_15_64", "65 ans et plus", "85+", "2021", "x"]
    )
    assert [list(parts) for parts in shares.values()] == [
        ["0 à 4 ans", "Aged 5 to 14 years"],
        ["pop_15_64"],
        ["65 ans et plus"],
    ]


def test_a_city_of_format_1_opens_whole_and_so_does_its_download(tmp_path):
    folder = ROOT / "tests" / "samples" / "city_v1"
    (tmp_path / "city.zip").write_bytes(city_archive(folder))
    for city in (load_city(folder), load_city(tmp_path / "city.zip")):
        assert (city.name, city.currency, city.zone_name, city.notice, city.sources[0].date) == (
            "Sample",
            "EUR",
            "ward",
            "Made up.",
            "2026",
        )
        assert city.parks["area_m2"].tolist() == [12_500]
        assert city.demand[AGES].to_numpy().tolist() == [[21, 50, 9], [1, 2, 3]]


def test_trafford_is_planned_from_its_own_files_and_the_documented_city_toml(data, tmp_path):
    example = ROOT / "docs" / "examples" / "trafford" / "city.toml"
    for file in [*(data / "trafford").iterdir(), example]:
        shutil.copyfile(file, tmp_path / file.name)
    result = plan(load_city(tmp_path))
    assert result.summary["population"].tolist() == pytest.approx([234_972] * 2)
    assert result.city.demand[AGES].sum().tolist() == pytest.approx([45_950, 147_715, 41_307])
    assert (result.city.currency, len(result.city.boroughs), set(result.boroughs["status"])) == ("GBP", 4, {"optimal"})
    assert any("in Canadian dollars, at the paper's rates for Montreal" in note for note in result.notes)


def test_keys_that_lost_their_zeros_in_excel_still_join(make_city):
    city = make_city(town() | {"demand": HOMES, "census": WIDE.assign(code=[2, 1, 99])}, JOIN)
    assert (city.demand["people"].sum(), "leading zeros" in " ".join(map(str, city.findings))) == (110, True)


def test_a_total_is_not_added_to_its_parts(make_city):
    table = pd.concat(LONG.assign(sex=sex) for sex in ("M", "F", "Total"))
    with pytest.raises(InputError, match="add sex = Total to its own parts"):
        make_city(town() | {"demand": HOMES, "census": table}, LONG_JOIN + "add_up = true")


@pytest.mark.parametrize("names", [["0-14 %", "15-64 %", "65+ %"], ["0-14", "15-64", "65+"], ["0-15", "15-65", "65+"]])
def test_bands_in_percent_are_parts_of_the_population(make_city, names):
    homes = HOMES.assign(population=[1000, 2000, 3000], **dict(zip(names, (20, 70, 10), strict=True)))
    assert make_city(town() | {"demand": homes}).demand[AGES].sum().tolist() == pytest.approx([1200, 4200, 600])
