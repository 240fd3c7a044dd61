"""One function for each family of rows. To add a limit, write its function and list it in `FAMILIES`."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.rows import OnAmounts, OnWorks, Rows
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.years import paid_by, part_spent


def funds(purse: Purse) -> Iterator[Rows]:
    """A fund pays no more than it has, and the funds pay no more of a year's works than those cost."""
    own = purse.setup.funds
    payments = purse.payments
    if own is None or payments is None:
        return
    by_fund = csr_array(payments.fund == np.arange(len(own.amount))[:, None], dtype=float)
    yield Rows("funds", (OnAmounts(payments.amounts, by_fund),), own.amount)

    bills, bill = np.unique([payments.bill_class, payments.amounts.borough], axis=1, return_inverse=True)
    years = len(purse.prices)
    rows = bills.shape[1] * years
    paying = csr_array((np.ones(len(bill)), (bill * years + payments.year, np.arange(len(bill)))), (rows, len(bill)))
    costs = []
    for number in np.unique(bills[0]).tolist():
        boroughs = (bills[1][:, None] == np.arange(len(purse.budgets))) & (bills[0] == number)[:, None]
        costs.append(OnWorks.of(own.cost[number], purse.sites_in(boroughs), -np.diag(purse.prices)))
    yield Rows("bills", (OnAmounts(payments.amounts, paying), *costs), np.zeros(rows))


def budgets(purse: Purse) -> Iterator[Rows]:
    """A borough spends no more than its budget, less what is held back."""
    setup = purse.setup
    if not (setup.scenario.by_contract or setup.scenario.replacement_reserve or purse.shares):
        # The same row with today's upkeep on both sides, as in the paper, so that its figures hold to the last digit.
        cost = OnWorks.of(setup.sites.cost, purse.sites_in(purse.each_borough), purse.all_years)
        yield Rows("budgets", (cost,), purse.budgets[purse.boroughs])
        return
    spending = purse.from_budgets(purse.each_borough, purse.against_a_budget)
    yield Rows("budgets", *purse.less_money(spending, purse.each_borough * part_spent(purse.setup.scenario)))


def reserve(purse: Purse) -> Iterator[Rows]:
    """A borough's existing parks leave the part of its money that is reserved for new ones."""
    scenario = purse.setup.scenario
    if scenario.new_park_reserve:
        spending = purse.from_budgets(purse.each_borough, purse.against_a_budget, at_new_parks=False)
        yield Rows("reserve", *purse.less_money(spending, purse.each_borough * part_for_existing_parks(purse)))


def part_for_existing_parks(purse: Purse) -> float:
    scenario = purse.setup.scenario
    return part_spent(scenario) * max(1 - scenario.new_park_reserve, 1e-6)


def total(purse: Purse) -> Iterator[Rows]:
    """Budgets that the solver chooses add up to no more than there is."""
    if purse.shares is not None:
        yield Rows("total", (OnAmounts.sum_of(purse.shares),), purse.for_projects[purse.boroughs].sum(keepdims=True))


def new_parks(purse: Purse) -> Iterator[Rows]:
    """A borough builds no more new parks than its cap."""
    setup = purse.setup
    caps = np.array([setup.most_new_parks(borough) for borough in purse.boroughs], float)
    if not np.isnan(caps).all():
        sites = purse.sites_in(purse.each_borough & ~np.isnan(caps)[:, None], setup.sites.new)
        yield Rows("new parks", (OnWorks.of(purse.contracts, sites, purse.all_years),), np.nan_to_num(caps))


def spacing(purse: Purse) -> Iterator[Rows]:
    """Of sites that are too near each other, at most one is built."""
    crowds = purse.setup.crowds
    if crowds is not None and crowds.shape[0]:
        built = OnWorks.of(purse.contracts, crowds, purse.all_years)
        yield Rows("spacing", (built,), np.ones(crowds.shape[0]), seldom_bind=True)


def search_areas(purse: Purse) -> Iterator[Rows]:
    """The sites that are still to be found take no more than their part of the money, unless they are promised."""
    setup = purse.setup
    scenario = setup.scenario
    sites = setup.sites
    to_find = setup.design_space.to_find & setup.design_space.in_scope
    is_open = to_find & ~sites.required & (sites.allowed & sites.has_works).any(axis=1)
    if scenario.search_area_share == 1 or not is_open.any():
        return
    share = max(scenario.search_area_share, scenario.new_park_reserve)
    from_funds = 0 if setup.funds is None else setup.funds.amount @ np.where(setup.funds.is_for_new_parks, 1, share)
    promised = (sites.added_cost_of(sites.cheapest) * setup.promised_prices)[to_find].sum()
    part = purse.those_planned * share * part_spent(scenario)
    open_sites = purse.sites_in(purse.those_planned, is_open)
    spending = OnWorks.of(purse.cost, open_sites, purse.prices[None])
    most = (part @ purse.for_projects)[0] + from_funds - promised
    if most <= 0:
        yield Rows("search areas", (spending,), np.zeros(1))
        return
    terms, upper = purse.less_money((spending,), part)
    yield Rows("search areas", terms, upper + from_funds - promised)
    if len(terms) == 1:
        # The money buys a whole number of parks. Without this row, bounds count on a part of one more.
        cheapest = purse.cost[is_open[:, None] & sites.allowed & sites.has_works].min() * purse.prices.min()
        built = OnWorks.of(purse.contracts, open_sites, purse.all_years)
        yield Rows("search areas", (built,), np.floor(np.array([most]) / max(cheapest, 1) + ROUNDING))


def parks_per_year(purse: Purse) -> Iterator[Rows]:
    """The boroughs being planned have no more contracts in a year than the cap."""
    cap = purse.setup.scenario.parks_per_year
    if cap is not None:
        years = len(purse.prices)
        started = OnWorks.of(purse.contracts, purse.sites_in(purse.those_planned), np.eye(years))
        yield Rows("parks per year", (started,), np.full(years, float(cap)))


def yearly_money(purse: Purse) -> Iterator[Rows]:
    """A year's contracts are paid from that year's money and, with `carry_over`, from what earlier years left."""
    setup = purse.setup
    if setup.scenario.by_contract:
        paying = paid_by(setup.scenario)
        spending = purse.from_budgets(purse.those_planned, paying)
        part = np.outer(paying @ purse.yearly_parts, purse.those_planned)
        yield Rows("yearly money", *purse.less_money(spending, part))


# When promises cannot be kept, the first family that they cannot keep beside those before it is blamed.
FAMILIES: tuple[Callable[[Purse], Iterator[Rows]], ...] = (
    funds,
    budgets,
    reserve,
    total,
    new_parks,
    spacing,
    search_areas,
    parks_per_year,
    yearly_money,
)
# The families that the boroughs being planned share, which a question about one borough alone leaves out.
OF_THE_WHOLE_PLAN = ("search areas", "parks per year", "yearly money")


def rows_of(purse: Purse) -> tuple[Rows, ...]:
    return tuple(rows for family in FAMILIES for rows in family(purse))
