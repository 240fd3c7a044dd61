"""What a plan is worth, in the town that is worked out by hand in `test_assets`."""

import numpy as np
import pytest

from tests.capital import plan_of
from tests.funds import worked_town
from tests.planning.test_assets import visitors
from tests.planning.test_contracts import promise
from tests.planning.test_funds import solved
from ugs_core import Scenario, plan
from ugs_core.present.summary import headline_figures
from ugs_core.present.view import PlanView
from ugs_core.questions.money.worth import delivery, visit_cost

# Alder's and Birch's playgrounds are replaced, and Cedar is required to get a court.
SETTINGS = {"total_budget": 2_100_000, "decisions": [promise("C", project="court")], "ranges": {}}
GAINED = visitors(0, ["playground"]) - visitors(0, []) + visitors(1, ["playground", "court"]) - visitors(1, ["court"])
GAINED += visitors(2, ["playground", "court"]) - visitors(2, ["playground"])
TODAY = visitors(0, ["playground"]) + visitors(1, ["playground", "court"]) + visitors(2, ["playground"])
NEW_VISITS = 22 * 2000 * GAINED / TODAY
ESTIMATED = 1.3 * 600_000 + 1.3 * 250_000 + 2 * 150_000
STATED = 500_000
UPKEEP = 4000


@pytest.fixture
def city(make_city):
    layers = worked_town()
    layers["parks"]["area_m2"] = 2000.0
    return make_city(layers)


def planned(city, **settings):
    catalogue = solved(city).scenario.model_dump()["catalogue"]
    catalogue["court"]["least_park_m2"] = 0
    result = solved(city, **SETTINGS | {"catalogue": catalogue} | settings)
    assert plan_of(result) == {"A": ("replace_playground",), "B": ("replace_playground",), "C": ("court",)}
    return result


def test_what_needs_no_model_is_counted(city):
    done = delivery(planned(city, criteria=[{"column": "social_deprivation"}], points_weight=0).outcome(None), None)
    assert (done.near_works, done.priority_near_works, done.improved_parks) == (2000, 500, 3)
    assert (done.replaced, done.added, done.renewals, done.hectares) == (2, 1, 0, 0.6)
    # Each home is a walk of 170 m from its park's edge.
    assert delivery(planned(city, short_walk=330).outcome(None), None).near_works == 0
    assert delivery(planned(city, short_walk=350).outcome(None), None).near_works == 2000


def test_a_new_visit_costs_the_works_over_their_life(city):
    cost = visit_cost(planned(city).outcome(None), None)
    expected = [((factor * ESTIMATED + STATED) / 20 + UPKEEP) / NEW_VISITS for factor in (0.5, 1, 2)]
    assert [cost.low, cost.middle, cost.high] == pytest.approx(expected, rel=1e-3)

    other = visit_cost(planned(city, discount_rate=0.04, visits_per_resident=11).outcome(None), None)
    yearly = (ESTIMATED + STATED) / sum(1.04**-year for year in range(20)) + UPKEEP
    assert other.middle == pytest.approx(2 * yearly / NEW_VISITS, rel=1e-3)


def test_the_range_has_no_end_if_the_works_may_gain_nobody(city):
    ranges = {f"catalogue.{key}.effect_factor": (0, 2) for key in ("playground", "court")}
    result = planned(city, ranges=ranges)
    cost = visit_cost(result.outcome(None), None)
    assert cost.high == np.inf and cost.low < 0.6 * visit_cost(planned(city).outcome(None), None).low
    assert headline_figures(PlanView.of(result, ""))[3].value.endswith("or more")


def test_a_capital_plan_leads_with_counts_and_no_cost_is_made_up(city):
    labels = [figure.label for figure in headline_figures(PlanView.of(planned(city), ""))]
    assert labels[:4] == ["Residents near works", "Parks with works", "Money spent", "Cost per new visit"]
    assert labels[4].startswith("Expected to visit a park")
    assert len(headline_figures(PlanView.of(solved(city, total_budget=1000), ""))) == 4
    assert visit_cost(plan(city, Scenario(), workers=0).outcome(None), None) is None
