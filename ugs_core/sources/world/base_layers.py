"""Streets and water, from OpenStreetMap's tags. Every shape here is in metres."""

import geopandas as gpd
import numpy as np
import shapely

from ugs_core.sources.world.areas import CLOSED, areas_where, is_open, lines_where

NOT_WALKED = (
    *("motorway", "motorway_link", "construction", "proposed", "planned", "abandoned", "razed", "raceway"),
    *("bus_guideway", "busway", "platform"),
)
STREETS_BEYOND_METRES = 1500
WATER_BEYOND_METRES = 2000
LEAST_WATER_M2 = 500


def walkable_streets(features: gpd.GeoDataFrame, land: shapely.Geometry) -> gpd.GeoDataFrame:
    streets = lines_where(features, features["highway"] != "")
    allowed = streets["foot"].isin(["yes", "designated", "permissive"])
    barred = streets["highway"].isin(NOT_WALKED) | streets["foot"].isin(CLOSED) | ~is_open(streets)
    streets = streets[allowed | ~barred]
    near = streets.sindex.query(land.buffer(STREETS_BEYOND_METRES, quad_segs=2), "intersects")
    return streets.iloc[np.sort(near)][["highway", "name", "geometry"]]


def surroundings(land: shapely.Geometry) -> shapely.Geometry:
    """The rectangle in which water is drawn."""
    return land.envelope.buffer(WATER_BEYOND_METRES, join_style="mitre")


def water(features: gpd.GeoDataFrame, sea: shapely.Geometry, land: shapely.Geometry) -> gpd.GeoDataFrame:
    is_wet = (features["natural"] == "water") | (features["waterway"] == "riverbank")
    inland = areas_where(features, is_wet | (features["landuse"] == "reservoir"))
    shapes = gpd.GeoSeries([*inland.geometry, sea], crs=features.crs).clip(surroundings(land).bounds)
    shapes = shapes.make_valid(method="structure", keep_collapsed=False)
    return gpd.GeoDataFrame(geometry=shapes[shapes.area >= LEAST_WATER_M2]).reset_index(drop=True)
