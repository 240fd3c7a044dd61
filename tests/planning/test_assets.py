"""What the city owns, in a town that is worked out by hand.

Alder's playground is due in 2029 at 1.3 × 600,000. Birch's is poor, at a stated 500,000, and its court lasts until
2034 at 1.3 × 250,000. Cedar's playground has no date.
"""

import io

import numpy as np
import pandas as pd
import pytest

from tests.capital import plan_of, years_of
from tests.funds import worked_town
from tests.planning.test_contracts import promise
from tests.planning.test_funds import solved
from tests.towns import metres
from ugs_core import Scenario, plan
from ugs_core.present.exports.plan import exports
from ugs_core.present.summary import headline_figures
from ugs_core.present.tables.assets import steady_sentence
from ugs_core.present.view import PlanView


@pytest.fixture
def city(make_city):
    return make_city(worked_town())


def visitors(home, has):
    """Of one home, whose park of 2,000 m² has these amenities."""
    layers = worked_town()
    walk = 1.3 * (np.linalg.norm(metres(layers["demand"])[0] - metres(layers["parks"])[0]) - np.sqrt(2000 / np.pi))
    appeal = 0.2**0.25 * np.array([0.5, 1]) + ("playground" in has) * np.array([1, 0.15]) + ("court" in has) * 0.075
    pull = appeal * (150 / (100 + walk)) ** np.array([1.7, 1.4])
    return float(layers["demand"][["children", "adults"]].iloc[home] @ (pull / (1 + pull)))


def sheets_of(result):
    return pd.read_excel(io.BytesIO(exports(result)["asset_plan.xlsx"].build()), None, engine="openpyxl")


def text_of(sentences):
    return " ".join(sentences).replace("\u00a0", " ")


def test_each_amenity_is_replaced_in_its_parks_contract_when_it_is_due(city):
    result = solved(city, total_budget=1_430_000, yearly_budgets=[1_430_000, 0, 0, 0, 0])
    assert result.assets.drop(columns=["allocation", "name"]).astype(object).fillna("").to_numpy().tolist() == [
        ["A", "playground", 2009, 2029, 2029, 780_000],
        ["B", "playground", 2020, 2027, 2027, 500_000],
        ["B", "court", 2014, 2034, "", 325_000],
        ["C", "playground", "", "", "", 780_000],
    ]
    # A stated price has its set-up in it.
    assert result.capital_plan.set_index("site_id")["capital"].to_dict() == {"A": 930_000, "B": 500_000}
    assert not result.capital_plan["upkeep"].any()


def test_gains_are_against_doing_nothing_and_shown_beside_today(city):
    result = solved(city, total_budget=1_000_000)
    today = visitors(0, ["playground"]) + visitors(1, ["playground", "court"]) + visitors(2, ["playground"])
    nothing_done = visitors(0, []) + visitors(1, ["court"]) + visitors(2, ["playground"])
    assert plan_of(result) == {"A": ("replace_playground",)}  # it is missed more, though Birch's is poor
    assert result.summary["share_today"][0] == pytest.approx(nothing_done / 2000, rel=1e-3)
    assert result.capital_plan["gain"][0] == pytest.approx(visitors(0, ["playground"]) - visitors(0, []), rel=1e-3)
    figure = headline_figures(PlanView.of(result, ""))[-1]
    assert f"today {today / 20:.1f}" in figure.label and f"With nothing done: {nothing_done / 20:.1f}" in figure.beside
    assert "leaves 1 amenity unreplaced of the 2 that are due: a backlog of $0.50 M" in text_of(result.warnings)
    lost = sheets_of(result)["who_loses"].iloc[0, 1:].tolist()
    assert lost == ["playground", 2, 1500, 400, 1, 500, 100]


