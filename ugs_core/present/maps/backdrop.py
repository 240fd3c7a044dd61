"""What every map of a city has under its figures. It comes from the city's own layers, so it needs no network."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.city.layer_set import LayerSet
from ugs_core.city.layers.streets import main_streets
from ugs_core.city.schema import BOROUGH_INDEX, STREET_LINES
from ugs_core.utils.cache import StepCache, cached_step

MARGIN_METRES = 3000


@dataclass(frozen=True, eq=False)
class Backdrop:
    water: gpd.GeoSeries
    streets: gpd.GeoSeries
    parks: gpd.GeoDataFrame  # `id`, `name` and `area_m2`; large parks and shores too
    names: gpd.GeoDataFrame  # where each borough's `name` goes, the most populous first


def backdrop(city: City, cache: StepCache) -> Backdrop:
    layers = city.as_loaded.only("boroughs", "demand", "parks", "context", "water", STREET_LINES)
    return cache.get(_backdrop, layers)


@cached_step()
def _backdrop(city: LayerSet) -> Backdrop:
    boroughs = city.boroughs
    nothing = gpd.GeoSeries([], crs=city.crs)
    around = boroughs.total_bounds + MARGIN_METRES * np.array([-1, -1, 1, 1])
    water = nothing if city.layer("water") is None else city.layer("water").geometry.clip_by_rect(*around)
    streets = nothing if city.layer(STREET_LINES) is None else main_streets(city.layer(STREET_LINES)).geometry
    if len(streets):  # far fewer, longer lines
        streets = gpd.GeoSeries([shapely.multilinestrings(streets.to_numpy())], crs=city.crs).line_merge()
    parks = pd.concat([city.layer("context"), city.parks], ignore_index=True)[["id", "name", "area_m2", "geometry"]]

    # Amid its residents, since an outline may take in a river or a forest.
    homes = city.demand.groupby(BOROUGH_INDEX)
    middle = homes[["x", "y"]].median().reindex(boroughs.index)
    spots = gpd.GeoSeries.from_xy(middle["x"], middle["y"], crs=city.crs)
    spots = spots.where(spots.within(boroughs.geometry), boroughs.representative_point())
    order = (
        homes["people"].sum().reindex(boroughs.index, fill_value=0).sort_values(ascending=False, kind="stable").index
    )
    return Backdrop(water[water.area > 0], streets, parks, boroughs[["name"]].set_geometry(spots).loc[order])


def middle_of(city: City, borough: int | None, cache: StepCache) -> tuple[float, float]:
    """The longitude and latitude of a spot in a borough, or in the most populous one."""
    spots = backdrop(city, cache).names.geometry.to_crs(4326)
    spot = spots.iloc[0] if borough is None else spots[borough]
    return spot.x, spot.y
