"""The money of each year, and the year of each contract.

Contracts are paid from the whole city's yearly money, so that a small borough need not wait to save up for one.
"""

from typing import Any

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.planning.future import planning_price_level, price_levels
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.choice import best_choice
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted

GAP = 0.002


def yearly_money(setup: Setup, budgets: Floats) -> Floats:
    """[borough, year]: what there is for projects. The city's amounts are shared by money above upkeep."""
    given = np.array(setup.scenario.yearly_budgets)
    years = setup.scenario.years
    sites = setup.sites
    for_projects = np.maximum(budgets - sites.by_borough(sites.cost_of(sites.today)), 0)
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
    promised = setup.design_space.promised_years[site, None]
    year = np.arange(scenario.years + 1)
    allowed = (year > 0) & ((promised == 0) | (promised == year))
    # Of two years that gain alike, the earlier.
    gains = np.column_stack([np.zeros(len(site)), gains + 1e-6 * (gains.max() or 1) / year[1:]])
    years = best_choice(gains, allowed, constraints, GAP)
    if years is not None:
        return years

    is_required = ~setup.sites.allowed[site, setup.sites.today[site]]
    for may_wait in (~is_required, np.ones(len(site), bool)):
        allowed[:, 0] = may_wait
        years = best_choice(gains + (year > 0) * scenario.years * gains.max(axis=1)[:, None], allowed, constraints, GAP)
        if years is not None:
            return years
    return np.zeros(len(site), int)


def _yearly_constraints(scenario: Scenario, money: Floats, cost: Floats) -> Constraints:
    """On a choice of year for each contract, 0 being none."""
    paying = np.column_stack([np.zeros(scenario.years), paid_by(scenario) * yearly_prices(scenario)])
    constraints = Constraints(paying[:, None, :] * cost[:, None], paid_by(scenario) @ money)
    if scenario.parks_per_year is not None:
        for in_this_year in np.eye(scenario.years + 1)[1:]:
            constraints = constraints.plus(np.tile(in_this_year, (len(cost), 1)), scenario.parks_per_year)
    return constraints
