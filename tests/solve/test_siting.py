"""Stage 2 at array level, against trying every plan."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from ugs_core.model.constraints import Constraints
from ugs_core.model.problem import Problem
from ugs_core.solve import cuts
from ugs_core.solve.initial_solution import initial_solution
from ugs_core.solve.presolve import reduce
from ugs_core.solve.siting import provisional_solution, solve
from ugs_core.solve.tangents import plane
from ugs_core.utils.errors import NoPlanError


def random_problem(seed, sites=6, rows=14, spread=1.5):
    """Uneven design counts; utilities that differ by row and design, as with θ by age; some fixed pull."""
    random = np.random.default_rng(seed)
    allowed = np.arange(4) <= random.integers(1, 4, sites)[:, None]
    allowed[:, 0] = random.random(sites) < 0.5
    row, site = np.nonzero(random.random((rows, sites)) < min(0.5, 4 / sites))
    boost = np.cumsum(random.uniform(-0.2, 1, (3, sites, 4)), axis=2).clip(0) + 0.5
    utility = random.lognormal(0, spread, len(row))[:, None] * boost[row % 3, site] * [0, 1, 1, 1]
    cost = random.uniform(1, 10, (sites, 1)) * [0, 1, 1.8, 2.6] * 1e5
    least = np.where(allowed, cost, np.inf).min(axis=1).sum()
    budget = least + random.uniform(0, 0.7) * ((cost * allowed).max(axis=1).sum() - least)
    base = random.random(rows) * (random.random(rows) < 0.2)
    return Problem.from_pairs(
        random.dirichlet(np.ones(rows)), base, row, site, utility, allowed, Constraints(cost[None], np.array([budget]))
    )


def worth(problem, designs):
    pull = problem.base.copy()
    row, site, utility = problem.pairs()
    np.add.at(pull, row, utility[np.arange(len(row)), np.array(designs)[site]])
    share, aversion = pull / (1 + pull), problem.aversion
    return problem.weight @ ((1 - np.exp(-aversion * share)) / (1 - np.exp(-aversion)) if aversion else share)


def every_plan(problem):
    return itertools.product(*(np.flatnonzero(designs) for designs in problem.allowed))


def enumerated(problem):
    usage, upper = problem.constraints.usage, problem.constraints.upper
    sites = np.arange(len(problem.allowed))
    return max(worth(problem, p) for p in every_plan(problem) if (usage[:, sites, p].sum(axis=1) <= upper + 1e-9).all())


@pytest.mark.parametrize("method", ["cuts", pytest.param("milp", marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", range(40))
def test_both_methods_equal_enumeration(seed, method):
    problem = random_problem(seed)
    found, best = solve(problem, gap=0, method=method), enumerated(problem)
    assert worth(problem, found.designs) == pytest.approx(best, rel=1e-6)
    assert (found.status, found.objective, found.bound) == (
        "optimal",
        pytest.approx(best, rel=1e-6),
        pytest.approx(best, rel=1e-5),
    )


@pytest.mark.parametrize("seed", range(30))
def test_scip_finds_the_optimum_from_a_poor_start(seed, monkeypatch):
    """The start is usually optimal already, which would hide a cut that removes the optimum."""

    def poor(reduced, hints):
        start = initial_solution(reduced)
        start.search.completed = lambda designs: None
        return replace(start, designs=None, value=-np.inf)

    monkeypatch.setattr("ugs_core.solve.siting.initial_solution", poor)
    problem = replace(random_problem(seed, spread=[1.5, 8, 40][seed % 3]), aversion=[0, 4][seed % 2])
    assert solve(problem, gap=0).objective == pytest.approx(enumerated(problem), rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_tangent_is_above_every_plan_and_touches_its_own(seed):
    problem = replace(random_problem(seed, sites=5, spread=[1.5, 30][seed % 2]), aversion=seed % 3)
    reduced, sites = reduce(problem), np.arange(5)
    point = np.random.default_rng(seed).random((5, 4)) ** 4 * reduced.allowed
    constant, gains = plane(reduced, point / point.sum(axis=1, keepdims=True))
    for designs in every_plan(reduced):
        assert constant + gains[sites, designs].sum() >= worth(problem, designs) - 1e-12
    constant, gains = plane(reduced, reduced.as_point(np.array(designs)))
    assert constant + gains[sites, designs].sum() == pytest.approx(worth(problem, designs), abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_the_first_answer_brackets_the_optimum(seed):
    problem = random_problem(seed)
    first = provisional_solution(problem)
    assert first.status == "provisional"
    assert first.objective - 1e-12 <= enumerated(problem) <= first.bound + 1e-12


@pytest.mark.parametrize("seed", range(8))
def test_more_money_never_lowers_the_share(seed):
    problem = random_problem(seed, sites=12, rows=40)
    richer = (
        Constraints(problem.constraints.usage, problem.constraints.upper * factor) for factor in (1, 1.03, 1.1, 1.5, 4)
    )
    shares = [solve(replace(problem, constraints=constraints), gap=0).objective for constraints in richer]
    assert (np.diff(shares) >= -1e-9).all()
    assert shares[-1] > shares[0]


@pytest.mark.parametrize("method", ["cuts", "milp"])
def test_no_time_gives_the_best_known_plan_and_its_true_gap(method):
    problem = random_problem(3, sites=30, rows=200)
    rushed, best = solve(problem, gap=0, time_limit=1e-9, method=method), solve(problem, gap=0)
    assert rushed.status == "time_limit"
    assert problem.permits(rushed.designs)
    assert rushed.objective <= best.objective + 1e-12 < rushed.bound
    assert rushed.gap == pytest.approx(rushed.bound / rushed.objective - 1)


def two_sites(cost, budget, utility=(1.0, 1.0)):
    pairs = np.array([0, 1])
    usage = np.array([[[0, cost], [0, cost]]], float)
    table = np.column_stack([[0, 0], utility])
    return Problem.from_pairs(
        np.full(2, 0.5), np.zeros(2), pairs, pairs, table, np.ones((2, 2), bool), Constraints(usage, np.array([budget]))
    )


@pytest.mark.parametrize("method", ["cuts", "milp"])
@pytest.mark.parametrize(("budget", "built"), [(2e7, 2), (2e7 - 1, 1)])
def test_a_budget_is_exact_to_the_dollar(budget, built, method):
    """One dollar in twenty million is inside SCIP's own tolerance."""
    assert solve(two_sites(1e7, budget), gap=0, method=method).designs.sum() == built


