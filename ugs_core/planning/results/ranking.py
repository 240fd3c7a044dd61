"""A plan's projects in order of value for money."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import welfare
from ugs_core.planning.coverage import concerned, cover_of
from ugs_core.planning.results.projects import packages, whole_packages
from ugs_core.planning.setup import Setup
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Floats, Ints

LEAST_COST = 1e-9
NOBODY = 1e-6  # people


def rank_projects(setup: Setup, projects: pd.DataFrame) -> pd.DataFrame:
    """The projects with their gains, each the best value once those above it are done, so that the gains add up.

    Those that bring people up to a standard that is planned for come first. A contract shares its gain by what each of
    its works would gain alone, and any other package by cost.
    """
    package = packages(setup.design_space, projects)
    whole = whole_packages(projects, package)
    cost = whole["cost"].to_numpy()
    visitors = _Visitors(setup, whole)
    brought_up = _for_the_standard(setup, projects, package, cost) if setup.scenario.objective == "standard" else {}

    gains = {}  # by package, in order
    for number in brought_up:
        gains[number] = visitors.gain(number)
        visitors.add(number)
    others = [number for number in range(len(whole)) if number not in brought_up]
    for number, gain in _lazy_greedy(others, visitors.gain, cost):
        gains[number] = gain
        visitors.add(number)

    weight = projects["cost"].clip(lower=LEAST_COST)
    if setup.scenario.by_contract:
        alone = _Visitors(setup, projects)
        weight = pd.Series([max(alone.gain(number), NOBODY) for number in range(len(projects))], dtype=float)
    part = weight / weight.groupby(package).transform("sum")
    table = projects.assign(
        gain=part * np.array([gains[number] for number in package], float),
        up_to_standard=part * np.array([brought_up.get(number, 0) for number in package], float),
    )
    place = pd.Index(list(gains)).get_indexer(package)
    return table.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)


def gains_in_order(setup: Setup, sites: Ints, designs: Ints) -> Floats:
    """The visitors that each of these sites' designs adds, once those before it are done, weighed by their points."""
    added = (setup.sites.appeal_of(designs) - setup.sites.appeal_of(setup.sites.today))[sites]
    whole = pd.DataFrame({"site": sites, **dict(zip(AGES, added.T, strict=True))})
    visitors = _Visitors(setup, whole, setup.weighed(setup.scope.residents))
    gains = np.zeros(len(sites))
    for number in range(len(sites)):
        gains[number] = visitors.gain(number)
        visitors.add(number)
    return gains


def _lazy_greedy(numbers: Iterable[int], gain_of: Callable[[int], float], cost: Floats) -> Iterator[tuple[int, float]]:
    """Each package with its gain, the most per dollar first. The caller does each before it asks for the next.

    A gain only shrinks as others are done, so only the leader needs working out again.
    """

    def appraised(number: int) -> tuple[float, int, float]:
        gain = gain_of(number)
        return -gain / max(cost[number], LEAST_COST), number, gain

    waiting = sorted(map(appraised, numbers))
    while waiting:
        _, number, _ = heapq.heappop(waiting)
        fresh = appraised(number)
        if waiting and fresh > waiting[0]:
            heapq.heappush(waiting, fresh)
        else:
            yield number, fresh[-1]


class _Visitors:
    """The city's visitors as packages are done one after another."""

    def __init__(self, setup: Setup, whole: pd.DataFrame, people: Floats | None = None) -> None:
        nearness = setup.visits.nearness
        by_channel = nearness[:, by_age_group(whole["site"].to_numpy())].tocsc()
        added_appeal = whole[list(AGES)].to_numpy().ravel()
        self._people = (setup.scope.residents if people is None else people).ravel()
        self._pull = nearness @ setup.sites.appeal_of(setup.sites.today).ravel()
        self._row = by_channel.indices  # [entry]
        self._added_pull = by_channel.data * np.repeat(added_appeal, np.diff(by_channel.indptr))  # [entry]
        self._ends = by_channel.indptr[::AGE_GROUPS]  # of each package's entries

    def gain(self, package: int) -> float:
        rows, added = self._entries(package)
        return float(self._people[rows] @ (welfare(self._pull[rows] + added) - welfare(self._pull[rows])))

    def add(self, package: int) -> None:
        rows, added = self._entries(package)
        self._pull[rows] += added

    def _entries(self, package: int) -> tuple[Ints, Floats]:
        own = slice(self._ends[package], self._ends[package + 1])
        return self._row[own], self._added_pull[own]


def _for_the_standard(setup: Setup, projects: pd.DataFrame, package: Ints, cost: Floats) -> dict[int, float]:
    """The packages that bring people up to the standard, most people per dollar first, with those people."""
    cover = cover_of(setup)
    assets_of = {}
    for number, rows in projects.groupby(package):
        site = rows["site"].iloc[0]
        design = setup.design_space.site_options[site].design_with(rows["project"])
        assets = (cover.site == site) & cover.assets_of(np.full(len(setup.sites.new), design))
        if assets.any():
            assets_of[number] = assets

    residents = concerned(setup.scenario, setup.scope.residents).sum(axis=1)
    lacking = replace(cover, weight=residents).only(~cover.met(setup.sites.today))
    there = np.zeros(len(cover.site), bool)
    brought_up: dict[int, float] = {}

    def gain_of(number: int) -> float:
        return float(lacking.weight @ lacking.met_with(there | assets_of[number])) - sum(brought_up.values())

    for number, gain in _lazy_greedy(assets_of, gain_of, cost):
        brought_up[number] = max(gain, 0)
        there |= assets_of[number]
    while brought_up and next(reversed(brought_up.values())) < NOBODY:  # these are in the plan for their visits
        brought_up.popitem()
    return brought_up
