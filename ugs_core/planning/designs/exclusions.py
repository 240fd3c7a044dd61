"""The parks that our assumptions rule out or let rest, and those that the planner's decisions bring back."""

import geopandas as gpd
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.config import Role
from ugs_core.city.layers.park_roles import labels_of, named_as_no_park
from ugs_core.city.schema import REGISTER
from ugs_core.planning.designs.decisions import Parks
from ugs_core.planning.designs.land import every_lot
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.planning.static_data import static_data
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.cache import StepCache
from ugs_core.utils.columns import is_in


def without_doubtful_parks(table: gpd.GeoDataFrame, city: City, cache: StepCache) -> gpd.GeoDataFrame:
    """Return the sites less those that seem to be no park, and with `no_projects` where works are in doubt."""

    def labelled(*roles: Role) -> pd.Series:
        return is_in(table["id"], [site for x in labels_of(city) if x.cautious_role in roles for site in x.site_ids])

    known = table.reindex(columns=["no_projects", "parts"])
    by_name = is_in(table["id"], named_as_no_park(city, cache))
    table = table.assign(no_projects=known["no_projects"].eq(True) | labelled("no works", "no park") | by_name)
    return table[~labelled("no park") | known["parts"].notna()]  # a park may have become part of such a place


def with_years_renewed(table: gpd.GeoDataFrame, city: City) -> gpd.GeoDataFrame:
    """Return the sites with a `last_renewed` for each park that has none but has dated all its amenities.

    It is the year of the oldest, since everything that we know of there is at least that new.
    """
    register = city.layer(REGISTER)
    if register is None or "installed" not in register or register["installed"].isna().all():
        return table
    oldest = table["id"].map(register.groupby("site_id")["installed"].min(skipna=False))
    return table.assign(last_renewed=table.reindex(columns=["last_renewed"])["last_renewed"].fillna(oldest))


def with_those_named(table: gpd.GeoDataFrame, city: City, scenario: Scenario, cache: StepCache) -> gpd.GeoDataFrame:
    """Return the sites with any park or lot that our assumptions left out, if the planner's decisions name it."""
    locked = (*scenario.require, *scenario.forbid, *scenario.fix, *scenario.site_designs, *scenario.project_costs)
    ids = {*locked, *(name.rpartition(":")[0] for name in locked)}
    if not ids and not scenario.decisions:
        return table
    sites = static_data(city, cache).sites
    others = sites[sites["kind"] == SiteKind.EXISTING].assign(no_projects=True)
    if scenario.new_parks_on == "lots" and city.layer("lots") is not None:
        others = pd.concat([others, every_lot(city, scenario, cache)])
    others = others[~is_in(others["id"], table["id"]).to_numpy()]
    if len(others):
        kept, left_out = Parks(table), Parks(others)
        unmatched = {row.park for row in scenario.decisions if not kept.find(row.park)}
        ids |= {left_out.ids[site] for park in unmatched for site in left_out.find(park)}
    named = others[is_in(others["id"], ids).to_numpy()]
    return pd.concat([table, named]) if len(named) else table
