"""A plan as a list of projects, and their order by value for money."""

import heapq
from dataclasses import replace

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools, Ints
from ugs_core.city.layers.amenities import Presence
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import welfare
from ugs_core.planning.offering.catalogue import amenities_today
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import concerned, cover_of
from ugs_core.settings.fields import AGES

PROJECT_COLUMNS = ["site", "project", "work", "capital", "upkeep", "cost", *AGES]


def projects_of(offer: Offer, designs: Ints) -> pd.DataFrame:
    """One row for each project, with what it adds to costs and, by age, to its site's appeal."""
    sites, menus = offer.sites, offer.menus
    done = [
        (site, key)
        for site in np.flatnonzero(designs != sites.today).tolist()
        for key in menus[site].projects[designs[site]]
    ]
    site = np.array([number for number, _ in done], int)
    before, after = np.array([menus[number].steps[key] for number, key in done], int).reshape(-1, 2).T
    cost, upkeep = (values[site, after] - values[site, before] for values in (sites.cost, sites.upkeep))
    table = pd.DataFrame(sites.appeal[site, :, after] - sites.appeal[site, :, before], columns=AGES)
    words = {"project": [key for _, key in done], "work": [menus[number].names[key] for number, key in done]}
    table = table.assign(site=site, **words, capital=(cost - upkeep).round(6), upkeep=upkeep.round(6), cost=cost)
    return table[PROJECT_COLUMNS].astype(dict.fromkeys(words, "str"))


def needs_check_on_site(setup: Setup, projects: pd.DataFrame) -> Bools:
    """The amenities that their park may have already, for all that the data says."""
    city, table, scenario = setup.city, setup.offer.table, setup.scenario
    not_seen = amenities_today(city, table, scenario, Presence.NOT_SEEN)
    unknown = amenities_today(city, table, scenario, Presence.UNKNOWN)

    def is_unsure(site: int, key: str) -> bool:
        if key not in scenario.catalogue or scenario.catalogue[key].works != "amenity" or setup.offer.sites.new[site]:
            return False
        return key not in unknown or bool(not_seen[key][site] or unknown[key][site])

    return np.array(list(map(is_unsure, projects["site"], projects["project"])), bool)


def packages(offer: Offer, projects: pd.DataFrame) -> Ints:
    """A number for each project, shared by those that are done at once: a new park and what is in it."""
    site = projects["site"].to_numpy()
    return np.asarray(pd.factorize(np.where(offer.sites.new[site], -1 - site, np.arange(len(site))))[0])


def whole_packages(projects: pd.DataFrame, package: Ints) -> pd.DataFrame:
    return projects.groupby(package).agg({"site": "first", "cost": "sum", **dict.fromkeys(AGES, "sum")})


def designs_with(offer: Offer, projects: pd.DataFrame) -> Ints:
    """The city with only these projects done."""
    designs = offer.sites.today
    for site, keys in projects.groupby("site")["project"].agg(list).items():
        designs[site] = offer.menus[site].design_with(keys)
    return designs


def rank_projects(setup: Setup, projects: pd.DataFrame) -> pd.DataFrame:
    """Each is the best value once those above it are done, so the gains add up. A package shares its gain by cost."""
    package = packages(setup.offer, projects)
    whole = whole_packages(projects, package)
    site, cost, added = whole["site"].to_numpy(), whole["cost"].to_numpy(), whole[list(AGES)].to_numpy()
    sites, near, people = setup.offer.sites, setup.visits.nearness, setup.scope.residents.ravel()
    pull = near @ sites.appeal_of(sites.today).ravel()
    near = near[:, (site[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()].tocsc()
    extra, ends = near.data * np.repeat(added.ravel(), np.diff(near.indptr)), near.indptr[::AGE_GROUPS]

    def appraise(number: int) -> tuple[float, int, float]:
        own = slice(ends[number], ends[number + 1])
        rows = near.indices[own]
        gain = float(people[rows] @ (welfare(pull[rows] + extra[own]) - welfare(pull[rows])))
        return -gain / max(cost[number], 1e-9), number, gain

    place, gains, covered = np.zeros(len(whole), int), np.zeros(len(whole)), np.zeros(len(whole))
    first = _for_the_standard(setup, projects, package) if setup.scenario.objective == "standard" else {}
    for rank, (number, people_up) in enumerate(first.items()):
        own = slice(ends[number], ends[number + 1])
        place[number], gains[number], covered[number] = rank - len(whole), appraise(number)[2], people_up
        pull[near.indices[own]] += extra[own]
    waiting = sorted(appraise(number) for number in range(len(whole)) if number not in first)
    while waiting:
        # A gain only shrinks as others are done, so only the leader needs working out again.
        fresh = appraise(heapq.heappop(waiting)[1])
        if waiting and fresh > waiting[0]:
            heapq.heappush(waiting, fresh)
            continue
        _, number, gains[number] = fresh
        place[number], own = -len(waiting), slice(ends[number], ends[number + 1])
        pull[near.indices[own]] += extra[own]
    weight = projects["cost"].clip(lower=1e-9)
    part = weight / weight.groupby(package).transform("sum")
    return (
        projects.assign(gain=gains[package] * part, up_to_standard=covered[package] * part)
        .iloc[np.argsort(place[package], kind="stable")]
        .reset_index(drop=True)
    )


def _for_the_standard(setup: Setup, projects: pd.DataFrame, package: Ints) -> dict[int, float]:
    """The packages that bring people up to the standard, most people per dollar first, with those people."""
    cover, menus = cover_of(setup), setup.offer.menus
    weight, giving, cost = concerned(setup.scenario, setup.scope.residents).sum(axis=1), {}, {}
    for number, rows in projects.groupby(package):
        site = rows["site"].iloc[0]
        if (assets := (cover.site == site) & cover.gives[:, menus[site].design_with(rows["project"])]).any():
            giving[number], cost[number] = assets, max(rows["cost"].sum(), 1e-9)
    short = replace(cover, weight=weight).only(~cover.met(setup.offer.sites.today))
    there, order = np.zeros(len(cover.site), bool), dict[int, float]()

    def gained(number: int) -> float:
        return float(short.weight @ short.met_with(there | giving[number])) - sum(order.values())

    waiting = sorted((-gained(number) / cost[number], number) for number in giving)
    while waiting:
        number = heapq.heappop(waiting)[1]
        if waiting and (fresh := (-gained(number) / cost[number], number)) > waiting[0]:
            heapq.heappush(waiting, fresh)
        else:
            order[number], there = max(gained(number), 0), there | giving[number]
    while order and next(reversed(order.values())) < 1e-6:  # these are in the plan for their visits
        order.popitem()
    return order
