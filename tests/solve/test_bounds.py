"""Every bound and status, against trying every plan, with the paths that only large cities take forced on."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.solve.test_siting import random_problem, two_sites
from ugs_core.basics.errors import SolverError
from ugs_core.model.combine import shared_limits, with_merged_rows
from ugs_core.model.problem import Limits, Problem
from ugs_core.solve import siting
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs import narrowing, purse
from ugs_core.solve.many_designs.joint import tighten
from ugs_core.solve.many_designs.purse import share_purse
from ugs_core.solve.many_designs.screening import screen
from ugs_core.solve.siting import solve

NEVER = 1e12  # as a deadline


def all_plans(problem):
    """[plan, site], and the worth of each: −∞ past a limit. Nothing here is the solver's."""
    plans = np.array(list(itertools.product(*map(np.flatnonzero, problem.allowed))))
    row, site, utility = problem.pairs()
    pull = np.tile(problem.base, (len(plans), 1))
    np.add.at(pull.T, row, utility[np.arange(len(row))[:, None], plans.T[site]])
    worth = (pull / (1 + pull)) @ problem.weight
    limits = problem.limits
    used = limits.usage[:, np.arange(plans.shape[1]), plans].sum(axis=2).T
    within = (used <= limits.most + 1e-6).all(axis=1)
    if limits.floor is not None:
        within &= np.maximum(used[:, : len(limits.floor)], limits.floor).sum(axis=1) <= limits.total + 1e-6
    return plans, np.where(within, worth, -np.inf)


def cheapest(problem):
    return problem.allowed.argmax(axis=1)


def spending(problem, designs):
    return problem.limits.usage[0, np.arange(len(designs)), designs].sum()


