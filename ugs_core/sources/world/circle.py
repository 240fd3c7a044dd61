"""A circle in place of a boundary, sized by the town's known population. The map and the cells are in metres."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from ugs_core.sources.world.extract import MapData
from ugs_core.sources.world.outline import Boundary
from ugs_core.sources.world.town import LEAST_RADIUS_METRES

BEYOND_STREETS_METRES = 100


def fit_circle(outline: Boundary, data: MapData, cells: gpd.GeoDataFrame) -> Boundary:
    """The smallest part of a wide circle that holds the town's people, on ground that the extract covers."""
    widest = gpd.GeoSeries([outline.shape], crs=4326).to_crs(cells.crs)[0]
    mapped = _mapped_land(data).intersection(widest)
    inside = cells[cells.centroid.within(mapped)]
    if inside.empty or not outline.known_population:
        return outline
    distance = inside.centroid.distance(widest.centroid).sort_values()
    held = inside["people"][distance.index].cumsum().to_numpy()
    enough = min(int(np.searchsorted(held, outline.known_population)), len(held) - 1)
    radius = max(distance.iloc[enough], LEAST_RADIUS_METRES)
    shape = widest.centroid.buffer(radius).intersection(mapped)
    return replace(outline, shape=gpd.GeoSeries([shape], crs=cells.crs).to_crs(4326)[0])


def on_mapped_land(cells: gpd.GeoDataFrame, data: MapData, sea: shapely.Geometry) -> gpd.GeoDataFrame:
    """A cell that the extract's edge cuts keeps only that part of its people, who would else crowd its few homes."""
    part = cells.intersection(_mapped_land(data).union(sea)).area / cells.area
    counts = cells.drop(columns="geometry").mul(part, axis=0)
    return cells.assign(**counts)[part > 0]


def _mapped_land(data: MapData) -> shapely.Geometry:
    streets = data.features.geometry[data.features["highway"] != ""].to_numpy()
    return shapely.multipoints(shapely.centroid(streets)).convex_hull.buffer(BEYOND_STREETS_METRES)
