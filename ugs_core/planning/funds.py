"""The funds of a scenario, laid over the city's sites and works."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ugs_core.model.mixes import values_of
from ugs_core.model.people import People
from ugs_core.model.rows import Amounts, Plan
from ugs_core.model.sites import Sites
from ugs_core.planning.designs.catalogue import founding_kind
from ugs_core.planning.designs.decisions import project_keys
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.options import DesignOptions
from ugs_core.planning.points import Points
from ugs_core.planning.scope import Scope, borough_number
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.assets import Fund
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

FIRST_CALENDAR_YEAR = 1900
LEAST_PAYMENT = 0.005  # less is rounding


class Payments(NamedTuple):
    """One amount for each fund, year, borough and class of cost in which that fund may pay."""

    amounts: Amounts
    fund: Ints
    year: Ints
    bill_class: Ints
    is_at_new_parks: Bools


@dataclass(frozen=True, eq=False)
class Funds:
    """Each design's added cost in classes, by the funds that may pay that part of it."""

    names: list[str]
    amount: Floats  # [fund]
    years: Bools  # [fund, year] when each may be used
    places: Bools  # [fund, site] where
    cost: Floats  # [class, site, design]
    may_pay: Bools  # [class, fund]
    is_new: Bools  # [class] whether it is at new parks, where a reserve sets those apart
    is_for_new_parks: Bools  # [fund] whether new parks are among the kinds that it names

    def classes_of(self, designs: Ints) -> Floats:
        """[class, site]"""
        return values_of(self.cost, designs)

    def payments(self, sites: Sites, prices: Floats) -> Payments:
        """Return what the funds may pay, at these yearly prices."""
        dearest = self.cost.max(axis=2) if sites.mixes is None else self.cost.sum(axis=2)
        most = np.reshape([sites.by_borough(own) for own in dearest], (len(dearest), sites.borough_count))
        may_pay = self.may_pay[:, None, :, None] & self.years & (most > 0)[:, :, None, None]
        bill_class, borough, fund, year = np.nonzero(may_pay)
        upper = np.minimum(self.amount[fund], most[bill_class, borough] * prices[year])
        amounts = Amounts("payments", np.zeros(len(fund)), upper, borough)
        return Payments(amounts, fund, year, bill_class, self.is_new[bill_class])

    def paid(self, sites: Sites, prices: Floats, plan: Plan, order: Ints) -> Floats:
        """Return what each fund pays of each of these contracts, by [contract, fund]. The first are paid first."""
        payments = self.payments(sites, prices)
        amounts = payments.amounts.in_plan(plan)
        owed = self.classes_of(plan.designs)[:, order] * prices[plan.years[order]]  # [class, contract]
        paid = np.zeros((len(order), len(self.amount)))
        for number in np.flatnonzero(amounts > 0).tolist():
            is_there = sites.borough[order] == payments.amounts.borough[number]
            bills = owed[payments.bill_class[number]] * (is_there & (plan.years[order] == payments.year[number]))
            paying = np.clip(amounts[number] - (np.cumsum(bills) - bills), 0, bills)
            owed[payments.bill_class[number]] -= paying
            paid[:, payments.fund[number]] += paying
        return np.where(paid < LEAST_PAYMENT, 0, paid)


class Deprivation(NamedTuple):
    """Percentiles among the city's residents."""

    at_sites: Floats  # [site] of the nearest home that has one; NaN if none has
    worst: float  # of any home


def funds_of(design_space: DesignSpace, scope: Scope, deprivation: Deprivation | None, points: Points | None) -> Funds:
    """`deprivation` is given if a fund asks for it. One error names every fund at fault."""
    scenario = design_space.decided
    years = []
    places = []
    works = []
    faults = []
    for number, fund in enumerate(scenario.funds, 1):
        try:
            years.append(_years(fund, scenario))
            places.append(_places(fund, design_space, scope, deprivation) & _with_enough_points(fund, points))
            works.append(_works(fund, scenario))
        except InputError as error:
            faults.append(tr("Fund {number}, '{name}': {error}", number=number, name=fund.name, error=error))
    if faults:
        raise InputError("\n".join(faults))

    is_on_time = np.column_stack([np.any(years, axis=1), years])[:, design_space.promised_years]
    cost, labels = _by_class(design_space, np.array(places) & is_on_time, works)
    count = len(scenario.funds)
    return Funds(
        names=[fund.name for fund in scenario.funds],
        amount=np.array([fund.amount for fund in scenario.funds]),
        years=np.array(years),
        places=np.array(places),
        cost=cost,
        may_pay=labels[:, None] >> np.arange(count) & 1 > 0,
        is_new=labels >> count > 0,
        is_for_new_parks=np.array([founding_kind(scenario) in (own or ()) for own in works]),
    )


