"""The budgets that given works call for."""

import numpy as np

from ugs_core.model.rows import Plan
from ugs_core.planning.limits.families import part_for_existing_parks
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import part_spent
from ugs_core.utils.arrays import Floats


def budgets_needed(purse: Purse, plan: Plan) -> Floats:
    """Return the least budget of each borough that pays its part of a plan, in the plan's years."""
    setup = purse.setup
    sites = setup.sites
    every_borough = np.eye(sites.borough_count, dtype=bool)

    def paid(*, at_new_parks: bool) -> Floats:
        terms = purse.from_budgets(every_borough, purse.against_a_budget, at_new_parks=at_new_parks)
        return np.asarray(sum(term.total(plan) for term in terms))

    for_projects = paid(at_new_parks=True) / part_spent(setup.scenario)
    if setup.scenario.new_park_reserve:
        for_projects = np.maximum(for_projects, paid(at_new_parks=False) / part_for_existing_parks(purse))
    return np.asarray(sites.by_borough(sites.cost_of(sites.today)) + for_projects)


def least_budgets(setup: Setup) -> Floats:
    """Return the budget of each borough that pays for what is required, with no fund and in any open year."""
    purse = Purse.of(setup, np.zeros(setup.sites.borough_count))
    promised = setup.design_space.promised_years
    return budgets_needed(
        purse,
        Plan(setup.sites.cheapest, np.where(promised, promised - 1, (purse.against_a_budget * purse.prices).argmax())),
    )
