"""Mapped paths, which say whether a park has a walking loop."""

import geopandas as gpd
import pandas as pd

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.schema import STREET_LINES
from ugs_core.city.shapes import in_common
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import cached_step

PATHS = ("footway", "path", "track", "cycleway", "pedestrian", "bridleway", "steps")  # OpenStreetMap's classes
LOOP_METRES = 400  # of paths in a park: one lap of a track
LEAST_PATH_METRES = 50  # less only clips a corner


def length_inside(shapes: gpd.GeoDataFrame, lines: gpd.GeoDataFrame) -> Floats:
    return in_common(shapes, lines, "length")


@cached_step()
def paths_in_parks(city: LayerSet) -> pd.Series:
    """Return the metres of path in each park that has some among the city's streets, by its id."""
    lines = city.layer(STREET_LINES)
    if lines is None:
        return pd.Series(dtype=float)
    # OSMnx lists several classes for a line that it has joined, and has each line once in each direction.
    paths = lines[lines["highway"].astype("str").str.contains(rf"\b(?:{'|'.join(PATHS)})\b", na=False)]
    paths = paths[~paths.normalize().to_wkb().duplicated()]
    metres = pd.Series(length_inside(city.parks, paths), city.parks["id"])
    return metres[metres >= LEAST_PATH_METRES]
