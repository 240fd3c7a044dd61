"""The measures that planners report, today and planned, by borough, age group, deprivation and priority."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import Access
from ugs_core.planning.coverage import concerned, cover_of
from ugs_core.planning.setup import Setup
from ugs_core.planning.walks import walks_up_to
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.language import recorded

QUINTILES = (recorded("1 (least deprived)"), "2", "3", "4", recorded("5 (most deprived)"))
PRIORITY_GROUPS = (recorded("priority residents"), recorded("other residents"))
NO_GROUP = -1


def measure_table(setup: Setup, plans: Mapping[str, tuple[Ints, Access]]) -> pd.DataFrame:
    """The table `measures`, from each allocation's designs and access."""
    groups = _Groups(setup)
    walkable = within_a_short_walk(setup)
    tables = []
    for allocation, (designs, access) in plans.items():
        table = _measures(setup, groups, walkable, designs, access)
        table.insert(0, "allocation", allocation)
        tables.append(table[groups.population > 0])
    return pd.concat(tables, ignore_index=True)


class _Groups:
    """Every group of people that has a row in the table."""

    def __init__(self, setup: Setup) -> None:
        labels = []
        members = []
        for by, names, group in _groupings(setup):
            inside = np.flatnonzero(group != NO_GROUP)
            labels += [(by, name) for name in names]
            members.append(csr_array((np.ones(len(inside)), (group[inside], inside)), (len(names), group.size)))
        self.labels = pd.DataFrame(labels, columns=["by", "group"])
        self._members = csr_array(vstack(members))  # [group, row]
        self._people = setup.static.people.count
        self.population = self.total(np.ones(1))

    def total(self, values: np.ndarray) -> pd.Series:
        """By group, the sum over its people of a value that is given by [point, age]."""
        return pd.Series(self._members @ (self._people * values).ravel())

    def mean(self, values: np.ndarray) -> pd.Series:
        return self.total(values) / self.population


def _groupings(setup: Setup) -> Iterator[tuple[str, list[str], Ints]]:
    """Each way to group people, its groups' names, and the group of each point and age."""
    people = setup.static.people
    is_planned = np.isin(people.borough, setup.scope.planned)[:, None]
    rank = setup.deprivation
    without_score = NO_GROUP if np.isnan(rank).all() else len(QUINTILES)
    quintile = np.nan_to_num(np.minimum(rank * 5, 4), nan=without_score).astype(int)
    groupings: list[tuple[str, Sequence[str], Ints | int]] = [
        ("city", [recorded("all")], 0),
        ("borough", setup.scope.names, people.borough[:, None]),
        ("age", list(AGES), np.arange(AGE_GROUPS)),
        ("deprivation", [*QUINTILES, recorded("No score")], quintile[:, None]),
    ]
    if setup.points is not None and setup.points.is_priority.any():
        groupings.append(("priority", PRIORITY_GROUPS, 1 - setup.points.is_priority[:, None]))
    for by, names, group in groupings:
        yield by, list(names), np.broadcast_to(np.where(is_planned, group, NO_GROUP), people.count.shape).ravel()


def within_a_short_walk(setup: Setup) -> csr_array:
    """[home, site]"""
    people = setup.static.people
    sites = setup.design_space.table
    near = walks_up_to(setup.city, setup.scenario, people, sites, setup.scenario.short_walk, setup.cache)
    return csr_array((np.ones(len(near.site)), (near.point, near.site)), (len(people.xy), len(sites)))


def _measures(setup: Setup, groups: _Groups, walkable: csr_array, designs: Ints, access: Access) -> pd.DataFrame:
    scenario = setup.scenario
    sites = setup.sites
    people = setup.static.people
    is_open = designs > 0
    area = sites.area * is_open
    counts_as_park = is_open & (sites.area >= scenario.small_park_m2)
    has_park_near = walkable @ counts_as_park.astype(float) > 0

    population = np.where(setup.scope.population > 0, setup.scope.population, np.inf)
    m2_per_person = groups.mean((sites.by_borough(area) / population)[people.borough, None])
    people_near = np.maximum(walkable.T @ people.count.sum(axis=1), 1e-9)  # [site]
    m2_in_walk = walkable @ (area / people_near)

    visitors = _visitors(setup, groups, access)
    of_age = concerned(scenario, np.ones(AGE_GROUPS))
    meets = of_age * cover_of(setup).met(designs)[:, None]
    return groups.labels.assign(
        population=groups.population,
        share=groups.mean(access.share),
        within_walk=groups.mean(has_park_near[:, None]),
        m2_per_person=m2_per_person,
        m2_in_walk=groups.mean(m2_in_walk[:, None]),
        m2_of_target=m2_per_person / scenario.m2_target,
        unserved=groups.total(~access.served),
        visitors_per_park=visitors / _of_their_parks(setup, groups, sites.by_borough(is_open.astype(float))),
        visitors_per_ha=visitors / _of_their_parks(setup, groups, sites.by_borough(area) / 1e4),
        meets_standard=groups.total(meets) / groups.total(of_age),
    )


def _visitors(setup: Setup, groups: _Groups, access: Access) -> pd.Series:
    """For a borough, the visitors of its parks; for another group, its visits to any borough's parks."""
    visitors = groups.total(access.share - access.share_elsewhere)
    visitors[groups.labels["by"] == "borough"] = setup.sites.by_borough(access.visitors)
    return visitors


def _of_their_parks(setup: Setup, groups: _Groups, by_borough: Floats) -> Floats:
    """For a borough, its own figure; for another group, that of all the boroughs being planned."""
    values = np.full(len(groups.labels), by_borough[setup.scope.planned].sum())
    values[groups.labels["by"] == "borough"] = by_borough
    return values