def test_money_is_not_spent_where_nobody_gains():
    assert solve(two_sites(1, 10, utility=(1.0, 0.0)), hints=[np.array([1, 1])]).designs.tolist() == [1, 0]


def test_impossible_limits_are_said_to_be_so():
    with pytest.raises(NoPlanError, match="No plan meets"):
        solve(replace(two_sites(5, 8), allowed=np.array([[False, True]] * 2)))


@pytest.mark.parametrize("seed", range(5))
def test_the_searchs_running_sums_equal_fresh_ones(seed, monkeypatch):
    monkeypatch.setattr("ugs_core.solve.evaluation.FEW_ENTRIES", 0)
    problem = random_problem(seed, sites=25, rows=120)
    start = initial_solution(reduce(problem))
    trial = start.search.relocate(start.search.completed(problem.allowed.argmax(axis=1)), start.price)
    assert problem.permits(trial.designs)
    assert trial.value == pytest.approx(worth(problem, trial.designs), abs=1e-12)
    assert trial.gains == pytest.approx(start.search.trial(trial.designs).gains, abs=1e-12)


@pytest.mark.parametrize("failures", [1, len(cuts.ATTEMPTS)])
def test_a_linear_programme_that_scip_gives_up_on_costs_neither_the_plan_nor_the_bound(monkeypatch, failures):
    left, run = [failures], cuts.run

    def failing(*arguments):
        left[0] -= 1
        if left[0] >= 0:
            raise Exception("SCIP: error in LP solver!")
        run(*arguments)

    monkeypatch.setattr(cuts, "run", failing)
    problem = random_problem(3)
    best = max(worth(problem, plan) for plan in every_plan(problem) if problem.permits(np.array(plan)))
    found = solve(problem, gap=1e-7)
    assert worth(problem, found.designs) == pytest.approx(found.objective) and found.bound >= best - 1e-9
    assert found.status == ("optimal" if failures == 1 else "unproven")
    assert failures > 1 or found.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_counting_projects_of_one_price_rules_out_no_plan(seed):
    problem = random_problem(seed)
    prices = np.tile([0, 2.5e5, 4e5, 9e5], (len(problem.allowed), 1))
    constraints = Constraints(prices[None], np.array([17e5 + seed * 0.7e5]))
    problem = replace(problem, constraints=constraints)
    best = max(worth(problem, plan) for plan in every_plan(problem) if problem.permits(np.array(plan)))
    reduced, cheapest = reduce(problem), problem.allowed.argmax(axis=1)
    start = replace(initial_solution(reduced), designs=cheapest, value=problem.value(cheapest))
    designs, bound, _ = cuts.branch_and_cut(reduced, start, 0, 60, cuts.Target(start.value, 1e-7))
    assert worth(problem, designs) == pytest.approx(best, abs=1e-6) and bound == pytest.approx(best, abs=1e-5)
