"""Growth, developments, wear and prices."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.practice import TWO, Town, chosen, equipped_town, practical
from tests.towns import boroughs, degrees, points, town
from ugs_core import InputError, Scenario, phase, plan, score, write_report
from ugs_core.settings.assignments import assign

FIRST = TWO[0]


def development(x, y, **more):
    return {key: value[0] for key, value in degrees([(x, y)]).items()} | {"year": 4, "residents": 3000} | more


def town_in(layers, year, arriving):
    """The oracle with children growing by 10 % a year, and a development from year 2."""
    demand = layers["demand"].assign(children=layers["demand"]["children"] * 1.1**year)
    mix = layers["demand"].query("borough == @FIRST")[["children", "adults", "seniors"]].sum()
    towers = {"borough": FIRST, "lon": arriving["lon"], "lat": arriving["lat"]}
    towers |= (mix / mix.sum() * arriving["residents"] * (year >= 2)).to_dict()
    return Town(layers | {"demand": pd.concat([demand, pd.DataFrame([towers])], ignore_index=True)})


@pytest.mark.parametrize("seed", [0, 2, 5])
def test_the_order_and_the_stated_gap_hold_against_enumeration(make_city, monkeypatch, seed):
    layers, arriving = equipped_town(seed), development(900, 300, year=2)
    settings = {
        "growth": {"children": 0.1},
        "developments": [arriving],
        "only_boroughs": [FIRST],
        "discount_rate": 0.05,
    }
    result = plan(make_city(layers), practical(per_capita=95, **settings), workers=0)
    programme, money = phase(result), result.boroughs["budget"][0] / 5
    towns = {year: town_in(layers, year, arriving) for year in range(6)}
    worth = cache(lambda year, done: towns[year].visitors(done, FIRST) / 1.05 ** (year - 1))
    costs = {p: towns[0].cost(p) for p in towns[0].plans(FIRST)}

    def whole(done, later):
        """A new park and its amenities are done at once."""
        return done <= later and all(p in done for p in later if (p[0], "new_park") in done)

    def best(last_years):
        values = {p: worth(5, p) for p in last_years if costs[p] <= 5 * money}
        for year in (4, 3, 2, 1):
            fitting = [p for p in costs if costs[p] <= year * money]
            values = {
                p: worth(year, p) + max((v for q, v in values.items() if whole(p, q)), default=-np.inf) for p in fitting
            }
        return max(values.values())

    years = programme.years
    ours = (years["share"] * years["population"] / 1.05 ** (years["year"] - 1)).sum()
    nothing = sum(worth(year, frozenset()) for year in range(1, 6))
    assert ours == pytest.approx(best([chosen(result)]), rel=1e-6)
    assert best(costs) - nothing <= (ours - nothing) * (1 + programme.joint_gap) + 1e-3
    assert (years["share_nothing_done"] * years["population"]).tolist() == pytest.approx(
        [towns[year].visitors([], FIRST) for year in range(1, 6)], rel=1e-6
    )
    assert years["share_today"][0] == pytest.approx(score(result.city, {}, practical()).boroughs["share"][0])


@pytest.mark.parametrize("objective", ["visits", "standard"])
def test_a_park_for_a_district_of_year_four_waits_for_it(make_city, objective):
    layers = town(names=["Only"], candidates=0) | {"boroughs": boroughs(["Only"] * 3)}
    layers["candidates"] = points([(3300, 600)], id=["far"], area_m2=6000)
    layers["developments"] = pd.DataFrame([development(3400, 600, year=2030, name="Towers")])
    city, scenario = make_city(layers), Scenario(per_capita=900, objective=objective, standard="who")
    with pytest.raises(InputError, match=r"Towers is dated 2030.*Set first_year"):
        plan(city, scenario)
    result = plan(city, scenario.change(first_year=2027), workers=0)
    assert phase(result).projects.set_index("site_id")["year"]["far"] == 4
    assert result.summary["population"][0] == pytest.approx(city.demand["people"].sum() + 3000)
    assert result.budgets["baseline"][0] == pytest.approx(900 * 5 * city.demand["people"].sum())
    early = plan(city, scenario.change(first_year=2027, years=3), workers=0)
    assert "far" not in set(early.priorities["site_id"]) and "outside the 3 years planned: Towers" in " ".join(
        early.notes
    )


def test_wear_lowers_appeal_and_a_renewal_restores_it(make_city):
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(300, 600)], id=["P"], area_m2=1e4, condition=["80 %"]),
        "demand": points([(300 + np.sqrt(1e4 / np.pi) + 50 / 1.3, 600)], children=0, adults=100, seniors=0),
    }
    city, scenario = make_city(layers), practical(wear=0.1, per_capita=4000)
    years = phase(plan(city, scenario, workers=0)).years
    appeal = 0.8 * 0.9 ** years["year"]  # at 50 m the nearness is 1
    assert years["share_nothing_done"].tolist() == pytest.approx((appeal / (1 + appeal)).tolist(), abs=1e-4)
    assert years["share"].tolist() == pytest.approx([*years["share_nothing_done"][:3], 0.6, 0.6], abs=1e-4)
    assert (
        score(city, {}, Scenario()).summary["share"][0]
        > score(city, {}, Scenario(use_condition=True)).summary["share"][0]
    )


def test_a_project_costs_its_years_prices(make_city):
    layers = equipped_town(2, parks=3)
    result = plan(make_city(layers), practical(inflation=0.1, discount_rate=0.04), workers=0)
    programme, oracle = phase(result), Town(layers)
    done = programme.projects.dropna(subset="year")
    for row in done.itertuples():
        assert row.cost == pytest.approx(oracle.cost([(row.site_id, row.project)]) * 1.1 ** (row.year - 1))
        assert row.present_value == pytest.approx(row.cost / 1.04 ** (row.year - 1))
    running = programme.years.groupby("borough")[["projects", "for_projects"]].cumsum()
    assert done["year"].nunique() > 2 and (running["projects"] <= running["for_projects"] + 1e-3).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"developments": [development(9000, 600)]}, "Development 1 is outside every borough"),
        ({"developments": [development(600, 600, year=6, name="Late")]}, r"Late \(year 6\) is outside the 5 years"),
        ({"borough_growth": {"Mid Town": {"seniors": -2}}}, "would make the population negative"),
        ({"growth": {"all": -1}}, "nobody is left"),
        ({"borough_growth": {"Mid Twn": {"all": 0.1}}}, "Did you mean 'Mid Town'"),
    ],
)
def test_an_impossible_future_is_named(small_city, settings, message):
    with pytest.raises(InputError, match=message):
        plan(small_city, Scenario(**settings), workers=0)


def test_a_borough_and_an_age_have_their_own_growth_at_every_demand_level(small_city, tmp_path):
    scenario = assign(Scenario(demand="zones"), {"growth": 0.02, "borough_growth.West End.seniors": 0.1})
    result, ages = plan(small_city, scenario, workers=0), ["children", "adults", "seniors"]
    west = small_city.demand.query("borough == 'West End'")[ages].sum()
    assert result.boroughs["population"][2] == pytest.approx(west @ np.array([1.02, 1.02, 1.1]) ** 5)
    assert result.city is small_city
    assert "Year by year" in write_report(result, tmp_path / "report.html").read_text("utf-8")


def test_the_later_years_count_more_in_choosing_a_park(make_city):
    """Years 1 to 3 count 1 : 2 : 3, so 300 people who come in year 3 are worth 150 who are there throughout."""
    old, new = (100, 100), (1100, 1100)
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(100, 1100)], id=["P"], area_m2=1000),
        "candidates": points([old, new], id=["old", "new"], area_m2=5000, cost=1e6),
        "developments": points([new], year=3, residents=300),
    }
    scenario = Scenario(years=3, allocations=["baseline"], maintenance_cost=0, boroughs={"Only": {"baseline": 1e6}})
    for residents, built in ((140, "new"), (160, "old")):
        city = make_city(layers | {"demand": points([old], children=0, adults=residents, seniors=0)})
        assert plan(city, scenario, workers=0).priorities["site_id"].tolist() == [built]
