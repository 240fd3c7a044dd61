"""Land where a new park might go, from OpenStreetMap's tags. Every shape here is in metres."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.shapes import footprints
from ugs_core.sources.world.areas import (
    CAMPUSES,
    SCHOOLS,
    areas_where,
    is_near,
    merged,
    named_after_streets,
    part_within,
    width_of,
    without,
)
from ugs_core.utils.arrays import Bools
from ugs_core.utils.language import recorded

LEAST_LOT_M2 = 1000
NARROWEST_LOT_METRES = 15
OPEN_TO_ALL = ("", "yes", "public", "unknown", "permissive")
SOMEONES_LAND = ("retail", "commercial", "industrial", "military", "religious", "railway", "port", "cemetery")
SOMEONES_LEISURE = ("sports_centre", "stadium", "golf_course", "marina", "resort", "water_park")
SERVED_BUILDINGS = ("retail", "supermarket", "commercial", "school", "hospital", "church", "hotel", "train_station")
BESIDE_METRES = 20
LARGE_BUILDING_M2 = 500


def leads_for_land(features: gpd.GeoDataFrame, green: gpd.GeoDataFrame, land: shapely.Geometry) -> gpd.GeoDataFrame:
    """Brownfield, and surface car parks that the map gives to nobody; less what is built on or `green` already."""
    is_surface = features["parking"].isin(["", "surface"]) & (features["building"] == "")
    lots = areas_where(
        features, (features["landuse"] == "brownfield") | ((features["amenity"] == "parking") & is_surface)
    )
    lots = lots[(lots.area >= LEAST_LOT_M2) & lots.representative_point().within(land)]
    lots = merged(lots[(lots["landuse"] == "brownfield") | ~_is_someones(lots, features)])
    buildings = areas_where(features, features["building"] != "").geometry
    lots = without(lots, gpd.GeoSeries([*buildings, *footprints(green.reindex(columns=["area_m2", "geometry"]))]))
    lots = lots[lots.area >= LEAST_LOT_M2]
    lots = lots[width_of(lots) >= NARROWEST_LOT_METRES]
    return lots.assign(id="lot-" + lots["id"], name=_names(lots, features))[["id", "name", "operator", "geometry"]]


def _is_someones(car_parks: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> Bools:
    """Closed to the public, in the grounds of a school, a hospital or shops, or at the door of one."""
    is_institution = features["amenity"].isin([*SCHOOLS, *CAMPUSES, "place_of_worship", "marketplace", "police"])
    is_business = (features["shop"] != "") | features["tourism"].isin(["hotel", "motel", "zoo", "theme_park"])
    has_owner = is_institution | is_business | features["leisure"].isin(SOMEONES_LEISURE)
    grounds = areas_where(features, has_owner | features["landuse"].isin(SOMEONES_LAND))
    served = areas_where(features, has_owner | features["building"].isin(SERVED_BUILDINGS))
    is_closed = ~car_parks["access"].isin(OPEN_TO_ALL) | ~car_parks["park_ride"].isin(["", "no"])
    is_at_a_door = is_near(car_parks, served[served.area >= LARGE_BUILDING_M2], BESIDE_METRES)
    return np.asarray(is_closed | (part_within(car_parks, grounds) >= 0.5) | is_at_a_door)


def _names(lots: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> pd.Series:
    """What it is, then its own name or its street, then who runs it."""
    what = pd.Series(recorded("Car park"), lots.index, "str").mask(
        lots["landuse"] == "brownfield", recorded("Brownfield")
    )
    names = named_after_streets(lots, what, features).mask(lots["name"] != "", what + ", " + lots["name"])
    return names.mask(lots["operator"] != "", names + " (" + lots["operator"] + ")")