def test_the_long_view_sets_ten_years_of_need_against_money(city):
    result = solved(city, total_budget=1_250_000, replacement_reserve=0.2)
    sheets = sheets_of(result)
    years, kinds = sheets["by_year"], sheets["by_kind"].set_index("kind")
    assert years["year"].tolist() == list(range(2027, 2037)) and years_of(result) == {"A": 2031}
    assert years["need_dated"].tolist() == [500_000, 0, 780_000, 0, 0, 0, 0, 325_000, 0, 0]
    assert years["need_undated"].tolist() == [39_000] * 10
    assert years["money"].tolist() == pytest.approx([50_000] * 4 + [830_000] + [206_000] * 5)
    assert years["unmet"][4] == pytest.approx(500_000 + 5 * (39_000 - 50_000))
    playgrounds = kinds.loc["playground", "count":"replaced"].tolist()
    assert playgrounds == [3, 2_060_000, 20, 2, (18 + 7) / 2, 0, 0, 1, 2, 2, 1]
    assert kinds.loc["court", "need_2034"] == 325_000
    view = PlanView.of(result, "")
    assert view.assets.steady_sum == pytest.approx((780_000 + 325_000) / 10 + 39_000)
    assert view.assets.long_run_sum == pytest.approx(2_385_000 / 20)
    assert "About $0.15 M a year over 10 years stops the backlog" in text_of([steady_sentence(view)])


def test_a_short_life_comes_round_again(make_city):
    layers = worked_town()
    layers["amenities"] = layers["amenities"][:1].assign(installed="2024", life=4)
    need = sheets_of(solved(make_city(layers)))["by_year"].set_index("year")["need_dated"]
    assert need[need > 0].index.tolist() == [2028, 2032, 2036]


def test_money_that_is_held_back_is_not_spent_and_ends_the_caution(city):
    plain, holding = (solved(city, total_budget=1_430_000, replacement_reserve=part) for part in (0, 0.15))
    assert "1 amenity of 4 has no date. Its wear over the plan's years comes to about $0.20 M" in text_of(
        plain.warnings
    )
    assert (len(plan_of(plain)), len(plan_of(holding))) == (2, 1)
    assert holding.summary["held_back"][0] == pytest.approx(214_500) and "no date" not in text_of(holding.warnings)


def test_with_no_dates_the_need_is_a_caution_and_the_parks_are_ranked_for_inspection(make_city):
    layers = worked_town()
    bare = layers["amenities"][["site_id", "kind"]]
    city = make_city(layers | {"amenities": pd.concat([bare, bare[:1]])})  # one playground is listed twice
    result = solved(city)
    # (3 × 780,000 + 325,000) × 5 ÷ 20
    assert "4 amenities of 4 have no date" in text_of(result.warnings) and "about $0.67 M" in text_of(result.warnings)
    has = (["playground"], ["playground", "court"], ["playground"])
    lost = {name: visitors(home, has[home]) - visitors(home, []) for home, name in enumerate("ABC")}
    listed = sheets_of(result)["inspect_first"].set_index("site_id")["visitors_lost"]
    assert listed.to_dict() == pytest.approx(lost, rel=1e-3) and listed.is_monotonic_decreasing
    assert "no date" not in text_of(plan(city, Scenario.preset("practical"), workers=0).warnings)


def test_the_planner_can_require_or_forbid_a_replacement(city):
    forbidden = {"park": "Alder", "decision": "forbid", "project": "playground"}
    result = solved(city, total_budget=1_430_000, decisions=[promise("Cedar", project="replace_playground"), forbidden])
    assert plan_of(result) == dict.fromkeys("BC", ("replace_playground",))
    assert result.assets.dropna(subset="replaced")["site_id"].tolist() == ["B", "C"]
    assert "no date" not in text_of(result.warnings)


def test_ages_change_nothing_unless_replacements_are_planned(city, make_city):
    layers = worked_town()
    undated = make_city(layers | {"amenities": layers["amenities"][["site_id", "kind"]]})
    one, other = (solved(own, replacement="none", total_budget=2e6).sites for own in (city, undated))
    pd.testing.assert_frame_equal(one, other)
