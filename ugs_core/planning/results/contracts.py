"""A plan as a list of contracts: one for each park, with its year."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.rows import Plan
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import contract_prices
from ugs_core.utils.arrays import Floats


class Contracts(NamedTuple):
    table: pd.DataFrame  # a `year` counts from 1, and 0 is none
    paid: Floats  # [contract, fund]


def contracts_of(setup: Setup, plan: Plan, ranked: pd.DataFrame) -> Contracts:
    """The ranked projects of the boroughs being planned, added up by site."""
    design_space = setup.design_space
    designs = plan.designs
    by_site = ranked[design_space.in_scope[ranked["site"]]].groupby("site", sort=False)
    table = by_site[["capital", "upkeep", "cost", "gain", "up_to_standard"]].sum()
    table = table.assign(check_on_site=by_site["check_on_site"].any()).reset_index()
    site = table["site"].to_numpy(int)
    works = ["+".join(design_space.site_options[number].done(designs[number])) for number in site]
    paid: Floats = np.zeros((len(site), len(setup.scenario.funds)))
    if setup.funds is not None:
        paid = setup.funds.paid(setup.sites, contract_prices(setup.scenario), plan, site)
    table = table.assign(
        works=pd.array(works, "str"),
        work=pd.array(design_space.work(site, designs[site]), "str"),
        year=plan.years[site] + 1,
        from_funds=paid.sum(axis=1),
    )
    return Contracts(table, paid)
