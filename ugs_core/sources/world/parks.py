"""The green places that people use, from OpenStreetMap's tags. Every shape here is in metres."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.layers.amenities import WITHIN_METRES
from ugs_core.city.layers.paths import LEAST_PATH_METRES, PATHS, length_inside
from ugs_core.sources.world.areas import (
    CAMPUSES,
    SCHOOLS,
    areas_where,
    is_near,
    is_open,
    lines_where,
    merged,
    named_after_streets,
    part_within,
    width_of,
    without,
)
from ugs_core.utils.arrays import Bools
from ugs_core.utils.language import recorded

PARK = "Park"
MEDIAN = "Median"
SCRUB = "Scrub"
MEMORIAL = "Memorial"
CAMPUS = "Campus"
ATTRACTION = "Attraction"
NO_PROJECTS_IN = (MEDIAN, SCRUB, MEMORIAL, CAMPUS, ATTRACTION)
LEAST_PARK_M2 = 100
LEAST_GARDEN_M2 = 2000
LEAST_WOOD_M2 = 5000
LARGEST_MEMORIAL_M2 = 5000
VERGE_METRES = 20
MEDIAN_METRES = 30
KERB_METRES = 15
WALK_METRES = 1200  # the longest walk to a park under the preset practical
PLAYGROUND_RADIUS_METRES = 10
ROUGH = ("scrub", "heath", "wetland", "bare_rock", "scree")
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
MEMORIAL_WORDS = "(?i)memorial|mémorial|monument|cenotaph|denkmal|ehrenmal"
COLUMNS = ["id", "name", "type", "geometry"]


@dataclass(frozen=True, eq=False)
class GreenSpace:
    parks: gpd.GeoDataFrame  # the town's own
    context: gpd.GeoDataFrame  # used at no cost to it
    verges: int  # left out


def green_space(features: gpd.GeoDataFrame, land: shapely.Geometry) -> GreenSpace:
    in_reach = land.buffer(WALK_METRES, quad_segs=2)
    shapely.prepare([land, in_reach])
    greens = _public_greens(features, in_reach)
    is_verge = _is_verge(greens, features)
    verges = int(shapely.contains(land, greens.representative_point()[is_verge].to_numpy()).sum())
    greens = merged(greens[~is_verge])
    greens = greens[greens.area >= LEAST_PARK_M2]
    greens = greens.assign(type=_types(greens, features), name=named_after_streets(greens, recorded("Park"), features))
    is_own = shapely.contains(land, greens.representative_point().to_numpy())

    wild = _wild_places(features, greens, in_reach)
    places = pd.concat([greens[COLUMNS], wild[COLUMNS]], ignore_index=True)
    playgrounds = _lone_playgrounds(features, places, in_reach)
    context = pd.concat([greens[~is_own][COLUMNS], wild[COLUMNS], playgrounds[COLUMNS]], ignore_index=True)
    return GreenSpace(greens[is_own][COLUMNS].reset_index(drop=True), context, verges)


def is_tagged_as_park(features: gpd.GeoDataFrame) -> pd.Series:
    by_leisure = features["leisure"].isin(["park", "recreation_ground", "common"])
    return (by_leisure | features["landuse"].isin(["recreation_ground", "village_green"])) & is_open(features)


def _public_greens(features: gpd.GeoDataFrame, in_reach: shapely.Geometry) -> gpd.GeoDataFrame:
    is_garden = (features["leisure"] == "garden") & (features["name"] != "") & (features.area >= LEAST_GARDEN_M2)
    is_garden &= is_open(features) & ~features["garden:type"].isin(["private", "residential"])
    greens = areas_where(features, is_tagged_as_park(features) | is_garden)
    greens = greens[shapely.intersects(in_reach, greens.geometry.to_numpy())]
    return greens[part_within(greens, _closed_grounds(features)) < 0.5]


def _closed_grounds(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    is_closed = features["amenity"].isin([*SCHOOLS, "grave_yard"]) | features["landuse"].isin(["cemetery", "military"])
    return areas_where(features, is_closed | features["leisure"].isin(["golf_course", "resort"]))


def _is_equipped(areas: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    is_equipment = features["leisure"].isin(["playground", "pitch", "fitness_station", "track", "dog_park"])
    spots = features[is_equipment | (features["playground"] != "")].representative_point()
    return is_near(areas, spots)


def _is_verge(greens: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    """A narrow strip with no name and nothing on it, which its mapper did not call a park."""
    is_vague = (greens["name"] == "") & (greens["leisure"] != "park")
    return np.asarray(is_vague & (width_of(greens) < VERGE_METRES) & ~_is_equipped(greens, features))


def _types(parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> np.ndarray:
    is_bare = ~_is_equipped(parks, features)
    campuses = areas_where(features, features["amenity"].isin(CAMPUSES))
    attractions = areas_where(features, features["tourism"].isin(["zoo", "theme_park", "museum", "hotel", "camp_site"]))
    charges = (parks["fee"] == "yes") | (parks["garden:type"] == "botanical")
    found = {
        CAMPUS: part_within(parks, campuses) >= 0.5,
        ATTRACTION: charges | (part_within(parks, attractions) >= 0.5),
        MEMORIAL: is_bare & _is_memorial(parks, features),
        MEDIAN: is_bare & _is_median(parks, features),
        SCRUB: is_bare & _is_scrub(parks, features),
    }
    return np.select([np.asarray(where, bool) for where in found.values()], list(found), PARK)


def _is_memorial(parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    """A large park is often only named in someone's memory."""
    monuments = features[features["historic"].isin(["memorial", "monument"])].representative_point()
    is_its_setting = (parks["name"] == "") & is_near(parks, monuments)
    is_small = parks.area < LARGEST_MEMORIAL_M2
    return np.asarray(
        (parks["historic"] != "") | (is_small & (parks["name"].str.contains(MEMORIAL_WORDS) | is_its_setting))
    )


