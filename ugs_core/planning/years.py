"""The money of each year, and the year of each contract.

Contracts are paid from the whole city's yearly money, so that a small borough need not save up for years. Each
borough also keeps near the pace of its own money, or the ones where works gain least would wait until the last year.
"""

from typing import Any

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.planning.future import planning_price_level, price_levels
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.choice import best_choice
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted

GAP = 0.005
GAP_FOR_MANY = 0.03
MANY_CONTRACTS = 30  # with more, a search takes seconds and gains next to nothing on taking the best value first
LEADS = (0, 1, 2)  # years by which a borough may run further ahead, each tried if the one before leaves no order


def part_spent(scenario: Scenario) -> float:
    """Of the money for projects, what is not held back for amenities of unknown age."""
    return max(1 - scenario.replacement_reserve, 1e-6)


def money_for_projects(setup: Setup, budgets: Floats) -> Floats:
    """[borough] what the budgets have beyond today's upkeep."""
    sites = setup.sites
    return np.asarray(np.maximum(budgets - sites.by_borough(sites.cost_of(sites.today)), 0))


def held_back(setup: Setup, budgets: Floats) -> Floats:
    """[borough] for amenities of unknown age."""
    return money_for_projects(setup, budgets) * setup.scenario.replacement_reserve


def yearly_money(setup: Setup, budgets: Floats) -> Floats:
    """[borough, year]: what there is for projects. The city's amounts are shared by money above upkeep."""
    given = np.array(setup.scenario.yearly_budgets) * part_spent(setup.scenario)
    years = setup.scenario.years
    for_projects = money_for_projects(setup, budgets) * part_spent(setup.scenario)
    if not len(given):
        return np.outer(for_projects, np.full(years, 1 / years))
    if len(given) != years:
        raise InputError(
            counted(
                len(given),
                "yearly_budgets has {n} amount, but the plan covers {years} years. Give one for each year.",
                "yearly_budgets has {n} amounts, but the plan covers {years} years. Give one for each year.",
                years=years,
            )
        )
    return np.outer(for_projects / (for_projects.sum() or 1), given)


def money_for_contracts(setup: Setup, budgets: Floats) -> Floats:
    """[year] that of all the boroughs being planned."""
    return np.asarray(yearly_money(setup, budgets)[setup.scope.planned].sum(axis=0))


def from_funds_in(setup: Setup, years: Bools) -> float:
    """The most that the funds add to the money of these years. They pay at the plan's prices, whatever the year's."""
    return 0.0 if setup.funds is None else setup.funds.within(years) * float(yearly_prices(setup.scenario).max())


def yearly_prices(scenario: Scenario) -> Floats:
    """[year] prices, over the level at which a plan's costs stand."""
    return np.asarray(price_levels(scenario) / planning_price_level(scenario))


def paid_by(scenario: Scenario) -> Bools:
    """[year, year] whether the money that the first can draw on has to pay for the contracts of the second."""
    return np.tri(scenario.years, dtype=bool) if scenario.carry_over else np.eye(scenario.years, dtype=bool)


def calendar_year(year: Any, scenario: Scenario) -> Any:
    """A year that counts from 1, or a column of them, as it is shown."""
    return year + (scenario.first_year or 1) - 1


def contract_years(setup: Setup, budgets: Floats, site: Ints, cost: Floats, gains: Floats) -> Ints:
    """[contract] the years that gain most within each one's money and cap; 0 for a contract that fits in none.

    `gains` is [contract, year]: what it gains over the whole plan if it is done then.
    """
    scenario = setup.scenario
    if not len(site):
        return np.zeros(0, int)
    constraints = _yearly_constraints(scenario, money_for_contracts(setup, budgets), cost)
    are_many = len(site) > MANY_CONTRACTS
    gains, allowed = year_options(setup, site, gains)
    boroughs = np.unique(setup.sites.borough[site])
    own_cost = cost * (setup.sites.borough[site] == boroughs[:, None])  # [borough, contract]
    paid_by_then = np.column_stack([np.zeros(scenario.years), np.tri(scenario.years)])
    usage = np.einsum("bc,yo->byco", own_cost, paid_by_then).reshape(-1, *allowed.shape)
    for pace in paces(setup, budgets, site, cost):
        upper = np.append(constraints.upper, pace[boroughs])
        paced = Constraints(np.concatenate([constraints.usage, usage]), upper)
        years = _best_value_first(gains, allowed, paced, cost) if are_many else None
        if years is None:
            years = best_choice(gains, allowed, paced, timing_gap(len(site)))
        if years is not None:
            return years

    is_required = ~setup.sites.allowed[site, setup.sites.today[site]]
    for may_wait in (~is_required, np.ones(len(site), bool)):
        allowed[:, 0] = may_wait
        years = best_choice(if_done_at_all(gains), allowed, constraints, GAP)
        if years is not None:
            return years
    return np.zeros(len(site), int)


