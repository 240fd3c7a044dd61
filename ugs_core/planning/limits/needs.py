"""The budgets that given works call for."""

from dataclasses import replace

import numpy as np

from ugs_core.model.model import Model
from ugs_core.model.rows import OnAmounts, Plan, Rows
from ugs_core.planning.limits import families
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import part_spent
from ugs_core.solve.linked.fitting import settled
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
        for_projects = np.maximum(for_projects, paid(at_new_parks=False) / families.part_for_existing_parks(purse))
    return np.asarray(purse.spoken_for + for_projects)


def least_budgets(setup: Setup) -> Floats:
    """Return the budget of each borough that pays for what is required, with no fund and in any open year."""
    purse = Purse.of(setup, np.zeros(setup.sites.borough_count))
    promised = setup.design_space.promised_years
    return budgets_needed(
        purse,
        Plan(setup.sites.cheapest, np.where(promised, promised - 1, (purse.against_a_budget * purse.prices).argmax())),
    )


def within_budgets(purse: Purse, model: Model, plan: Plan) -> Plan:
    """Return the plan with the funds paying all that they can, and first where a borough is past its budget."""
    if purse.payments is None:
        return plan
    [rows] = families.budgets(purse)
    stretched, over = replace(rows, name="own budgets").stretched(np.full(len(rows.upper), purse.budgets.sum() + 1))
    aim = Rows("paid", (OnAmounts.sum_of(purse.payments.amounts), OnAmounts.sum_of(over, -1)), np.zeros(1))
    return settled(model.plus(stretched).maximising(aim), plan)
