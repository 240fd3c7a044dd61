"""A borough's constraints: its budget, its reserve for new parks and its cap on them."""

import numpy as np
import pandas as pd

from ugs_core.model.combine import shared_constraints
from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.model.mixes import values_of
from ugs_core.model.spacing import built_among
from ugs_core.planning.promises import promises_among
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import part_spent
from ugs_core.solve.allocation import spread
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.currency import in_currency
from ugs_core.utils.errors import NoPlanError, listing, with_and
from ugs_core.utils.language import counted, tr


def require_enough_for_all(setup: Setup, budgets: Floats) -> None:
    """Raises one `NoPlanError` that names every borough whose budget does not cover what is required."""
    faults = []
    for borough in setup.scope.planned:
        try:
            _require_enough_money(setup, borough, budgets[borough])
        except NoPlanError as error:
            faults.append(error)
    if faults:
        raise faults[0] if len(faults) == 1 else NoPlanError("\n".join(map(str, faults)))


def borough_constraints(setup: Setup, borough: int, budget: float) -> Constraints:
    """Raises `NoPlanError` if what is required does not fit them."""
    _require_enough_money(setup, borough, budget)
    claims = claims_on_budget(setup, borough)
    constraints = Constraints(claims, np.full(len(claims), float(budget)), budgets=len(claims))
    cap = most_new_parks(setup, borough)
    if cap is None:
        return constraints
    _require_cap_to_fit(setup, borough, cap)
    new_parks = built_among(setup.sites.new[setup.sites.of(borough)], setup.sites.cost.shape[1])
    return constraints.plus(new_parks, cap)


def city_constraints(setup: Setup, budgets: pd.DataFrame) -> Constraints:
    """The city's total as one budget that the boroughs share, each within its band."""
    boroughs = [borough_constraints(setup, borough, most) for borough, most in enumerate(budgets["highest"])]
    most_claims = max(own.budgets for own in boroughs)
    boroughs = [own.with_budgets(most_claims) for own in boroughs]
    lowest = budgets["lowest"].to_numpy()
    total = float(budgets["baseline"].sum())
    least_costs = [least_cost(setup, borough) for borough in range(len(boroughs))]
    needed = float(np.maximum(lowest, least_costs).sum())
    if needed > total * (1 + ROUNDING):
        raise NoPlanError(
            tr(
                "The city needs {needed}, {shortfall} short, for its minimums and required projects. Drop a lock, or "
                "raise per_capita.",
                needed=in_currency(needed, setup.currency, exact=True),
                shortfall=in_currency(needed - total, setup.currency, exact=True),
            )
        )
    return shared_constraints(boroughs, lowest, total)


def claims_on_budget(setup: Setup, borough: int) -> Floats:
    """[claim, site, design]: amounts that must each add up to no more than the budget.

    The first is the cost, with what is held back beside it. With a reserve for new parks, the second is the budget that
    the other projects call for. With grants, there are as many again for each set of them that may run out.
    """
    sites = setup.sites
    own = sites.of(borough)
    cost = sites.cost[own]
    today = sites.cost_of(sites.today)[own, None]
    reserve = setup.scenario.new_park_reserve
    spent = part_spent(setup.scenario)
    if spent == 1 and not reserve and setup.funds is None:
        return cost[None]
    added: list[tuple[Floats, Floats]] = [(cost - today, (cost - today) * ~sites.new[own, None])]
    if setup.funds is not None and setup.funds.grants[borough].any():
        added = setup.funds.beyond_grants(borough, own)
    claims = [today + in_all / spent for in_all, _ in added]
    if reserve:
        claims += [today + at_existing / spent / max(1 - reserve, 1e-6) for _, at_existing in added]
    return np.stack(claims)


def least_cost(setup: Setup, borough: int) -> float:
    """The least budget that has a plan."""
    return budget_needed(setup, borough, setup.sites.cheapest[setup.sites.of(borough)])


def budget_needed(setup: Setup, borough: int, designs: Ints) -> float:
    """The least budget that pays for these designs of the borough's sites."""
    claims = values_of(claims_on_budget(setup, borough), designs)
    return float(claims.sum(axis=1).max())


def budgets_for(setup: Setup, budgets: pd.DataFrame, designs: Ints) -> Floats:
    """[borough] what the city's designs need, with what is left over shared as near to the baseline as can be."""
    needed = [budget_needed(setup, borough, designs[setup.sites.of(borough)]) for borough in range(len(budgets))]
    baseline = budgets["baseline"].to_numpy()
    highest = budgets["highest"].to_numpy()
    lowest = np.clip(needed, budgets["lowest"].to_numpy(), highest)
    return spread(baseline.sum(), baseline, lowest, highest)


def most_new_parks(setup: Setup, borough: int) -> int | None:
    """The borough's own cap, else the general one."""
    own = setup.scope.stated[borough].max_new_parks
    return setup.scenario.max_new_parks if own is None else own


def _require_enough_money(setup: Setup, borough: int, budget: float) -> None:
    needed = least_cost(setup, borough)
    if needed <= budget * (1 + ROUNDING):
        return
    required = promises_among(setup, setup.sites.borough == borough)
    purposes = []
    fix = tr("Raise its baseline or its min_budget.")
    if setup.scenario.upkeep_in_budget:
        purposes.append(tr("the maintenance of its parks"))
    if required:
        purposes.append(tr("the required projects ({list})", list=required))
        fix = tr("Drop a lock, or raise its baseline or its min_budget.")
        if setup.scenario.planned_budget is not None:
            fix = tr("Drop a lock, or raise planned_budget.")
        if setup.scenario.new_park_reserve:
            purposes.append(tr("the reserve for new parks"))
        if setup.scenario.replacement_reserve:
            purposes.append(tr("what is held back for amenities of unknown age"))
        if setup.funds is not None:
            fix = tr("That is after all that the funds may pay of them.") + f" {fix}"
    raise NoPlanError(
        tr(
            "{name} needs {needed}, {shortfall} short: its budget is {budget}, which does not cover {purpose}. {fix}",
            name=setup.scope.names[borough],
            needed=in_currency(needed, setup.currency, exact=True),
            shortfall=in_currency(needed - budget, setup.currency, exact=True),
            budget=in_currency(budget, setup.currency, exact=True),
            purpose=with_and(purposes or [""]),
            fix=fix,
        )
    )


def _require_cap_to_fit(setup: Setup, borough: int, cap: int) -> None:
    own = setup.sites.of(borough)
    required = setup.design_space.ids[own][setup.sites.new[own] & ~setup.sites.allowed[own, 0]]
    if len(required) > cap:
        raise NoPlanError(
            counted(
                cap,
                "{name} may build {n} new park, but {count} are required: {list}. Raise max_new_parks.",
                "{name} may build {n} new parks, but {count} are required: {list}. Raise max_new_parks.",
                name=setup.scope.names[borough],
                count=len(required),
                list=listing(required),
            )
        )