def timing_gap(contracts: int) -> float:
    return GAP_FOR_MANY if contracts > MANY_CONTRACTS else GAP


def year_options(setup: Setup, site: Ints, gains: Floats) -> tuple[Floats, Bools]:
    """[contract, option] the gains, and which are allowed. An option is a year, or 0 for none."""
    promised = setup.design_space.promised_years[site, None]
    year = np.arange(setup.scenario.years + 1)
    allowed = (year > 0) & ((promised == 0) | (promised == year))
    # Of two years that gain alike, the earlier.
    return np.column_stack([np.zeros(len(site)), gains + 1e-6 * (gains.max() or 1) / year[1:]]), allowed


def if_done_at_all(gains: Floats) -> Floats:
    """[contract, option] the gains where not all fit. Being done at all then counts for more than being early."""
    year = np.arange(gains.shape[1])
    return np.asarray(gains + (year > 0) * year[-1] * gains.max(axis=1, keepdims=True))


def _best_value_first(gains: Floats, allowed: Bools, constraints: Constraints, cost: Floats) -> Ints | None:
    """Each contract starts in its last year, and is brought forward as far as it fits. None if that start does not."""
    years = allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
    if not constraints.hold(years):
        return None
    used = constraints.used(years)
    for contract in np.argsort(-gains[:, 1] / np.maximum(cost, 1e-9), kind="stable"):
        usage = constraints.usage[:, contract].T  # [year, constraint]
        used_if = used + usage - usage[years[contract]]
        fits = allowed[contract] & (constraints.excess(used_if) == 0)
        years[contract] = np.where(fits, gains[contract], -np.inf).argmax()
        used = used_if[years[contract]]
    return np.asarray(years)


def paces(setup: Setup, budgets: Floats, site: Ints, cost: Floats) -> list[Floats]:
    """[borough, year] the most of these contracts that each may have paid for by then, from the tightest to the whole.

    It is the borough's own money up to that year and half of its average contract, but never less than its cheapest
    contract or its promises.
    """
    years = setup.scenario.years
    count = setup.sites.borough_count
    borough = setup.sites.borough[site]
    total = sum_by(borough, cost, count)[:, None]
    half_a_contract = total / np.maximum(np.bincount(borough, minlength=count), 1)[:, None] / 2
    cheapest = total.ravel().copy()
    np.minimum.at(cheapest, borough, cost)
    promised = setup.design_space.promised_years[site]
    is_due = (promised > 0) & (promised <= np.arange(1, years + 1)[:, None])
    least = np.maximum(np.transpose([sum_by(borough, cost * due, count) for due in is_due]), cheapest[:, None])

    own_money = np.cumsum(yearly_money(setup, budgets), axis=1)
    own_money[:, -1] = np.maximum(own_money[:, -1], total.ravel())
    ahead = [own_money[:, np.minimum(np.arange(years) + lead, years - 1)] for lead in (*LEADS, years)]
    return [np.maximum(money + half_a_contract, least) for money in ahead]


def _yearly_constraints(scenario: Scenario, money: Floats, cost: Floats) -> Constraints:
    """On a choice of year for each contract, 0 being none."""
    paying = np.column_stack([np.zeros(scenario.years), paid_by(scenario) * yearly_prices(scenario)])
    constraints = Constraints(paying[:, None, :] * cost[:, None], paid_by(scenario) @ money)
    if scenario.parks_per_year is not None:
        for in_this_year in np.eye(scenario.years + 1)[1:]:
            constraints = constraints.plus(np.tile(in_this_year, (len(cost), 1)), scenario.parks_per_year)
    return constraints
