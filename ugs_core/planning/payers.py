"""The sources of a plan's money: each borough's budget, its reserve for new parks, and the funds."""

from collections.abc import Sequence

import numpy as np

from ugs_core.model.payers import Calendar, Payers
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import money_for_contracts, money_for_projects, paid_by, part_spent, yearly_prices
from ugs_core.solve.funded.payments import most_paid
from ugs_core.utils.arrays import Bools, Floats, Ints


def payers_of(setup: Setup, budgets: Floats, sites: Ints) -> Payers:
    """For these sites. The sources are the budgets by borough, then their reserves if there are any, then the funds."""
    funds = setup.funds
    assert funds is not None
    money = money_for_projects(setup, budgets) * part_spent(setup.scenario)
    reserve = setup.scenario.new_park_reserve
    is_its_own = np.eye(len(budgets), dtype=bool)[:, :, None]
    may_pay = [is_its_own & np.ones(len(funds.cost), bool)]
    amounts = [money * (1 - reserve)]
    if reserve:
        may_pay.append(is_its_own & funds.is_new)
        amounts.append(money * reserve)
    may_pay.append(np.repeat(funds.may_pay.T[:, None], len(budgets), axis=1))
    amounts.append(funds.amount)
    return Payers(
        cost=funds.cost[:, sites],
        borough=setup.sites.borough[sites],
        may_pay=np.concatenate(may_pay),
        amount=np.concatenate(amounts),
        funds=len(funds.amount),
    )


def calendar_of(setup: Setup, budgets: Floats, sites: Ints) -> Calendar:
    """For these sites."""
    assert setup.funds is not None
    scenario = setup.scenario
    promised = setup.design_space.promised_years[sites, None]
    return Calendar(
        allowed=(promised == 0) | (promised == np.arange(1, scenario.years + 1)),
        is_open=setup.funds.years,
        charged=paid_by(scenario) * yearly_prices(scenario),
        money=paid_by(scenario) @ money_for_contracts(setup, budgets),
        cap=scenario.parks_per_year,
    )


def granted(setup: Setup, budgets: Floats, designs: Ints) -> Setup:
    """The setup in which each borough may draw what the funds can pay of these designs, if there are funds."""
    if setup.funds is None:
        return setup
    sites = np.flatnonzero(setup.design_space.in_scope)
    payers = payers_of(setup, budgets, sites)
    return setup.with_grants(most_paid(payers, designs[sites])[-payers.funds :].sum(axis=2).T)


def with_spare_funds(setup: Setup, boroughs: Sequence[int]) -> Setup:
    """The setup in which these boroughs share what is left of each fund that reaches them."""
    if setup.funds is None:
        return setup
    is_one = np.isin(np.arange(setup.sites.borough_count), boroughs)
    return setup.with_grants(setup.funds.with_the_rest_for(_in_reach(setup) & is_one[:, None]))


def _in_reach(setup: Setup) -> Bools:
    """[borough, fund]"""
    assert setup.funds is not None
    return np.transpose([setup.sites.by_borough(places.astype(float)) > 0 for places in setup.funds.places])


def with_every_fund(setup: Setup, budgets: Floats) -> Floats:
    """[borough] budgets that would buy whatever the real ones and the funds can, and more."""
    funds = setup.funds
    assert funds is not None
    not_reserved = max(1 - setup.scenario.new_park_reserve, 1e-6) * part_spent(setup.scenario)
    return np.asarray(budgets + _in_reach(setup) @ funds.amount / not_reserved)