def _is_median(parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    """A long strip with traffic on both sides, or an island in a roundabout or among main roads."""
    roads = lines_where(features, ~features["highway"].isin(["", "service", *PATHS]))
    main_roads = roads[roads["highway"].str.removesuffix("_link").isin(MAIN_ROADS) | (roads["junction"] != "")]
    width = width_of(parks)
    is_strip = (width < MEDIAN_METRES) & (parks.area > 4 * width**2)
    is_between = is_strip & (_edge_along(parks, roads) > 0.75)
    is_island = (parks["name"] == "") & (_edge_along(parks, main_roads) > 0.75)
    return np.asarray(is_between | is_island | (_edge_along(parks, roads[roads["junction"] == "roundabout"]) > 0.75))


def _edge_along(parks: gpd.GeoDataFrame, roads: gpd.GeoDataFrame) -> np.ndarray:
    """The part of each one's edge that has one of these roads beside it."""
    steps = np.linspace(0, 1, 24, endpoint=False)
    spots = shapely.line_interpolate_point(parks.boundary.to_numpy()[:, None], steps, normalized=True)
    return np.asarray(is_near(gpd.GeoSeries(spots.ravel()), roads, KERB_METRES).reshape(spots.shape).mean(axis=1))


def _is_scrub(parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    """Rough ground or a storm basin; or a common or green with no name and no path."""
    rough = areas_where(features, features["natural"].isin(ROUGH) | (features["landuse"] == "basin"))
    is_vague = (parks["name"] == "") & ((parks["leisure"] == "common") | (parks["landuse"] == "village_green"))
    return np.asarray((part_within(parks, rough) >= 0.5) | (is_vague & ~_has_paths(parks, features)))


def _has_paths(areas: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    paths = lines_where(features, features["highway"].isin(PATHS) & is_open(features))
    return length_inside(areas, paths) >= LEAST_PATH_METRES


def _wild_places(features: gpd.GeoDataFrame, parks: gpd.GeoDataFrame, in_reach: shapely.Geometry) -> gpd.GeoDataFrame:
    """Beaches, and the named woods, reserves and meadows that have paths: their part in reach and in no park."""
    is_wood = features["natural"].isin(["wood", "heath", "grassland"])
    is_wood |= features["landuse"].isin(["forest", "meadow", "grass"])
    is_reserve = (features["leisure"] == "nature_reserve") | (features["protect_class"] != "")
    woods = areas_where(features, (is_wood | is_reserve) & (features["name"] != "") & is_open(features))
    woods = woods.set_geometry(woods.intersection(in_reach).make_valid(method="structure", keep_collapsed=False))
    woods = woods[(woods.area >= LEAST_WOOD_M2) & _has_paths(woods, features)]
    # A protected landscape may take in whole streets.
    woods = woods[part_within(woods, areas_where(features, features["landuse"] == "residential")) < 0.1]
    beaches = areas_where(features, (features["natural"] == "beach") & is_open(features))
    beaches = beaches[(beaches.area >= LEAST_GARDEN_M2) & shapely.intersects(in_reach, beaches.geometry.to_numpy())]

    places = pd.concat([woods.assign(type="Wood or reserve"), beaches.assign(type="Beach")])
    places = merged(places[part_within(places, _closed_grounds(features)) < 0.5])
    places = without(places[part_within(places, parks) < 0.5], parks.geometry)
    return places.assign(name=named_after_streets(places, recorded("Beach"), features))


def _lone_playgrounds(
    features: gpd.GeoDataFrame, places: gpd.GeoDataFrame, in_reach: shapely.Geometry
) -> gpd.GeoDataFrame:
    """Those that are open to all and belong to none of the `places`."""
    is_public = is_open(features) & (features["fee"] != "yes") & (features["indoor"] != "yes")
    found = features[(features["leisure"] == "playground") & is_public & (features["building"] == "")]
    spots = found.representative_point()
    has_owner = (features["amenity"] != "") | features["tourism"].isin(["hotel", "camp_site", "caravan_site", "zoo"])
    has_owner |= (features["shop"] != "") | (features["landuse"] == "retail")
    grounds = pd.concat([_closed_grounds(features), areas_where(features, has_owner)])
    is_alone = ~is_near(spots, places, WITHIN_METRES) & ~is_near(spots, grounds)
    found = found[is_alone & shapely.contains(in_reach, spots.to_numpy())]
    found = found.set_geometry(found.make_valid().where(found.area > 0, found.buffer(PLAYGROUND_RADIUS_METRES)))
    found = merged(found)
    return found.assign(type="Playground", name=named_after_streets(found, recorded("Playground"), features))
