"""What is said of how firm a capital plan is, against plans that are made again by hand."""

import numpy as np
import pytest

from tests.capital import KINDS, CapitalTown, capital, more_kinds, plan_of
from tests.planning.test_contracts import roomy_town
from tests.practice import TWO
from ugs_core import plan, stress
from ugs_core.questions.uncertainty.firmness import (
    QUICK_SAMPLES,
    gain_range,
    next_best,
    times_funded,
    under_other_guesses,
)
from ugs_core.questions.uncertainty.samples import draw
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.assignments import assign


def town_under(layers, effect, cost):
    varied = {
        key: (fixed * cost[key], per_m2 * cost[key], *sizes, np.array(effects) * effect[key])
        for key, (fixed, per_m2, *sizes, effects) in KINDS.items()
    }
    return CapitalTown(layers, varied)


def test_how_often_a_park_is_funded_is_counted_over_the_best_plans(make_city):
    layers = roomy_town(1)
    ranges = {key: span for key, span in capital().ranges.items() if key.startswith("catalogue")}
    result = plan(make_city(layers), capital(ranges=ranges, per_capita=100), workers=0)
    expected = dict.fromkeys(result.sites["site_id"], 0)
    for values in draw(result.scenario, QUICK_SAMPLES, from_fit=False):
        factors = ({key: values[f"catalogue.{key}.{part}_factor"] for key in KINDS} for part in ("effect", "cost"))
        town = town_under(layers, *factors)
        for row in result.boroughs.itertuples():
            for site in max(town.plans(row.borough, row.budget), key=lambda other: town.visitors(other, row.borough)):
                expected[site] += 1
    assert times_funded(result.outcome(None), Runtime(workers=0)).tolist() == list(expected.values())
    assert len(set(expected.values())) > 2


def test_pooled_money_is_pooled_anew_under_each_guess(make_city):
    """A pooled budget is just what its plan costs. Kept in every sample, it would drop parks at any higher price."""
    city = make_city(roomy_town(1))
    ranges = {key: span for key, span in capital().ranges.items() if key.startswith("catalogue")}
    budgets = {TWO[0]: {"baseline": 1.2e6}, TWO[1]: {"baseline": 460_000}}
    scenario = capital(ranges=ranges, pool_unspent=True, boroughs=budgets)
    result = plan(city, scenario, workers=0)
    assert result.summary["moved"][0] > 0
    expected = dict.fromkeys(result.sites["site_id"], 0)
    for values in draw(scenario, QUICK_SAMPLES, from_fit=False):
        for site in plan_of(plan(city, assign(scenario, values), workers=0)):
            expected[site] += 1
    outcome = result.outcome(None)
    assert times_funded(outcome, Runtime(workers=0)).tolist() == list(expected.values())
    of_one_borough = under_other_guesses(outcome, [0], Runtime(workers=0)) > outcome.setup.sites.today
    assert of_one_borough.sum(axis=0).tolist() == list(expected.values())


def test_at_higher_prices_the_pool_pays_for_a_contract_that_its_borough_cannot(make_city):
    layers = roomy_town(1)
    budgets = {TWO[0]: {"baseline": 1.2e6}, TWO[1]: {"baseline": 460_000}}
    ranges = {f"catalogue.{key}.cost_factor": (1.001, 1.002) for key in KINDS}
    result = plan(make_city(layers), capital(ranges=ranges, pool_unspent=True, boroughs=budgets), workers=0)
    table = result.boroughs
    assert (1.0005 * table["spent"] > table["budget"]).any() and 1.002 * table["spent"].sum() < table["budget"].sum()
    samples = stress(result, samples=3, workers=0).samples
    assert samples["dropped"].tolist() == [0, 0, 0]
    assert samples["share"].tolist() == pytest.approx([result.summary["share"][0]] * 3)

    dear = result.scenario.change(ranges=dict.fromkeys(ranges, (1.9, 2)))
    assert stress(plan(make_city(layers), dear, workers=0), samples=3, workers=0).samples["dropped"].all()


def test_the_range_has_every_effect_at_one_end(make_city):
    layers = roomy_town(0)
    result = plan(make_city(layers), capital(), workers=0)
    ends = [dict.fromkeys(KINDS, 0.25) | {"court": 0}, dict.fromkeys(KINDS, 1.75) | {"court": 2}]
    towns = [town_under(layers, effect, dict.fromkeys(KINDS, 1)) for effect in ends]
    gains = [town.visitors(plan_of(result)) - town.visitors({}) for town in towns]
    assert gain_range(result.outcome(None)) == pytest.approx(gains)
    assert gain_range(plan(make_city(layers), capital(ranges={}), workers=0).outcome(None)) is None


@pytest.mark.parametrize("more", [{}, more_kinds(6)])
def test_the_next_best_use_of_a_contracts_money(make_city, more):
    layers = roomy_town(2)
    town, result = (
        CapitalTown(layers, more),
        plan(make_city(layers), capital(more, gap=0.01, gap_of_gain=0.01), workers=0),
    )
    ours, space, compared = plan_of(result), result.setup.design_space, 0
    for name, works in ours.items():
        others = [
            other
            for other in town.contracts(name)
            if set(other) not in (set(), set(works)) and town.price(name, other) <= town.price(name, works)
        ]
        found = next_best(result.outcome(None), space.ids.get_loc(name))
        assert (found is None) == (not others)
        if others:
            without = town.visitors(ours | {name: ()})
            best = max(town.visitors(ours | {name: other}) for other in others)
            assert found.part_of_the_gain == pytest.approx((best - without) / (town.visitors(ours) - without))
            compared += 1
    assert compared


def test_a_promise_that_some_samples_cannot_pay_for_does_not_stop_the_test(make_city):
    layers = roomy_town(0)
    price = CapitalTown(layers).price("P00", ("renewal",))
    promised = {"require": ["P00:renewal"], "boroughs": {TWO[0]: {"baseline": 1.05 * price}}}
    result = plan(make_city(layers), capital(**promised), workers=0)
    factors = [values["catalogue.renewal.cost_factor"] for values in draw(result.scenario, 6, from_fit=False)]
    affordable = sum(150_000 + factor * (price - 150_000) <= 1.05 * price for factor in factors)
    stressed = stress(result, samples=6, workers=0)
    assert 0 < len(stressed.samples) == affordable < 6
    assert f"In {6 - affordable} of 6 scenarios what you require" in stressed.notes[-1]
