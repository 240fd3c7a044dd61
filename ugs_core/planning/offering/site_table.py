"""Every site in one table: the city's own, the planner's, and places that nobody pays for."""

import hashlib

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.basics.language import tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.sites import has_type
from ugs_core.model.distances import disc_radius
from ugs_core.planning.ground import ground_of
from ugs_core.planning.offering.land import on_real_land
from ugs_core.settings.scenario import Scenario

WIDE_METRES = 50


def site_table(city: City, scenario: Scenario, *more: gpd.GeoDataFrame, need: Floats | None = None) -> gpd.GeoDataFrame:
    """Sorted by borough. Sites in `more` are new, and as appealing as their borough's average."""
    ground = ground_of(city)
    if scenario.context_places and ground.context.empty and not scenario.skip_missing_layers:
        raise InputError(tr("context_places is on, but the city has no context layer. Add one, or switch it off."))
    parts = [part.assign(kind="new", zone="", alpha=ground.usual_alpha[part["home"]]) for part in more if len(part)]
    parts += [ground.context] if scenario.context_places and len(ground.context) else []
    own = on_real_land(city, scenario, need) if scenario.new_parks_on == "lots" else ground.loaded
    table = pd.concat([own, *parts]).sort_values("home", kind="stable", ignore_index=True)
    if (twice := table["id"].duplicated()).any():
        raise InputError(
            tr("Two sites have the id {named}. Give the added site another id.", named=listing(table["id"][twice]))
        )
    named, nearest = ground.zones.get_indexer(table["zone"]), ground.homes.query(table[["x", "y"]].to_numpy(float))[1]
    if scenario.catalogue:
        key = ("extents", hashlib.sha256(table[["x", "y", "area_m2"]].to_numpy(float).tobytes()).digest())
        table["length_m"], table["width_m"] = remember(city, key, lambda: extents(table))
    return table.assign(zone_number=np.where(named >= 0, named, ground.people.zone[nearest]))


def added_sites(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    if not scenario.added_sites:
        return city.candidates[:0]
    table = pd.DataFrame([site.model_dump() for site in scenario.added_sites]).astype({"cost": float})
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    sites = gpd.GeoDataFrame(table.assign(label=table["id"], x=spots.x, y=spots.y, source="added"), geometry=spots)
    placed = place_in_boroughs(sites[np.isfinite(spots.x)], city.boroughs, Findings(""))
    if outside := sites["id"][~sites.index.isin(placed.index)].tolist():
        raise InputError(
            tr(
                "The added site {named} is outside every borough. Check its lon and lat, or remove it.",
                named=listing(outside),
            )
        )
    return placed.drop(columns="label").sort_values("id")


def barred(table: pd.DataFrame, scenario: Scenario) -> Bools:
    """The parks whose type takes no project, by the scenario or by the city."""
    by_city = table["no_projects"].eq(True) if "no_projects" in table else False
    return np.asarray(has_type(table, scenario.no_projects_in) | by_city, bool)


def extents(table: gpd.GeoDataFrame) -> tuple[Floats, Floats]:
    """Each site's length, and its width where it is widest or else a lower bound that is wide enough for anything."""
    shapes, round_ = table.geometry.to_numpy(), 2 * disc_radius(table["area_m2"].to_numpy(float))
    drawn, width = shapely.length(shapes) > 0, round_.copy()
    flat = np.flatnonzero(shapely.area(shapes) > 0)
    width[flat] = 2 * shapely.area(shapes[flat]) / shapely.length(shapes[flat])
    slim = flat[width[flat] < WIDE_METRES]  # the exact width is slow to find
    width[slim] = 2 * shapely.length(shapely.maximum_inscribed_circle(shapes[slim], 0.5))
    return np.where(drawn, 2 * shapely.minimum_bounding_radius(shapes), round_), width
