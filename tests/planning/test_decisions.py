"""Locks, caps, added sites, context places and borough lines, against trying every plan."""

import geopandas as gpd
import pytest
import shapely

from tests.oracle import Borough
from tests.towns import EXACT, NAMES, boroughs, metres, points, shapes, town
from ugs_core import InputError, Scenario, plan, score

# The first borough's sites, in the oracle's order: P00, P01, P02, C00, C01.
LOCKS = {
    "require a park": ({"require": ["P02"]}, lambda p: p[2] > 1),
    "forbid a park": ({"forbid": ["P00"]}, lambda p: p[0] == 1),
    "require and forbid sites": ({"require": ["C00"], "forbid": ["C01"]}, lambda p: p[3] > 0 and p[4] == 0),
    "fix": ({"fix": {"C01": 3, "P01": 2}}, lambda p: (p[4], p[1]) == (3, 2)),
    "cap": ({"max_new_parks": 1}, lambda p: 0 in p[3:]),
    "own cap": ({"max_new_parks": 2, "boroughs": {NAMES[0]: {"max_new_parks": 0}}}, lambda p: p[3:] == (0, 0)),
}


def first_row(city, scenario):
    return plan(city, scenario, workers=0).boroughs.iloc[0]


@pytest.mark.parametrize("method", ["cuts", "milp"])
@pytest.mark.parametrize(("settings", "keep"), LOCKS.values(), ids=LOCKS)
def test_locks_and_caps_equal_enumeration(small_city, settings, keep, method):
    row, oracle = first_row(small_city, EXACT.change(method=method, **settings)), Borough(town(), NAMES[0])
    assert row["share"] == pytest.approx(oracle.best(row["budget"], keep), rel=1e-6)
    assert row["share_today"] == pytest.approx(oracle.share(oracle.today))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"require": ["C00"], "forbid": ["C00"]}, "'C00' is both required and forbidden"),
        ({"forbid": ["C00"], "fix": {"C00": 2}}, "'C00' is both forbidden and fixed at design 2"),
        ({"fix": {"P00": 0}}, "designs run from 1 to 3"),
        ({"require": ["C0O"]}, "require names 'C0O'.*Did you mean 'C0"),
        ({"require": ["C00", "C01"], "max_new_parks": 1}, "may build 1 new park, but 2 are required"),
        ({"added_sites": [{"id": "X", "lon": 0, "lat": 0}]}, "X is outside every borough"),
        ({"added_sites": points([(5, 5)], id=["P00"]).to_dict("records")}, "Two sites have the id P00"),
    ],
)
def test_conflicts_are_refused_by_name(small_city, settings, message):
    with pytest.raises(InputError, match=message):
        plan(small_city, EXACT.change(**settings))


def test_required_projects_past_the_budget(make_city):
    layers = town(names=["A"])
    city = make_city(layers | {"parks": layers["parks"][:0], "candidates": layers["candidates"].assign(cost=60)})
    with pytest.raises(InputError, match=r"A needs CA\$120, CA\$20 short.*C00, C01"):
        plan(city, Scenario(require=["C00", "C01"], boroughs={"A": {"baseline": 100}}))


def test_an_added_site_competes_without_moving_today(small_city):
    layers, plain = town(), Borough(town(), NAMES[0])
    site = points([(600, 600)], id=["mine"], area_m2=[3000.0])
    layers["candidates"].loc[99] = site.iloc[0].to_dict() | {"borough": NAMES[0], "attractiveness": plain.alpha.mean()}
    row = first_row(small_city, EXACT.change(added_sites=site.to_dict("records")))
    assert row["share_today"] == first_row(small_city, EXACT)["share_today"]
    assert row["share"] == pytest.approx(Borough(layers, NAMES[0]).best(row["budget"]), rel=1e-6)
    assert row["share"] > plain.best(row["budget"])


def test_own_designs_set_cost_name_and_appeal(small_city):
    designs = {"theta": [0, 1], "cost": [1, 1.1], "names": ["Lawn", "Playground"]}
    site = score(small_city, {"P00": 2}, Scenario(site_designs={"P00": designs})).sites.iloc[0]
    assert (site["design_name"], site["cost"]) == ("Playground", pytest.approx(1.1 * site["cost_today"]))


def test_the_area_exponent_equals_enumeration(small_city):
    oracle = Borough(town(), NAMES[0])
    oracle.alpha = oracle.alpha * (oracle.sites["area_m2"].to_numpy() / 1e4) ** 0.6
    row = first_row(small_city, EXACT.change(area_exponent=0.6))
    assert row["share"] == pytest.approx(oracle.best(row["budget"]), rel=1e-6)


