"""Random mixes of every limit on small towns, against every plan that those towns could have."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.capital import capital, more_kinds, plan_of, years_of
from tests.funds import ageing_town
from tests.limits import LimitedTown, drawn_limits
from tests.towns import write_city
from ugs_core import InputError, alternatives, load_city, lock_costs, plan, robust_plan, score, stress
from ugs_core.planning import solving
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.pipeline import prepare
from ugs_core.runtime.runtime import process_runtime
from ugs_core.solve.linked import by_boroughs, search
from ugs_core.utils.errors import SolverError

SEEDS = range(int(os.environ.get("UGS_MIXES", "48")))
TOWNS = 4
NEED = (400_000, 2_000_000)  # of each borough's benches, over five years


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    layers = [ageing_town(seed) for seed in range(TOWNS)]
    return [(own, load_city(write_city(tmp_path_factory.mktemp("town"), own))) for own in layers]


def solved(city, settings, more=(), **changes):
    """The result, or None if the promises are refused."""
    try:
        return plan(city, capital(more, **settings | changes), workers=0)
    except InputError as error:
        assert any(words in str(error) for words in ("short", "more than parks_per_year")), error
        return None


def fixed(budgets):
    return np.array([budgets, budgets], float)


def budgets_to_choose_from(city, settings):
    table, _ = split_budget(prepare(city, capital(**settings), process_runtime(workers=0)))
    return table[["lowest", "highest"] if "allocations" in settings else ["baseline", "baseline"]].to_numpy().T


def assert_keeps_every_limit(town, result, name):
    works, years = plan_of(result, name), years_of(result, name)
    paid = result.funding.query("allocation == @name").set_index(["site_id", "fund"])["amount"].to_dict()
    budgets = fixed(result.boroughs.query("allocation == @name")["budget"])
    assert town.keeps_the_rules_on_works(works)
    assert all(years[park] == row["year"] for park, row in town.promises.items() if row["year"])
    assert town.has_years_and_payers(works, budgets, years, paid)
    listed = result.capital_plan.query("allocation == @name")
    bills = [sum(amounts[years[park] - 1] for _, amounts in town.bills(park, works[park])) for park in works]
    assert (listed["capital"] + listed["upkeep"]).tolist() == pytest.approx(bills, abs=0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_keeps_every_limit_and_is_the_best_that_does(towns, seed):
    layers, city = towns[seed % TOWNS]
    settings = drawn_limits(seed, layers)
    town, result = LimitedTown(layers, settings), solved(city, settings)
    is_pooled = "pool_unspent" in settings and "allocations" not in settings
    budgets = fixed(result.boroughs["budget"]) if result and is_pooled else budgets_to_choose_from(city, settings)
    value = town.visitors if "allocations" in settings else town.own_visitors
    plans = town.every_plan(budgets, value)
    if result is None:
        assert town.first_that_fits([own for own in plans if set(own) == set(town.promises)], budgets) is None
        return

    name = result.name_of(None)
    assert_keeps_every_limit(town, result, name)
    ours = plan_of(result, name)
    required = []
    if settings["replacement"] == "first" and is_pooled:  # each borough's own money goes first, and then the pool's
        required = [(park, key) for park, works in ours.items() for key in works if key.startswith("replace_")]
    elif settings["replacement"] == "first":
        required = town.replaced_first(plans, budgets)
    assert town.keeps_the_rules_on_works(ours, required)
    assert value(ours) == pytest.approx(value(town.first_that_fits(plans, budgets, required)), rel=1e-6)
    assert result.summary["status"][0] == "optimal"


@pytest.fixture(scope="module")
def towns_in_need(tmp_path_factory):
    """The same towns, in which each borough has benches of unknown age and the lots are leads from the map."""
    found = []
    for seed in range(TOWNS):
        layers = ageing_town(seed)
        layers["lots"]["id"] = ["lot-w1", "lot-w2"]
        benches = pd.DataFrame({"site_id": ["P01", "P02"], "kind": "bench", "replacement_cost": 4 * np.array(NEED)})
        with_benches = layers | {"amenities": pd.concat([layers["amenities"], benches])}
        found.append((layers, load_city(write_city(tmp_path_factory.mktemp("town"), with_benches))))
    return found


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_what_is_held_back_and_the_cap_on_leads_hold_beside_every_other_limit(towns_in_need, seed):
    layers, city = towns_in_need[seed // 2 % TOWNS]
    settings = drawn_limits(seed + 3000, layers) | {"replacement": "compete", "replacement_reserve": 0}
    settings |= {"total_budget": 2 * settings["total_budget"], "pool_unspent": False}
    settings["yearly_budgets"] = [2 * amount for amount in settings.get("yearly_budgets", [])]
    ours = {"catalogue": {**capital().catalogue, "bench": {"cost": 1, "offered": False}}, "search_area_share": 0.4}
    result = solved(city, settings, **ours, replacement_reserve=None)
    if result is None:  # no promise is refused for the sake of our estimate
        assert solved(city, settings, **ours) is None
        return

    name = result.name_of(None)
    held = result.boroughs["held_back"].to_numpy()
    by_year = result.held_back.groupby("year")["amount"].sum().reindex(range(1, 6), fill_value=0).to_numpy()
    yearly = np.array(settings["yearly_budgets"] or [settings["total_budget"] / 5] * 5)
    half = result.budgets["baseline"].to_numpy() * min(yearly.sum() / settings["total_budget"], 1) / 2
    assert (held <= half + 1).all() and by_year.sum() == pytest.approx(held.sum())
    if not settings.keys() & {"decisions", "inflation"}:
        assert held == pytest.approx(np.minimum(NEED, half))
    left = settings["total_budget"] - held.sum()
    from_funds = sum(fund["amount"] * (1 if "new_park" in fund["kinds"] else 0.4) for fund in settings.get("funds", []))
    rest = {"total_budget": left, "yearly_budgets": yearly - by_year, "most_on_lots": 0.4 * left + from_funds}
    town = LimitedTown(layers, settings | rest)
    budgets = np.maximum(budgets_to_choose_from(city, settings) - held, 0)
    value = town.visitors if "allocations" in settings else town.own_visitors
    assert town.has_years_and_payers(plan_of(result, name), budgets, years_of(result, name))
    best = town.first_that_fits(town.every_plan(budgets, value), budgets)
    assert value(plan_of(result, name)) == pytest.approx(value(best), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_more_money_or_freedom_never_makes_a_plan_worse(towns, seed):
    """Replacements that come first and pooling are left out: under each, more money may rightly go to fewer visits."""
    layers, city = towns[seed // 4 % TOWNS]
    settings = drawn_limits(seed + 1000, layers) | {"replacement": "compete", "pool_unspent": False}
    promises = settings.get("decisions", [])
    richer = {"total_budget": 1.2 * settings["total_budget"]}
    richer["yearly_budgets"] = [1.2 * amount for amount in settings.get("yearly_budgets", [])]
    funds = [*settings.get("funds", []), {"name": "More", "amount": 500_000, "kinds": ["renewal"], "first_year": 3}]
    fewer = promises[:-1] if promises and not promises[-1]["cost"] else promises  # a stated cost is a bargain
    before = solved(city, settings)
    kind = dict(list(more_kinds(2, seed).items())[:1])
    for changes in (richer, {"funds": funds}, {"decisions": fewer}, {"more": kind}) if before else ():
        after = solved(city, settings, **changes)
        assert after.summary["objective"][0] >= before.summary["objective"][0] * (1 - 1e-6), changes


@pytest.mark.parametrize("seed", SEEDS[::6])
def test_the_answers_to_questions_keep_every_limit_too(towns, seed):
    layers, city = towns[seed // 6 % TOWNS]
    drawn = (drawn_limits(own, layers) for own in range(2000 + 20 * seed, 3000 + 20 * seed))
    settings, result = next((own, found) for own in drawn if (found := solved(city, own)) and len(found.capital_plan))
    town, name = LimitedTown(layers, settings), result.name_of(None)
    others = [
        alternatives(result, count=1, within=0.5, workers=0),
        robust_plan(stress(result, None, 2, workers=0), workers=0),
    ]
    for other in others:
        for allocation in other.outcomes:
            assert_keeps_every_limit(town, other, allocation)
    assert (lock_costs(result, workers=0)["cost_in_visitors"] >= 0).all()
    given = score(city, plan_of(result, name), result.scenario, workers=0)
    # A plan that is given has budgets of just what it costs, with nothing reserved.
    assert_keeps_every_limit(LimitedTown(layers, settings | {"new_park_reserve": 0}), given, "given")


@pytest.fixture
def bounds(monkeypatch):
    """Each bound that the search of a whole model reaches, by the steps that only a large city takes."""
    seen = []
    monkeypatch.setattr(search, "SMALL", 0)
    monkeypatch.setattr(solving, "comes_apart", lambda model: False)
    monkeypatch.setattr(
        search.Search, "report", lambda own, step: seen.append((step, own.bound)) if own.to_beat < 0 else None
    )
    process_runtime().cache.clear(solving.solve_together)
    return seen


@pytest.mark.slow
def test_every_bound_on_the_way_is_above_the_best_plan(towns, bounds, monkeypatch):
    """Its plans are kept poor until the last tree, or a good one would hide a bound that is too low."""
    rounded = search.Search.round
    monkeypatch.setattr(search.Search, "round", lambda own: own.to_beat < 0 or rounded(own))
    monkeypatch.setattr(by_boroughs, "LARGE", 0)
    monkeypatch.setattr(search.Search, "improve", lambda *_: False)
    steps = set()
    for seed in SEEDS[:12]:
        layers, city = towns[seed % TOWNS]
        settings = drawn_limits(seed + 500, layers) | {"replacement": "compete", "pool_unspent": False}
        bounds.clear()
        if result := solved(city, settings, gap=0.5, gap_of_gain=0.002):
            town, budgets = LimitedTown(layers, settings), budgets_to_choose_from(city, settings)
            value = town.visitors if "allocations" in settings else town.own_visitors
            best = value(town.first_that_fits(town.every_plan(budgets, value), budgets))
            assert min(bound for _, bound in bounds) * result.summary["population"][0] >= best * (1 - 1e-7), seed
            assert best - value(plan_of(result, result.name_of(None))) <= 0.002 * (best - value({})) + 1e-6, seed
            steps |= {step for step, _ in bounds}
    assert {"boroughs", "their combinations", "halves", "each borough again", "tree"} <= steps


@pytest.mark.slow
@pytest.mark.parametrize("most_mixes", [0, 256], ids=["by single kinds", "by listed mixes"])
@pytest.mark.parametrize("seed", [0, 2])
def test_a_catalogue_too_large_to_list_keeps_the_limits_as_well_as_can_be(towns, monkeypatch, seed, most_mixes):
    monkeypatch.setattr(search, "MOST_MIXES", most_mixes)
    monkeypatch.setattr(search, "LISTING_ROUNDS", 0)
    process_runtime().cache.clear(solving.solve_together)
    (layers, city), more = towns[seed], more_kinds(5, seed)
    settings = {"total_budget": 700_000, "replacement": "compete", "new_park_spacing": 0, "inflation": 0.05}
    settings |= {"parks_per_year": 1, "funds": [{"name": "Early", "amount": 150_000, "last_year": 2}]}
    town, result = LimitedTown(layers, settings, more), solved(city, settings, more)
    budgets = budgets_to_choose_from(city, settings)
    best = town.first_that_fits(town.every_plan(budgets, town.own_visitors), budgets)
    assert result.setup.sites.mixes is not None and result.summary["status"][0] == "optimal"
    assert_keeps_every_limit(town, result, "baseline")
    assert town.own_visitors(plan_of(result)) == pytest.approx(town.own_visitors(best), rel=1e-6)


def test_no_outcome_can_be_made_of_a_plan_that_breaks_a_limit(towns):
    outcome = solved(towns[0][1], {"parks_per_year": 1, "total_budget": 4e6}).outcome(None)
    with pytest.raises(SolverError, match="parks per year"):
        replace(outcome, plan=replace(outcome.plan, years=np.full(len(outcome.designs), 4)))
