"""Standards of access, against enumeration and spopt."""

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.covering import our_fewest, our_most, spopt_fewest, spopt_most
from tests.practice import TWO, Town, chosen, equipped_town, practical
from tests.towns import boroughs, metres, points, shapes
from ugs_core import InputError, Scenario, cost_of_standard, plan, score, trade_off
from ugs_core.present.tables.meeting_standard import standard_cost_sentences
from ugs_core.settings.assignments import assign

FIVE = ["baseline", "fair", "proportional", "citywide", "equity"]
AGES = ["children", "adults", "seniors"]


def edges(oracle):
    """[home, site], in a straight line."""
    return oracle.walk / 1.3


def meets(oracle, projects, standard):
    """[home, age]: the people who meet it, from the published definitions."""
    area, ids = oracle.sites["area_m2"].to_numpy(), oracle.sites.index
    is_open = np.array([not new or (name, "new_park") in projects for name, new in oracle.sites["new"].items()])

    def near(least, metres):
        return ((edges(oracle) <= metres) & is_open & (area >= least)).any(axis=1)

    if standard == "playground":
        has = np.array([(name, "playground") in {*projects, *oracle.has} for name in ids])
        return oracle.people * [1, 0, 0] * ((oracle.walk <= 400) & has).any(axis=1)[:, None]
    met = {
        "ten_minute": near(1000, 800 / 1.3),
        "who": near(5000, 300),
        "natural_england": near(5000, 200) & near(20_000, 300) & near(100_000, 1000),
        "own": (near(5000, 200) | near(20_000, 300)) & near(100_000, 1000),
    }
    return oracle.people * met[standard][:, None]


def roomy_town(seed):
    layers = equipped_town(seed, parks=2, lots=3 if seed % 2 else 2)
    layers["lots"]["area_m2"] = np.random.default_rng(seed).choice([5000, 7000, 21_000, 100_000], len(layers["lots"]))
    layers["parks"].loc[2, "area_m2"] = 120_000
    apart = np.linalg.norm(metres(layers["lots"])[:, None] - metres(layers["parks"]), axis=2)
    outside_parks = (apart > np.sqrt(layers["parks"]["area_m2"].to_numpy() / np.pi)).all(axis=1)
    return layers | {"lots": layers["lots"][outside_parks]}


def cheap_parks(**settings):
    """The oracle charges a new park for 3 ha at most."""
    return assign(practical(objective="standard", per_capita=450, **settings), {"catalogue.new_park.up_to_m2": 30_000})


EITHER_AND = {
    "area_m2": 5000,
    "metres": 200,
    "straight_line": True,
    "or_else": [{"area_m2": 20_000, "metres": 300}],
    "and_also": [{"area_m2": 100_000, "metres": 1000}],
}


@pytest.mark.parametrize(
    ("seed", "standard"),
    [*enumerate(["who", "natural_england", "playground", "ten_minute"] * 2), (1, "own"), (5, "own")],
)
def test_the_most_people_then_the_most_visits(make_city, seed, standard):
    layers = roomy_town(seed)
    scenario = cheap_parks(standard=standard, own_standard=EITHER_AND).change(
        per_capita=45 if standard == "playground" else 450
    )
    result, oracle = plan(make_city(layers), scenario, workers=0), Town(layers)
    for row in result.boroughs.itertuples():
        own = (oracle.homes["borough"] == row.borough).to_numpy()

        def merit(projects, own=own, name=row.borough):
            return round(meets(oracle, projects, standard)[own].sum(), 6), oracle.visitors(projects, name)

        best = max(map(merit, (p for p in oracle.plans(row.borough) if oracle.cost(p) <= row.budget)))
        assert merit(chosen(result, borough=row.borough)) == pytest.approx(best, rel=1e-6)
        assert (row.status, row.gap_of_gain) == ("optimal", 0)
    everyone = oracle.people[:, : 1 if standard == "playground" else 3].sum()
    before, after = (meets(oracle, projects, standard) for projects in (set(), chosen(result)))
    assert result.summary.loc[0, ["meets_standard_today", "meets_standard"]].tolist() == pytest.approx(
        [before.sum() / everyone, after.sum() / everyone]
    )
    by_age = result.measures.query("allocation == 'baseline' and by == 'age'")["meets_standard"].tolist()
    assert by_age[0] == pytest.approx(after[:, 0].sum() / oracle.people[:, 0].sum())
    assert np.isnan(by_age[1]) == (standard == "playground")
    assert result.priorities["up_to_standard"].sum() == pytest.approx((after - before).sum(), abs=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_citywide_counts_a_park_for_the_next_boroughs_people_too(make_city, seed):
    layers = roomy_town(seed)
    result, oracle = plan(make_city(layers), cheap_parks(standard="who", allocations=FIVE), workers=0), Town(layers)
    limits, best = result.budgets.set_index("borough"), 0
    for size in range(5):
        for lots in itertools.combinations(layers["lots"]["id"], size):
            built = {(lot, "new_park") for lot in lots}
            costs = pd.Series({n: oracle.cost([p for p in built if oracle.sites["borough"][p[0]] == n]) for n in TWO})
            if (costs <= limits["highest"]).all() and np.maximum(costs, limits["lowest"]).sum() <= limits[
                "baseline"
            ].sum():
                best = max(best, meets(oracle, built, "who").sum() / oracle.people.sum())
    summary = result.summary.set_index("allocation")
    assert summary.loc["citywide", ["meets_standard", "objective", "bound"]].tolist() == pytest.approx([best] * 3)
    assert set(summary["status"]) == {"optimal"} and (summary["meets_standard"] <= best + 1e-9).all()


def test_of_two_equal_gaps_the_one_with_more_visits_is_closed(make_city):
    """Each lot reaches a hundred people. The eastern one is also a short walk from a crowd that has its own park."""
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(1150, 100)], id=["P"], area_m2=6000),
        "candidates": points([(100, 1100), (1100, 560)], id=["west", "east"], area_m2=6000),
        "demand": points([(100, 1000), (1100, 660), (1150, 200)], population=[100, 100, 900]),
    }
    scenario = Scenario(objective="standard", standard="who", max_new_parks=1, per_capita=100, allocations=["baseline"])
    for reach, wanted in ((1500, "east"), (300, "west")):
        layers["candidates"]["attractiveness"] = [1.01, 1]
        result = plan(
            make_city(layers), scenario.change(reach=reach, reach_children=reach, no_choice_scale=20), workers=0
        )
        assert result.priorities.query("up_to_standard > 0")["site_id"].tolist() == [wanted]
        assert result.summary["meets_standard"][0] == pytest.approx(1000 / 1100)


