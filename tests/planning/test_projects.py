"""The catalogue's projects, against enumeration and a worked example."""

import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.practice import TWO, Town, chosen, equipped_town, practical
from tests.towns import EXACT, boroughs, metres, points, shapes
from ugs_core import InputError, plan, score, why
from ugs_core.settings.assignments import assign

FIVE = ["baseline", "fair", "proportional", "citywide", "equity"]
FIRST = TWO[0]


@pytest.mark.parametrize("seed", range(6))
def test_each_boroughs_projects_equal_enumeration(make_city, seed):
    layers = equipped_town(seed, parks=3)
    result, oracle = plan(make_city(layers), practical(allocations=FIVE[:3]), workers=0), Town(layers)
    for row in result.boroughs.itertuples():
        ours = chosen(result, row.allocation, row.borough)
        assert ours in oracle.plans(row.borough)
        assert row.spent == pytest.approx(oracle.cost(ours))
        assert oracle.visitors(ours, row.borough) == pytest.approx(oracle.best(row.borough, row.budget), rel=1e-6)
    assert result.priorities.duplicated(["allocation", "site_id"]).any()
    for row in result.summary.itertuples():
        assert row.share * row.population == pytest.approx(oracle.visitors(chosen(result, row.allocation)), rel=1e-6)


@pytest.mark.parametrize(("seed", "reserve"), [(0, 0), (1, 0), (2, 0.5), (3, 0.5), (4, 0), (5, 0), (6, 0), (7, 0)])
def test_citywide_projects_equal_enumeration(make_city, seed, reserve):
    layers = equipped_town(seed)
    scenario = practical(allocations=FIVE, per_capita=70, new_park_reserve=reserve)
    result, oracle = plan(make_city(layers), scenario, workers=0), Town(layers)
    limits, choices = result.budgets.set_index("borough"), []

    def needed(projects):
        existing = oracle.cost([(site, key) for site, key in projects if site.startswith("P")])
        return max(oracle.cost(projects), existing / (1 - reserve))

    for name in TWO:
        plans = [p for p in oracle.plans(name) if needed(p) <= limits["highest"][name]]
        choices.append([(p, max(needed(p), limits["lowest"][name])) for p in plans])
        best = oracle.best(name, np.inf, lambda p, name=name: needed(p) <= limits["fair"][name])
        assert oracle.visitors(chosen(result, "fair", name), name) == pytest.approx(best, rel=1e-6)
    total = limits["baseline"].sum()
    whole_plans = [one | other for (one, a), (other, b) in itertools.product(*choices) if a + b <= total]
    best = max(map(oracle.visitors, whole_plans))  # everyone's visits, to the parks of both boroughs
    assert oracle.visitors(chosen(result, "citywide")) == pytest.approx(best, rel=1e-6)
    summary = result.summary.set_index("allocation").loc["citywide"]
    assert [summary["share"], summary["objective"], summary["bound"]] == pytest.approx(
        [best / oracle.people.sum()] * 3, rel=1e-5
    )
    fairest = max(map(oracle.equity, whole_plans))
    assert oracle.equity(chosen(result, "equity")) == pytest.approx(fairest, rel=1e-6)
    assert set(result.summary["status"]) == {"optimal"}


def test_a_worked_example(make_city):
    """A hectare of park, 200 m from 100 children and 100 adults, and money for a playground but not a renewal."""
    edge = np.sqrt(1e4 / np.pi)
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(300, 600)], id=["P"], area_m2=1e4, playground=0),
        "demand": points([(300 + edge + 200 / 1.3, 600)], children=100, adults=100, seniors=0),
    }
    result = plan(make_city(layers), practical(boroughs={"Only": {"baseline": 700_000}}), workers=0)
    # The nearness is (150 / 300) ** β: 0.3078 for children and 0.3789 for adults.
    today = 100 * 0.1539 / 1.1539 + 100 * 0.3789 / 1.3789
    planned = 100 * 0.4617 / 1.4617 + 100 * 0.4358 / 1.4358
    [row] = result.priorities.itertuples()
    assert (row.site_id, row.project, row.capital, row.upkeep) == ("P", "playground", 600_000, 60_000)
    assert row.gain == pytest.approx(planned - today, abs=0.01)
    assert row.gain_per_million == pytest.approx(row.gain / 0.66)
    assert result.summary["share_today"][0] == pytest.approx(today / 200, abs=1e-4)


def test_each_rank_is_the_best_value_given_those_above(make_city):
    layers = equipped_town(1, parks=4)
    result, oracle = plan(make_city(layers), practical(max_new_parks=0), workers=0), Town(layers)
    done, left = frozenset(), set(chosen(result))
    assert len(left) > 5
    for row in result.priorities.itertuples():
        gains = {project: oracle.visitors(done | {project}) - oracle.visitors(done) for project in left}
        best = max(left, key=lambda project: gains[project] / oracle.cost([project]))
        assert (row.site_id, row.project, row.gain) == (*best, pytest.approx(gains[best], rel=1e-5))
        done, left = done | {best}, left - {best}


def test_the_papers_designs_are_ranked_too(small_city):
    result = plan(small_city, EXACT, workers=0)
    [total] = result.summary.itertuples()
    assert result.priorities["gain"].sum() == pytest.approx((total.share - total.share_today) * total.population)
    assert set(result.priorities["project"]) <= {"design_1", "design_2", "design_3"}
    assert sum("practical" in note for note in result.notes) == 1


