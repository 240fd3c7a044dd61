"""Where a new park could go: vacant lots, free spots on a grid, and one area to search in each zone."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import recorded, tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.city.layers.demand import grid_inside
from ugs_core.city.layers.sites import CANDIDATE_M2, grid_zones
from ugs_core.city.shapes import footprints
from ugs_core.model.distances import disc_radius
from ugs_core.planning.ground import ground_of
from ugs_core.settings.scenario import Scenario

GRID_METRES = 100
GRID_SPOT = re.compile(r"S-?\d+--?\d+")  # the id of a place on the grid
NEAR_HOMES_METRES = 150
NEED_METRES = 400


def _grid(city: City) -> gpd.GeoDataFrame:
    boroughs = city.boroughs
    grids = [grid_inside(outline, GRID_METRES) for outline in boroughs.geometry]
    home, (x, y) = np.repeat(boroughs.index, [len(grid) for grid in grids]), np.concatenate(grids).T
    # The id is the place, so a lock on it means the same under other settings.
    ids = [f"S{east // GRID_METRES:.0f}-{north // GRID_METRES:.0f}" for east, north in zip(x, y, strict=True)]
    table = {"id": ids, "name": "", "home": home, "borough": boroughs["name"].to_numpy()[home], "x": x, "y": y}
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(x, y), crs=boroughs.crs).drop_duplicates("id")


def _lots(city: City, size: float) -> gpd.GeoDataFrame:
    if (lots := city.layer("lots")) is None:
        raise InputError(
            tr("propose_from is 'lots', but the city has no lots layer. Add one, or set propose_from = grid.")
        )
    return lots[~(lots["area_m2"] < size)]


def free_spots(city: City, source: str, size: float) -> gpd.GeoDataFrame:
    """Places near homes for a park of this size, on the `grid` or among the `lots`."""
    return remember(city, ("spots", source, size), lambda: _free_spots(city, source, size))


def on_real_land(city: City, scenario: Scenario, need: Floats | None) -> gpd.GeoDataFrame:
    """The city's parks and its own candidates, with its lots or else an area to search in place of each zone's site.

    `need` ranks the free spots of the grid, before the people far from a park do.
    """
    least = max((kind.least_park_m2 for kind in scenario.catalogue.values() if kind.works == "new_park"), default=0)
    size = scenario.new_park_size(scenario.new_park_m2)
    key = ("land", size, least, None if need is None else need.tobytes())
    return remember(city, key, lambda: _real_land(city, size, least, need))


def _real_land(city: City, size: float, least: float, need: Floats | None) -> gpd.GeoDataFrame:
    ground, lots = ground_of(city), city.layer("lots")
    sites = ground.loaded
    # A candidate with no outline, no cost and the stock size says nothing of its land.
    vague = (sites["kind"] == "new") & (sites["area_m2"] == CANDIDATE_M2) & sites["cost"].isna() & (sites.area == 0)
    for_zone = vague & (sites["zone"] != "") & (sites["id"].str.removeprefix("new-") == sites["zone"])
    sites = sites.assign(area_m2=sites["area_m2"].mask(vague, size))
    if lots is not None:
        lots = lots.assign(area_m2=lots["area_m2"].fillna(size))
        lots = lots[(lots["area_m2"] >= least) & _clear_of(lots, [city.parks, ground.context], 0)]
    if lots is None or lots.empty:
        new = _areas_to_search(city, sites[for_zone], size, need)
    else:
        new = lots.assign(kind="new", source="lot", alpha=ground.usual_alpha[lots["home"]])
    return pd.concat([sites[~for_zone], new], ignore_index=True)


def _areas_to_search(city: City, sites: gpd.GeoDataFrame, size: float, need: Floats | None) -> gpd.GeoDataFrame:
    """Each zone's free spot with the most people far from a park around it. No slider moves it."""
    ground, spots = ground_of(city), free_spots(city, "grid", size)
    if sites.empty or spots.empty:
        return sites[:0]
    xy = spots[["x", "y"]].to_numpy(float)
    away, home = ground.homes.query(xy)
    zones = ground.zones[ground.people.zone[home]]
    if not sites["zone"].isin(ground.zones).all():  # the city's own zones were too small, so squares stood in
        zones = grid_zones(city.demand).to_numpy()[home]
    ranked = pd.DataFrame({"zone": zones, "home": spots["home"], "x": xy[:, 0], "y": xy[:, 1]})
    ranked = ranked.assign(off_homes=away > disc_radius(np.array(size)), need=_need_around(city, xy))
    ranked["asked"] = 0 if need is None else need.round(6)
    best = ranked.sort_values(["off_homes", "asked", "need"], kind="stable").drop_duplicates(
        ["zone", "home"], keep="last"
    )
    placed = sites.drop(columns=["x", "y"]).merge(best[["zone", "home", "x", "y"]], on=["zone", "home"])
    placed = placed.assign(name=placed["id"].map(area_to_search).astype("str"), source="zone")
    return placed.set_geometry(gpd.points_from_xy(placed["x"], placed["y"]), crs=city.crs)


def _need_around(city: City, spots: Floats) -> Floats:
    """People near each spot, the nearer counting more, each times their way to a park that is more than a verge."""
    ground, people = ground_of(city), ground_of(city).people
    parks = pd.concat([city.parks, ground.context])
    edges = shapely.get_coordinates(shapely.segmentize(footprints(parks[~(parks["area_m2"] < 1000)]), 50))
    way = np.minimum(KDTree(edges).query(people.xy)[0], 2 * NEED_METRES)
    corner = np.minimum(people.xy.min(axis=0), spots.min(axis=0)) // GRID_METRES
    homes, places = ((xy // GRID_METRES - corner).astype(int) for xy in (people.xy, spots))
    need = np.zeros(np.maximum(homes.max(axis=0), places.max(axis=0)) + 1)
    np.add.at(need, tuple(homes.T), people.count.sum(axis=1) * way)
    return np.asarray(gaussian_filter(need, NEED_METRES / GRID_METRES / 2, mode="constant")[*places.T])


def _free_spots(city: City, source: str, size: float) -> gpd.GeoDataFrame:
    ground, spots = ground_of(city), _grid(city) if source == "grid" else _lots(city, size)
    lived = KDTree(ground.people.xy[ground.people.count.sum(axis=1) > 0])
    spots = spots[lived.query(spots[["x", "y"]].to_numpy(float))[0] <= NEAR_HOMES_METRES]
    taken = [city.parks, ground.context]
    taken += [layer for layer in map(city.layer, ("water", "buildings")) if layer is not None and source == "grid"]
    # A lot needs no margin: it is known to be free.
    spots = spots[_clear_of(spots, taken, np.sqrt(size / np.pi) * (source == "grid"))]
    return spots.assign(area_m2=size, cost=np.nan, source="proposed").reset_index(drop=True)


def _clear_of(spots: pd.DataFrame, layers: list[gpd.GeoDataFrame], margin: float) -> Bools:
    """A park given as a point is taken to be a disc of its area."""
    shapes = pd.concat(layers)
    discs = np.where(shapes.area > 0, 0, disc_radius(shapes["area_m2"].to_numpy(float)))
    tree = shapely.STRtree(shapely.points(spots[["x", "y"]].to_numpy(float)))
    return ~np.isin(np.arange(len(spots)), tree.query(shapes.geometry.to_numpy(), "dwithin", discs + margin)[1])


def area_to_search(site: str) -> str:
    return recorded("Area to search {site}", site=site)
