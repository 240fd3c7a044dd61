"""What `plan()` and its sentences say when a proof is not finished."""

from dataclasses import replace
from functools import wraps

import pytest

from tests.practice import equipped_town, practical
from tests.solve.test_siting import random_problem
from tests.towns import boroughs, points, town
from ugs_core import InputError, Scenario, plan
from ugs_core.model.solution import Status
from ugs_core.planning import solving
from ugs_core.planning.solving import Solver
from ugs_core.present.proof import proof, weakest_proof
from ugs_core.present.view import PlanView
from ugs_core.runtime.runtime import process_runtime
from ugs_core.solve.covering import Covering


@pytest.fixture(autouse=True)
def nothing_remembered():
    process_runtime().cache.clear()
    yield
    process_runtime().cache.clear()


@pytest.mark.parametrize("allocation", ["baseline", "citywide"])
@pytest.mark.parametrize("preset", ["paper", "practical"])
def test_a_time_out_is_called_one_and_is_not_remembered(make_city, monkeypatch, preset, allocation):
    if preset == "paper":
        city, scenario = make_city(town(2, parks=12, candidates=10, homes=120)), Scenario(gap=0, per_capita=30)
    else:
        city, scenario = make_city(equipped_town(1, parks=7, lots=2)), practical(per_capita=200)
    scenario, solve, together = scenario.change(allocations=[allocation]), solving.solve, solving.solve_together

    @wraps(solve)
    def in_no_time(problem, gap, gain_gap, time_limit, *rest):
        return solve(problem, gap, gain_gap, 1e-9, *rest)

    @wraps(together)
    def together_in_no_time(model, least, hints, gap, gain_gap, time_limit, *rest):
        return together(model, least, hints, gap, gain_gap, 1e-9, *rest)

    with monkeypatch.context() as slow_computer:
        slow_computer.setattr(solving, "solve_together", together_in_no_time)
        slow_computer.setattr(solving, "solve", in_no_time)
        rushed = plan(city, scenario, workers=0)
    [total] = rushed.summary.itertuples()
    assert total.status == "time_limit" and total.gap > 1e-6
    assert proof(PlanView(rushed, allocation)).startswith("Time ran out")
    [finished] = plan(city, scenario, workers=0).summary.itertuples()
    assert finished.status == "optimal"
    assert total.objective - 1e-9 <= finished.objective <= total.bound + 1e-9


@pytest.mark.parametrize(("status", "words"), [("time_limit", "Time ran out"), ("unproven", "could not finish")])
def test_one_unproven_borough_leaves_the_city_unproven(small_city, status, words):
    result = plan(small_city, Scenario(), workers=0)
    fair = result.outcomes["fair"]
    late = replace(fair, solutions={**fair.solutions, 1: replace(fair.solutions[1], status=Status(status))})
    result = replace(result, outcomes={**result.outcomes, "fair": late})
    assert result.summary["status"].tolist() == ["optimal", status]
    assert words in weakest_proof(result, "baseline") and "Proven" not in weakest_proof(result, "baseline")


def test_a_cover_that_ran_out_of_time_is_not_proven_by_its_visits(make_city, monkeypatch):
    most = Covering.maximise_cover
    monkeypatch.setattr(Covering, "maximise_cover", lambda *arguments: most(*arguments)._replace(proven=False))
    scenario = Scenario(objective="standard", standard="own", own_standard={"metres": 300}, allocations=["baseline"])
    assert plan(make_city(town()), scenario, workers=0).summary["status"][0] == "time_limit"


def test_a_loose_proof_does_not_stand_in_for_a_tight_one():
    problem = {"one": replace(random_problem(3, sites=30, rows=200), today=None)}
    for loose, tight in (
        ({"gap": 0.3}, {"gap": 0}),
        ({"gap": 0.3, "gap_of_gain": 0.3}, {"gap": 0.3, "gap_of_gain": 0}),
    ):
        assert Solver(Scenario(**loose), process_runtime(workers=0)).solve(problem)["one"].gap > 1e-4
        assert Solver(Scenario(**tight), process_runtime(workers=0)).solve(problem)["one"].gap < 1e-4


@pytest.mark.parametrize(("budget", "built"), [(2e7, 2), (2e7 - 1, 1)])
def test_a_standard_is_planned_on_a_budget_a_dollar_short_of_two_parks(make_city, budget, built):
    places = [(100, 100), (1100, 1100)]
    layers = {
        "boroughs": boroughs(["Only"]),
        "parks": points([(100, 1100)], id=["P"], area_m2=1000),
        "candidates": points(places, id=["A", "B"], area_m2=5000, cost=1e7),
        "demand": points(places, children=10, adults=[100, 200], seniors=10),
    }
    scenario = Scenario(
        objective="standard",
        standard="own",
        allocations=["baseline"],
        maintenance_cost=0,
        boroughs={"Only": {"baseline": budget}},
    )
    result = plan(make_city(layers), scenario, workers=0)
    assert result.summary[["new_parks", "status"]].to_numpy().tolist() == [[built, "optimal"]]
    assert result.sites.set_index("site_id")["design"]["B"] > 0


def test_a_negative_number_of_workers_is_refused(small_city):
    with pytest.raises(InputError, match="workers is -1"):
        plan(small_city, workers=-1)
