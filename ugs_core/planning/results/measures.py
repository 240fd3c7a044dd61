"""The measures that planners report, today and planned, by borough, age group and deprivation."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.scoring import Access
from ugs_core.planning.ground import deprivation_rank
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import concerned, cover_of
from ugs_core.planning.walks import walks_up_to
from ugs_core.settings.fields import AGES

QUINTILES = ("1 (least deprived)", "2", "3", "4", "5 (most deprived)")


def _groupings(setup: Setup) -> Iterator[tuple[str, list[str], Ints]]:
    """Each way to group people, its groups' names, and each [point, age]'s group or −1."""
    planned, shape = np.isin(setup.ground.people.home, setup.scope.planned)[:, None], setup.ground.people.count.shape
    quintile = np.nan_to_num(
        np.minimum(deprivation_rank(setup.city, setup.scenario.deprivation) * 5, 4), nan=-1
    ).astype(int)
    for by, names, group in (
        ("city", ["all"], 0),
        ("borough", setup.scope.names, setup.ground.people.home[:, None]),
        ("age", list(AGES), np.arange(AGE_GROUPS)),
        ("deprivation", list(QUINTILES), quintile[:, None]),
    ):
        yield by, names, np.broadcast_to(np.where(planned, group, -1), shape)


def measure_table(setup: Setup, plans: Mapping[str, tuple[Ints, Access]]) -> pd.DataFrame:
    sites, people, scenario = setup.offer.sites, setup.ground.people, setup.scenario
    near = walks_up_to(setup.city, scenario, people, setup.offer.table, scenario.short_walk)
    residents, groupings = people.count.sum(axis=1), list(_groupings(setup))
    sharing = sum_by(near.site, residents[near.point], len(sites.area))
    tables, counts = [], concerned(scenario, np.ones(shape=(1, AGE_GROUPS)))
    for allocation, (designs, access) in plans.items():
        area, opened = (
            sites.area * (designs > 0),
            near.where(((designs > 0) & (sites.area >= scenario.small_park_m2))[near.site]),
        )
        parks, green = sites.by_borough((designs > 0).astype(float)), sites.by_borough(area)
        per_person = (green / np.where(setup.scope.population > 0, setup.scope.population, np.inf))[people.home]
        each = {
            "share": access.share,
            "within_walk": (np.bincount(opened.point, minlength=len(residents)) > 0)[:, None],
            "m2_per_person": per_person[:, None],
            "m2_in_walk": sum_by(near.point, area[near.site] / np.maximum(sharing[near.site], 1e-9), len(residents))[
                :, None
            ],
        }
        for by, names, group in groupings:

            def total(values: np.ndarray | float, group: Ints = group, size: int = len(names)) -> Floats:
                return sum_by(group[group >= 0], (people.count * values)[group >= 0], size)

            table = pd.DataFrame({"allocation": allocation, "by": by, "group": names, "population": total(1.0)})
            for name, values in each.items():
                table[name] = total(values) / table["population"]
            visitors = table["share"] * table["population"]
            if by == "borough":
                visitors, count, hectares = sites.by_borough(access.visitors), parks, green / 1e4
            else:
                # Visits to places that no borough pays for are not visits to its parks.
                visitors = total(access.share - access.share_elsewhere)
                count, hectares = parks[setup.scope.planned].sum(), green[setup.scope.planned].sum() / 1e4
            table = table.assign(
                m2_of_target=table["m2_per_person"] / scenario.m2_target,
                unserved=total(~access.served),
                visitors_per_park=pd.Series(visitors) / count,
                visitors_per_ha=pd.Series(visitors) / hectares,
                meets_standard=pd.Series(total(counts * cover_of(setup).met(designs)[:, None])) / total(counts),
            )
            tables.append(table[table["population"] > 0])
    return pd.concat(tables, ignore_index=True)
