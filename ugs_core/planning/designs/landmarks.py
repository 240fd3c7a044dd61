"""Names for places that have none of their own, after the nearest street or park."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.schema import STREET_LINES
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.language import recorded, translated

BESIDE_METRES = 300  # a street this near names a place better than any park
NEAR_METRES = 1500


def landmarks_near(city: LayerSet, xy: Floats, cache: StepCache) -> np.ndarray:
    """Return the name of the street beside each spot, or else of the nearest park, or "" if neither is near."""
    return cache.get(_landmarks_near, city.only("parks", "context", STREET_LINES), xy)


@cached_step()
def _landmarks_near(city: LayerSet, xy: Floats) -> np.ndarray:
    parks = pd.concat([city.parks, city.layer("context")])
    beside = _nearest(city.layer(STREET_LINES), xy, BESIDE_METRES)
    return np.where(beside == "", _nearest(parks, xy, NEAR_METRES), beside)


def _nearest(places: gpd.GeoDataFrame | None, xy: Floats, metres: float) -> np.ndarray:
    found = np.full(len(xy), "", object)
    if places is None:
        return found
    names = places["name"].astype("str").fillna("")
    is_named = (names != "") & ~names.str.startswith("[")  # OSMnx lists the names of lines that it has joined
    tree = shapely.STRtree(places.geometry[is_named].to_numpy())
    spot, place = tree.query_nearest(shapely.points(xy), metres, all_matches=False)
    found[spot] = names[is_named].to_numpy(object)[place]
    return found


def names_of_search_areas(city: LayerSet, sites: pd.DataFrame, cache: StepCache) -> list[str]:
    """Return a name for each site that marks a neighbourhood and not land."""
    landmarks = landmarks_near(city, sites[["x", "y"]].to_numpy(float), cache)
    return [
        _site_near(landmark) if landmark else _site_in(borough)
        for landmark, borough in zip(landmarks, sites["borough"], strict=True)
    ]


def in_the_readers_words(name: str) -> str:
    """Return the name of an area to search in the reader's language, and any other name as it is."""
    for named in (_site_near, _site_in):
        before, _, after = named("\n").partition("\n")
        if name.startswith(before) and name.endswith(after):
            return translated(named(name.removeprefix(before).removesuffix(after)))
    return name


def _site_near(place: str) -> str:
    return recorded("New park near {place} (site to be found)", place=place)


def _site_in(borough: str) -> str:
    return recorded("New park in {place} (site to be found)", place=borough)
