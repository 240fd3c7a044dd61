"""Joins that find their key. Each area has its own count, so a wrong match shows in the people."""

import pandas as pd
import pytest

from tests.cities import said
from tests.towns import points, town, write_city
from ugs_core import load_city
from ugs_core.city.city import CityError
from ugs_core.files.formats import streaming
from ugs_core.workspace.drafts.draft import Draft

NAMES = ["Hill", "Upper Hill", "Old Port", "Saint-Éloi", "Centre", "Fir Vale"]
PEOPLE = [100, 200, 400, 800, 1600, 3200]
CODES = [f"48{county}{tract}" for county in ("005", "047") for tract in ("000100", "000200", "001703")]
PARTS = {"state": "48", "county": [code[2:5] for code in CODES], "tract": [code[5:] for code in CODES]}
NUMBERS = ["4", "1", "6", "2", "5", "3"]


def homes(**columns):
    return points([(300 + 600 * n, 500) for n in range(6)], **columns)


def census(**columns):
    return pd.DataFrame({**columns, "population": PEOPLE})[::-1]


def layers(demand, table):
    return town() | {"demand": demand, "census": table}


def join(keys=""):
    return f"[demand.join]\nfile = 'census.csv'\n{keys}\n"


def people(city):
    return city.demand.sort_values("x")["people"].round().tolist()


def national(form):
    """With a total, smaller parts of each area, and two areas of the same names in another city."""
    others = [form("Elm City", name) for name in NAMES[:2]] + [form("Elm City", f"Ward {n}x") for n in "abcdefgh"]
    parts = [form("Oak City", f"{name} {side}") for name in NAMES for side in ("block 1", "block 2")]
    rest = pd.DataFrame({"area": [form("Oak City", ""), *others, *parts], "population": 7})
    return pd.concat([rest, census(area=[form("Oak City", name) for name in NAMES])])


KEYS = {
    "a code in brackets": (homes(code=CODES), census(area=[f"{n} ({c})" for n, c in zip(NAMES, CODES, strict=True)])),
    "the layer's longer name": (homes(code=[f"{n} ({i})" for i, n in enumerate(NAMES)]), census(area=NAMES)),
    "a code before the name": (homes(code=NAMES), census(area=[f"E0{i} - {n}" for i, n in enumerate(NAMES)])),
    "letters before a code": (homes(code=CODES), census(area=[f"BU{code}" for code in CODES])),
    "scientific": (homes(code=CODES), census(area=[f"{code[0]}.{code[1:].rstrip('0')}E+10" for code in CODES])),
    "floats": (homes(code=CODES), census(area=[f"{code}.0" for code in CODES])),
    "lost decimals": (
        homes(code=["535.00", "535.01", "535.10", "536.00", "537.20", "53.50"]),
        census(area=["535", "535.01", "535.1", "536", "537.2", "53.5"]),
    ),
    "the city before": (homes(code=NAMES), national(lambda city, name: f"{city} {name} ({len(city + name)})")),
    "the city after": (homes(code=NAMES), national(lambda city, name: f"{name}, {city}, Texas")),
    "two counties": (
        homes(code=NAMES),
        census(
            area=[f"{name}; {county} County" for name, county in zip(NAMES, ["Oak"] * 3 + ["Elm"] * 3, strict=True)]
        ),
    ),
}


@pytest.mark.parametrize("keys", ["on = 'area'\nlayer_on = 'code'", ""], ids=["given", "found"])
@pytest.mark.parametrize("name", KEYS)
def test_a_key_is_matched_by_the_part_that_both_sides_have(make_city, name, keys):
    assert people(make_city(layers(*KEYS[name]), join(keys))) == PEOPLE


WITHOUT_ZEROS = {name: pd.Series(cells, range(6)).astype(int) for name, cells in PARTS.items()}


