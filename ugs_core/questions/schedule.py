"""The years of a plan's projects, and how much choosing projects and years together could add."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import counted, recorded, tr
from ugs_core.basics.progress import OnProgress
from ugs_core.model.combine import over_years, yearly_limits
from ugs_core.model.problem import Limits, Plan, Problem, gap_of_gain
from ugs_core.planning.future import discounts, planning_price_level, price_levels
from ugs_core.planning.problems import CITY_GAP_FACTOR, least_cost, pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.projects import packages, whole_packages
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.standards import meeting
from ugs_core.settings.scenario import Scenario

TOO_LARGE, NO_ROOM = recorded("too large for any year"), recorded("no room left in any year")
# Fitting everything in can be bin packing, which is slow to prove impossible.
PACKING_SECONDS = 5


@dataclass(frozen=True, eq=False)
class Schedule:
    projects: pd.DataFrame  # the outcome's, with their `year`, which is 0 for those `left_out`
    gap: float
    joint_gap: float


def yearly_money(outcome: Outcome) -> Floats:
    """[borough, year]: what there is for projects. The city's amounts are shared by money above upkeep."""
    setup, given = outcome.setup, np.array(outcome.setup.scenario.yearly_budgets)
    years, sites = setup.scenario.years, setup.offer.sites
    room = np.maximum(outcome.budgets - sites.by_borough(sites.cost_of(sites.today)), 0)
    if not len(given):
        return np.outer(room, np.full(years, 1 / years))
    if len(given) != years:
        raise InputError(
            counted(
                len(given),
                "yearly_budgets has {n} amount, but the plan covers {years} years. Give one for each year.",
                "yearly_budgets has {n} amounts, but the plan covers {years} years. Give one for each year.",
                years=years,
            )
        )
    return np.outer(room / (room.sum() or 1), given)


def yearly_prices(scenario: Scenario) -> Floats:
    """Over the level at which a plan's costs stand."""
    return np.asarray(price_levels(scenario) / planning_price_level(scenario))


def schedule(outcome: Outcome, years: Sequence[Setup], stop: threading.Event | None, report: OnProgress) -> Schedule:
    """`years` are the setups of year 1 and on."""
    setup, scenario, projects = outcome.setup, outcome.setup.scenario, outcome.projects
    package, money = packages(setup.offer, projects), yearly_money(outcome)
    whole = whole_packages(projects, package)
    site, cost = whole["site"].to_numpy(), whole["cost"].to_numpy()
    keys = projects.groupby(package)["project"].agg(list)
    alone = np.array([setup.offer.menus[s].design_with(own) for s, own in zip(site, keys, strict=True)], int)
    appeals = [year.offer.sites.appeal for year in years]
    added = np.array([appeal[site, :, alone] - appeal[site, :, setup.offer.sites.today[site]] for appeal in appeals])
    home, weights, yearly, problems = setup.offer.sites.home[site], _weights(years), {}, {}
    for borough in setup.scope.planned:
        own, budget = home == borough, max(outcome.budgets[borough], least_cost(setup, borough))
        yearly[borough] = [pose(year, borough, budget, outcome.aversion) for year in years]
        limits = yearly_limits(cost[own], yearly_prices(scenario), money[borough], carry_over=scenario.carry_over)
        local, parts = site[own] - setup.offer.sites.of(borough).start, weights[borough] / (weights[borough].sum() or 1)
        problems[borough] = over_years(yearly[borough], parts, local, added[:, own], alone[own], limits)
    gaps = {"gap": scenario.gap, "gap_of_gain": scenario.gap_of_gain}
    gaps = {name: gap and min(CITY_GAP_FACTOR * gap, 0.5) for name, gap in gaps.items()}
    solver = Solver(scenario.change(**gaps, method="cuts"), stop=stop)
    plans, year, fits = _solve(problems, solver, report), np.zeros(len(whole), int), np.ones(len(whole), bool)
    for borough, problem in problems.items():
        year[home == borough] = (
            _without_haste(problem, plans[borough].designs) if setup.changes else plans[borough].designs
        )
        fits[home == borough] = _fits(problem)
    left_out = np.select([year > 0, ~fits], ["", TOO_LARGE], NO_ROOM)
    joint_gap = _joint_gap(outcome, yearly, weights, plans, solver) if setup.changes or scenario.inflation else np.nan
    gap = max(plan.gap for plan in plans.values())
    return Schedule(projects.assign(year=year[package], left_out=left_out[package]), gap, joint_gap)