def test_a_loose_proof_keeps_its_word_about_the_gain(make_city):
    layers = equipped_town(4, parks=4)
    result, oracle = plan(make_city(layers), practical(gap=0.01, gap_of_gain=0.05), workers=0), Town(layers)
    for row in result.boroughs.itertuples():
        today, best = oracle.visitors([], row.borough), oracle.best(row.borough, row.budget)
        assert row.gap_of_gain == pytest.approx(
            (row.bound - row.objective) / (row.objective - row.share_today), abs=1e-5
        )
        assert row.gap_of_gain <= 0.05
        assert best - today <= (row.objective * row.population - today) * (1 + row.gap_of_gain) + 1e-3


def test_one_project_is_required_forbidden_repriced_and_questioned(make_city):
    layers = equipped_town(2, parks=3)
    city, oracle, free = make_city(layers), Town(layers), practical(per_capita=60)
    result = plan(city, free, workers=0)
    budget, ours = result.boroughs["budget"][0], chosen(result, borough=FIRST)
    taken = min(ours)
    passed = min(
        p for p in set().union(*oracle.plans(FIRST)) - ours if p[0].startswith("P") and oracle.cost([p]) < budget
    )
    for setting, project in (("forbid", taken), ("require", passed)):
        best = oracle.best(FIRST, budget, lambda p, project=project: (project in p) != (project in ours))
        locked = plan(city, free.change(**{setting: [":".join(project)]}), workers=0)
        assert oracle.visitors(chosen(locked, borough=FIRST), FIRST) == pytest.approx(best, rel=1e-6)
        answer = why(result, ":".join(project))
        assert answer.chosen == (project in ours) and answer.share_otherwise < answer.share
    cheap = plan(city, free.change(project_costs={":".join(passed): 1000}), workers=0).priorities
    assert cheap.set_index(["site_id", "project"])["capital"][passed] == 1000
    assert "it has one already" in why(result, "P00:playground").obstacle


def test_prices_scale_together_but_a_lots_own_price_stands(make_city):
    city = make_city(equipped_town(0))
    sites = score(city, {"C00": "new_park", "P00": "renewal"}, practical(price_factor=2)).priorities.set_index(
        "site_id"
    )
    lot, park = sites["area_m2"][["C00", "P00"]]
    assert sites["capital"]["C00"] == pytest.approx(2 * (500_000 + 600 * lot) + 20 * lot)
    assert sites["capital"]["P00"] == pytest.approx(2 * (300_000 + 130 * min(park, 30_000)))
    assert sites["upkeep"]["C00"] == pytest.approx(2 * 5 * 3.10 * lot)


def test_a_traffic_island_takes_nothing_and_an_unmapped_kind_is_not_offered(make_city):
    layers = equipped_town(0) | {"amenities": None}
    layers["parks"] = layers["parks"].assign(area_m2=9000, type=["Îlot de voirie", "Park", "Park", "TRAFFIC ISLAND"])
    result = plan(make_city(layers), practical(per_capita=1000), workers=0)
    assert chosen(result) == {("P01", "renewal"), ("P02", "renewal"), ("C00", "new_park"), ("C01", "new_park")}
    for words in ("Prices were never set", "lack them: playground, sports court", "% of the money", "unspent"):
        assert words in " ".join(result.warnings)
    assert "Prices" not in " ".join(plan(result.city, practical(price_factor=0.8), workers=0).warnings)


def test_without_lots_a_zone_has_an_area_to_search_on_dry_land(make_city):
    layers = equipped_town(0) | {"lots": None}
    lake = shapes([shapely.box(0, 0, 2400, 700)])
    layers["water"] = gpd.GeoDataFrame(geometry=lake)
    sites = plan(make_city(layers), practical(), workers=0).sites.query("kind == 'new'")
    assert len(sites) and set(sites["area_m2"]) == {4000}
    assert sites["name"].str.endswith("(site to be found)").all()
    assert (metres(sites)[:, 1] > 700 + 35).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"catalogue": {"dog_run": {"cost": -5}}}, "dog_run.cost is -5.*row 'dog_run'"),
        ({"catalogue": {"dog_run": {"cost": 5, "works": "magic"}}}, "magic.*amenity.*row 'dog_run'"),
        ({"catalogue": {"dog_run": {"cost": 0}}}, "dog_run.*costs nothing"),
        ({"catalogue": {"Dog run": {"cost": 5}}}, "'Dog run' cannot be used"),
        ({"require": ["P01:playgrund"]}, "Did you mean 'playground'"),
        ({"require": ["P00:playground"]}, "it has one already"),
        ({"project_costs": {"P00": 5}}, "Write it like 'P00:"),
    ],
)
def test_a_bad_entry_is_named_with_its_fix(make_city, settings, message):
    with pytest.raises(InputError, match=message):
        plan(make_city(equipped_town()), practical(**settings), workers=0)


def test_a_kind_that_fits_nowhere_is_named(make_city):
    scenario = assign(practical(), {"catalogue.stadium.cost": 1e6, "catalogue.stadium.least_park_m2": 1e7})
    assert "row 'stadium' fits nowhere" in " ".join(plan(make_city(equipped_town()), scenario, workers=0).warnings)
