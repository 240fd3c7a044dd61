"""Refusing promises that cannot all be kept, by name and with the shortfall."""

from collections.abc import Iterator

import numpy as np

from ugs_core.model.constraints import ROUNDING
from ugs_core.planning.city_limits import city_limits, is_tied_to_one_year, most_in_one_year
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import calendar_year, from_funds_in, money_for_contracts, paid_by, yearly_prices
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.currency import in_currency
from ugs_core.utils.errors import NoPlanError, listing
from ugs_core.utils.language import tr

MOST_NAMED = 50


def promises_among(setup: Setup, among: Bools) -> str:
    """The required sites among these, and under contracts the least that each costs."""
    sites = setup.sites
    cost = sites.added_cost_of(sites.cheapest)
    required = np.flatnonzero(among & sites.required).tolist()
    named = [setup.design_space.called(site) for site in required]
    if setup.scenario.by_contract:
        costs = (in_currency(cost[site], setup.currency) for site in required)
        named = [tr("{title}: {text}", title=title, text=text) for title, text in zip(named, costs, strict=True)]
    return listing(named, MOST_NAMED)


def require_room_for_promises(setup: Setup, budgets: Floats) -> None:
    """Raises `NoPlanError` if the years' money or the cap on parks cannot hold what is required."""
    if setup.scenario.by_contract:
        faults = [*_too_many(setup), *_too_dear(setup, money_for_contracts(setup, budgets))]
        if faults:
            raise NoPlanError("\n".join(faults))
        if not city_limits(setup, budgets).hold(setup.sites.cheapest):
            raise no_order_of_promises(setup)


def no_order_of_promises(setup: Setup) -> NoPlanError:
    return NoPlanError(
        tr(
            "No order of the required works was found that fits each year's money and parks: {list}. Drop one, "
            "move a promised year, or allow carry_over.",
            list=promises_among(setup, setup.design_space.in_scope),
        )
    )


def _required(setup: Setup) -> Bools:
    return np.asarray(setup.design_space.in_scope & setup.sites.required)


def _too_many(setup: Setup) -> Iterator[str]:
    scenario = setup.scenario
    cap = scenario.parks_per_year
    if cap is None:
        return
    required = _required(setup)
    if required.sum() > cap * scenario.years:
        yield tr(
            "{count} parks are required, {excess} more than parks_per_year allows in all the years: {list}. Drop "
            "some, or raise the cap.",
            count=required.sum(),
            excess=required.sum() - cap * scenario.years,
            list=promises_among(setup, required),
        )
    for year in range(1, scenario.years + 1):
        promised = required & (setup.design_space.promised_years == year)
        if promised.sum() > cap:
            yield tr(
                "{count} parks are promised for year {year}, {excess} more than parks_per_year allows: {list}. Move "
                "some to another year, or raise the cap.",
                count=promised.sum(),
                year=str(calendar_year(year, scenario)),
                excess=promised.sum() - cap,
                list=promises_among(setup, promised),
            )


def _too_dear(setup: Setup, money: Floats) -> Iterator[str]:
    scenario = setup.scenario
    sites = setup.sites
    required = _required(setup)
    promised = setup.design_space.promised_years
    prices = yearly_prices(scenario)
    cost = required * sites.added_cost_of(sites.cheapest)

    def shortfall(what: str, paid: Bools, needed: float, there: float) -> Iterator[str]:
        if needed > there + ROUNDING * max(there, 1):
            yield tr(
                "{what} need {needed}, {shortfall} short of the {there} that there is for them: {list}. Drop one or "
                "move it to another year, or raise that money.",
                what=what,
                needed=in_currency(needed, setup.currency, exact=True),
                shortfall=in_currency(needed - there, setup.currency, exact=True),
                there=in_currency(there, setup.currency, exact=True),
                list=promises_among(setup, paid),
            )

    at_its_prices = cost * np.append(prices.min(), prices)[promised]
    for year, paying in enumerate(paid_by(scenario), 1):
        if (required & (promised == year)).any():
            paid = required & np.append(False, paying)[promised]
            shown = str(calendar_year(year, scenario))
            what = tr("The promises up to year {year}", year=shown)
            if paying.sum() == 1:
                what = tr("The promises for year {year}", year=shown)
            there = float(paying @ money) + from_funds_in(setup, paying)
            yield from shortfall(what, paid, at_its_prices[paid].sum(), there)
    if scenario.yearly_budgets:
        from_funds = from_funds_in(setup, np.ones(scenario.years, bool))
        yield from shortfall(tr("The required works"), required, at_its_prices.sum(), money.sum() + from_funds)
    if is_tied_to_one_year(setup):
        most = most_in_one_year(setup, money)
        for site in np.flatnonzero(required & ((promised == 0) | (setup.funds is not None))):
            alone = np.arange(len(cost)) == site
            yield from shortfall(tr("The works of one contract"), alone, cost[site], most[site])