def test_large_parks_count_for_the_who_even_where_visits_ignore_them(with_files):
    forest = gpd.GeoDataFrame({"name": ["Forest"]}, geometry=shapes([shapely.box(0, 0, 3600, 1200)]))
    assert score(with_files({"context": forest}), {}, Scenario(standard="who")).summary["meets_standard"][0] == 1
    with pytest.raises(InputError, match="which parks have a playground"):
        score(with_files({}), {}, Scenario(standard="playground")).summary  # noqa: B018


def test_a_standard_of_ones_own(make_city):
    layers, own = roomy_town(0), {"amenity": "Sports court", "metres": 500, "ages": ["seniors"]}
    oracle, result = Town(layers), score(make_city(layers), {}, practical(standard="own", own_standard=own))
    near = oracle.walk[:, 3] <= 500
    assert result.summary["meets_standard"][0] == pytest.approx(
        oracle.people[near, 2].sum() / oracle.people[:, 2].sum()
    )


def test_the_finder_looks_where_the_gaps_are(small_city):
    scenario = Scenario(standard="who", propose_sites=2, propose_area_m2=1000, per_capita=300, allocations=["baseline"])
    for_visits, for_it = (plan(small_city, scenario.change(objective=o), workers=0) for o in ("visits", "standard"))
    assert set(for_it.sites.query("source == 'proposed'")["area_m2"]) == {5000}
    assert for_it.summary["meets_standard"][0] > for_visits.summary["meets_standard"][0] + 0.2


def test_the_cost_of_a_target_equals_enumeration_and_says_who_is_left(make_city):
    layers = roomy_town(1)
    oracle, result = Town(layers), plan(make_city(layers), cheap_parks(standard="who"), workers=0)
    lots = [(lot, "new_park") for lot in layers["lots"]["id"]]
    choices = [set(some) for size in range(len(lots) + 1) for some in itertools.combinations(lots, size)]
    shares = np.array([meets(oracle, some, "who").sum() for some in choices]) / oracle.people.sum()
    target = (shares.min() + 2 * shares.max()) / 3
    found = cost_of_standard(result, target)
    assert found.reachable and found.cost == pytest.approx(
        min(map(oracle.cost, itertools.compress(choices, shares >= target)))
    )
    found = cost_of_standard(result, 0.95)
    assert not found.reachable and found.meets_standard == pytest.approx(shares.max())
    assert found.left["people"].sum() == pytest.approx((1 - shares.max()) * oracle.people.sum())
    assert standard_cost_sentences(found)[0].startswith("No money reaches 95")


def test_the_trade_off_runs_from_the_plan_for_visits_to_the_plan_for_the_standard(make_city):
    city, scenario = make_city(roomy_town(3)), cheap_parks(standard="who", only_boroughs=TWO[:1]).change(per_capita=300)
    ends = [plan(city, scenario.change(objective=objective), workers=0) for objective in ("visits", "standard")]
    points = trade_off(ends[0])
    for row, end in zip((0, -1), ends, strict=True):
        assert points[["share", "meets_standard"]].iloc[row].tolist() == pytest.approx(
            end.summary.loc[0, ["share", "meets_standard"]].tolist()
        )
    assert points["share"].iloc[0] > points["share"].iloc[-1]
    assert points["meets_standard"].iloc[0] < points["meets_standard"].iloc[-1]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_spopt_finds_the_same_optima(seed):
    random = np.random.default_rng(seed)
    homes, sites, people = (
        random.uniform(0, 2000, (150, 2)),
        random.uniform(0, 2000, (40, 2)),
        random.uniform(1, 99, 150),
    )
    apart = np.linalg.norm(homes[:, None] - sites, axis=2)
    reached = (apart <= 300).any(axis=1)
    assert our_most(apart, people, 300, 6) == pytest.approx(spopt_most(apart, people, 300, 6))
    assert our_fewest(apart[reached], 300) == spopt_fewest(apart[reached], 300)


def test_the_finder_counts_every_rule_that_one_park_would_meet(make_city):
    """The crowd has a forest within 1 km and lacks both nearer parks. The hamlet lacks only the smallest."""
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(200, 200)], area_m2=110_000),
        "demand": points([(900, 900), (630, 200)], population=[900, 100]),
    }
    scenario = practical(objective="standard", standard="natural_england", propose_sites=1, per_capita=9000)
    scenario = scenario.change(max_new_parks=1, allocations=["baseline"])
    for area, served in ((5000, 0.1), (20_000, 0.9)):
        result = plan(make_city(layers), scenario.change(propose_area_m2=area), workers=0)
        assert result.summary.loc[0, ["meets_standard_today", "meets_standard"]].tolist() == pytest.approx([0, served])
