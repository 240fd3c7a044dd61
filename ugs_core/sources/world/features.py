"""A city's layers from OpenStreetMap's tags. Every shape here is in metres."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ugs_core.basics.arrays import Floats, sum_by
from ugs_core.basics.language import recorded
from ugs_core.city.layers.amenities import parks_at
from ugs_core.city.layers.overlaps import overlapping
from ugs_core.city.shapes import footprints
from ugs_core.settings.presets import CATALOGUE

CLOSED = ("private", "no", "customers", "members", "permit")
NOT_WALKED = (
    "motorway",
    "motorway_link",
    "construction",
    "proposed",
    "planned",
    "abandoned",
    "razed",
    "raceway",
    "bus_guideway",
    "busway",
    "platform",
)
COURT_SPORTS = "basketball|tennis|volleyball|multi|padel|pickleball|handball|futsal|netball"
LEAST_PARK_M2, LEAST_GARDEN_M2, LEAST_LOT_M2, NARROWEST_LOT_METRES = 100, 2000, 1000, 15
FEWEST_MAPPED = 3  # parks with an amenity, below which nobody has been mapping it


def _areas(features: gpd.GeoDataFrame, chosen: pd.Series) -> gpd.GeoDataFrame:
    areas = features[chosen & (features.area > 0)]
    return areas.set_geometry(areas.make_valid(method="structure", keep_collapsed=False))


def _part_within(shapes: gpd.GeoDataFrame, others: gpd.GeoDataFrame) -> Floats:
    own, other = others.sindex.query(shapes.geometry, "intersects")
    common = shapely.area(shapely.intersection(shapes.geometry.to_numpy()[own], others.geometry.to_numpy()[other]))
    return np.asarray(sum_by(own, common, len(shapes)) / shapes.area.clip(lower=1))


def public_parks(features: gpd.GeoDataFrame, city: shapely.Geometry) -> gpd.GeoDataFrame:
    garden = (features["leisure"] == "garden") & (features["name"] != "") & (features.area >= LEAST_GARDEN_M2)
    green = features["leisure"].isin(["park", "recreation_ground", "common"]) | garden
    green |= features["landuse"].isin(["recreation_ground", "village_green"])
    parks = _areas(
        features, green & ~features["access"].isin(CLOSED) & ~features["garden:type"].isin(["private", "residential"])
    )
    grounds = features["amenity"].isin(["school", "kindergarten", "grave_yard"]) | (
        features["leisure"] == "golf_course"
    )
    parks = parks[
        _part_within(parks, _areas(features, grounds | features["landuse"].isin(["cemetery", "military"]))) < 0.5
    ]
    parks = _merged(parks[parks.representative_point().within(city)])
    parks = parks[parks.area >= LEAST_PARK_M2]
    return parks.assign(
        name=parks["name"].mask(parks["name"] == "", _beside(recorded("Unnamed park"), parks, features))
    )


def _merged(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Those that overlap as one, under the name of the largest that has one."""
    pairs, count = overlapping(areas.geometry.to_numpy()), len(areas)
    group = connected_components(
        csr_array((np.ones(len(pairs)), (pairs["small"], pairs["large"])), (count, count)), False
    )[1]
    ordered = areas.assign(group=group, named=areas["name"] != "", size=areas.area).sort_values(
        ["named", "size"], ascending=False
    )
    return ordered[["id", "name", "group", "geometry"]].dissolve("group").reset_index(drop=True)


