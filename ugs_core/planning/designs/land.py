"""Where a new park could go: vacant lots, free spots on a grid, and one area to search in each zone."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.layers.sites import CANDIDATE_M2, grid_zones
from ugs_core.city.layers.spreading import grid_inside
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.city.shapes import footprints
from ugs_core.model.distances import disc_radius
from ugs_core.planning.site_kinds import SiteKind, SiteSource
from ugs_core.planning.static_data import StaticData, static_data
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

GRID_METRES = 100
GRID_SPOT = re.compile(r"S-?\d+--?\d+")  # the id of a spot on the grid
NEAR_HOMES_METRES = 150
NEED_METRES = 400
VERGE_M2 = 1000
LAND_LAYERS = ("boroughs", "demand", "parks", "lots", "water", "buildings")


def free_spots(city: LayerSet, source: str, size: float, cache: StepCache) -> gpd.GeoDataFrame:
    """Places near homes for a park of this size, on the `grid` or among the `lots`."""
    return cache.get(_free_spots, city.only(*LAND_LAYERS), static_data(city, cache), source, size)


def on_real_land(city: LayerSet, scenario: Scenario, need: Floats | None, cache: StepCache) -> gpd.GeoDataFrame:
    """The city's parks and its own candidates, with its lots or else an area to search in place of each zone's site.

    `need` ranks the free spots of the grid, before the people far from a park do.
    """
    least = max((kind.least_park_m2 for kind in scenario.catalogue.values() if kind.works == "new_park"), default=0)
    size = scenario.new_park_size(scenario.new_park_m2)
    return cache.get(_real_land, city.only(*LAND_LAYERS), static_data(city, cache), size, least, need, cache)


@cached_step()
def _free_spots(city: LayerSet, static: StaticData, source: str, size: float) -> gpd.GeoDataFrame:
    taken = [city.parks, static.context]
    if source == "grid":
        spots = _grid(city)
        taken += [city.layer(name) for name in ("water", "buildings") if city.layer(name) is not None]
        margin = np.sqrt(size / np.pi)
    else:
        spots = _lots(city, size)
        margin = 0.0  # a lot is known to be free
    lived_in = KDTree(static.people.xy[static.people.count.sum(axis=1) > 0])
    to_a_home, _ = lived_in.query(spots[["x", "y"]].to_numpy(float))
    spots = spots[to_a_home <= NEAR_HOMES_METRES]
    spots = spots[_clear_of(spots, taken, margin)]
    return spots.assign(area_m2=size, cost=np.nan, source=SiteSource.PROPOSED).reset_index(drop=True)


def _grid(city: LayerSet) -> gpd.GeoDataFrame:
    boroughs = city.boroughs
    grids = [grid_inside(outline, GRID_METRES) for outline in boroughs.geometry]
    borough = np.repeat(boroughs.index, [len(grid) for grid in grids])
    x, y = np.concatenate(grids).T
    # The id is the place, so a lock on it means the same under other settings.
    ids = [f"S{east // GRID_METRES:.0f}-{north // GRID_METRES:.0f}" for east, north in zip(x, y, strict=True)]
    names = boroughs["name"].to_numpy()[borough]
    table = {"id": ids, "name": "", BOROUGH_INDEX: borough, "borough": names, "x": x, "y": y}
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(x, y), crs=boroughs.crs).drop_duplicates("id")


def _lots(city: LayerSet, size: float) -> gpd.GeoDataFrame:
    lots = city.layer("lots")
    if lots is None:
        raise InputError(
            tr("propose_from is 'lots', but the city has no lots layer. Add one, or set propose_from = grid.")
        )
    return lots[lots["area_m2"].isna() | (lots["area_m2"] >= size)]


@cached_step()
def _real_land(
    city: LayerSet, static: StaticData, size: float, least: float, need: Floats | None, cache: StepCache
) -> gpd.GeoDataFrame:
    sites = static.sites
    # A candidate with no outline, no cost and the stock size says nothing of its land.
    is_vague = (sites["kind"] == SiteKind.NEW) & (sites["area_m2"] == CANDIDATE_M2)
    is_vague &= sites["cost"].isna() & (sites.area == 0)
    stands_for_zone = is_vague & (sites["zone"] != "") & (sites["id"].str.removeprefix("new-") == sites["zone"])
    sites = sites.assign(area_m2=sites["area_m2"].mask(is_vague, size))

    lots = city.layer("lots")
    if lots is not None:
        lots = _as_sites(lots, static, size)
        lots = lots[(lots["area_m2"] >= least) & _clear_of(lots, [city.parks, static.context], margin=0)]
    if lots is None or lots.empty:
        spots = cache.get(_free_spots, city, static, "grid", size)
        new = _areas_to_search(city, static, sites[stands_for_zone], spots, size, need)
    else:
        new = lots
    return pd.concat([sites[~stands_for_zone], new], ignore_index=True)


def every_lot(city: LayerSet, scenario: Scenario, cache: StepCache) -> gpd.GeoDataFrame:
    """Return the city's lots as sites, even those that seem too small for a park or to lie in one."""
    return _as_sites(city.layer("lots"), static_data(city, cache), scenario.new_park_size(scenario.new_park_m2))


