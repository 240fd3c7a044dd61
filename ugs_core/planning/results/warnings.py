"""What should make a planner doubt a plan, however well it is proven."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ugs_core.planning.coverage import concerned, cover_of
from ugs_core.planning.designs.obstacles import NO_ROOM, TOO_NARROW, TOO_SMALL, UNKNOWN, UNMAPPED
from ugs_core.planning.money import at_borrowed_prices
from ugs_core.planning.results.asset_warnings import about_amenities, about_funds
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.point_warnings import about_points
from ugs_core.planning.results.record_warnings import about_promised_sizes, about_records, about_the_leading_kind
from ugs_core.planning.results.spending_warnings import about_moved, about_the_years, about_unspent
from ugs_core.planning.results.type_warnings import about_types
from ugs_core.planning.setup import Setup
from ugs_core.settings.topics.run import SPLIT_NAMES
from ugs_core.utils.currency import in_currency
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr, translated

MOST_OF_THE_MONEY = 0.5
MUCH_FOR_FEW = 0.25  # of the money
FEW = 0.01  # of the people
MOST_NAMED = 10


def warnings_about(setup: Setup, budgets: pd.DataFrame, outcomes: Mapping[str, AllocationOutcome]) -> Notes:
    """The warnings, as sentences. Numbered designs name no kind and no price, so most are for a catalogue."""
    years = about_the_years(outcomes) if setup.scenario.by_contract else ()
    if not setup.scenario.catalogue:
        return (
            *_promised_elsewhere(setup),
            *about_types(setup, outcomes),
            *_out_of_reach(setup),
            *about_funds(outcomes),
            *about_points(setup),
            *years,
        )
    solved = {name: outcome for name, outcome in outcomes.items() if len(outcome.projects)}
    found = (
        *_promised_elsewhere(setup),
        *about_types(setup, outcomes),
        *_out_of_reach(setup),
        _dear_standard(setup, solved),
        _prices(setup),
        *about_amenities(outcomes),
        *about_funds(outcomes),
        *about_points(setup),
        _underfunded(setup),
        _by_density_alone(budgets, outcomes),
        *about_records(setup),
        about_promised_sizes(solved),
        _lopsided(setup, solved),
        about_the_leading_kind(setup, solved),
        *_nowhere(setup),
        about_unspent(outcomes),
        about_moved(outcomes),
        *years,
    )
    return tuple(filter(None, found))


def _promised_elsewhere(setup: Setup) -> Iterator[str]:
    design_space = setup.design_space
    sites = np.flatnonzero(setup.sites.required & ~design_space.in_scope).tolist()
    if sites:
        boroughs = [setup.scope.names[borough] for borough in setup.sites.borough[sites]]
        named = [f"{design_space.called(site)}, {borough}" for site, borough in zip(sites, boroughs, strict=True)]
        yield counted(
            len(sites),
            "{n} promise is outside this plan, because its borough is not being planned: {list}. Its project and "
            "its cost are in none of these figures.",
            "{n} promises are outside this plan, because their boroughs are not being planned: {list}. Their projects "
            "and their costs are in none of these figures.",
            list="; ".join(named[:MOST_NAMED]) + "; …" * (len(named) > MOST_NAMED),
        )


def _prices(setup: Setup) -> str:
    if not at_borrowed_prices(setup.city, setup.scenario):
        return ""
    return tr(
        "Prices were never set in this scenario: they are Montreal's, and every amount is in Canadian dollars. Say "
        "what a playground costs here, and the other prices and the budget will follow."
    )


def _underfunded(setup: Setup) -> str:
    design_space = setup.design_space
    sites = np.flatnonzero(design_space.underfunded & design_space.in_scope).tolist()
    if not sites:
        return ""
    return tr(
        "At our prices, the sum promised to {list} pays for no works on offer. The plan counts the cheapest there all "
        "the same, so its gain may be too high. Name the project, or check the sum.",
        list=listing(map(design_space.called, sites)),
    )


def _by_density_alone(budgets: pd.DataFrame, outcomes: Mapping[str, AllocationOutcome]) -> str:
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


def _lopsided(setup: Setup, outcomes: Mapping[str, AllocationOutcome]) -> str:
    largest = []
    for name, outcome in outcomes.items():
        money = outcome.projects.groupby("work")["cost"].sum()
        if money.sum() > 0:
            in_all = money.sum() + outcome.held_back[setup.scope.planned].sum()
            largest.append((money.max() / in_all, money.idxmax(), name))
    part, work, name = max(largest, default=(0, "", ""))
    if part <= MOST_OF_THE_MONEY:
        return ""
    return tr(
        "One kind of project, {kind}, takes {part:.0f} % of the money in the {split} plan. Check its cost "
        "and its effect before you rely on that.",
        kind=translated(setup.design_space.project_names[work]).lower(),
        part=part * 100,
        split=SPLIT_NAMES.get(name, name),
    )


def _nowhere(setup: Setup) -> Iterator[str]:
    for key, kind in setup.scenario.catalogue.items():
        reasons = setup.design_space.obstacles[key]
        if kind.works == "new_park":
            reasons = reasons[setup.sites.new]
        lacks_space = np.isin(reasons, (TOO_SMALL, NO_ROOM, TOO_NARROW)).any()
        fits_somewhere = np.isin(reasons, ("", UNMAPPED, UNKNOWN)).any()
        if kind.offered and lacks_space and not fits_somewhere:
            yield tr(
                "The catalogue's row '{key}' fits nowhere: it needs a park of {least_park_m2:,.0f} m² with "
                "{room_m2:,.0f} m² of room. Lower its least_park_m2 or its room_m2, or remove the row.",
                key=key,
                least_park_m2=kind.least_park_m2,
                room_m2=kind.room_m2,
            )


def _dear_standard(setup: Setup, outcomes: Mapping[str, AllocationOutcome]) -> str:
    if setup.scenario.objective != "standard" or not outcomes:
        return ""
    ranked = next(iter(outcomes.values())).ranked
    currency = setup.currency
    money = ranked["cost"][ranked["up_to_standard"] > 0].sum()
    people = ranked["up_to_standard"].sum()
    is_much = money > MUCH_FOR_FEW * ranked["cost"].sum()
    are_few = people < FEW * concerned(setup.scenario, setup.scope.residents).sum()
    if not (is_much and are_few):
        return ""
    return tr(
        "{money} goes to bring {people:,.0f} people up to the standard, or {money_each} each. See what that costs in "
        "visits, on the chart of the trade-off.",
        money=in_currency(money, currency),
        people=people,
        money_each=in_currency(money / people, currency),
    )


def _out_of_reach(setup: Setup) -> Iterator[str]:
    if setup.scenario.objective != "standard":
        return
    cover = cover_of(setup)
    sites = setup.sites
    at_most = cover.met_with(cover.possible_assets(sites.allowed))
    if cover.weight @ at_most == cover.value(sites.today) < cover.weight.sum():
        yield (
            tr(
                "No project on offer brings anyone up to the standard, so this is the plan for the most visits. Let "
                "the site finder propose sites, or add the project that the standard asks for to the catalogue."
            )
        )