def _beside(what: Any, areas: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> pd.Series:
    """With the name of the nearest street."""
    streets, names = features[(features["highway"] != "") & (features["name"] != "")], pd.Series("", areas.index, "str")
    if len(streets) and len(areas):
        own, street = streets.sindex.nearest(areas.geometry, return_all=False, max_distance=300)
        names.iloc[own] = ", " + streets["name"].to_numpy()[street]
    return what + names


def beaches(features: gpd.GeoDataFrame, city: shapely.Geometry) -> gpd.GeoDataFrame:
    sands = _areas(features, (features["natural"] == "beach") & ~features["access"].isin(CLOSED))
    sands = _merged(sands[(sands.area >= LEAST_GARDEN_M2) & sands.dwithin(city, 100)])
    return sands.assign(name=sands["name"].replace("", "Beach"))


def amenities(features: gpd.GeoDataFrame, parks: gpd.GeoDataFrame) -> tuple[pd.DataFrame, str]:
    """By park, and how well they are mapped."""
    kinds = {
        "splash_pad": features["playground"] == "splash_pad",
        "playground": (features["leisure"] == "playground") | (features["playground"] != ""),
        "court": (features["leisure"] == "pitch") & features["sport"].str.contains(COURT_SPORTS),
        "exercise": features["leisure"] == "fitness_station",
        "walking_loop": (features["leisure"] == "track") & features["sport"].isin(["", "running", "athletics"]),
    }
    found = features.assign(kind=np.select(list(kinds.values()), list(kinds), ""))
    found = found[(found["kind"] != "") & ~found["access"].isin(CLOSED)]
    row, park = parks_at(found.geometry.to_numpy(), parks.reindex(columns=["area_m2", "geometry"]))
    table = pd.DataFrame(
        {"site_id": parks["id"].to_numpy()[park], "kind": found["kind"].to_numpy()[row]}
    ).drop_duplicates()
    counts = table["kind"].value_counts()
    rare = [key for key in kinds if counts.get(key, 0) < FEWEST_MAPPED]
    note = recorded(
        "OpenStreetMap has an amenity in {count:,.0f} of the {parks:,.0f} parks. A park with none mapped may have some "
        "all the same.",
        count=table["site_id"].nunique(),
        parks=len(parks),
    )
    for key in rare:
        note += " " + recorded("Too seldom mapped to go by: {kind}.", kind=CATALOGUE[key]["name"])
    return table[table["kind"].map(counts) >= FEWEST_MAPPED].sort_values(["site_id", "kind"]), note


def walkable_streets(features: gpd.GeoDataFrame, city: shapely.Geometry) -> gpd.GeoDataFrame:
    streets = features[(features["highway"] != "") & (features.geom_type == "LineString")]
    allowed = streets["foot"].isin(["yes", "designated", "permissive"])
    barred = streets["highway"].isin(NOT_WALKED) | streets["foot"].isin(CLOSED) | streets["access"].isin(CLOSED)
    streets = streets[allowed | ~barred]
    return streets.iloc[np.sort(streets.sindex.query(city.buffer(1500, quad_segs=2), "intersects"))][
        ["highway", "geometry"]
    ]


def water(features: gpd.GeoDataFrame, sea: shapely.Geometry, city: shapely.Geometry) -> gpd.GeoDataFrame:
    wet = (
        (features["natural"] == "water") | (features["waterway"] == "riverbank") | (features["landuse"] == "reservoir")
    )
    shapes = gpd.GeoSeries([*_areas(features, wet).geometry, sea], crs=features.crs).clip(
        city.envelope.buffer(2000).bounds
    )
    shapes = shapes.make_valid(method="structure", keep_collapsed=False)
    return gpd.GeoDataFrame(geometry=shapes[shapes.area >= 500]).reset_index(drop=True)


def leads_for_land(features: gpd.GeoDataFrame, parks: gpd.GeoDataFrame, city: shapely.Geometry) -> gpd.GeoDataFrame:
    """Brownfield and surface car parks, less what is built on or green already."""
    parking = (
        (features["amenity"] == "parking") & features["parking"].isin(["", "surface"]) & (features["building"] == "")
    )
    lots = _areas(features, (features["landuse"] == "brownfield") | parking)
    lots = lots[(lots.area >= LEAST_LOT_M2) & lots.representative_point().within(city)]
    lots = _merged(
        lots.assign(name=np.where(lots["landuse"] == "brownfield", recorded("Brownfield"), recorded("Car park")))
    )
    taken = gpd.GeoSeries(
        [
            *_areas(features, features["building"] != "").geometry,
            *footprints(parks.reindex(columns=["area_m2", "geometry"])),
        ]
    )
    free = [lot.difference(shapely.union_all(taken.to_numpy()[taken.sindex.query(lot)])) for lot in lots.geometry]
    lots = lots.set_geometry(gpd.GeoSeries(free, lots.index, crs=lots.crs))
    lots = lots[(lots.area >= LEAST_LOT_M2) & ~lots.buffer(-NARROWEST_LOT_METRES / 2).is_empty]
    return lots.assign(id="lot-" + lots["id"], name=_beside(lots["name"], lots, features))
