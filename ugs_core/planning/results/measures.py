"""The measures that planners report, today and planned, by borough, age group and deprivation."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from ugs_core.basics.arrays import Ints
from ugs_core.basics.language import recorded
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import Access
from ugs_core.planning.ground import deprivation_rank
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import concerned, cover_of
from ugs_core.planning.walks import walks_up_to
from ugs_core.settings.fields import AGES

QUINTILES = (recorded("1 (least deprived)"), "2", "3", "4", recorded("5 (most deprived)"))


def _groupings(setup: Setup) -> Iterator[tuple[str, list[str], Ints]]:
    """Each way to group people, its groups' names, and each [point, age]'s group or −1."""
    planned, shape = np.isin(setup.ground.people.home, setup.scope.planned)[:, None], setup.ground.people.count.shape
    rank = deprivation_rank(setup.city, setup.scenario.deprivation)
    quintile = np.nan_to_num(np.minimum(rank * 5, 4), nan=-1 if np.isnan(rank).all() else len(QUINTILES)).astype(int)
    for by, names, group in (
        ("city", [recorded("all")], 0),
        ("borough", setup.scope.names, setup.ground.people.home[:, None]),
        ("age", list(AGES), np.arange(AGE_GROUPS)),
        ("deprivation", [*QUINTILES, recorded("No score")], quintile[:, None]),
    ):
        yield by, names, np.broadcast_to(np.where(planned, group, -1), shape)


def measure_table(setup: Setup, plans: Mapping[str, tuple[Ints, Access]]) -> pd.DataFrame:
    sites, people, scenario, planned = setup.offer.sites, setup.ground.people, setup.scenario, setup.scope.planned
    near, residents = (
        walks_up_to(setup.city, scenario, people, setup.offer.table, scenario.short_walk),
        people.count.sum(axis=1),
    )
    walkable = csr_array((np.ones(len(near.site)), (near.point, near.site)), (len(residents), len(sites.area)))
    sharing, (labels, members) = np.maximum(walkable.T @ residents, 1e-9), _groups(setup)
    by_borough, counts = (labels["by"] == "borough").to_numpy(), concerned(scenario, np.ones(AGE_GROUPS))

    def total(values: np.ndarray) -> pd.Series:
        return pd.Series(members @ (people.count * values).ravel())

    tables, population = [], total(np.ones(1))
    for allocation, (designs, access) in plans.items():
        area, counted = sites.area * (designs > 0), (designs > 0) & (sites.area >= scenario.small_park_m2)
        parks, green = sites.by_borough((designs > 0).astype(float)), sites.by_borough(area)
        per_person = (green / np.where(setup.scope.population > 0, setup.scope.population, np.inf))[people.home]
        table = labels.assign(
            population=population,
            share=total(access.share) / population,
            within_walk=total((walkable @ counted.astype(float) > 0)[:, None]) / population,
            m2_per_person=total(per_person[:, None]) / population,
            m2_in_walk=total((walkable @ (area / sharing))[:, None]) / population,
        )
        # Visits to places that no borough pays for are not visits to its parks.
        visitors = total(access.share - access.share_elsewhere)
        count, hectares = (np.full(len(table), values[planned].sum()) for values in (parks, green / 1e4))
        visitors[by_borough], count[by_borough], hectares[by_borough] = (
            sites.by_borough(access.visitors),
            parks,
            green / 1e4,
        )
        table = table.assign(
            m2_of_target=table["m2_per_person"] / scenario.m2_target,
            unserved=total(~access.served),
            visitors_per_park=visitors / count,
            visitors_per_ha=visitors / hectares,
            meets_standard=total(counts * cover_of(setup).met(designs)[:, None]) / total(counts),
        )
        table.insert(0, "allocation", allocation)
        tables.append(table[population > 0])
    return pd.concat(tables, ignore_index=True)


def _groups(setup: Setup) -> tuple[pd.DataFrame, csr_array]:
    """Every group's `by` and name, and which points and ages are in it."""
    labels, members = [], []
    for by, names, group in _groupings(setup):
        inside = np.flatnonzero(group.ravel() >= 0)
        labels += [(by, name) for name in names]
        members.append(csr_array((np.ones(len(inside)), (group.ravel()[inside], inside)), (len(names), group.size)))
    return pd.DataFrame(labels, columns=["by", "group"]), csr_array(vstack(members))
