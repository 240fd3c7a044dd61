"""A plan as a list of contracts: one for each park, with its year."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.planning.each_year import each_year
from ugs_core.planning.future import discounts
from ugs_core.planning.paid_years import paid_years
from ugs_core.planning.results.ranking import gains_in_order
from ugs_core.planning.setup import Setup
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.arrays import Floats, Ints

FOR_THE_STANDARD = 100  # times that a person brought up to a standard counts in the timing, beside a visitor
TOO_EARLY = 1e-4  # of the largest gain, for each year of life that a replacement throws away


class Contracts(NamedTuple):
    table: pd.DataFrame  # a `year` counts from 1, and 0 is none
    paid: Floats  # [contract, fund]


def contracts_of(setup: Setup, budgets: Floats, designs: Ints, ranked: pd.DataFrame) -> Contracts:
    """The ranked projects of the boroughs being planned, added up by site."""
    design_space = setup.design_space
    by_site = ranked[design_space.in_scope[ranked["site"]]].groupby("site", sort=False)
    table = by_site[["capital", "upkeep", "cost", "gain", "up_to_standard"]].sum()
    table = table.assign(check_on_site=by_site["check_on_site"].any()).reset_index()
    site = table["site"].to_numpy(int)
    works = ["+".join(design_space.site_options[number].done(designs[number])) for number in site]

    if setup.changes:
        by_year = np.transpose([gains_in_order(year, site, designs) for year in each_year(setup)[1:]])
    elif setup.weights is not None:
        by_year = gains_in_order(setup, site, designs)[:, None]
    else:
        by_year = table[["gain"]].to_numpy(float)
    by_year = (by_year + FOR_THE_STANDARD * table[["up_to_standard"]].to_numpy(float)) * discounts(setup.scenario)
    cost = table["cost"].to_numpy(float)
    from_then_on = np.cumsum(by_year[:, ::-1], axis=1)[:, ::-1]
    from_then_on = from_then_on + _for_being_on_time(setup, site, designs, cost, from_then_on)
    timing = paid_years(setup, budgets, designs, site, cost, from_then_on)
    table = table.assign(
        works=pd.array(works, "str"),
        work=pd.array(design_space.work(site, designs[site]), "str"),
        year=timing.years,
        from_funds=timing.paid.sum(axis=1),
    )
    return Contracts(table, timing.paid)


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
