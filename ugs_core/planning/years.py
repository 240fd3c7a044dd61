"""The money and the prices of each year."""

from typing import Any

import numpy as np

from ugs_core.planning.future import planning_price_level, price_levels
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import counted


def part_spent(scenario: Scenario) -> float:
    """Return the part of the money for projects that a stated `replacement_reserve` leaves."""
    return max(1 - (scenario.replacement_reserve or 0), 1e-6)


def money_for_projects(setup: Setup, budgets: Floats) -> Floats:
    """[borough] what the budgets have beyond today's upkeep."""
    sites = setup.sites
    return np.asarray(np.maximum(budgets - sites.by_borough(sites.cost_of(sites.today)), 0))


def yearly_parts(setup: Setup, budgets: Floats) -> Floats:
    """[year] the part of a borough's money for projects that each year may spend.

    The amounts of `yearly_budgets` are shared by that money, among the boroughs whose money is known.
    """
    scenario = setup.scenario
    given = np.array(scenario.yearly_budgets)
    if not len(given):
        return np.full(scenario.years, part_spent(scenario) / scenario.years)
    if len(given) != scenario.years:
        raise InputError(
            counted(
                len(given),
                "yearly_budgets has {n} amount, but the plan covers {years} years. Give one for each year.",
                "yearly_budgets has {n} amounts, but the plan covers {years} years. Give one for each year.",
                years=scenario.years,
            )
        )
    return np.asarray(given * part_spent(scenario) / (money_for_projects(setup, budgets)[setup.has_money].sum() or 1))


def yearly_prices(scenario: Scenario) -> Floats:
    """[year] prices, over the level at which a plan's costs stand."""
    return np.asarray(price_levels(scenario) / planning_price_level(scenario))


def contract_prices(scenario: Scenario) -> Floats:
    """[year] the same for the years that the model chooses among. A plan that is not by contract has only one."""
    return yearly_prices(scenario) if scenario.by_contract else np.ones(1)


def paid_by(scenario: Scenario) -> Bools:
    """[year, year] whether the money that the first can draw on has to pay for the contracts of the second."""
    return np.tri(scenario.years, dtype=bool) if scenario.carry_over else np.eye(scenario.years, dtype=bool)


def calendar_year(year: Any, scenario: Scenario) -> Any:
    """A year that counts from 1, or a column of them, as it is shown."""
    return year + (scenario.first_year or 1) - 1
