"""The money that a capital plan holds back by default, against amounts worked by hand."""

import io

import pandas as pd
import pytest

from tests.capital import plan_of
from tests.funds import worked_town
from tests.planning.test_contracts import promise
from tests.practice import TWO, equipped_town
from ugs_core import InputError, Scenario, phase, plan, value_of_money
from ugs_core.present.exports.plan import exports
from ugs_core.present.tables.comparison import Comparison
from ugs_core.present.tables.held_back import held_back_sentence, held_back_table
from ugs_core.present.view import PlanView

PLAYGROUND = 1.3 * 600_000 * 5 / 20  # with fees, for five years of its twenty
COURT = 1.3 * 250_000 * 5 / 20


def town(installed=("", "", "", "")):
    layers = worked_town()
    return layers | {"amenities": layers["amenities"][["site_id", "kind"]].assign(installed=installed)}


def solved(city, total, **settings):
    plain = {"total_budget": total, "allocations": ["baseline"], "first_year": 2027, "currency": "CAD"}
    return plan(city, Scenario.preset("capital", **plain | settings), workers=0)


def held(result):
    return result.summary["held_back"][0]


@pytest.mark.parametrize(
    ("installed", "total", "settings", "expected"),
    [
        (["", "", "", ""], 4e6, {}, 3 * PLAYGROUND + COURT),
        (["", "", "", ""], 1e6, {}, 500_000),
        (["2020", "2020", "", ""], 4e6, {}, PLAYGROUND + COURT),
        (["2020"] * 4, 4e6, {}, 0),
        (["2001", "", "", ""], 1e6, {}, 70_000),  # what is known to be due takes 930,000 first
        (["", "", "", ""], 4e6, {"replacement_reserve": 0.1}, 400_000),
        (["", "", "", ""], 4e6, {"yearly_budgets": [2e5] * 5}, 500_000),
    ],
)
def test_the_likely_need_is_held_back_up_to_half(make_city, installed, total, settings, expected):
    result = solved(make_city(town(installed)), total, **settings)
    assert held(result) == pytest.approx(expected) and result.held_back["amount"].sum() == pytest.approx(expected)
    assert result.summary["spent"][0] <= total - expected + 1e-6
    assert not any("backlog" in warning for warning in result.warnings)


def test_a_reserve_of_nothing_and_a_plan_that_ignores_ages_hold_nothing(make_city):
    for settings in ({"replacement_reserve": 0}, {"replacement": "none"}):
        result = solved(make_city(town()), 2.1e6, **settings)
        assert result.held_back.empty and result.summary["spent"][0] > 2.1e6 - 3 * PLAYGROUND - COURT


def test_it_is_a_line_of_the_programme_with_the_parks_to_inspect(make_city):
    result = solved(make_city(town()), 1e6, yearly_budgets=[1e5, 1e5, 2e5, 2e5, 4e5])
    files = exports(result)
    rows = pd.read_csv(io.BytesIO(files["held_back.csv"].build()))
    by_year = {2027: 5e4, 2028: 5e4, 2029: 1e5, 2030: 1e5, 2031: 2e5}
    assert dict(zip(rows["year"], rows["amount"], strict=True)) == pytest.approx(by_year)
    assert rows["inspect_first"][0].startswith("Alder (A); ")  # it has the most children
    years = phase(result, workers=0).years
    assert (years["held_back"] + years["for_projects"]).tolist() == pytest.approx([1e5, 1e5, 2e5, 2e5, 4e5])
    view = PlanView(result, "baseline")
    assert held_back_table(view).rows()[0][-3:-1] == ("$0.50\u00a0M", "$0.67\u00a0M")
    assert "holds back $0.50" in held_back_sentence(view) and "at most 50" in held_back_sentence(view)
    assert not any("no date" in warning for warning in result.warnings)


@pytest.mark.parametrize("allocation", ["baseline", "citywide"])
def test_a_promise_comes_before_it(make_city, allocation):
    city = make_city(town())
    result = solved(city, 1e6, decisions=[promise("A", project="renewal", cost=8e5)], allocations=[allocation])
    assert held(result) == pytest.approx(2e5) and plan_of(result, allocation) == {"A": ("renewal",)}
    with pytest.raises(InputError, match="100,000 short"):
        solved(city, 1e6, decisions=[promise("A", project="renewal", cost=1.1e6)], allocations=[allocation])


def test_a_promise_that_takes_a_whole_year_leaves_it_to_the_other_years(make_city):
    result = solved(make_city(town()), 4e6, decisions=[promise("A", project="renewal", cost=8e5, year=2027)])
    assert held(result) == pytest.approx(3 * PLAYGROUND + COURT) and 2027 not in set(result.held_back["year"])


def test_pooling_moves_none_of_it_and_a_promise_takes_it_only_if_the_pool_falls_short(make_city):
    layers = equipped_town(0)
    layers["parks"]["area_m2"] = [9000, 9000, 500, 500]
    city = make_city(layers | {"lots": layers["lots"][:1]})

    def with_a_promise(cost):
        boroughs = {TWO[0]: {"baseline": 1e6}, TWO[1]: {"baseline": 2e5}}
        return solved(city, None, boroughs=boroughs, decisions=[promise("P01", project="renewal", cost=cost)]).boroughs

    assert with_a_promise(9e5)["held_back"].tolist() == pytest.approx([PLAYGROUND, COURT])
    assert with_a_promise(9.9e5)["held_back"].tolist() == pytest.approx([10_000, COURT])
    assert with_a_promise(1.19e6)["held_back"].sum() <= 10_000


def test_the_value_of_money_keeps_it_aside(make_city):
    result = solved(make_city(town()), 2.1e6)
    assert value_of_money(result, workers=0).boroughs["share"][0] == pytest.approx(result.summary["share"][0])


def test_a_scenario_file_keeps_it_and_one_of_an_earlier_release_does_not_gain_it():
    assert Scenario.from_toml(Scenario.preset("capital").to_toml()) == Scenario.preset("capital")
    earlier = Scenario.from_toml(
        'format_version = 1\npreset = "capital"\ndecisions = [{ park = "Area to search H1X", decision = "forbid" }]'
    )
    assert (earlier.replacement_reserve, earlier.needs_evidence, earlier.search_area_share) == (0, False, 1)
    assert earlier.decisions[0].park == "H1X"


def test_a_comparison_says_when_one_plan_holds_back_less(make_city):
    city = make_city(town())
    views = [
        PlanView(solved(city, 4e6, name=name, replacement_reserve=part), "baseline")
        for name, part in (("A", 0.3), ("B", 0.1))
    ]
    assert "B: Baseline holds back $0.80\u00a0M less" in " ".join(Comparison(*views).verdict())


def test_a_promise_beyond_a_whole_budget_draws_on_what_the_others_hold_and_not_on_their_works(make_city):
    layers = equipped_town(0)
    layers["parks"]["area_m2"] = [9000, 9000, 2500, 2500]
    renewal = 1.3 * (300_000 + 130 * 2500) + 150_000
    boroughs = {TWO[0]: {"baseline": 1e6}, TWO[1]: {"baseline": renewal + COURT}}
    only = {"renewal": Scenario.preset("capital").catalogue["renewal"], "court": {"cost": 250_000, "offered": False}}
    promised = [promise("P01", project="renewal", cost=1.05e6)]
    result = solved(make_city(layers), None, boroughs=boroughs, decisions=promised, catalogue=only)
    assert result.boroughs["held_back"].tolist() == pytest.approx([0, COURT - 50_000]) and len(result.capital_plan) == 2
