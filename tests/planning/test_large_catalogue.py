"""Catalogues whose mixes are not listed, against every plan of a small town."""

import itertools

import numpy as np
import pytest

import ugs_core
from tests.capital import CapitalTown, capital, more_kinds, plan_of
from tests.practice import TWO, equipped_town
from ugs_core import InputError, Scenario, plan
from ugs_core.model.mixes import Mixes, design_number, kinds_of
from ugs_core.solve.many_designs.best_mixes import best_mixes


def small_town(seed):
    layers = equipped_town(seed)
    layers["parks"]["area_m2"] = np.random.default_rng(seed).choice([2500, 3500, 9000], 4)
    return layers


def test_designs_keep_the_numbers_that_they_had_when_all_were_listed():
    listed = [mix for size in range(8) for mix in itertools.combinations(range(7), size)]
    assert [design_number(mix, 7) for mix in listed] == list(range(1, 129))
    assert [kinds_of(design, 7) for design in range(1, 129)] == listed


@pytest.mark.parametrize("seed", range(20))
def test_no_mix_that_is_left_out_gains_more_than_is_said(seed):
    random, count = np.random.default_rng(seed), 7
    once, added = random.normal(size=3), random.normal(size=(3, count))
    gains = np.column_stack([np.zeros((3, 2)), once[:, None] + added, once + added[:, 0] + added[:, 1]])
    usable = random.random((3, count)) < 0.9
    mixes = Mixes(usable, usable & (random.random((3, count)) < 0.1), random.random((1, 3, count)), np.full((1, 3), 2))
    found = best_mixes(mixes, gains, once - 0.5, most=int(random.choice([3, 200])))
    for site, mix in itertools.product(range(3), itertools.product([False, True], repeat=count)):
        mix = np.array(mix)
        is_permitted = (
            (mix <= usable[site]).all() and (mix >= mixes.required[site]).all() and mixes.need[0, site] @ mix <= 2
        )
        if design_number(np.flatnonzero(mix), count) in found.designs[site]:
            assert is_permitted and once[site] + added[site] @ mix <= found.best[site] + 1e-9
        elif is_permitted and mix.sum() > 1:
            assert once[site] + added[site] @ mix <= found.beyond[site] + 1e-9


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("contracts", [True, False])
def test_it_finds_the_best_of_all_mixes(make_city, seed, contracts):
    layers, more = small_town(seed), more_kinds(7, seed)
    costs = {} if contracts else {"fees": 0, "setup_cost": 0, "works_together": False}
    result = plan(make_city(layers), capital(more, per_capita=75 if contracts else 45, **costs), workers=0)
    town = CapitalTown(layers, more, **({} if contracts else {"fees": 0, "setup": 0}))
    assert result.setup.sites.cost.shape[1] == 13 and result.summary["status"][0] == "optimal"
    for row in result.boroughs.itertuples():
        ours = town.part(plan_of(result), row.borough)
        best = max(town.visitors(other, row.borough) for other in town.plans(row.borough, row.budget))
        assert town.visitors(ours, row.borough) == pytest.approx(best, rel=1e-7)
        assert row.spent == pytest.approx(town.cost(ours)) and row.bound * row.population >= best * (1 - 1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_gap_and_a_first_answer_still_bound_the_best(make_city, seed):
    layers, more, firsts = small_town(seed), more_kinds(7, seed), []
    scenario = capital(more, per_capita=70, gap=0.1, gap_of_gain=0.2)
    last = plan(make_city(layers), scenario, workers=0, progress=lambda step: firsts.append(step.result()))
    town = CapitalTown(layers, more)
    for row in (*firsts[0].boroughs.itertuples(), *last.boroughs.itertuples()):
        best = max(town.visitors(other, row.borough) for other in town.plans(row.borough, row.budget))
        assert row.objective * row.population <= best * (1 + 1e-9) <= row.bound * row.population * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_decisions_and_caps_hold_among_unlisted_mixes(make_city, seed):
    layers, more = small_town(seed), more_kinds(7, seed)
    layers["parks"]["area_m2"] = 9000
    decisions = [
        {"park": "P00", "decision": "require", "project": "k3 + k5"},
        {"park": "P00", "decision": "require", "project": "k6", "cost": 90_000},
        {"park": "P01", "decision": "forbid", "project": "k0"},
        {"park": "P01", "decision": "has", "project": "k2"},
    ]
    scenario = capital(more, per_capita=100, decisions=decisions, max_projects_per_park=4, only_boroughs=TWO[:1])
    result = plan(make_city(layers), scenario, workers=0)
    town = CapitalTown(layers, more, has=[("P01", "k2")], stated={("P00", "k6"): 90_000})
    plans = [
        other
        for other in town.plans(TWO[0], result.boroughs["budget"][0])
        if {"k3", "k5", "k6"} <= set(other.get("P00", ())) and "k0" not in other.get("P01", ())
        if all(len(set(works) - {"new_park"}) <= 4 for works in other.values())
    ]
    assert town.visitors(plan_of(result), TWO[0]) == pytest.approx(max(town.visitors(p, TWO[0]) for p in plans))
    assert result.summary["spent"][0] == pytest.approx(town.cost(plan_of(result)))


@pytest.mark.parametrize("settings", [{"allocations": ["citywide"], "delta": 0}, {"parks_per_year": 1, "years": 3}])
def test_boroughs_are_solved_together_on_unlisted_mixes(make_city, monkeypatch, settings):
    city, scenario = make_city(small_town(1)), capital(more_kinds(5), per_capita=120, **settings)
    unlisted = plan(city, scenario, workers=0)
    monkeypatch.setattr("ugs_core.planning.designs.catalogue.MOST_LISTED", 256)
    listed = plan(city, scenario, workers=0)
    assert listed.setup.sites.mixes is None and unlisted.setup.sites.mixes is not None
    assert unlisted.sites["design"].tolist() == listed.sites["design"].tolist()
    assert unlisted.summary["status"][0] == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("contracts", [True, False])
def test_every_question_can_be_asked_of_sixteen_kinds(make_city, tmp_path, contracts):
    layers, more = small_town(2), more_kinds(12)
    loose = {"gap": 0.01, "gap_of_gain": 0.01, "pool_unspent": True, "works_together": contracts}
    loose["replacement"] = "first" if contracts else "none"  # replacements imply contracts
    city, town = make_city(layers), CapitalTown(layers, more)
    scenario = capital(more, per_capita=110, **loose)
    result = plan(city, scenario, workers=0)
    ours = plan_of(result)
    site = max(ours, key=lambda name: len(ours[name]))
    assert len(ours[site]) > 2

    again = ugs_core.score(
        city, {name: "+".join(works) for name, works in ours.items()}, scenario, optimum=True, workers=0
    )
    given, best = again.summary["share"] * again.summary["population"]
    assert given == pytest.approx(town.visitors(ours)) and best >= given * 0.999
    fixed = result.sites.set_index("site_id")["design"][site]
    assert plan_of(plan(city, scenario.change(fix={site: fixed}, beta_adults=3), workers=0))[site] == ours[site]
    answer = ugs_core.why(result, f"{site}:{ours[site][-1]}", workers=0)
    assert answer.chosen and site in set(answer.changes["site_id"])
    assert ugs_core.phase(result, workers=0).after(5).summary["share"][0] == pytest.approx(result.summary["share"][0])
    stressed = ugs_core.stress(result, samples=2, workers=0)
    assert stressed.projects["in_plan"].sum() == (len(ours) if contracts else sum(map(len, ours.values())))
    for others in (
        ugs_core.robust_plan(stressed, workers=0),
        ugs_core.alternatives(result, count=1, within=0.05, workers=0),
    ):
        assert (others.boroughs["spent"] <= others.boroughs["budget"] + 1e-3).all() and len(others.outcomes) == 2
    assert ugs_core.least_budget(result, 1, workers=0)["share_at_most"].min() > result.boroughs["share"].min()
    assert ugs_core.write_report(result, tmp_path / "report.html", workers=0).stat().st_size > 10_000


def test_a_standard_is_met_as_well_as_with_few_kinds(make_city):
    city = make_city(small_town(3))
    standard = {"objective": "standard", "standard": "playground", "per_capita": 100}
    few, many = (plan(city, capital(more, **standard), workers=0) for more in ({}, more_kinds(9)))
    assert many.summary["objective"][0] == pytest.approx(few.summary["objective"][0])
    assert few.summary["meets_standard"][0] > few.summary["meets_standard_today"][0]
    costs = [ugs_core.cost_of_standard(result, 1, workers=0).cost for result in (few, many)]
    assert costs[0] == pytest.approx(costs[1]) and costs[0] > 0


def test_a_catalogue_has_a_limit():
    assert len(Scenario(catalogue={f"k{number}": {"cost": 1} for number in range(50)}).catalogue) == 50
    with pytest.raises(InputError, match="51 kinds, and 50 is the most"):
        Scenario(catalogue={f"k{number}": {"cost": 1} for number in range(51)})
