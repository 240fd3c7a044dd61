"""The money that each borough holds back for the amenities of unknown age that will likely wear out."""

from dataclasses import replace

import numpy as np

from ugs_core.model.model import Model
from ugs_core.model.rows import Plan
from ugs_core.planning.future import planning_price_level
from ugs_core.planning.limits.needs import budgets_needed, within_budgets
from ugs_core.planning.limits.terms import NOTHING_HELD, Held, Purse
from ugs_core.planning.problems import limits_of
from ugs_core.planning.required import least_plan, shortfall
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import money_for_projects, yearly_parts
from ugs_core.utils.arrays import Floats, sum_by

MOST_HELD = 0.5  # of a borough's money; Toronto gave repair 52 % of its parks capital for 2017 to 2026


def likely_need(setup: Setup) -> Floats:
    """Return what each borough's amenities of unknown age will need, if their ages are spread evenly."""
    assets = setup.design_space.assets.table
    undated = assets[assets["ends"].isna() & ~assets["in_contract"]]
    wear = (undated["cost"] / undated["life"]).to_numpy(float) * setup.scenario.years
    return setup.sites.by_borough(sum_by(undated["site"].to_numpy(int), wear, len(setup.sites.today)))


def held_on(setup: Setup, budgets: Floats) -> Held:
    """Return what these budgets hold back by default: the likely need, up to half of each borough's money.

    A replacement that is known to be due, and comes first, has a better claim than one that is only likely.
    """
    if not setup.scenario.holds_the_likely_need:
        return NOTHING_HELD
    parts = yearly_parts(setup, budgets)  # the amounts of `yearly_budgets` may add up to less than the budgets
    money = money_for_projects(setup, budgets) * setup.has_money * min(parts.sum(), 1)
    most = np.clip(money - _cost_of_what_is_due(setup), 0, MOST_HELD * money)
    return Held(np.minimum(likely_need(setup) * planning_price_level(setup.scenario), most), parts / (parts.sum() or 1))


def _cost_of_what_is_due(setup: Setup) -> Floats:
    """Return what each borough's replacements that come first would cost, each in a contract of its own."""
    sites = setup.sites
    cost: Floats = np.zeros(len(sites.today))
    if setup.scenario.replacement == "first":
        assets = setup.design_space.assets.table
        due = assets[assets["in_contract"] & (assets["ends"] <= setup.scenario.years)]
        site = due["site"].to_numpy(int)
        cost = sum_by(site, due["cost"].to_numpy(float), len(cost)) * planning_price_level(setup.scenario)
        has_our_price = sum_by(site, 1.0 * ~due["is_stated"].to_numpy(bool), len(cost)) > 0
        cost += setup.design_space.setup_costs * has_our_price
    return sites.by_borough(cost)


def giving_way(purse: Purse, *, is_shared: bool) -> Purse:
    """Return the purse with no more held back than the promises leave, since the likely need is only our estimate.

    If the money `is_shared`, the other boroughs also give up what one has promised beyond its whole budget.
    """
    free = replace(purse, held=NOTHING_HELD)
    model = limits_of(free)
    least = least_plan(model, free.cost)
    plan = shortfall(model, free.cost).plan if least is None else within_budgets(free, model, least)
    left = (purse.budgets - budgets_needed(free, plan))[purse.boroughs]
    sums = np.array(np.broadcast_to(purse.held.sums, len(purse.budgets)))
    sums[purse.boroughs] = np.clip(left, 0, sums[purse.boroughs])
    if is_shared:
        sums *= max(1 + np.minimum(left, 0).sum() / (sums[purse.boroughs].sum() or 1), 0)
    evenly = replace(purse, held=purse.held._replace(sums=sums))
    if least_plan(limits_of(evenly).without(*["budgets", "reserve"] * (least is None)), purse.cost, plan) is not None:
        return evenly

    room = _room_in_each_year(free, model, plan)
    sums = sums * min(room.sum() / (sums[purse.setup.scope.planned].sum() or 1), 1)
    return replace(purse, held=Held(sums, room / (room.sum() or 1)))


def _room_in_each_year(purse: Purse, model: Model, plan: Plan) -> Floats:
    """Return the money of each year that a plan does not need, then or later."""
    rows = model.family("yearly money")
    assert rows is not None
    room = np.maximum(rows.upper - rows.used(plan), 0)
    if purse.setup.scenario.carry_over:
        return np.diff(np.minimum.accumulate(room[::-1])[::-1], prepend=0)
    return room
