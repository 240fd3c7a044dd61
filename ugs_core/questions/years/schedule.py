"""Scheduling a plan's projects, with a bound on what choosing the projects and years together could add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.combine import over_years, yearly_constraints
from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import values_of
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, gap_of_gain
from ugs_core.planning.coverage import meeting
from ugs_core.planning.each_year import each_year
from ugs_core.planning.future import discounts
from ugs_core.planning.limits.needs import least_budgets
from ugs_core.planning.problems import looser, pose
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.projects import packages, whole_packages
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.years import yearly_prices
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats, Ints, any_in_row
from ugs_core.utils.cache import cached_step
from ugs_core.utils.language import recorded, tr

TOO_LARGE = recorded("too large for any year")
NO_ROOM = recorded("no room left in any year")
# Fitting everything in can be bin packing, which is slow to prove impossible.
PACKING_SECONDS = 5


@dataclass(frozen=True, eq=False)
class Schedule:
    projects: pd.DataFrame  # the outcome's, with their `year`, which is 0 for those `left_out`
    gap: float
    joint_gap: float


class _Packages(NamedTuple):
    """The units of work that are each given a year: a single project, or a new park with all that is in it."""

    of_project: Ints  # [project]
    site: Ints
    cost: Floats
    design: Ints  # that does this package alone at its site
    appeal: Floats  # [year, package, age] what it adds


@cached_step()
def schedule(outcome: AllocationOutcome, runtime: Runtime) -> Schedule:
    """Choose the year of each project. The result is cached, so that every page and sheet shows the same years."""
    setup = outcome.setup
    if setup.scenario.by_contract:
        year = outcome.years[outcome.projects["site"]]
        return Schedule(outcome.projects.assign(year=year, left_out=""), np.nan, np.nan)
    years = each_year(setup)[1:]
    packed = _packages(outcome, years)
    weights = _weights(years)
    yearly = {borough: _each_years_problem(outcome, years, borough) for borough in setup.scope.planned}
    problems = {borough: _timing_problem(outcome, packed, borough, yearly[borough], weights) for borough in yearly}
    solver = _looser_solver(setup.scenario, runtime)
    solutions = _solve(problems, solver)

    year = np.zeros(len(packed.site), int)
    fits = np.ones(len(packed.site), bool)
    for borough, problem in problems.items():
        own = setup.sites.borough[packed.site] == borough
        designs = solutions[borough].designs
        year[own] = _without_haste(problem, designs) if setup.changes else designs
        fits[own] = _fits(problem)
    left_out = np.select([year > 0, ~fits], ["", TOO_LARGE], NO_ROOM)
    projects = outcome.projects.assign(year=year[packed.of_project], left_out=left_out[packed.of_project])

    years_differ = setup.changes or setup.scenario.inflation
    joint_gap = _joint_gap(outcome, yearly, weights, solutions, solver) if years_differ else np.nan
    return Schedule(projects, max(solution.gap for solution in solutions.values()), joint_gap)


def _packages(outcome: AllocationOutcome, years: Sequence[Setup]) -> _Packages:
    design_space = outcome.setup.design_space
    package = packages(design_space, outcome.projects)
    whole = whole_packages(outcome.projects, package)
    site = whole["site"].to_numpy()
    keys = outcome.projects.groupby(package)["project"].agg(list)
    options = [design_space.site_options[number] for number in site]
    design = np.array([own.design_with(done) for own, done in zip(options, keys, strict=True)], int)
    today = design_space.sites.today[site]
    by_age = np.array([year.sites.appeal[site] for year in years]).transpose(0, 2, 1, 3)  # [year, age, package, design]
    appeal = (values_of(by_age, design) - values_of(by_age, today)).transpose(0, 2, 1)
    return _Packages(package, site, whole["cost"].to_numpy(), design, appeal)


def _weights(years: Sequence[Setup]) -> Floats:
    """Return the discounted number of people that the objective counts, by [borough, year]."""
    scenario = years[0].scenario
    if scenario.objective == "standard":
        people = [meeting(year, year.sites.today)[1] for year in years]
    else:
        people = [year.borough_weights for year in years]
    return np.asarray(np.transpose(people) * discounts(scenario))


def _each_years_problem(outcome: AllocationOutcome, years: Sequence[Setup], borough: int) -> list[Problem]:
    budget = max(outcome.budgets[borough], least_budgets(outcome.setup)[borough])
    return [pose(year, borough, budget, outcome.aversion) for year in years]


def _timing_problem(
    outcome: AllocationOutcome, packed: _Packages, borough: int, yearly: list[Problem], weights: Floats
) -> Problem:
    """Return the problem of choosing the year for each of a borough's packages."""
    setup = outcome.setup
    own = setup.sites.borough[packed.site] == borough
    money = outcome.yearly_money[borough]
    prices = yearly_prices(setup.scenario)
    return over_years(
        years=yearly,
        weights=weights[borough] / (weights[borough].sum() or 1),
        site=packed.site[own] - setup.sites.of(borough).start,
        added=packed.appeal[:, own],
        alone=packed.design[own],
        constraints=yearly_constraints(packed.cost[own], prices, money, carry_over=setup.scenario.carry_over),
    )