def two_boroughs(seed, *, apart):
    """Six sites that share a purse. If `apart`, nobody visits the other borough's."""
    whole, random = random_problem(seed), np.random.default_rng([seed, 1])
    row, site, utility = whole.pairs()
    kept = (row % 2 == site // 3) | (not apart)
    row, site, utility = row[kept], site[kept], utility[kept]
    cost, halves = whole.limits.usage[0], (slice(0, 3), slice(3, 6))
    least = np.array([np.where(whole.allowed, cost, np.inf)[own].min(axis=1).sum() for own in halves])
    floor = least + random.uniform(0, 6e5, 2)
    own_limits = [Limits(cost[None, own], floor[[number]] + 2e6) for number, own in enumerate(halves)]
    limits = shared_limits(own_limits, floor, floor.sum() + random.uniform(2e5, 15e5))
    city = Problem.from_pairs(whole.weight, whole.base, row, site, utility, whole.allowed, limits)
    parts = []
    for number, own in enumerate(halves * apart):
        pairs, rows = site // 3 == number, slice(number, None, 2)
        arrays = row[pairs] // 2, site[pairs] % 3, utility[pairs], whole.allowed[own], own_limits[number]
        parts.append(Problem.from_pairs(whole.weight[rows], whole.base[rows], *arrays))
    return replace(city, parts=tuple(parts))


@pytest.fixture
def always_splitting(monkeypatch):
    monkeypatch.setattr(narrowing, "EASY_ENTRIES", 0)
    monkeypatch.setattr(narrowing, "FAR", 0)
    monkeypatch.setattr(narrowing, "LARGE_PROJECT", 0.01)


@pytest.mark.parametrize("allowance", [0, 0.004, 0.03])
def test_narrowing_bounds_the_plans_that_it_never_looks_at(always_splitting, monkeypatch, allowance):
    """It is given a plan within the allowance and may find no other, or a good search would hide a wrong bound."""
    monkeypatch.setattr(narrowing.Narrowing, "_offer", lambda *_: None)
    splits = 0
    for seed in range(40):
        problem = random_problem(seed)
        plans, worth = all_plans(problem)
        start = np.where(worth >= worth.max() - max(0.9 * allowance, 0.002), worth, np.inf).argmin()
        search = narrowing.Narrowing(problem, plans[start], lambda _: allowance, NEVER)
        search.run(screen(problem))
        splits += search.splits
        assert worth.max() - 1e-7 <= search.bound <= worth.max() + allowance + 1e-5, seed
    assert splits > 5


def test_a_split_puts_every_plan_in_one_half():
    splits = 0
    for seed in range(60):
        problem = random_problem(seed)
        point = np.random.default_rng(seed).random(problem.allowed.shape) ** 4 * problem.allowed
        part = narrowing._Part(problem.allowed, problem.limits, 1, point / point.sum(axis=1, keepdims=True))
        plans, worth = all_plans(problem)
        halves = [replace(problem, allowed=half.allowed, limits=half.limits) for half in narrowing._split(part)]
        splits += bool(halves)
        for designs in plans[np.isfinite(worth)][::7] if halves else ():
            assert sum(half.permits(designs) for half in halves) == 1, seed
    assert splits > 30


def test_a_ceiling_is_above_every_plan_with_its_design():
    for seed in range(30):
        problem = two_boroughs(seed, apart=False) if seed % 2 else random_problem(seed)
        plans, worth = all_plans(problem)
        found = screen(problem)
        if seed % 2:
            found = tighten(problem, found, cheapest(problem), lambda _: 0, NEVER)[1]
        ceilings = found.ceiling[np.arange(6), plans].min(axis=1)
        assert (ceilings >= worth - 1e-9).all(), seed


def test_the_shared_purses_bound_is_the_optimum_where_a_price_clears_it(always_splitting):
    """The purse is set to what the best plan at some price draws. That plan is then the best, and leaves no slack."""
    for seed in range(40):
        city = two_boroughs(seed, apart=True)
        price = np.random.default_rng(seed).uniform(0.2, 1.5) * 1e-7
        plans, worth = all_plans(replace(city, limits=replace(city.limits, total=np.inf)))
        used = city.limits.usage[:, np.arange(6), plans].sum(axis=2).T
        drawn = np.maximum(used, city.limits.floor).sum(axis=1)
        best = (worth - price * drawn).argmax()
        city = replace(city, limits=replace(city.limits, total=drawn[best]))
        first = replace(screen(city), price=price, ceiling=np.ones(city.allowed.shape))
        designs, bound = share_purse(city, first, cheapest(city), lambda _: 1e-6, NEVER)
        assert city.permits(designs) and worth[best] - 1e-7 <= bound <= worth[best] + 1e-5, seed


def test_a_boroughs_bound_at_a_price_equals_enumeration_on_either_side_of_its_floor():
    for seed in range(60):
        part, random = random_problem(seed, sites=4), np.random.default_rng(seed)
        plans, worth = all_plans(part)
        spent = part.limits.usage[0, np.arange(4), plans].sum(axis=1)
        floor, price = random.uniform(spent.min(), part.limits.most[0]), random.uniform(0.2, 2) * 1e-7
        best = (worth - price * np.maximum(spent, floor)).max()
        assert best - 1e-7 <= purse._at_price(part, floor, price, cheapest(part), 1e-7, NEVER)[1] <= best + 1e-5, seed


@pytest.mark.parametrize("apart", [False, True])
def test_a_city_under_any_linear_limits_equals_enumeration(always_splitting, apart):
    for seed in range(20):
        city = two_boroughs(seed, apart=apart)
        if seed % 2:  # so many projects in the whole city
            projects = np.arange(4) > cheapest(city)[:, None]
            city = replace(city, limits=city.limits.plus(1.0 * projects, 2))
        found, best = solve(city, gap=0, gain_gap=0), all_plans(city)[1].max()
        assert (found.status, found.objective) == ("optimal", pytest.approx(best, rel=1e-6)), seed
        assert found.bound == pytest.approx(best, rel=1e-4), seed


def test_the_knapsack_brackets_the_best_choice_when_the_budget_is_just_met():
    """Costs are rounded to a grid, and the wrong way round would lose the plan that spends the last dollar."""
    for seed in range(40):
        problem, random = random_problem(seed), np.random.default_rng(seed)
        plans, cost = all_plans(problem)[0], problem.limits.usage[0]
        gains = cost * random.uniform(0.99, 1.01, cost.shape)
        spent, worth = cost[np.arange(6), plans].sum(axis=1), gains[np.arange(6), plans].sum(axis=1)
        budget = np.sort(spent)[len(spent) // 2]
        knapsack = Knapsack(Limits(cost[None], np.array([budget])), problem.allowed)
        best = worth[spent <= budget].max()
        assert knapsack.whole(gains, optimistic=True)[0] >= best * (1 - 1e-12), seed
        assert (knapsack.fractional(gains)[0] * gains).sum() >= best * (1 - 1e-12), seed
        assert spending(problem, knapsack.whole(gains, optimistic=False)[1]) <= budget * (1 + 1e-9), seed


def test_merged_rows_are_worth_no_less_under_any_plan_and_the_same_under_their_own():
    for seed in range(20):
        problem = random_problem(seed)
        plans, worth = all_plans(replace(problem, limits=replace(problem.limits, most=np.array([np.inf]))))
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
    class Wrong(narrowing.Narrowing):
        def run(self, first):
            self.designs, self.bound = np.array(designs), bound

    monkeypatch.setattr(siting, "Narrowing", Wrong)
    with pytest.raises(SolverError, match="failed its recheck"):
        solve(two_sites(5, 8), gain_gap=0)
