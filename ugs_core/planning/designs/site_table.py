"""Every site in one table: the city's own, the planner's, and places that nobody pays for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.sites import has_type
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.model.distances import disc_radius
from ugs_core.planning.designs.exclusions import with_those_named, with_years_renewed, without_doubtful_parks
from ugs_core.planning.designs.land import on_real_land
from ugs_core.planning.designs.landmarks import names_of_search_areas
from ugs_core.planning.site_kinds import LEAD, SiteKind, SiteSource
from ugs_core.planning.static_data import static_data
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.columns import is_in
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr

WIDE_METRES = 50


def site_table(
    city: City, scenario: Scenario, cache: StepCache, *more: gpd.GeoDataFrame, need: Floats | None = None
) -> gpd.GeoDataFrame:
    """The sites, sorted by borough. Those in `more` are new, and as appealing as their borough's average."""
    static = static_data(city, cache)
    if scenario.context_places and static.context.empty and not scenario.skip_missing_layers:
        raise InputError(tr("context_places is on, but the city has no context layer. Add one, or switch it off."))
    parts = [on_real_land(city, scenario, need, cache) if scenario.new_parks_on == "lots" else static.sites]
    for sites in more:
        if len(sites):
            parts.append(sites.assign(kind=SiteKind.NEW, zone="", alpha=static.usual_alpha[sites[BOROUGH_INDEX]]))
    if scenario.context_places and len(static.context):
        parts.append(static.context)
    table = pd.concat(parts, ignore_index=True)
    if scenario.needs_evidence:
        table = with_years_renewed(without_doubtful_parks(table, city, cache), city)
    table = with_those_named(table, city, scenario, cache).sort_values(BOROUGH_INDEX, kind="stable", ignore_index=True)
    repeated = table["id"][table["id"].duplicated()]
    if len(repeated):
        raise InputError(tr("Two sites have the id {list}. Give the added site another id.", list=listing(repeated)))

    if scenario.catalogue:
        table["length_m"], table["width_m"] = cache.get(extents, table[["area_m2", "geometry"]])
    is_on_the_grid = (table["source"] == SiteSource.PROPOSED) & (scenario.propose_from == "grid")
    is_an_area = is_on_the_grid | (table["source"] == SiteSource.ZONE)
    if is_an_area.any():
        table.loc[is_an_area, "name"] = names_of_search_areas(city, table[is_an_area], cache)
    table["to_find"] = is_an_area | ((table["source"] == SiteSource.LOT) & table["id"].str.fullmatch(LEAD))
    named_zone = static.zones.get_indexer(table["zone"])
    _, nearest_home = static.homes.query(table[["x", "y"]].to_numpy(float))
    return table.assign(zone_number=np.where(named_zone >= 0, named_zone, static.people.zone[nearest_home]))


def added_sites(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    """The planner's own sites, each in its borough."""
    if not scenario.added_sites:
        return city.candidates[:0]
    table = pd.DataFrame([site.model_dump() for site in scenario.added_sites]).astype({"cost": float})
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    sites = gpd.GeoDataFrame(
        table.assign(label=table["id"], x=spots.x, y=spots.y, source=SiteSource.ADDED), geometry=spots
    )
    placed = place_in_boroughs(sites[np.isfinite(spots.x)], city.boroughs, Findings(""))
    outside = sites["id"][~sites.index.isin(placed.index)]
    if len(outside):
        raise InputError(
            tr(
                "The added site {list} is outside every borough. Check its lon and lat, or remove it.",
                list=listing(outside),
            )
        )
    return placed.drop(columns="label").sort_values("id")


def barred(table: pd.DataFrame, scenario: Scenario) -> Bools:
    """The parks whose type takes no project, by the scenario or by the city."""
    by_city = table.reindex(columns=["no_projects", "takes_works"]).eq(True)
    by_scenario = has_type(table, scenario.no_projects_in) & ~by_city["takes_works"]
    return np.asarray(by_scenario | by_city["no_projects"], bool)


def barred_unless_required(table: pd.DataFrame, scenario: Scenario) -> Bools:
    return np.asarray(barred(table, scenario) & ~is_in(table["id"], scenario.require))


@cached_step()
def extents(table: gpd.GeoDataFrame) -> tuple[Floats, Floats]:
    """Each site's length, and its width where it is widest or else a lower bound that is wide enough for anything."""
    shapes = table.geometry.to_numpy()
    diameter = 2 * disc_radius(table["area_m2"].to_numpy(float))
    drawn = shapely.length(shapes) > 0
    width = diameter.copy()
    areas = np.flatnonzero(shapely.area(shapes) > 0)
    width[areas] = 2 * shapely.area(shapes[areas]) / shapely.length(shapes[areas])
    slim = areas[width[areas] < WIDE_METRES]  # the exact width is slow to find
    width[slim] = 2 * shapely.length(shapely.maximum_inscribed_circle(shapes[slim], 0.5))
    return np.where(drawn, 2 * shapely.minimum_bounding_radius(shapes), diameter), width
