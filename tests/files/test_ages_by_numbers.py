"""Age bands in languages whose words we do not know."""

import random

import pytest

from tests.cities import said
from tests.towns import points, town
from ugs_core import InputError

AGES = ["children", "adults", "seniors"]
FIVES = range(0, 85, 5)


def fives(form, last, first=None):
    """Ten people in each band of five years, so 30 children, 100 adults and 50 seniors."""
    names = [form.format(low, low + 4) for low in FIVES] + [last.format(85)]
    return dict.fromkeys([first or names[0], *names[1:]], 10)


def times(columns, factor):
    return {name: count * factor for name, count in columns.items()}


MEN = fives("男 {}～{}歳", "男 {}歳以上")
WOMEN = fives("女 {}～{}歳", "女 {}歳以上")
TABLES = {
    "Dutch": {"0 tot 15 jaar": 30, "15 tot 65 jaar": 100, "65 jaar of ouder": 50},
    "Italian": fives("{}-{} anni", "{} anni e più", "meno di 5 anni"),
    "Russian": {"до 14 лет": 30, "15–64 года": 100, "65 лет и старше": 50},
    "over 64": {"0-14 vuotta": 30, "15-64 vuotta": 100, "yli 64": 50},
    "a subtotal": fives("{}-{} lat", "{} lat i więcej") | {"15-64 lat": 100, "65 lat i więcej": 50},
    "two open ends": {"０～１４歳": 30, "１５～６４歳": 100, "６５歳以上": 50, "７５歳以上": 30},
    "run together": {"P21_POP0014": 30, "P21_POP1564": 100, "P21_POP6574": 20, "P21_POP75P": 30},
    "numbered columns": {"k_0Tot15Jaar_8": 30, "k_15Tot65Jaar_9": 100, "k_65JaarOfOuder_10": 50},
    "a date in each name": fives("2020년06월_{}~{}세", "2020년06월_{}세 이상"),
    "single years": {f"{age}세": 2 for age in range(89)} | {"89세 이상": 2},
    "first years": {f"ålder_{low}": 10 for low in range(0, 90, 5)},
    "men and women": times(MEN, 0.4) | times(WOMEN, 0.6),
    "everyone too": times(MEN, 0.4) | times(WOMEN, 0.6) | fives("総数 {}～{}歳", "総数 {}歳以上"),
    "foreigners too": times(fives("cudzoziemcy {}-{}", "cudzoziemcy {}+"), 0.2) | fives("ogółem {}-{}", "ogółem {}+"),
}


@pytest.fixture
def with_columns(make_city):
    return lambda columns: make_city(town() | {"demand": points([(100, 100), (1500, 100), (2700, 100)], **columns)})


def each(city):
    return (city.demand[AGES].sum() / 3).tolist()


@pytest.mark.parametrize("total", ["population", "합계"])
@pytest.mark.parametrize("name", TABLES)
def test_bands_are_read_from_their_numbers_in_any_order(with_columns, name, total):
    columns = list((TABLES[name] | {total: 180, "pm10": 3, "zone 2": 1}).items())
    random.Random(0).shuffle(columns)
    city = with_columns(dict(columns))
    assert each(city) == pytest.approx([30, 100, 50]) and not city.doubts


def test_percentages_are_parts_of_the_population(with_columns):
    city = with_columns({"population": 1000, "0 tot 15": 20, "15 tot 65": 70, "65 of ouder": 10})
    assert each(city) == pytest.approx([200, 700, 100])


def test_a_row_of_suppressed_percentages_keeps_its_people(with_columns):
    bands = {"0 tot 15": [20, 20, -99999997], "15 tot 65": [70, 70, 0], "65 of ouder": [10, 10, 0]}
    assert each(with_columns({"population": [1490, 1490, 20], **bands})) == pytest.approx([200, 700, 100])


def test_rounded_bands_keep_the_published_total(with_columns):
    assert each(with_columns(TABLES["Dutch"] | {"population": 183})) == pytest.approx([30, 103, 50])


def test_bands_that_no_total_confirms_are_a_doubt(with_columns):
    assert "No total confirms it" in said(with_columns(TABLES["Dutch"]), "doubt")


def test_numbers_that_do_not_add_up_to_everyone_are_not_ages(with_columns):
    city = with_columns({"population": 500, "reistijd 0-14": 90, "reistijd 15-59": 100, "reistijd 60 of meer": 20})
    assert each(city) == pytest.approx([80, 340, 80])
    assert "reistijd 60 of meer are not read" in said(city, "left out")


def test_other_measures_are_not_ages_even_if_they_add_up(with_columns):
    city = with_columns({"population": 500, "inc_0_25k": 100, "inc_25_75k": 300, "inc_75k_plus": 100})
    assert each(city) == pytest.approx([80, 340, 80])


def test_of_two_years_the_one_that_adds_up_best_is_used(with_columns):
    earlier = {"2011 0-14 v": 60, "2011 15-64 v": 100, "2011 65- v": 18}
    later = {"2021 0-14 v": 30, "2021 15-64 v": 100, "2021 65- v": 50}
    assert each(with_columns({"population": 180} | earlier | later)) == pytest.approx([30, 100, 50])


def test_two_years_are_not_added_up(with_columns):
    with pytest.raises(InputError, match="no population column"):
        with_columns(fives("{}-{} år 2019", "{}+ år 2019") | fives("{}-{} år 2020", "{}+ år 2020"))


def test_men_and_women_make_the_population(with_columns):
    assert sum(each(with_columns({"Males": 40, "Females": 60}))) == pytest.approx(100)
