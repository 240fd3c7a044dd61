"""Whole runs on small cities, against the model written out independently."""

import dataclasses
from functools import wraps

import numpy as np
import pandas as pd
import pytest

from tests.oracle import Borough
from tests.towns import NAMES, boroughs, metres, points, town
from ugs_core import InputError, Scenario, phase, plan, score, sweep
from ugs_core.planning import solving
from ugs_core.runtime.runtime import process_runtime

BY_AGE = {"theta": [0, 0.5], "theta_children": [0.2, 2], "theta_seniors": [0.6, 0.1]}


@pytest.mark.parametrize("method", ["cuts", "milp"])
@pytest.mark.parametrize("seed", range(3))
def test_plans_equal_enumeration_with_uneven_designs_and_theta_by_age(make_city, seed, method):
    layers = town(seed, homes=10)
    layers["parks"].loc[0, "area_m2"] = 50_000  # exactly large
    layers["parks"].loc[1, "attractiveness"] = -2  # shifts every score
    settings = Scenario(
        existing=BY_AGE,
        site_designs={"C00": {"theta": [1, 2, 3, 9]}},
        beta_children=2,
        no_choice_scale=1.4,
        years=4,
        per_capita=120,
        gap=0,
        method=method,
    )
    result = plan(make_city(layers), settings, workers=0)
    for row in result.boroughs.itertuples():
        oracle = Borough(layers, row.borough, (2, 1, 1.5), 1.4, [[0.2, 2], [0, 0.5], [0.6, 0.1]], years=4)
        if "C00" in oracle.ids:
            oracle.theta[oracle.ids.index("C00")] = np.tile([1, 2, 3, 9], (3, 1))
        chosen = oracle.chosen(result.sites.query("allocation == @row.allocation"))
        assert row.share == pytest.approx(oracle.best(row.budget), rel=1e-6)
        assert (row.share, row.share_today) == pytest.approx((oracle.share(chosen), oracle.share(oracle.today)))
        assert row.spent == pytest.approx(oracle.cost(chosen))
        assert row.spent <= row.budget


def test_any_plan_is_scored_by_the_formulas(small_city):
    oracle, designs = Borough(town(), NAMES[0]), (3, 1, 2, 0, 2)
    result = score(small_city, dict(zip(oracle.ids, designs, strict=True)))
    chances, weight = oracle.chances(designs), oracle.people / oracle.people.sum()
    walk = (chances * oracle.distance[:, None]).sum(axis=2)
    apart = walk - (weight * walk).sum()
    row = result.boroughs.set_index("borough").loc[NAMES[0]]
    assert row[["share", "l1", "l2", "worst_walk", "unserved", "spent"]].tolist() == pytest.approx(
        [
            oracle.share(designs),
            (weight * abs(apart)).sum(),
            (weight * apart**2).sum() ** 0.5,
            walk.max(),
            oracle.people[chances.sum(axis=2) == 0].sum(),
            oracle.cost(designs),
        ]
    )
    visitors = result.sites.set_index("site_id").loc[oracle.ids, "visitors"]
    assert visitors.tolist() == pytest.approx((chances * oracle.people[..., None]).sum(axis=(0, 1)))
    assert row["status"] == "scored"


@pytest.mark.parametrize(("designs", "message"), [({"P00": 0}, "from 1 to 3"), ({"P0O": 2}, "Did you mean 'P0")])
def test_an_impossible_plan_is_not_scored(small_city, designs, message):
    with pytest.raises(InputError, match=message):
        score(small_city, designs)


def test_the_reach_is_inclusive_and_longer_to_a_large_park(make_city):
    homes = points([(600, 100), (601, 100), (900, 100), (901, 100)], children=1, adults=10, seniors=100)
    city = make_city({"boroughs": boroughs(["A"]), "parks": points([(100, 100)], area_m2=[50_000]), "demand": homes})
    assert score(city, {}, Scenario(detour=1)).boroughs["unserved"][0] == 0 + 1 + 1 + 111