def _as_sites(lots: gpd.GeoDataFrame, static: StaticData, size: float) -> gpd.GeoDataFrame:
    alpha = static.usual_alpha[lots[BOROUGH_INDEX]]
    return lots.assign(area_m2=lots["area_m2"].fillna(size), kind=SiteKind.NEW, source=SiteSource.LOT, alpha=alpha)


def _areas_to_search(
    city: LayerSet, static: StaticData, sites: gpd.GeoDataFrame, spots: pd.DataFrame, size: float, need: Floats | None
) -> gpd.GeoDataFrame:
    """The zones' sites, each moved to the free spot with the most people around it who live far from a park."""
    if sites.empty or spots.empty:
        return sites[:0]
    xy = spots[["x", "y"]].to_numpy(float)
    to_a_home, nearest_home = static.homes.query(xy)
    if sites["zone"].isin(static.zones).all():
        zones = static.zones[static.people.zone[nearest_home]]
    else:  # the city's own zones were too small, so squares stood in
        zones = grid_zones(city.demand).to_numpy()[nearest_home]
    merits = {
        "off_homes": to_a_home > disc_radius(np.array(size)),
        "for_the_standard": 0 if need is None else need.round(6),
        "need_around": _need_around(city, static, xy),
    }
    ranked = pd.DataFrame({"zone": zones, BOROUGH_INDEX: spots[BOROUGH_INDEX], "x": xy[:, 0], "y": xy[:, 1], **merits})
    zone_key = ["zone", BOROUGH_INDEX]
    best = ranked.sort_values(list(merits), kind="stable").drop_duplicates(zone_key, keep="last")
    placed = sites.drop(columns=["x", "y"]).merge(best[[*zone_key, "x", "y"]], on=zone_key)
    placed = placed.assign(source=SiteSource.ZONE)
    return placed.set_geometry(gpd.points_from_xy(placed["x"], placed["y"]), crs=city.crs)


def _need_around(city: LayerSet, static: StaticData, spots: Floats) -> Floats:
    """People near each spot, the nearer counting more, each times their way to a park that is more than a verge."""
    people = static.people
    parks = pd.concat([city.parks, static.context])
    outlines = footprints(parks[~(parks["area_m2"] < VERGE_M2)])
    edges = KDTree(shapely.get_coordinates(shapely.segmentize(outlines, 50)))
    way_to_a_park = np.minimum(edges.query(people.xy)[0], 2 * NEED_METRES)

    corner = np.minimum(people.xy.min(axis=0), spots.min(axis=0)) // GRID_METRES
    home_cells = (people.xy // GRID_METRES - corner).astype(int)
    spot_cells = (spots // GRID_METRES - corner).astype(int)
    need = np.zeros(np.maximum(home_cells.max(axis=0), spot_cells.max(axis=0)) + 1)
    np.add.at(need, tuple(home_cells.T), people.count.sum(axis=1) * way_to_a_park)
    smoothed = gaussian_filter(need, NEED_METRES / GRID_METRES / 2, mode="constant")
    return np.asarray(smoothed[*spot_cells.T])


def _clear_of(spots: pd.DataFrame, layers: list[gpd.GeoDataFrame], margin: float) -> Bools:
    """Which spots lie more than `margin` from every shape. A park given as a point is a disc of its area."""
    shapes = pd.concat(layers)
    discs = np.where(shapes.area > 0, 0, disc_radius(shapes["area_m2"].to_numpy(float)))
    tree = shapely.STRtree(shapely.points(spots[["x", "y"]].to_numpy(float)))
    _, too_near = tree.query(shapes.geometry.to_numpy(), "dwithin", discs + margin)
    return ~np.isin(np.arange(len(spots)), too_near)