@pytest.mark.parametrize(
    ("demand", "table", "keys"),
    [
        (homes(**PARTS), census(**PARTS), "on = ['county', 'tract']"),
        (homes(**PARTS), census(**WITHOUT_ZEROS), "on = ['county', 'tract']"),
        (homes(**PARTS), census(**PARTS), "on = 'tract'"),
        (homes(**PARTS), census(**PARTS), "on = 'tract'\nadd_up = true"),
        (homes(**PARTS), census(**PARTS), ""),
        (homes(code=CODES), census(**PARTS), "on = ['state', 'county', 'tract']\nlayer_on = 'code'"),
        (homes(code=CODES), census(**WITHOUT_ZEROS), "on = ['state', 'county', 'tract']\nlayer_on = 'code'"),
        (homes(code=CODES), census(**WITHOUT_ZEROS), ""),
        (homes(**PARTS), census(area=CODES), ""),
    ],
)
def test_a_key_of_several_columns(make_city, demand, table, keys):
    assert people(make_city(layers(demand, table), join(keys))) == PEOPLE


def test_a_tract_does_not_take_the_row_of_another_countys(make_city):
    city = make_city(layers(homes(**PARTS), census(**PARTS).query("county == '005'")), join("on = 'tract'"))
    assert people(city) == [100, 200, 400, 0, 0, 0]
    assert "3 areas have no row in the joined table, so nobody lives there: 000100 047" in said(city, "doubt")


SIDEWAYS = pd.DataFrame(
    [
        [1, "Area", "Number", "", *NUMBERS],
        [2, "People", "Population", 6300, *PEOPLE],
        [3, "People", "Dogs", 6, *"111111"],
    ],
    columns=["_id", "Topic", "Characteristic", "City", *NAMES],
)


@pytest.mark.parametrize(
    ("demand", "keys"),
    [
        (homes(code=NUMBERS), "on = 'Number'\nlayer_on = 'code'"),
        (homes(code=[f"{name} ({n})" for name, n in zip(NAMES, NUMBERS, strict=True)]), ""),
        (homes(OBJECTID=range(1, 7), rank=range(1, 7), code=NUMBERS, name=NAMES), ""),
    ],
)
def test_a_sideways_table_is_keyed_by_a_row_or_by_its_headings(make_city, demand, keys):
    assert people(make_city(layers(demand, SIDEWAYS), join(keys))) == PEOPLE


def test_a_sideways_table_may_have_its_labels_last(make_city):
    assert people(make_city(layers(homes(name=NAMES), SIDEWAYS.iloc[:, ::-1]), join())) == PEOPLE


def refusal(make_city, demand, table, keys):
    with pytest.raises(CityError) as raised:
        make_city(layers(demand, table), join(keys))
    return next(finding for finding in raised.value.findings if finding.kind == "refused")


def test_a_refusal_names_the_pair_that_matches_with_examples(make_city):
    found = refusal(make_city, homes(code=CODES, name=NAMES), census(area=NAMES), "on = 'area'\nlayer_on = 'code'")
    assert "The table's area matches the layer's name in 6 of 6 rows, as in 'Hill' = 'Hill'" in found.message
    assert 'set on = "area" and layer_on = "name"' in found.message


def test_two_lists_numbered_from_one_are_not_taken_for_a_key(make_city):
    table = census(area=[f"Zone {letter}" for letter in "abcdef"]).assign(line=range(1, 7))
    assert not refusal(make_city, homes(n=range(1, 7), name=NAMES), table, "").fixes
    assert people(make_city(layers(homes(n=range(1, 7), name=NAMES), table.assign(area=NAMES[::-1])), join())) == PEOPLE


def test_small_numbers_that_nothing_confirms_are_a_doubt(make_city):
    city = make_city(layers(homes(ward=NUMBERS), census(area=NUMBERS)), join())
    assert "could match by chance" in said(city, "doubt")


def test_names_that_two_cities_both_have_are_not_guessed_between(make_city):
    table = pd.concat(census(area=[f"{city} {name}" for name in NAMES]) for city in ("Oak", "Elm"))
    assert (
        "No key of the table" in refusal(make_city, homes(code=NAMES), table, "on = 'area'\nlayer_on = 'code'").message
    )


def test_codes_that_a_spreadsheet_has_rounded_are_refused(make_city):
    table = census(code=[f"{int(code):.5E}" for code in CODES])
    found = refusal(make_city, homes(code=CODES), table, "on = 'code'")
    assert "has cut the long codes" in found.message and not found.fixes


def by(name, values, shares):
    return pd.concat(
        census(code=CODES).assign(**{name: value}, population=lambda t, share=share: t["population"] * share)
        for value, share in zip(values, shares, strict=True)
    )


