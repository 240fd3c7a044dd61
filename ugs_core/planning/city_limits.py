"""The limits that span boroughs: the cap on parks, the money of each year, and space between new parks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.model.mixes import added_by_kind, paid_once, values_of
from ugs_core.model.problem import Problem
from ugs_core.model.spacing import built_among
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import from_funds_in, money_for_contracts, paid_by, yearly_prices
from ugs_core.utils.arrays import Floats, Ints


def city_limits(setup: Setup, budgets: Floats) -> Constraints:
    """What any plan that can be put in years keeps to, on all the city's sites. There may be no such limit."""
    limits = Constraints(np.zeros((0, *setup.sites.cost.shape)), np.zeros(0))
    if setup.scenario.by_contract:
        for usage, upper in _yearly_limits(setup, money_for_contracts(setup, budgets)):
            limits = limits.plus(usage * setup.design_space.in_scope[:, None], upper)
    return limits


def _yearly_limits(setup: Setup, money: Floats) -> Iterator[tuple[Floats, float]]:
    scenario = setup.scenario
    cost = setup.sites.added_cost
    prices = yearly_prices(scenario)
    promised = setup.design_space.promised_years * setup.design_space.in_scope
    cap = scenario.parks_per_year
    if cap is not None:
        yield setup.sites.has_works.astype(float), cap * scenario.years

    promised_price = np.append(0, prices)[promised]
    for year, paying in enumerate(paid_by(scenario), 1):
        is_paid = np.append(False, paying)[promised]
        if (promised == year).any():
            yield cost * (promised_price * is_paid)[:, None], float(paying @ money) + from_funds_in(setup, paying)

    # A contract with no promised year must be paid by the last year that the promises leave room in.
    is_open = np.bincount(promised, minlength=scenario.years + 1)[1:] < (cap or np.inf)
    last = int(np.flatnonzero(is_open).max(initial=-1)) + 1
    if scenario.yearly_budgets or last < scenario.years:
        price = np.where(promised == 0, prices.min(), promised_price * (promised <= last))
        yield cost * price[:, None], float(money[:last].sum()) + from_funds_in(setup, np.arange(scenario.years) < last)


def with_crowds(limits: Constraints, setup: Setup, designs: Ints) -> Constraints:
    """With a limit wherever these designs have two new parks too near."""
    if setup.sites.spacing is not None:
        for crowd in setup.sites.spacing.crowds(designs):
            limits = limits.plus(built_among(crowd, setup.sites.cost.shape[1]), 1)
    return limits


def with_limits(problem: Problem, limits: Constraints, sites: slice | Ints, others: Ints | None = None) -> Problem:
    """The problem of these `sites`, within what the `others` leave of each limit, or else within all of it."""
    constraints = problem.constraints
    for usage, upper in zip(limits.usage, limits.upper, strict=True):
        used = np.zeros(len(usage)) if others is None else values_of(usage, others)
        if usage[sites].any():
            constraints = constraints.plus(usage[sites], upper - (used.sum() - used[sites].sum()))
    return replace(problem, constraints=constraints)


def is_tied_to_one_year(setup: Setup) -> bool:
    """Whether some of the money cannot be saved up for a contract."""
    return setup.scenario.by_contract and (not setup.scenario.carry_over or setup.funds is not None)


def most_in_one_year(setup: Setup, money: Floats) -> Floats:
    """[site] the most that one contract could draw in its best year, of this yearly money and the funds."""
    by_year = np.tile(paid_by(setup.scenario) @ money / yearly_prices(setup.scenario), (len(setup.sites.new), 1))
    if setup.funds is not None:
        by_year += (setup.funds.places.T * setup.funds.amount) @ setup.funds.years
    return np.asarray(by_year.max(axis=1))


def within_one_year(problem: Problem, setup: Setup, budgets: Floats, sites: slice | Ints) -> Problem:
    """The problem without the contracts that no one year could pay for."""
    if not is_tied_to_one_year(setup):
        return problem
    most = most_in_one_year(setup, money_for_contracts(setup, budgets))[sites] * (1 + ROUNDING)
    cost = (setup.sites.added_cost * setup.design_space.in_scope[:, None])[sites]
    mixes = problem.mixes
    if mixes is not None:
        mixes = mixes.plus(np.maximum(added_by_kind(cost), 0), most - paid_once(cost))
    return replace(problem, allowed=problem.allowed & (cost <= most[:, None]), mixes=mixes)


def beside_others(
    problem: Problem, setup: Setup, budgets: Floats, sites: slice | Ints, designs: Ints, *, alone: bool
) -> Problem:
    """The problem of these `sites`, within the city's limits while the rest keep their `designs`.

    Unless it is `alone`, other boroughs are planned again at the same time, so it has no more than its part of them.
    """
    limits = city_limits(setup, budgets)
    if not alone:
        used = limits.used(designs)
        slack = np.maximum(limits.upper - used, 0)
        limits = replace(limits, upper=used + slack / len(setup.scope.planned))
    problem = within_one_year(with_limits(problem, limits, sites, designs), setup, budgets, sites)
    spacing = setup.sites.spacing
    if spacing is None:
        return problem

    number = np.arange(len(designs))
    is_other = ~np.isin(number, number[sites]) & ~np.isnan(spacing.xy[:, 0])
    # Of two free sites across a border, the first has the right of way.
    in_the_way = designs > 0 if alone else (designs > 0) | (number < number[sites].min(initial=0))
    blocked = spacing.at(sites).near(spacing.xy[is_other & in_the_way]) & (designs[sites] == 0)
    return problem.narrowed(~(blocked[:, None] & setup.sites.has_works[sites]), ~blocked[:, None])