def counted_from_one(year: int, scenario: Scenario) -> int:
    """A fund's year, which may be the calendar's."""
    if year < FIRST_CALENDAR_YEAR:
        return year
    if scenario.first_year is None:
        raise InputError(
            tr("the year {year} is the calendar's, but the plan has no first_year. Set it.", year=str(year))
        )
    return year - scenario.first_year + 1


def _years(fund: Fund, scenario: Scenario) -> Bools:
    """[year]"""
    first = -np.inf if fund.first_year is None else counted_from_one(fund.first_year, scenario)
    last = np.inf if fund.last_year is None else counted_from_one(fund.last_year, scenario)
    if first > last:
        raise InputError(tr("its last year comes before its first. Swap them."))
    year = np.arange(1, scenario.years + 1)
    return (first <= year) & (year <= last)


def _places(fund: Fund, design_space: DesignSpace, scope: Scope, deprivation: Deprivation | None) -> Bools:
    """[site]"""
    places = design_space.in_scope
    if fund.boroughs:
        places = places & np.isin(
            design_space.sites.borough, [borough_number(name, scope.names) for name in fund.boroughs]
        )
    if fund.most_deprived is None:
        return places
    assert deprivation is not None
    if np.isnan(deprivation.worst):
        raise InputError(
            tr("the city has no data on deprivation. Add some to its residents, or name boroughs in its place.")
        )
    # Where figures are by borough, the worst may hold more than that part of the residents.
    least = min(1 - fund.most_deprived, deprivation.worst)
    return np.asarray(places & (deprivation.at_sites >= least - 1e-12))


def _with_enough_points(fund: Fund, points: Points | None) -> Bools | bool:
    """[site]"""
    if fund.min_points is None:
        return True
    if points is None:
        raise InputError(tr("it asks for points, but the scenario has no criteria. Add some, or clear min_points."))
    if fund.min_points > points.most_at_a_site:
        raise InputError(
            tr(
                "it asks for {least:g} points, but the criteria give {most:g} at most. Lower min_points.",
                least=fund.min_points,
                most=points.most_at_a_site,
            )
        )
    return points.at_sites >= fund.min_points


def _works(fund: Fund, scenario: Scenario) -> set[str] | None:
    """The keys of what it may pay for; None if it may pay for anything."""
    return {key for name in fund.kinds for key in project_keys(name, scenario)} if fund.kinds else None


def _by_class(design_space: DesignSpace, places: Bools, works: list[set[str] | None]) -> tuple[Floats, Ints]:
    """[class, site, design] the added cost, and each class's label: a bit for each fund, then one for new parks."""
    sites = design_space.sites
    bits = 1 << np.arange(len(works))
    is_set_apart = sites.new & bool(design_space.decided.new_park_reserve)
    here = bits @ places + is_set_apart * (1 << len(works))  # [site]
    for_anything = int(bits @ [own is None for own in works]) + (1 << len(works))

    def paying(key: str) -> int:
        return for_anything | int(bits @ [own is not None and key in own for own in works])

    cost: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(sites.cost.shape))
    by_options = defaultdict(list)
    for site, options in enumerate(design_space.site_options):
        by_options[options, int(here[site])].append(site)
    added = sites.added_cost
    for (options, label), own in by_options.items():
        rest = added[own]
        of_the_rest = np.full(rest.shape[1], for_anything)
        for key, part in _cost_of_works(design_space, options, own).items():
            designs = options.having(key)
            cost[label & paying(key)][np.ix_(own, designs)] += part[:, None]
            rest[:, designs] -= part[:, None]
            if sites.mixes is None:  # else it would not add up over the mixes that are not listed
                of_the_rest[designs] |= paying(key)
        for funds in np.unique(of_the_rest).tolist():
            cost[label & funds][own] += rest * (of_the_rest == funds)
    labels = sorted(cost)
    tables = np.reshape([cost[label] for label in labels], (-1, *sites.cost.shape))
    tables[:, ~sites.has_works] = 0
    return np.maximum(tables, 0), np.array(labels, int)


def _cost_of_works(design_space: DesignSpace, options: DesignOptions, own: list[int]) -> dict[str, Floats]:
    """By key, what each project adds to the contracts at these sites, their set-up apart.

    Of a sum that is promised for a whole contract, each project takes its own price, and the rest counts as set-up.
    """
    cost = design_space.itemised[own]
    costs: dict[str, Floats] = {}
    for key, (before, after) in options.steps.items():
        opens_the_contract = not options.projects[before]
        costs[key] = cost[:, after] - cost[:, before] - opens_the_contract * design_space.setup_costs[own]
    return costs


def deprivation_at(xy: Floats, people: People, rank: Floats) -> Deprivation:
    known = np.flatnonzero(~np.isnan(rank) & (people.count.sum(axis=1) > 0))
    if not len(known):
        return Deprivation(np.full(len(xy), np.nan), np.nan)
    return Deprivation(rank[known[KDTree(people.xy[known]).query(xy)[1]]], float(rank[known].max()))