def test_a_shore_is_one_free_destination_at_its_nearest_point(make_city):
    shore = gpd.GeoDataFrame(
        {"attractiveness": [2.0]}, geometry=shapes([shapely.LineString([(-500, -20), (600, -20), (5000, -20)])])
    )
    city, oracle = make_city(town() | {"context": shore}), Borough(town(), NAMES[0])
    without = first_row(city, EXACT)
    assert without["share"] == pytest.approx(oracle.best(without["budget"]), rel=1e-6)
    walk = 1.3 * (metres(oracle.homes)[:, 1:] + 20)
    oracle.elsewhere = 2 / (1 + walk) ** oracle.beta * (walk <= 500)
    row = first_row(city, EXACT.change(context_places=True))
    assert (row["share_today"], row["share"]) == pytest.approx(
        (oracle.share(oracle.today), oracle.best(row["budget"])), rel=1e-6
    )
    assert row["min_budget"] == without["min_budget"]


def test_across_borders_each_plans_against_today_and_all_are_scored_together(make_city):
    layers = town(2)
    result = plan(make_city(layers), EXACT.change(cross_borders=True, only_boroughs=[]), workers=0)
    assert (result.boroughs["share"] > result.boroughs["objective"] + 1e-6).any()
    for row in result.boroughs.itertuples():
        own = Borough(layers, row.borough)
        everywhere = Borough(
            layers | {name: layers[name].assign(borough=row.borough) for name in ("parks", "candidates")}, row.borough
        )
        everywhere.stay_home = own.stay_home
        assert row.share == pytest.approx(everywhere.share(everywhere.chosen(result.sites)))
        today = dict(zip(everywhere.ids, everywhere.today, strict=True))
        plans = (today | dict(zip(own.ids, p, strict=True)) for p in own.plans() if own.cost(p) <= row.budget)
        assert row.objective == pytest.approx(max(everywhere.share(list(p.values())) for p in plans), rel=1e-6)


def test_planners_measures_as_worked_by_hand(make_city):
    homes = points(
        [(200, 100), (700, 100), (1100, 1100), (1300, 100)],
        children=[10, 0, 0, 0],
        adults=[90, 100, 200, 100],
        seniors=0,
        material_deprivation=[1, 2, 3, 4],
    )
    city = make_city(
        {
            "boroughs": boroughs(["A", "B"]),
            "parks": points([(100, 100)], area_m2=[2000]),
            "demand": homes,
            "candidates": points([(1250, 100)], id=["N"], area_m2=[6000]),
        }
    )
    result = score(city, {"N": 1})
    table = result.measures.set_index(["allocation", "by", "group"])
    today, planned = table.loc["today", "city", "all"], table.loc["given", "city", "all"]
    assert (today["within_walk"], planned["within_walk"]) == pytest.approx((0.4, 0.6))
    assert (today["m2_per_person"], planned["m2_per_person"], planned["m2_of_target"]) == pytest.approx((4, 16, 16 / 9))
    assert table.loc[("given", "borough", "B"), "m2_per_person"] == pytest.approx(60)
    assert table.loc[("given", "deprivation", "2"), "m2_in_walk"] == pytest.approx(2000 / 200 + 6000 / 200)
    assert table.loc[("today", "deprivation", "5 (most deprived)"), ["population", "unserved"]].tolist() == [100, 100]
    child, adult = (1 / (1 + (131 / 1001) ** beta) for beta in (1.5, 1))
    assert table.loc[("today", "age", "children"), "share"] == pytest.approx(child)
    assert today["visitors_per_ha"] == pytest.approx((10 * child + 90 * adult) / 0.2)
    assert planned["visitors_per_park"] == pytest.approx(result.sites["visitors"].mean())


def test_a_context_place_may_be_less_attractive_than_every_park(make_city):
    layers = town(names=["A"]) | {"demand": points([(1000, 1000)], children=0, adults=10, seniors=0)}
    layers |= {"parks": points([(50, 50)], area_m2=1000, attractiveness=2), "candidates": layers["candidates"][:0]}
    city = make_city(layers | {"context": points([(1000, 900)], attractiveness=0.5)})
    pull = (0.5 / (1 + 130)) / (2 / (1 + 1000))
    assert score(city, {}, Scenario(context_places=True)).boroughs["share"][0] == pytest.approx(pull / (1 + pull))
