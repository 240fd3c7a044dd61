"""Refusing promises that cannot all be kept, by name and with the shortfall."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.model.rows import Plan, Rows
from ugs_core.planning.limits.needs import budgets_needed
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import calendar_year, paid_by
from ugs_core.utils.arrays import Bools
from ugs_core.utils.currency import in_currency
from ugs_core.utils.errors import NoPlanError, listing, with_and
from ugs_core.utils.language import counted, tr

MOST_NAMED = 50


class Shortfall(NamedTuple):
    """The first family of rows that the required works cannot keep, and the plan that passes it by least."""

    rows: Rows
    plan: Plan


def refusal(purse: Purse, shortfall: Shortfall) -> NoPlanError:
    """Return the error that says what is short. A family with no words of its own is named."""
    sentences = list(WORDS.get(shortfall.rows.name, _any_family)(purse, shortfall))
    return NoPlanError("\n".join(sentences or _any_family(purse, shortfall)))


def promises_among(setup: Setup, among: Bools) -> str:
    """List the required sites among these, and under contracts the least that each costs."""
    sites = setup.sites
    cost = sites.added_cost_of(sites.cheapest) * setup.promised_prices
    required = np.flatnonzero(among & sites.required).tolist()
    named = [setup.design_space.called(site) for site in required]
    if setup.scenario.by_contract:
        costs = (in_currency(cost[site], setup.currency) for site in required)
        named = [tr("{title}: {text}", title=title, text=text) for title, text in zip(named, costs, strict=True)]
    return listing(named, MOST_NAMED)


def _any_family(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    yield tr(
        "The required works do not fit the limit '{name}': {list}. Drop one, or loosen that limit.",
        name=shortfall.rows.name,
        list=promises_among(purse.setup, purse.setup.design_space.in_scope),
    )


def _budgets(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    setup = purse.setup
    scenario = setup.scenario
    needed = budgets_needed(purse, shortfall.plan)
    most = purse.budgets if purse.band is None or len(purse.boroughs) == 1 else purse.band[1]
    for borough in purse.boroughs[shortfall.rows.excess(shortfall.plan) > 0].tolist():
        required = promises_among(setup, setup.sites.borough == borough)
        purposes = [tr("the maintenance of its parks")] * scenario.upkeep_in_budget
        purposes += [tr("the required projects ({list})", list=required)] * bool(required)
        purposes += [tr("the reserve for new parks")] * bool(required and scenario.new_park_reserve)
        purposes += [tr("what is held back for amenities of unknown age")] * bool(
            required and scenario.replacement_reserve
        )
        fix = tr("Drop a lock, or raise its baseline or its min_budget.")
        if scenario.planned_budget is not None:
            fix = tr("Drop a lock, or raise planned_budget.")
        if not required:
            fix = tr("Raise its baseline or its min_budget.")
        elif setup.funds is not None:
            fix = tr("That is after all that the funds may pay of them.") + f" {fix}"
        yield tr(
            "{name} needs {needed}, {shortfall} short: its budget is {budget}, which does not cover {purpose}. {fix}",
            name=setup.scope.names[borough],
            needed=in_currency(needed[borough], setup.currency, exact=True),
            shortfall=in_currency(needed[borough] - most[borough], setup.currency, exact=True),
            budget=in_currency(most[borough], setup.currency, exact=True),
            purpose=with_and(purposes),
            fix=fix,
        )


def _total(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    assert purse.band is not None
    needed = np.maximum(budgets_needed(purse, shortfall.plan), purse.band[0])[purse.boroughs].sum()
    yield tr(
        "The city needs {needed}, {shortfall} short, for its minimums and required projects. Drop a lock, or "
        "raise per_capita.",
        needed=in_currency(needed, purse.setup.currency, exact=True),
        shortfall=in_currency(needed - purse.budgets[purse.boroughs].sum(), purse.setup.currency, exact=True),
    )


def _new_parks(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    setup = purse.setup
    sites = setup.sites
    for row in np.flatnonzero(shortfall.rows.excess(shortfall.plan)).tolist():
        required = setup.design_space.ids[sites.new & sites.required & (sites.borough == purse.boroughs[row])]
        yield counted(
            int(shortfall.rows.upper[row]),
            "{name} may build {n} new park, but {count} are required: {list}. Raise max_new_parks.",
            "{name} may build {n} new parks, but {count} are required: {list}. Raise max_new_parks.",
            name=setup.scope.names[purse.boroughs[row]],
            count=len(required),
            list=listing(required),
        )


def _parks_per_year(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    setup = purse.setup
    caps = shortfall.rows.upper.astype(int)
    required = setup.design_space.in_scope & setup.sites.required
    if required.sum() > caps.sum():
        yield tr(
            "{count} parks are required, {excess} more than parks_per_year allows in all the years: {list}. Drop "
            "some, or raise the cap.",
            count=required.sum(),
            excess=required.sum() - caps.sum(),
            list=promises_among(setup, required),
        )
    for year, cap in enumerate(caps.tolist(), 1):
        promised = required & (setup.design_space.promised_years == year)
        if promised.sum() > cap:
            yield tr(
                "{count} parks are promised for year {year}, {excess} more than parks_per_year allows: {list}. Move "
                "some to another year, or raise the cap.",
                count=promised.sum(),
                year=str(calendar_year(year, setup.scenario)),
                excess=promised.sum() - cap,
                list=promises_among(setup, promised),
            )


def _yearly_money(purse: Purse, shortfall: Shortfall) -> Iterator[str]:
    setup = purse.setup
    rows, plan = shortfall
    excess = rows.excess(plan)
    costs = rows.terms[0].total(plan)
    for year in np.flatnonzero(excess).tolist():
        paying = paid_by(setup.scenario)[year]
        paid = setup.design_space.in_scope & setup.sites.required & paying[plan.years]
        shown = str(calendar_year(year + 1, setup.scenario))
        what = tr("The promises for year {year}", year=shown)
        if not setup.design_space.promised_years[paid].all():
            what = tr("In the order that fits best, the required works of year {year}", year=shown)
        if paying.sum() > 1:
            what = tr("The promises up to year {year}", year=shown)
        yield tr(
            "{what} need {needed}, {shortfall} short of the {there} that there is for them: {list}. Drop one or "
            "move it to another year, or raise that money.",
            what=what,
            needed=in_currency(costs[year], setup.currency, exact=True),
            shortfall=in_currency(excess[year], setup.currency, exact=True),
            there=in_currency(costs[year] - excess[year], setup.currency, exact=True),
            list=promises_among(setup, paid),
        )


WORDS: dict[str, Callable[[Purse, Shortfall], Iterator[str]]] = {
    "budgets": _budgets,
    "reserve": _budgets,
    "total": _total,
    "new parks": _new_parks,
    "parks per year": _parks_per_year,
    "yearly money": _yearly_money,
}
