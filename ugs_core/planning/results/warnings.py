"""What should make a planner doubt a plan, however well it is proven."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import any_in_row
from ugs_core.basics.currency import in_currency
from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import tr, translated
from ugs_core.planning.money import at_borrowed_prices
from ugs_core.planning.offering.catalogue import NO_ROOM, TOO_NARROW, TOO_SMALL, UNMAPPED, amenities_today
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import concerned, cover_of
from ugs_core.settings.topics.projects import kind_name
from ugs_core.settings.topics.run import SPLIT_NAMES

MOST_OF_THE_MONEY = 0.5
MUCH_UNSPENT = 0.1
MUCH_FOR_FEW, FEW = 0.25, 0.01  # of the money, and of the people
TOP_OF_THE_LIST, RARELY_RECORDED = 30, 0.1


def warnings_about(setup: Setup, budgets: pd.DataFrame, outcomes: Mapping[str, Outcome]) -> Notes:
    """Numbered designs name no kind and no price, so most are for the catalogue's projects."""
    if not setup.scenario.catalogue:
        return tuple(_out_of_reach(setup))
    solved = {name: outcome for name, outcome in outcomes.items() if len(outcome.projects)}
    found = (
        *_out_of_reach(setup),
        _dear_standard(setup, solved),
        _prices(setup),
        _by_density_alone(budgets, outcomes),
        _unmapped(setup),
        _lopsided(solved),
        _leading(setup, solved),
        *_nowhere(setup),
        _unspent(outcomes),
    )
    return tuple(filter(None, found))


def _prices(setup: Setup) -> str:
    if not at_borrowed_prices(setup.city, setup.scenario):
        return ""
    return tr(
        "Prices were never set for this city: they are Montreal's, and every amount is in Canadian dollars. Say what a "
        "playground costs here, and the other prices and the budget will follow."
    )


def _by_density_alone(budgets: pd.DataFrame, outcomes: Mapping[str, Outcome]) -> str:
    moving = [name for name in ("fair", "proportional") if name in outcomes]
    others = budgets[["rho_social", "rho_material", "rho_pollution"]].to_numpy()
    blind = (others == 1).all() and np.allclose(budgets["rho"], budgets["rho_density"])
    if not blind or all(np.allclose(budgets[name], budgets["baseline"]) for name in moving):
        return ""
    return tr(
        "The {split} split goes by density alone here, as no figure on deprivation or pollution sets the boroughs "
        "apart. It takes money from thinly settled boroughs, however few parks they have.",
        split=SPLIT_NAMES[moving[0]],
    )


def _unmapped(setup: Setup) -> str:
    scenario, has = setup.scenario, amenities_today(setup.city, setup.offer.table, setup.scenario)
    silent = {key: kind for key, kind in scenario.catalogue.items() if kind.works == "amenity" and key not in has}
    names = {
        needed: listing(
            translated(kind_name(key, kind)).lower()
            for key, kind in silent.items()
            if kind.offered and kind.needs_data == needed
        )
        for needed in (True, False)
    }
    parts = [tr("These are not offered: {names}.", names=names[True])] * bool(names[True])
    parts += [tr("These may be planned where there is one already: {names}.", names=names[False])] * bool(names[False])
    if not parts:
        return ""
    return tr(
        "The city's data does not say which parks have some amenities. {named} A layer of amenities would settle it.",
        named=" ".join(parts),
    )


def _lopsided(outcomes: Mapping[str, Outcome]) -> str:
    parts = [
        (money.max() / money.sum(), money.idxmax(), name)
        for name, outcome in outcomes.items()
        if (money := outcome.projects.groupby("work")["cost"].sum()).sum() > 0
    ]
    part, work, name = max(parts, default=(0, "", ""))
    if part <= MOST_OF_THE_MONEY:
        return ""
    return tr(
        "One kind of project, {what}, takes {part:.0f} % of the money in the {split} plan. Check its cost "
        "and its effect before you rely on that.",
        what=translated(work).lower(),
        part=part * 100,
        split=SPLIT_NAMES.get(name, name),
    )


