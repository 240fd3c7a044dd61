"""The year of each contract and what each fund pays of it."""

from dataclasses import replace

import numpy as np

from ugs_core.planning.payers import calendar_of, payers_of
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import GAP, MANY_CONTRACTS, contract_years, if_done_at_all, paces, timing_gap, year_options
from ugs_core.solve.funded.timing import Timing, TimingProblem
from ugs_core.utils.arrays import Floats, Ints


def paid_years(setup: Setup, budgets: Floats, designs: Ints, site: Ints, cost: Floats, gains: Floats) -> Timing:
    """As `contract_years`, for these sites' contracts."""
    scenario = setup.scenario
    funds = setup.funds
    unpaid = np.zeros((len(site), len(scenario.funds)))
    if funds is None or not len(site):
        return Timing(contract_years(setup, budgets, site, cost, gains), unpaid)

    gains, allowed = year_options(setup, site, gains)
    problem = TimingProblem(
        payers=replace(payers_of(setup, budgets, site), cost=funds.classes_of(designs)[:, site, None]),
        gains=gains,
        calendar=calendar_of(setup, budgets, site),
        pace=paces(setup, budgets, site, cost)[0],
    )
    gap = timing_gap(len(site))
    found = problem.rounded(allowed, gap) if len(site) > MANY_CONTRACTS else None
    found = found or problem.solve(allowed, gap)
    for may_wait in (~setup.sites.required[site], np.ones(len(site), bool)):
        allowed[:, 0] = may_wait
        found = found or replace(problem, gains=if_done_at_all(gains)).solve(allowed, GAP)
    return found or Timing(np.zeros(len(site), int), unpaid)