AS_LONG = pd.concat(
    census(code=CODES).assign(age=age, value=lambda t, share=share: t.pop("population") * share)
    for age, share in (("0-14", 0.25), ("15-64", 0.5), ("65+", 0.25))
)


@pytest.mark.parametrize(
    ("table", "answers"),
    [
        (by("sex", "MF", (0.5, 0.5)), 1),
        (by("sex", ["Male", "Female", "Total"], (0.5, 0.5, 1)), 1),
        (by("year", (2016, 2021), (1, 1)), 2),
        (AS_LONG, 1),
        (by("group", ("Residents", "Of whom renters"), (1, 0.5)), 1),
        (by("tenure", ("Households", "Of whom renters"), (1, 0.5)), 0),
        (by("source", ("census", "census"), (1, 1)), 0),
    ],
)
def test_every_answer_to_repeated_keys_gives_the_right_people(make_city, tmp_path, table, answers):
    found = refusal(make_city, homes(code=CODES), table, "on = 'code'")
    assert len(found.fixes) == answers
    assert ("add_up" in found.message) == any(fix.settings["join"].get("add_up") for fix in found.fixes)
    folder = write_city(tmp_path / "city", layers(homes(code=CODES), table), join("on = 'code'"))
    for fix in found.fixes:
        draft = Draft().fill_from(folder)
        draft.apply("demand", fix)
        assert people(draft.check()) == PEOPLE and not draft.check().doubts


@pytest.mark.parametrize(
    ("table", "named"),
    [(census(**PARTS), "differ in county (047, 005)"), (pd.concat([census(tract=PARTS["tract"])] * 2), "copies")],
)
def test_adding_up_rows_that_may_be_other_places_is_a_doubt(make_city, table, named):
    city = make_city(layers(homes(tract=PARTS["tract"])[:3], table), join("on = 'tract'\nadd_up = true"))
    assert named in said(city, "doubt")


def test_a_long_table_is_found_with_its_key(make_city):
    assert people(make_city(layers(homes(code=CODES), AS_LONG), join())) == PEOPLE


def test_a_very_large_table_is_matched_by_parts_too(make_city, monkeypatch):
    monkeypatch.setattr(streaming, "LARGE_BYTES", 10)
    assert people(make_city(layers(*KEYS["the city after"]), join("on = 'area'\nlayer_on = 'code'"))) == PEOPLE
    assert people(make_city(layers(homes(**PARTS), census(**PARTS)), join("on = ['county', 'tract']"))) == PEOPLE


def test_counts_are_shared_by_their_own_key_and_not_a_later_tables(make_city):
    scores = pd.DataFrame({"county": ["005", "047"], "pollution": [7, 8]})
    config = "[[demand.join]]\nfile = 'census.csv'\non = 'code'\n[[demand.join]]\nfile = 'scores.csv'\non = 'county'\n"
    city = make_city(layers(homes(code=CODES, **PARTS), census(code=CODES)) | {"scores": scores}, config)
    assert people(city) == PEOPLE


@pytest.mark.parametrize("demand", [homes(name=["Côte-Est", "Mid Town", "West End", "a", "b", "c"])[:3], None])
def test_the_answer_about_a_decimal_mark_reaches_the_joined_table(tmp_path, demand):
    files = layers(demand, None) | {"census.csv": "name;population\nCôte-Est;1.500\nMid Town;725\nWest End;2.000\n"}
    draft = Draft().fill_from(write_city(tmp_path / "city", files, join()))
    with pytest.raises(CityError, match="thousands or decimals") as raised:
        draft.check()
    draft.apply("demand", next(finding for finding in raised.value.findings if finding.fixes).fixes[1])
    assert draft.check().demand["people"].sum() == pytest.approx(4225)


def test_a_table_alone_is_joined_to_the_boroughs(tmp_path):
    table = pd.DataFrame({"Ward": ["WEST END", "Cote Est", "Mid Town"], "population": [1000, 2000, 4000]})
    city = load_city(write_city(tmp_path, layers(None, table), join()))
    assert city.demand.groupby("borough")["people"].sum().to_dict() == pytest.approx(
        {"West End": 1000, "Côte-Est": 2000, "Mid Town": 4000}
    )
