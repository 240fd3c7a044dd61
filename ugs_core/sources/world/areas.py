"""What the layers built from OpenStreetMap's tags have in common. Every shape here is in metres."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ugs_core.city.layers.overlaps import overlapping
from ugs_core.city.shapes import in_common
from ugs_core.utils.arrays import Bools, Floats

CLOSED = ("private", "no", "customers", "members", "permit", "residents", "employees", "students")
SCHOOLS = ("school", "kindergarten", "childcare")
CAMPUSES = ("university", "college", "hospital", "clinic", "prison")
STREET_WITHIN_METRES = 300


def areas_where(features: gpd.GeoDataFrame, chosen: pd.Series) -> gpd.GeoDataFrame:
    areas = features[chosen & (features.area > 0)]
    return areas.set_geometry(areas.make_valid(method="structure", keep_collapsed=False))


def lines_where(features: gpd.GeoDataFrame, chosen: pd.Series) -> gpd.GeoDataFrame:
    return features[chosen & (features.geom_type == "LineString")]


def is_open(features: gpd.GeoDataFrame) -> pd.Series:
    return ~features["access"].isin(CLOSED)


def part_within(shapes: gpd.GeoDataFrame, others: gpd.GeoDataFrame) -> Floats:
    """Of each shape's area."""
    return np.asarray(in_common(shapes, others, "area") / shapes.area.clip(lower=1))


def is_near(shapes: gpd.GeoDataFrame | gpd.GeoSeries, others: gpd.GeoDataFrame, metres: float = 0) -> Bools:
    own = others.sindex.query(shapes.geometry, "dwithin", distance=metres)[0]
    return np.isin(np.arange(len(shapes)), own)


def width_of(areas: gpd.GeoDataFrame) -> Floats:
    """Where each is widest."""
    return np.asarray(2 * shapely.length(shapely.maximum_inscribed_circle(areas.geometry.to_numpy(), 0.5)))


def without(areas: gpd.GeoDataFrame, taken: gpd.GeoSeries) -> gpd.GeoDataFrame:
    """Each less the ground that is `taken`."""
    shapes = taken.to_numpy()
    free = [area.difference(shapely.union_all(shapes[taken.sindex.query(area)])) for area in areas.geometry]
    return areas.set_geometry(gpd.GeoSeries(free, areas.index, crs=areas.crs))


def merged(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Those that overlap as one, with the tags of the largest that has a name."""
    pairs = overlapping(areas.geometry.to_numpy())
    links = csr_array((np.ones(len(pairs)), (pairs["small"], pairs["large"])), (len(areas), len(areas)))
    group = connected_components(links, directed=False)[1]
    order = np.lexsort((-areas.area, areas["name"] == ""))
    return areas.assign(group=group).iloc[order].dissolve("group").reset_index(drop=True)


def nearest_street(areas: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> pd.Series:
    """Its name, or nothing."""
    streets = features[(features["highway"] != "") & (features["name"] != "")]
    names = pd.Series("", areas.index, "str")
    if len(streets) and len(areas):
        own, street = streets.sindex.nearest(areas.geometry, return_all=False, max_distance=STREET_WITHIN_METRES)
        names.iloc[own] = streets["name"].to_numpy()[street]
    return names


def named_after_streets(areas: gpd.GeoDataFrame, what: str | pd.Series, features: gpd.GeoDataFrame) -> pd.Series:
    """Each one's own name, or else one like "Car park, Main Street"."""
    made_up = (what + ", " + nearest_street(areas, features)).str.removesuffix(", ")
    made_up = made_up[areas["name"] == ""]
    number = made_up.groupby(made_up).cumcount() + 1
    made_up = made_up.mask((number > 1) & made_up.str.contains(", "), made_up + " (" + number.astype("str") + ")")
    return areas["name"].mask(areas["name"] == "", made_up)
