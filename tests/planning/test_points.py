"""Points in the plan, against every plan of a small town."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.capital import capital, plan_of, years_of
from tests.funds import worked_town
from tests.planning.test_contracts import budgets_of, promise
from tests.points import CRITERIA, ScoredTown, scored_town
from tests.practice import TWO
from tests.towns import HOSTILE, degrees, metres
from ugs_core import InputError, plan, score, sweep, value_of_money
from ugs_core.present.exports.plan import exports
from ugs_core.present.tables.points import points_sentence
from ugs_core.present.view import PlanView

SEEDS = range(5)


def solved(city, **settings):
    usual = {"criteria": CRITERIA, "per_capita": 90, "new_park_spacing": 0, "currency": "CAD"}
    return plan(city, capital(**usual | settings), workers=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_park_has_its_own_points_and_the_mean_of_its_visitors(make_city, seed):
    layers = scored_town(seed)
    town, result = ScoredTown(layers), solved(make_city(layers))
    table = result.points.set_index("site_id")
    assert list(result.points) == ["site_id", "name", "heat", "canopy", "invested", "points", "rank"]
    assert table["points"].to_dict() == pytest.approx({name: town.park_points(name) for name in town.sites}, rel=1e-5)
    assert table["invested"].dropna().to_dict() == town.own
    assert table["rank"].dropna().to_dict() == {
        name: rank for rank, name in enumerate(sorted(town.own, key=town.park_points, reverse=True), 1)
    }
    contracts = result.capital_plan.set_index("site_id")["points"]
    assert len(contracts) and contracts.to_dict() == table["points"][contracts.index].to_dict()


@pytest.mark.parametrize("limits", [{}, {"parks_per_year": 1, "years": 2, "per_capita": 300}], ids=["alone", "capped"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_plan_is_the_best_for_residents_weighed_by_their_points(make_city, seed, limits, monkeypatch):
    monkeypatch.setattr("tests.capital.YEARS", limits.get("years", 5))
    layers = scored_town(seed)
    town, result = ScoredTown(layers).weigh(6), solved(make_city(layers), points_weight=6, **limits)
    plans = [own for own in town.city_plans(budgets_of(result)) if len(own) <= (2 if limits else 99)]
    best = max(map(town.own_visitors, plans))
    assert result.summary["status"][0] == "optimal"
    assert town.own_visitors(plan_of(result)) == pytest.approx(best, rel=1e-6)
    assert result.summary[["objective", "bound"]].iloc[0].tolist() == pytest.approx(
        [best / town.people.sum()] * 2, 1e-5
    )


@pytest.mark.slow
def test_the_weight_moves_some_plans_and_results_stay_in_plain_people(make_city):
    moved = 0
    for layers in map(scored_town, range(8)):
        town, city = ScoredTown(layers), make_city(layers)
        unweighted, result = solved(city, points_weight=0), solved(city, points_weight=20, priority_points=3)
        assert plan_of(unweighted) == plan_of(solved(city, criteria=[]))
        moved += plan_of(result) != plan_of(unweighted)
        gain = town.visitors(plan_of(result)) - town.visitors({})
        assert result.capital_plan["gain"].sum() == pytest.approx(gain, rel=1e-5)

        town.people = town.people * (town.points >= 3)[:, None]
        [row] = result.measures.query("allocation == 'baseline' and group == 'priority residents'").itertuples()
        assert row.population == pytest.approx(town.people.sum())
        assert row.share * row.population == pytest.approx(town.visitors(plan_of(result)), rel=1e-6)
    assert moved


@pytest.mark.parametrize("seed", SEEDS)
def test_the_citywide_split_follows_the_points_across_boroughs(make_city, seed):
    layers = scored_town(seed)
    town = ScoredTown(layers).weigh(6)
    result = solved(make_city(layers), points_weight=6, allocations=["citywide"], delta=0.5)
    lowest, total = result.budgets["lowest"].to_numpy(), result.budgets["baseline"].sum()
    plans = town.city_plans(result.budgets["highest"])
    affordable = [
        p for p in plans if np.maximum([town.cost(town.part(p, b)) for b in TWO], lowest).sum() <= total + 1e-6
    ]
    best = max(map(town.visitors, affordable))
    assert town.visitors(plan_of(result, "citywide")) == pytest.approx(best, rel=1e-6)
    assert result.summary["objective"][0] == pytest.approx(best / town.people.sum(), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fund_pays_only_where_a_park_has_enough_points(make_city, seed):
    layers = scored_town(seed)
    town = ScoredTown(layers)
    least = float(np.median([town.park_points(name) for name in town.own]))
    result = solved(make_city(layers), per_capita=1, funds=[{"name": "Hot", "amount": 5e7, "min_points": least}])
    assert set(result.funding.query("fund == 'Hot'")["site_id"]) == {
        n for n in town.sites if town.park_points(n) > least
    }


def test_a_fund_that_asks_for_points_that_nothing_gives_is_refused(make_city):
    city, fund = make_city(scored_town(0)), {"name": "Hot", "amount": 1e6, "min_points": 6}
    with pytest.raises(InputError, match=r"Fund 1, 'Hot': it asks for 6 points, but the criteria give 5\.5 at most"):
        solved(city, funds=[fund])
    with pytest.raises(InputError, match="has no criteria"):
        solved(city, funds=[fund], criteria=[])


def test_a_development_takes_the_points_of_the_nearest_home(make_city):
    layers = scored_town(1)
    town = ScoredTown(layers)
    worst = int(town.points[:25].argmax())
    place = {name: float(value[0]) for name, value in degrees(metres(layers["demand"])[[worst]] + 1).items()}
    settings = {"priority_points": town.points[worst], "developments": [{"year": 1, "residents": 777, **place}]}
    [row] = solved(make_city(layers), **settings).measures.query("group == 'priority residents'")[:1].itertuples()
    assert row.population == pytest.approx(town.people[town.points >= town.points[worst]].sum() + 777)


def test_what_money_buys_and_a_scored_plan_keep_their_meaning(make_city):
    city = make_city(scored_town(2))
    result = solved(city, points_weight=6)
    pd.testing.assert_frame_equal(
        value_of_money(result, workers=0).curves, value_of_money(solved(city, criteria=[]), workers=0).curves
    )
    alone = solved(city, points_weight=6, cross_borders=False)
    again = score(city, plan_of(alone), alone.scenario)
    assert again.summary["objective"][0] == pytest.approx(alone.summary["objective"][0])


def test_a_stored_case_is_not_taken_for_other_figures_in_the_same_column(make_city, tmp_path):
    layers = scored_town(3)
    scenario = capital(criteria=CRITERIA, per_capita=90)
    first = sweep(make_city(layers), scenario, {"delta": [0.1]}, folder=tmp_path, workers=0)
    layers["demand"]["heat"] *= -1
    second = sweep(make_city(layers), scenario, {"delta": [0.1]}, folder=tmp_path, workers=0)
    assert first["objective"][0] != second["objective"][0]


def test_a_sheets_sum_adds_up_and_names_stay_text_in_the_files(make_city):
    criteria = [rule | {"name": name} for rule, name in zip(CRITERIA, ("=1+1", *HOSTILE[:2]), strict=True)]
    result = solved(make_city(scored_town(4, parks=6)), criteria=criteria)
    view = PlanView.of(result, "")
    for site, points in zip(
        view.sites.index, result.points.set_index("site_id")["points"][view.sites["site_id"]], strict=True
    ):
        terms, _, total = points_sentence(view, site).partition(" of 5.5")[0].rpartition(" = ")
        assert sum(float(term.split()[0]) for term in terms.split(") + ")) == pytest.approx(float(total))
        assert float(total) == pytest.approx(points, abs=0.005)
    files = exports(result)
    assert files["points.csv"].build().decode("utf-8-sig").startswith("site_id,name,'=1+1,{{7*7}},")
    assert "=1+1" in pd.read_excel(io.BytesIO(files["plan.xlsx"].build()), "points", engine="openpyxl")


@pytest.mark.parametrize(("weight", "first"), [(0, "A"), (6, "C")])
def test_of_two_promises_the_one_for_residents_with_points_is_done_first(make_city, weight, first):
    promises = [promise(park, project="renewal") for park in "AC"]
    settings = {"total_budget": 1_760_000, "decisions": promises, "replacement": "none", "points_weight": weight}
    result = solved(make_city(worked_town()), criteria=[{"column": "social_deprivation"}], **settings)
    years = years_of(result)
    assert sorted(years.values()) == [3, 5] and years[first] == 3
