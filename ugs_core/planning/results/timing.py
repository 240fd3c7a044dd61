"""The last objective: with the works settled, the years in which they gain most.

Contracts are paid from the whole city's yearly money, so that a small borough need not save up for years. Each borough
also keeps near its own pace if it can, or the ones where works gain least would wait until the last year.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.model.model import Model, verify
from ugs_core.model.rows import OnAmounts, OnWorks, Plan, Rows
from ugs_core.planning.each_year import each_year
from ugs_core.planning.future import discounts
from ugs_core.planning.limits.terms import Purse, Terms
from ugs_core.planning.problems import limits_of
from ugs_core.planning.results.ranking import gains_in_order
from ugs_core.planning.setup import Setup
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.solve.linked.fitting import FEW_CONTRACTS, Fitting, exchanged, fit, settled
from ugs_core.solve.linked.programme import Programme, as_assignment, as_plan
from ugs_core.utils.arrays import Floats, Ints, sum_by

FOR_THE_STANDARD = 100  # times that a person brought up to a standard counts in the timing, beside a visitor
TOO_EARLY = 1e-4  # of the largest gain, for each year of life that a replacement throws away
AHEAD_OF_PACE = 100  # times the best gain for its money, that a sum loses for each year that it is ahead
FROM_A_FUND = 1e-3  # of the mean gain for its money, that a sum gains if a fund pays it


def in_best_years(purse: Purse, limits: Model, plan: Plan, ranked: pd.DataFrame) -> Plan:
    """Return the plan's works in the years that gain most, with the funds paying all that they can."""
    setup = purse.setup
    by_site = ranked[setup.design_space.in_scope[ranked["site"]]].groupby("site", sort=False)
    contracts = by_site[["cost", "gain", "up_to_standard"]].sum()
    if contracts.empty:
        return plan
    site = contracts.index.to_numpy(int)
    cost = np.maximum(contracts["cost"].to_numpy(float), 1)
    gains = np.zeros(limits.open_years.shape)
    gains[site] = _gains(setup, plan.designs, contracts)
    paid: tuple[OnAmounts, ...] = () if purse.payments is None else (OnAmounts.sum_of(purse.payments.amounts),)
    early = OnWorks(purse.contracts, csr_array(gains.reshape(1, -1)))
    rate = gains[site].max(axis=1) / cost
    aims: Terms = (early, *(OnAmounts(own.amounts, own.weight * FROM_A_FUND * rate.mean()) for own in paid))
    pace = _pace(purse, limits, plan, site)

    paced = limits.plus(pace).maximising(Rows("gain", aims, np.zeros(1)))
    penalty = AHEAD_OF_PACE * (rate.max() or 1)
    if len(site) <= FEW_CONTRACTS:
        stretched, ahead = pace.stretched(np.full(len(pace.upper), cost.sum() * purse.prices.max()))
        gain = Rows("gain", (*aims, OnAmounts.sum_of(ahead, -penalty)), np.zeros(1))
        paced = limits.plus(stretched).maximising(gain)
        start = replace(plan, amounts={**plan.amounts, ahead.name: pace.excess(plan)})
        found = Fitting(Programme.of(paced), plan.designs).best(as_assignment(paced, start))
    else:
        programme = Programme.of(paced)
        is_pace = np.arange(len(programme.upper)) >= len(programme.upper) - len(pace.upper)
        found = Fitting(programme, plan.designs).rounded() or as_assignment(paced, plan)
        found = exchanged(programme, found, np.where(is_pace, penalty, np.inf))
    timed = as_plan(paced, found)
    if paid:
        timed = settled(limits.maximising(Rows("paid", paid, np.zeros(1))), timed)
    return verify(limits, timed)


def as_contracts(purse: Purse, designs: Ints, ranked: pd.DataFrame) -> Plan | None:
    """Return years for a plan that is not by contract, were each park's works done at once, or None if none fit."""
    setup = replace(purse.setup, scenario=purse.setup.scenario.change(works_together=True))
    purse = replace(purse, setup=setup, at_one_price=True)
    limits = limits_of(purse).fixing(designs)
    limits = replace(limits, rows=tuple(rows for rows in limits.rows if rows.name == "yearly money"))
    plan = fit(limits, designs)
    return None if plan is None else in_best_years(purse, limits, plan, ranked)


