"""Every bound and status, against trying every plan, with the paths that only large cities take forced on."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.solve.test_siting import random_problem, two_sites
from ugs_core.model.combine import with_merged_rows
from ugs_core.model.constraints import Constraints
from ugs_core.solve import siting
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs import branch_and_bound
from ugs_core.solve.many_designs.screening import screen
from ugs_core.solve.siting import solve
from ugs_core.utils.errors import SolverError

NEVER = 1e12  # as a deadline


def all_plans(problem):
    """[plan, site], and the worth of each: −∞ past a limit. Nothing here is the solver's."""
    plans = np.array(list(itertools.product(*map(np.flatnonzero, problem.allowed))))
    row, site, utility = problem.pairs()
    pull = np.tile(problem.base, (len(plans), 1))
    np.add.at(pull.T, row, utility[np.arange(len(row))[:, None], plans.T[site]])
    worth = (pull / (1 + pull)) @ problem.weight
    constraints = problem.constraints
    used = constraints.usage[:, np.arange(plans.shape[1]), plans].sum(axis=2).T
    within = (used <= constraints.upper + 1e-6).all(axis=1)
    return plans, np.where(within, worth, -np.inf)


def spending(problem, designs):
    return problem.constraints.usage[0, np.arange(len(designs)), designs].sum()


@pytest.fixture
def always_splitting(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "EASY_ENTRIES", 0)
    monkeypatch.setattr(branch_and_bound, "FAR", 0)
    monkeypatch.setattr(branch_and_bound, "LARGE_PROJECT", 0.01)


@pytest.mark.parametrize("tolerance", [0, 0.004, 0.03])
def test_branch_and_bound_bounds_the_plans_that_it_never_looks_at(always_splitting, monkeypatch, tolerance):
    """It is given a plan within the tolerance and may find no other, or a good search would hide a wrong bound."""
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "_keep_if_best", lambda *_: None)
    splits = 0
    for seed in range(40):
        problem = random_problem(seed)
        plans, worth = all_plans(problem)
        start = np.where(worth >= worth.max() - max(0.9 * tolerance, 0.002), worth, np.inf).argmin()
        search = branch_and_bound.BranchAndBound(problem, plans[start], lambda _: tolerance, NEVER)
        search.run(screen(problem))
        splits += search.splits
        assert worth.max() - 1e-7 <= search.bound <= worth.max() + tolerance + 1e-5, seed
    assert splits > 5


def test_a_split_puts_every_plan_in_one_half():
    splits = 0
    for seed in range(60):
        problem = random_problem(seed)
        point = np.random.default_rng(seed).random(problem.allowed.shape) ** 4 * problem.allowed
        part = branch_and_bound._Node(problem.allowed, problem.constraints, 1, point / point.sum(axis=1, keepdims=True))
        plans, worth = all_plans(problem)
        halves = [
            replace(problem, allowed=half.allowed, constraints=half.constraints)
            for half in branch_and_bound._split(part)
        ]
        splits += bool(halves)
        for designs in plans[np.isfinite(worth)][::7] if halves else ():
            assert sum(half.permits(designs) for half in halves) == 1, seed
    assert splits > 30


def test_an_upper_bound_is_above_every_plan_with_its_design():
    for seed in range(30):
        problem = random_problem(seed)
        plans, worth = all_plans(problem)
        found = screen(problem)
        upper_bounds = found.upper_bounds[np.arange(6), plans].min(axis=1)
        assert (upper_bounds >= worth - 1e-9).all(), seed


def test_a_problem_under_any_linear_limits_equals_enumeration(always_splitting):
    for seed in range(20):
        problem = random_problem(seed)
        projects = np.arange(4) > problem.allowed.argmax(axis=1)[:, None]
        problem = replace(problem, constraints=problem.constraints.plus(1.0 * projects, 2))
        found, best = solve(problem, gap=0, gain_gap=0), all_plans(problem)[1].max()
        assert (found.status, found.objective) == ("optimal", pytest.approx(best, rel=1e-6)), seed
        assert found.bound == pytest.approx(best, rel=1e-4), seed


def test_the_knapsack_brackets_the_best_choice_when_the_budget_is_just_met():
    """Costs are rounded to a grid, and the wrong way round would lose the plan that spends the last dollar."""
    for seed in range(40):
        problem, random = random_problem(seed), np.random.default_rng(seed)
        plans, cost = all_plans(problem)[0], problem.constraints.usage[0]
        gains = cost * random.uniform(0.99, 1.01, cost.shape)
        spent, worth = cost[np.arange(6), plans].sum(axis=1), gains[np.arange(6), plans].sum(axis=1)
        budget = np.sort(spent)[len(spent) // 2]
        knapsack = Knapsack(Constraints(cost[None], np.array([budget])), problem.allowed)
        best = worth[spent <= budget].max()
        assert knapsack.whole(gains, optimistic=True)[0] >= best * (1 - 1e-12), seed
        assert (knapsack.fractional(gains)[0] * gains).sum() >= best * (1 - 1e-12), seed
        assert spending(problem, knapsack.whole(gains, optimistic=False)[1]) <= budget * (1 + 1e-9), seed


def test_merged_rows_are_worth_no_less_under_any_plan_and_the_same_under_their_own():
    for seed in range(20):
        problem = random_problem(seed)
        plans, worth = all_plans(replace(problem, constraints=replace(problem.constraints, upper=np.array([np.inf]))))
        own = len(plans) // 3
        merged = with_merged_rows(problem, np.arange(14) % 4, plans[own])
        merged_worth = np.array([merged.value(designs) for designs in plans[:: max(len(plans) // 60, 1)]])
        assert (merged_worth >= worth[:: max(len(plans) // 60, 1)] - 1e-12).all(), seed
        assert merged.value(plans[own]) >= worth[own] - 1e-12, seed
    exact = replace(problem, base=problem.base + 5)  # so that no merged base is held up at 0
    assert with_merged_rows(exact, np.arange(14) % 4, plans[own]).value(plans[own]) == pytest.approx(
        exact.value(plans[own]), rel=1e-9
    )


@pytest.mark.parametrize("gain_gap", [None, 0])
def test_a_plan_is_called_proven_only_within_its_gap(gain_gap):
    problem = random_problem(3, sites=30, rows=200)
    rushed = solve(problem, gap=0, gain_gap=gain_gap, time_limit=1e-9)
    assert rushed.gap > 1e-4 and rushed.status == "time_limit"


@pytest.mark.parametrize(("designs", "bound"), [([1, 1], 1.0), ([1, 0], 0.1)])
def test_a_plan_over_budget_or_over_its_bound_is_never_returned(monkeypatch, designs, bound):
    class Wrong(branch_and_bound.BranchAndBound):
        def run(self, first):
            self.designs, self.bound = np.array(designs), bound

    monkeypatch.setattr(siting, "BranchAndBound", Wrong)
    with pytest.raises(SolverError, match="failed its recheck"):
        solve(two_sites(5, 8), gain_gap=0)