def _weights(years: Sequence[Setup]) -> Floats:
    """[borough, year]: the people of each year, discounted."""
    scenario = years[0].scenario
    people = [
        meeting(y, y.offer.sites.today)[1] if scenario.objective == "standard" else y.scope.population for y in years
    ]
    return np.asarray(np.transpose(people) * discounts(scenario))


def _fits(problem: Problem) -> np.ndarray:
    """Whether each project alone can be paid for in some year."""
    limits = problem.limits
    return np.asarray((limits.excess(limits.usage[:, :, 1:].transpose(1, 2, 0)) == 0).any(axis=1))


def _solve(problems: dict[int, Problem], solver: Solver, report: OnProgress) -> dict[int, Plan]:
    """Every project that fits some year is done, if they can all be; otherwise those that serve most."""
    scenario, plans = solver.scenario, dict[int, Plan]()
    if not scenario.carry_over or scenario.inflation:
        solver = replace(solver, scenario=scenario.change(time_limit=min(scenario.time_limit, PACKING_SECONDS)))
    complete = {b: replace(p, allowed=np.column_stack([~_fits(p), p.allowed[:, 1:]])) for b, p in problems.items()}
    for tried in (complete, problems):
        for solved in solver.each({b: problem for b, problem in tried.items() if b not in plans}, optional=True):
            plans |= solved
            report(
                0.8 * len(plans) / len(problems),
                tr("{count} of {count_2} boroughs put in order", count=len(plans), count_2=len(problems)),
            )
    return plans


def _without_haste(problem: Problem, years: Ints) -> Ints:
    """Put off each project for as long as nobody loses by it."""
    years, merit = years.copy(), np.array(problem.merit(years))
    for project in np.flatnonzero(years):
        while years[project] + 1 < problem.allowed.shape[1]:
            later = years + (np.arange(len(years)) == project)
            if not problem.permits(later) or (problem.merit(later) < merit - 1e-12).any():
                break
            years = later
    return years


def _joint_gap(
    outcome: Outcome, yearly: dict[int, list[Problem]], weights: Floats, plans: dict[int, Plan], solver: Solver
) -> float:
    """No programme does better in a year than the best plan for that year alone, on all the money up to then."""
    offer, prices, money = outcome.setup.offer, yearly_prices(outcome.setup.scenario), yearly_money(outcome)
    locked = ~offer.sites.allowed[np.arange(len(offer.ids)), offer.sites.today]  # these too may have to wait
    allowed, relaxed = offer.sites.allowed | (offer.possible & locked[:, None]), {}
    extra = offer.sites.cost - offer.sites.cost_of(offer.sites.today)[:, None]
    for borough, problems in yearly.items():
        own = offer.sites.of(borough)
        for year, problem in enumerate(problems):
            lowest_price = np.minimum.accumulate(prices[year::-1])[::-1]
            limits = Limits(extra[own][None], (money[borough, : year + 1] / lowest_price).sum(keepdims=True))
            cover = problem.cover and replace(problem.cover, money=1.0)
            relaxed[borough, year] = replace(problem, allowed=allowed[own], limits=limits, cover=cover)
    best = solver.solve(relaxed)
    bound = sum(weights[key] * plan.bound for key, plan in best.items())
    nothing = sum(weights[key] * plan.today for key, plan in best.items())
    return gap_of_gain(sum(weights[b].sum() * plan.objective for b, plan in plans.items()), bound, nothing)
