"""A bound on how much choosing a plan's works and years together could add.

By a given year, no programme has done more than the best plan for that year alone. That plan is limited by each
borough's budget, the pace that the actual plan keeps to, the city's money up to then, and the cap on parks per year. A
relaxation gives the bound for each year.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import SINGLES
from ugs_core.model.problem import Problem
from ugs_core.model.solution import gap_of_gain, relative_gap
from ugs_core.planning.each_year import each_year
from ugs_core.planning.future import discounts
from ugs_core.planning.problems import pose_city
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import money_for_contracts, paces, yearly_prices
from ugs_core.solve.siting import bound_and_prices
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import cached_step

STEPS = 4  # of the relaxation


class WholeGap(NamedTuple):
    """The gap as a fraction of the city's visitors summed over the years, and of the visitors that the plan adds."""

    gap: float
    of_gain: float


@cached_step()
def whole_gap(outcome: AllocationOutcome) -> WholeGap:
    """Return the plan's gap over all its years. It is NaN if the plan is made for a standard or draws on funds."""
    scenario = outcome.setup.scenario
    if scenario.objective != "visits" or scenario.funds:
        return WholeGap(np.nan, np.nan)
    totals = np.zeros(3)
    problem = None
    pace = _pace_kept(outcome)
    for year, setup in enumerate(each_year(outcome.setup)[1:], 1):
        constraints = _by_the_end_of(year, outcome, pace[:, year - 1])
        if problem is None or outcome.setup.changes:
            problem = _any_part_of_a_plan(setup, constraints, outcome.aversion)
        problem = replace(problem, constraints=constraints)
        is_done = (outcome.years > 0) & (outcome.years <= year)
        done = np.where(is_done, outcome.designs, setup.sites.today)[: len(problem.allowed)]
        bound = bound_and_prices(problem, done, STEPS)[0] if len(done) else problem.value(done)
        weight = discounts(scenario)[year - 1] * setup.borough_weights.sum()
        totals += weight * np.array([problem.value(done), bound, problem.value_today])
    achieved, bound, today = totals.tolist()
    return WholeGap(relative_gap(achieved, bound), gap_of_gain(achieved, bound, today))


def _pace_kept(outcome: AllocationOutcome) -> Floats:
    """Return the tightest pace that the plan keeps to, as the most spent so far by [borough, year]."""
    setup = outcome.setup
    site = outcome.contracts["site"].to_numpy(int)
    cost = outcome.contracts["cost"].to_numpy(float)
    paid = np.zeros((setup.sites.borough_count, setup.scenario.years + 1))
    np.add.at(paid, (setup.sites.borough[site], outcome.years[site]), cost)
    by_then = np.cumsum(paid[:, 1:], axis=1)
    return next(pace for pace in paces(setup, outcome.budgets, site, cost) if (by_then <= pace * (1 + 1e-9)).all())


def _by_the_end_of(year: int, outcome: AllocationOutcome, pace: Floats) -> Constraints:
    setup = outcome.setup
    sites = setup.sites
    own = sites.borough < sites.borough_count
    planned = np.array(setup.scope.planned)
    # Each year's money is spent at the lowest price from then up to this year.
    lowest_price = np.minimum.accumulate(yearly_prices(setup.scenario)[year - 1 :: -1])[::-1]
    money = (money_for_contracts(setup, outcome.budgets)[:year] / lowest_price).sum()
    for_works = np.clip(outcome.budgets - sites.by_borough(sites.cost_of(sites.today)), 0, pace)
    usage = sites.added_cost[own] * (sites.borough[own] == planned[:, None])[..., None]
    constraints = Constraints(usage, for_works[planned], floor=np.zeros(len(planned)), total=money)
    cap = setup.scenario.parks_per_year
    return constraints if cap is None else constraints.plus(sites.has_works[own].astype(float), cap * year)


def _any_part_of_a_plan(setup: Setup, constraints: Constraints, aversion: float) -> Problem:
    """Return the city's problem in which even a required park may wait, and unplanned boroughs stay as they are."""
    problem = pose_city(setup, constraints, aversion)
    own = slice(0, len(problem.allowed))
    in_scope = setup.design_space.in_scope[own, None]
    is_today = np.arange(problem.allowed.shape[1]) == setup.sites.today[own, None]
    mixes = problem.mixes
    allowed = problem.allowed.copy()
    if mixes is not None:  # column generation needs every part of a mix that it may come to
        allowed[:, SINGLES] |= mixes.usable
        allowed[:, 1] |= mixes.usable.any(axis=1)
        mixes = replace(mixes, usable=mixes.usable & in_scope, required=np.zeros_like(mixes.required))
    return replace(problem, allowed=allowed & in_scope | is_today, mixes=mixes, spacing=None)