def _looser_solver(scenario: Scenario, runtime: Runtime) -> Solver:
    gain_gap = None if scenario.gap_of_gain is None else looser(scenario.gap_of_gain)
    return Solver(scenario, runtime).change(gap=looser(scenario.gap), gap_of_gain=gain_gap, method="cuts")


def _fits(problem: Problem) -> Bools:
    """Return whether each package, on its own, can be paid for in some year."""
    constraints = problem.constraints
    used_by_year = constraints.usage[:, :, 1:].transpose(1, 2, 0)
    return any_in_row(constraints.excess(used_by_year) == 0)


def _solve(problems: dict[int, Problem], solver: Solver) -> dict[int, Solution]:
    """Schedule every package that fits in some year or, if they cannot all be done, the packages that serve most."""
    scenario = solver.scenario
    if not scenario.carry_over or scenario.inflation:
        solver = solver.change(time_limit=min(scenario.time_limit, PACKING_SECONDS))
    with_all_done = {borough: _with_all_done(problem) for borough, problem in problems.items()}
    solutions: dict[int, Solution] = {}
    for attempt in (with_all_done, problems):
        unsolved = {borough: problem for borough, problem in attempt.items() if borough not in solutions}
        for solved in solver.each(unsolved, optional=True):
            solutions |= solved
            doing = tr("{done} of {total} boroughs put in order", done=len(solutions), total=len(problems))
            solver.runtime.report(0.8 * len(solutions) / len(problems), doing)
    return solutions


def _with_all_done(problem: Problem) -> Problem:
    allowed = problem.allowed.copy()
    allowed[:, 0] = ~_fits(problem)  # the design 0 is "never"
    return replace(problem, allowed=allowed)


def _without_haste(problem: Problem, years: Ints) -> Ints:
    """Put off each package for as long as nobody loses by it."""
    least_merit = np.array(problem.merit(years)) - 1e-12
    last_year = problem.allowed.shape[1] - 1
    for package in np.flatnonzero(years):
        while years[package] < last_year:
            later = years.copy()
            later[package] += 1
            if not problem.permits(later) or (problem.merit(later) < least_merit).any():
                break
            years = later
    return years


def _joint_gap(
    outcome: AllocationOutcome,
    yearly: dict[int, list[Problem]],
    weights: Floats,
    timings: dict[int, Solution],
    solver: Solver,
) -> float:
    """Return a bound on what choosing projects and years together could add, as a fraction of the gain.

    No programme does better in a year than the best plan for that year alone, given all the money up to then.
    """
    best = solver.solve(_each_year_alone(outcome, yearly))
    bound = sum(weights[key] * solution.bound for key, solution in best.items())
    nothing_done = sum(weights[key] * solution.today for key, solution in best.items())
    achieved = sum(weights[borough].sum() * timing.objective for borough, timing in timings.items())
    return gap_of_gain(achieved, bound, nothing_done)


def _each_year_alone(outcome: AllocationOutcome, yearly: dict[int, list[Problem]]) -> dict[tuple[int, int], Problem]:
    """Return, by borough and year, a relaxed problem that allows all that any programme could have done by then."""
    sites = outcome.setup.sites
    prices = yearly_prices(outcome.setup.scenario)
    money = outcome.yearly_money
    is_required = ~sites.allowed[np.arange(len(sites.today)), sites.today]  # these too may have to wait
    allowed = sites.allowed | (outcome.setup.design_space.possible & is_required[:, None])
    added_cost = sites.added_cost
    relaxed = {}
    for borough, problems in yearly.items():
        own = sites.of(borough)
        for year, problem in enumerate(problems):
            # Each year's money is spent at the lowest price from then up to this year.
            lowest_price = np.minimum.accumulate(prices[year::-1])[::-1]
            budget = (money[borough, : year + 1] / lowest_price).sum(keepdims=True)
            constraints = Constraints(added_cost[own][None], budget)
            cover = None if problem.cover is None else replace(problem.cover, money=1.0)
            mixes = problem.mixes and replace(problem.mixes, required=np.zeros_like(problem.mixes.required))
            relaxed[borough, year] = replace(
                problem, allowed=allowed[own], constraints=constraints, cover=cover, mixes=mixes
            )
    return relaxed