def _nowhere(setup: Setup) -> Iterator[str]:
    offer = setup.offer
    for key, reasons in offer.obstacles.items():
        kind = setup.scenario.catalogue[key]
        reasons = reasons[offer.sites.new] if kind.works == "new_park" else reasons
        if (
            kind.offered
            and np.isin(reasons, (TOO_SMALL, NO_ROOM, TOO_NARROW)).any()
            and not np.isin(reasons, ("", UNMAPPED)).any()
        ):
            yield (
                tr(
                    "The catalogue's row '{key}' fits nowhere: it needs a park of {least_park_m2:,.0f} m² with "
                    "{room_m2:,.0f} m² of room. Lower its least_park_m2 or its room_m2, or remove the row.",
                    key=key,
                    least_park_m2=kind.least_park_m2,
                    room_m2=kind.room_m2,
                )
            )


def _unspent(outcomes: Mapping[str, Outcome]) -> str:
    for name, outcome in outcomes.items():
        setup = outcome.setup
        sites, planned = setup.offer.sites, setup.scope.planned
        left = (outcome.budgets - sites.by_borough(sites.cost_of(outcome.designs)))[planned]
        if left.sum() > MUCH_UNSPENT * outcome.budgets[planned].sum():
            cause = tr("What is left buys no project that is on offer.")
            if setup.scenario.new_park_reserve:
                cause = tr("What is left is reserved for new parks or buys no project that is on offer.")
            money, where = in_currency(left.sum(), setup.currency), setup.scope.names[planned[left.argmax()]]
            return tr(
                "The {split} plan leaves {money} unspent, most of all in {where}. {cause}",
                split=SPLIT_NAMES.get(name, name),
                money=money,
                where=where,
                cause=cause,
            )
    return ""


def _leading(setup: Setup, outcomes: Mapping[str, Outcome]) -> str:
    """An amenity that the data seldom records looks missing everywhere."""
    first = next((outcome.ranked[:TOP_OF_THE_LIST] for outcome in outcomes.values()), None)
    if first is None or len(first) < TOP_OF_THE_LIST:
        return ""
    counts, parks = first["project"].value_counts(), (setup.offer.table["kind"] == "existing").to_numpy()
    key, has = counts.index[0], amenities_today(setup.city, setup.offer.table, setup.scenario)
    if key not in has or counts[key] < TOP_OF_THE_LIST / 3 or has[key][parks].mean() > RARELY_RECORDED:
        return ""
    return tr(
        "{what} is {counts} of the first {first} projects, and the data records one in only {has:,} of "
        "{parks:,} parks. Check on site that those parks lack it.",
        what=translated(kind_name(key, setup.scenario.catalogue[key])),
        counts=counts[key],
        first=TOP_OF_THE_LIST,
        has=has[key][parks].sum(),
        parks=parks.sum(),
    )


def _dear_standard(setup: Setup, outcomes: Mapping[str, Outcome]) -> str:
    if setup.scenario.objective != "standard" or not outcomes:
        return ""
    ranked, currency = next(iter(outcomes.values())).ranked, setup.currency
    money, people = ranked["cost"][ranked["up_to_standard"] > 0].sum(), ranked["up_to_standard"].sum()
    if (
        money <= MUCH_FOR_FEW * ranked["cost"].sum()
        or people >= FEW * concerned(setup.scenario, setup.scope.residents).sum()
    ):
        return ""
    return tr(
        "{money} goes to bring {people:,.0f} people up to the standard, or {money_2} each. See what that costs in "
        "visits, on the chart of the trade-off.",
        money=in_currency(money, currency),
        people=people,
        money_2=in_currency(money / people, currency),
    )


def _out_of_reach(setup: Setup) -> Iterator[str]:
    if setup.scenario.objective != "standard":
        return
    cover, sites = cover_of(setup), setup.offer.sites
    at_most = cover.met_with(any_in_row(cover.gives & sites.allowed[cover.site]))
    if cover.weight @ at_most == cover.value(sites.today) < cover.weight.sum():
        yield (
            tr(
                "No project on offer brings anyone up to the standard, so this is the plan for the most visits. Let "
                "the site finder propose sites, or add the project that the standard asks for to the catalogue."
            )
        )
