"""The year of each project, against enumeration."""

import itertools

import numpy as np
import pytest

from tests.oracle import Borough
from tests.towns import NAMES, points, town
from ugs_core import Scenario, phase, plan


@pytest.mark.parametrize(
    ("carry_over", "parts"), [(True, None), (True, [0.1, 0.3, 0.4]), (False, None), (False, [0.7, 0.7, 0.7])]
)
@pytest.mark.parametrize("borough", NAMES)
def test_phasing_equals_enumeration(small_city, borough, carry_over, parts):
    oracle = Borough(town(), borough, years=3)
    scenario = Scenario(
        gap=0, years=3, per_capita=100, only_boroughs=[borough], allocations=["baseline"], carry_over=carry_over
    )
    even = plan(small_city, scenario, workers=0)
    money = (even.boroughs["budget"][0] - oracle.cost(oracle.today)) * np.array(parts or [1 / 3] * 3)
    in_the_city = (even.budgets["baseline"] - even.budgets["upkeep"]).sum()  # of which the borough gets its part
    result = plan(small_city, scenario.change(yearly_budgets=[in_the_city * part for part in parts or ()]), workers=0)
    programme, final = phase(result), np.array(oracle.chosen(result.sites))
    projects = np.flatnonzero(final != oracle.today)
    cost = np.array(
        [oracle.cost(np.where(np.arange(5) == p, final, oracle.today)) - oracle.cost(oracle.today) for p in projects]
    )
    fits, found = cost <= (money.sum() if carry_over else money.max()), {True: [], False: []}
    for years in map(np.array, itertools.product(range(4), repeat=len(projects))):
        spent = np.array([cost[years == year].sum() for year in (1, 2, 3)])
        if ((spent.cumsum() <= money.cumsum() + 1e-6) if carry_over else (spent <= money + 1e-6)).all():
            done = (np.isin(np.arange(5), projects[(years > 0) & (years <= year)]) for year in (1, 2, 3))
            found[bool((years[fits] > 0).all())].append(
                sum(oracle.share(np.where(d, final, oracle.today)) for d in done)
            )
    assert programme.years["share"].sum() == pytest.approx(max(found[True] or found[False]), rel=1e-6)
    left = programme.projects[programme.projects["year"].isna()]
    assert programme.years["cost"].sum() + left["cost"].sum() == pytest.approx(even.boroughs["spent"][0])
    assert set(left.query("left_out == 'too large for any year'")["site_id"]) == {
        oracle.ids[p] for p in projects[~fits]
    }
    assert (left["left_out"] != "").all()


def test_a_project_paid_for_by_a_saving_is_not_called_too_large(make_city):
    designs = {"saves": {"theta": [0, 1], "cost": [1, 0.5]}}
    parks = points([(300, 300), (800, 800)], id=["saves", "costs"], area_m2=[10_000, 5000])
    city = make_city(town(names=["A"]) | {"parks": parks})
    projects = phase(plan(city, Scenario(per_capita=0, site_designs=designs), workers=0)).projects
    assert projects[["site_id", "year", "left_out"]].to_numpy().tolist() == [["costs", 1, ""], ["saves", 1, ""]]
