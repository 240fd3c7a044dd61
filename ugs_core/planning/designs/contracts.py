"""What a contract adds to the price of its works: fees and a set-up, unless the planner states the price."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.mixes import FIRST_KIND, SINGLES, SLACK, added_by_kind, paid_once, values_of
from ugs_core.model.sites import Sites
from ugs_core.planning.designs.catalogue import mixed_kinds
from ugs_core.planning.designs.decisions import plan_year
from ugs_core.planning.designs.locks import find_project
from ugs_core.planning.designs.options import DesignTable
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Floats, Ints


class _StatedCost(NamedTuple):
    """The planner's price for one project in an existing park."""

    site: int
    key: str
    cost: float
    is_required: bool


def with_fees_and_setup(designs: DesignTable, table: pd.DataFrame, scenario: Scenario) -> DesignTable:
    """The designs at the cost of their contracts. A cost that a new site states includes its fees and set-up."""
    new = (table["kind"] == SiteKind.NEW).to_numpy()
    today = np.where(new, 0, 1)
    has_works = np.arange(designs.cost.shape[1]) > today[:, None]
    capital = designs.cost - designs.upkeep
    is_stated = new & table["cost"].notna().to_numpy()
    at_our_prices = capital - values_of(capital, np.where(is_stated, 1, today))[:, None]

    stated_costs = _stated_costs(designs, pd.Index(table["id"]), scenario)
    setup = scenario.setup_cost * ~is_stated
    for stated in stated_costs:
        # One that is sure to be paid carries the set-up. Any other has room for no more set-up than itself.
        room = 0 if stated.is_required else stated.cost
        setup[stated.site] = min(setup[stated.site], room)

    added = scenario.fees * at_our_prices
    in_register = np.zeros(designs.cost.shape)  # [site, design] the part of a set-up that the register's prices include
    if designs.stated is not None and designs.stated.any():
        # So do the register's prices: a contract for all that is due costs just their sum.
        in_all = designs.stated[:, FIRST_KIND : FIRST_KIND + len(mixed_kinds(scenario))].sum(axis=1)
        setup = np.where(in_all > 0, np.minimum(setup, in_all), setup)
        in_register = designs.stated / np.where(in_all > 0, in_all, 1)[:, None]
        added -= scenario.fees * designs.stated + in_register * setup[:, None]

    # A contract with several stated costs pays each in full, and so more than one set-up.
    included = _setups_included(designs, stated_costs, in_register)
    if designs.possible_mixes is not None:  # that would not add up over mixes that are not listed
        is_paid_twice = included[:, SINGLES].sum(axis=1) > 1 + SLACK
        added += in_register * (setup * is_paid_twice)[:, None]
        setup = setup * ~is_paid_twice
    added += setup[:, None] * np.maximum(included, 1)
    return replace(designs, cost=designs.cost + has_works * added, setup=setup)


def _stated_costs(designs: DesignTable, ids: pd.Index, scenario: Scenario) -> list[_StatedCost]:
    found = []
    for name, cost in scenario.project_costs.items():
        site, key = find_project(name, ids, designs.site_options, "project_costs")
        if key is not None and not designs.site_options[site].new:
            found.append(_StatedCost(site, key, cost, name in scenario.require))
    return found


def _setups_included(designs: DesignTable, stated_costs: list[_StatedCost], in_register: Floats) -> Floats:
    """[site, design] how many set-ups its stated costs include. The planner's cost comes before the register's."""
    included = in_register.copy()
    for stated in stated_costs:
        options = designs.site_options[stated.site]
        _, alone = options.steps[stated.key]
        included[stated.site, options.having(stated.key)] += 1 - in_register[stated.site, alone]
    return included


class PromisedSums(NamedTuple):
    sites: Sites
    part_paid: Floats  # [site] what its sum pays of its cheapest works at our prices, up to 1


def with_promised_sums(sites: Sites, ids: pd.Index, scenario: Scenario, price_levels: Floats) -> PromisedSums:
    """A park that is required at a cost, with no project named, takes that sum and the works that it can pay for.

    If it pays for none at our prices, the park takes the cheapest. `price_levels` are by site, for a stated cost.
    """
    sums = np.full(len(ids), np.nan)
    for row in scenario.decisions:
        if row.decision == "require" and not row.project and row.cost is not None:
            sums[ids.get_loc(row.park)] = row.cost
    sums *= price_levels
    has_sum = ~np.isnan(sums)
    if not has_sum.any():
        return PromisedSums(sites, np.ones(len(ids)))

    capital = _added_capital(sites)
    least = values_of(capital, sites.cheapest)
    most = np.where(has_sum, np.fmax(sums, least) * (1 + 1e-12), np.inf)
    cost = np.where(has_sum[:, None] & sites.has_works, sites.cost - capital + sums[:, None], sites.cost)
    mixes = sites.mixes
    if mixes is not None:
        need = np.maximum(added_by_kind(capital), 0) * has_sum[:, None]
        mixes = mixes.plus(need, np.where(has_sum, most - paid_once(capital), 0))
    promised = replace(sites, cost=cost, allowed=sites.allowed & (capital <= most[:, None]), mixes=mixes)
    return PromisedSums(promised, np.where(sums < least, sums / np.maximum(least, 1e-9), 1))


def _added_capital(sites: Sites) -> Floats:
    """[site, design]"""
    return np.asarray(sites.added_cost - (sites.upkeep - sites.upkeep_of(sites.today)[:, None]))


def promised_years(ids: pd.Index, scenario: Scenario) -> Ints:
    """[site] counted from 1; 0 where no year is promised."""
    years = np.zeros(len(ids), int)
    for row in scenario.decisions:
        site = ids.get_loc(row.park)
        years[site] = max(years[site], plan_year(row, scenario))
    return years
