"""Several stated costs in one contract. Each includes a set-up, and none is cut for sharing it."""

import pytest

from tests.capital import CapitalTown, capital, more_kinds, plan_of
from tests.funds import worked_town
from tests.planning.test_contracts import roomy_town
from ugs_core import plan

LISTED, TOO_MANY_TO_LIST = {}, more_kinds(7)


def capital_at_cedar(make_city, more, costs):
    """Of the contract of a plan that can afford all, where only the works with these costs are permitted."""
    layers = worked_town()
    layers["parks"]["area_m2"] = 9000.0
    forbid = [f"C:{key}" for key in ("court", "renewal", *more) if key not in costs]
    stated = {f"C:{key}": cost for key, cost in costs.items()}
    result = plan(make_city(layers), capital(more, per_capita=20_000, forbid=forbid, project_costs=stated), workers=0)
    assert set(plan_of(result)["C"]) == set(costs)
    return result.capital_plan.set_index("site_id")["capital"]["C"]


@pytest.mark.parametrize("more", [LISTED, TOO_MANY_TO_LIST])
@pytest.mark.parametrize("court, renewal", [(40_000, 50_000), (40_000, 900_000), (300_000, 900_000)])
def test_they_add_up(make_city, more, court, renewal):
    costs = {"court": court, "renewal": renewal}
    assert capital_at_cedar(make_city, more, costs) == pytest.approx(court + renewal)


@pytest.mark.parametrize("more", [LISTED, TOO_MANY_TO_LIST])
def test_one_adds_to_the_price_in_the_register(make_city, more):
    forbid = [f"B:{key}" for key in more]
    scenario = capital(more, per_capita=20_000, first_year=2027, forbid=forbid, project_costs={"B:renewal": 40_000})
    result = plan(make_city(worked_town()), scenario, workers=0)
    assert set(plan_of(result)["B"]) == {"replace_playground", "renewal"}
    assert result.capital_plan.set_index("site_id")["capital"]["B"] == pytest.approx(500_000 + 40_000)


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_the_best_at_those_costs(make_city, seed):
    layers = roomy_town(seed)
    layers["parks"]["area_m2"] = 6000
    costs = {"court": 160_000, "renewal": 200_000}
    stated = {(park, key): cost for park in layers["parks"]["id"] for key, cost in costs.items()}
    town = CapitalTown(layers, stated=stated)
    stated = {f"{park}:{key}": cost for (park, key), cost in stated.items() if (park, key) not in town.has}
    result = plan(make_city(layers), capital(project_costs=stated), workers=0)
    for row in result.boroughs.itertuples():
        ours = town.part(plan_of(result), row.borough)
        best = max(town.visitors(other, row.borough) for other in town.plans(row.borough, row.budget))
        assert town.visitors(ours, row.borough) == pytest.approx(best, rel=1e-7)
        assert row.spent == pytest.approx(town.cost(ours))