def _gains(setup: Setup, designs: Ints, contracts: pd.DataFrame) -> Floats:
    """Return what each contract gains over the whole plan if it is done in each year, by [contract, year]."""
    site = contracts.index.to_numpy(int)
    if setup.changes:
        by_year = np.transpose([gains_in_order(year, site, designs) for year in each_year(setup)[1:]])
    elif setup.weights is not None:
        by_year = gains_in_order(setup, site, designs)[:, None]
    else:
        by_year = contracts[["gain"]].to_numpy(float)
    by_year = (by_year + FOR_THE_STANDARD * contracts[["up_to_standard"]].to_numpy(float)) * discounts(setup.scenario)
    gains = np.cumsum(by_year[:, ::-1], axis=1)[:, ::-1]
    gains = gains + _for_being_on_time(setup, site, designs, contracts["cost"].to_numpy(float), gains)
    # Of two years that gain alike, the earlier.
    return np.asarray(gains + 1e-6 * (gains.max() or 1) / np.arange(1, setup.scenario.years + 1))


def _pace(purse: Purse, limits: Model, plan: Plan, site: Ints) -> Rows:
    """Return the rows that keep what each borough has spent by each year near its part of the city's money so far.

    It may be ahead by half of its average contract, and may always pay for its cheapest contract or its promises.
    """
    setup = purse.setup
    years = setup.scenario.years
    so_far = np.tri(years)
    spending = purse.from_budgets(purse.each_borough, so_far)
    spent = np.maximum(Rows("", spending, np.zeros(len(purse.boroughs) * years)).used(plan)[years - 1 :: years], 0)
    yearly = limits.family("yearly money")
    assert yearly is not None
    money = yearly.upper if setup.scenario.carry_over else np.cumsum(yearly.upper)
    own_money = np.outer(spent / (spent.sum() or 1), money)
    if purse.at_one_price:  # a plan that is not by contract pools nothing, so each borough's money is its own
        own_money = np.cumsum(purse.yearly_money(purse.budgets), axis=1)[purse.boroughs]
    own_money[:, -1] = money[-1]

    borough = purse.each_borough.argmax(axis=0)[setup.sites.borough[site]]  # [contract] its row
    cost = (setup.sites.added_cost_of(plan.designs) * setup.promised_prices)[site]
    count = len(purse.boroughs)
    average = sum_by(borough, cost, count) / np.maximum(np.bincount(borough, minlength=count), 1)
    cheapest = average.copy()
    np.minimum.at(cheapest, borough, cost)
    promised = setup.design_space.promised_years[site]
    due = [sum_by(borough, cost * ((promised > 0) & (promised <= year)), count) for year in range(1, years + 1)]
    least = np.maximum(np.transpose(due), cheapest[:, None])
    return Rows("near its pace", spending, np.maximum(own_money + average[:, None] / 2, least).ravel())


def _for_being_on_time(setup: Setup, site: Ints, designs: Ints, cost: Floats, gains: Floats) -> Floats:
    """[contract, year] what draws a replacement to the year when it is due, ahead of new works if it comes first."""
    design_space = setup.design_space
    done = [design_space.site_options[number].done(designs[number]) for number in site]
    due = np.full(len(site), np.inf)
    for key, replacement in design_space.assets.replacements.items():
        is_replaced = np.array([replacement_key(key) in own for own in done], bool)
        due = np.where(is_replaced, np.minimum(due, replacement.due[site]), due)
    is_due = np.isfinite(due)
    on_time = np.zeros(gains.shape)
    if not is_due.any():
        return on_time

    years = setup.scenario.years
    year = np.arange(1, years + 1)
    due = np.where(is_due, due, 1)[:, None]
    if setup.scenario.replacement == "first":
        best_rate = (gains.max(axis=1) / np.maximum(cost, 1)).max() or 1
        on_time = 2 * best_rate * (cost * is_due)[:, None] * (years + 1 - np.maximum(year, due))
    return np.asarray(on_time - TOO_EARLY * ((gains + on_time).max() or 1) * np.maximum(due - year, 0))