@pytest.mark.parametrize("demand", ["points", "clusters", "zones"])
def test_row_order_changes_nothing(make_city, demand):
    layers, settings = town(4, parks=8), Scenario(demand=demand, clusters=6)
    shuffled = {name: layer.sample(frac=1, random_state=1) for name, layer in layers.items()}
    first = plan(make_city(layers), settings, workers=0)
    process_runtime().cache.clear()
    second = plan(make_city(shuffled), settings, workers=0)
    pd.testing.assert_frame_equal(first.sites, second.sites, check_exact=True)
    pd.testing.assert_frame_equal(first.boroughs.drop(columns="seconds"), second.boroughs.drop(columns="seconds"))


def test_zones_are_planned_on_flat_distances_and_scored_on_points(make_city):
    layers = town()
    layers["candidates"]["zone"] = [f"Z{x:.0f}" for x in metres(layers["candidates"])[:, 0] // 600]
    result = plan(make_city(layers), Scenario(demand="zones", allocations=["baseline"], gap=0), workers=0)
    homes = layers["demand"].assign(people=lambda t: t["children"] + t["adults"] + t["seniors"])
    zones = homes.groupby(["borough", "zone"])[["children", "adults", "seniors"]].sum().reset_index()
    centres = [np.average(metres(part), 0, part["people"]) for _, part in homes.groupby(["borough", "zone"])]
    coarse = {**layers, "demand": points(centres, **zones)}
    for row in result.boroughs.itertuples():
        oracle, exact = Borough(coarse, row.borough), Borough(layers, row.borough)
        own_zone = oracle.homes["zone"].to_numpy()[:, None] == oracle.sites["zone"].to_numpy()
        oracle.distance = np.where(oracle.sites["new"], np.where(own_zone, 500, 1000), oracle.distance)
        assert row.objective == pytest.approx(oracle.best(row.budget), rel=1e-6)
        assert row.share == pytest.approx(exact.share(exact.chosen(result.sites)))


def test_clusters_are_weighted_centres_and_their_count_is_reported(make_city):
    layers = town(names=["A"])
    layers["demand"] = points(
        [(100, 100), (140, 100), (900, 900), (900, 1000)],
        borough="A",
        children=0,
        adults=[300, 100, 500, 500],
        seniors=0,
    )
    result = plan(make_city(layers), Scenario(demand="clusters", clusters=2, per_capita=500, gap=0), workers=0)
    coarse = points([(110, 100), (900, 950)], borough="A", children=0, adults=[400, 1000], seniors=0)
    row = result.boroughs.iloc[0]
    assert row["objective"] == pytest.approx(Borough({**layers, "demand": coarse}, "A").best(row["budget"]), rel=1e-6)
    assert "Clusters: A 2." in result.notes


def test_only_problems_that_differ_are_solved(small_city, monkeypatch):
    solved, solve = [], solving.solve
    monkeypatch.setattr(solving, "solve", wraps(solve)(lambda *given: solved.append(given) or solve(*given)))
    process_runtime().cache.clear()
    plan(small_city, Scenario(delta=0), workers=0)
    assert len(solved) == 3  # fair equals baseline
    plan(small_city, Scenario(delta=0, site_designs={"P00": {"theta": [0, 4]}}), workers=0)
    assert len(solved) == 4


def test_a_result_cannot_be_changed(small_city):
    result = plan(small_city, workers=0)
    table, parks = result.boroughs, small_city.parks
    table.loc[0, "share"], parks.loc[0, "area_m2"] = -1, -1
    assert result.boroughs["share"][0] > 0
    assert small_city.parks["area_m2"][0] > 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.outcomes = {}


@pytest.mark.parametrize("settings", [{"beta_adults": 8}, {"allocations": ["equity"]}])
def test_the_milp_is_refused_where_it_would_be_wrong(small_city, settings):
    with pytest.raises(InputError, match="Set method = cuts"):
        plan(small_city, Scenario(method="milp", **settings), workers=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda city: plan("my_city"), "load_city"),
        (lambda city: plan(city, {"delta": 0.1}), "A Scenario is needed, not a dict"),
        (lambda city: sweep(city, Scenario(), {"delta": 0.1}), r"Give a list, such as \[0.1\]"),
        (lambda city: phase(plan(city, workers=0)).after(-1), "from 0 to 5"),
    ],
)
def test_a_wrong_argument_gets_a_plain_message(small_city, call, message):
    with pytest.raises(InputError, match=message):
        call(small_city)
