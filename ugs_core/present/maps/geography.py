"""A city's shapes as maps need them, prepared once per city."""

import base64
import io
import json
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from PIL import Image
from pyproj import Transformer
from scipy.ndimage import gaussian_filter, maximum_filter
from scipy.spatial import KDTree

from ugs_core.city.city import City
from ugs_core.city.layer_set import LayerSet
from ugs_core.present.maps.picture import Fill
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache import StepCache, cached_step

WEB_MERCATOR = 3857
BLOCK_METRES = 40
BLOCK_RADIUS_METRES = 130
MOST_PIXELS = 1000
# Past these, outlines are drawn coarser, so that a map stays quick to send.
MOST_CORNERS = 25_000
# A block is drawn in full from the last of these densities, in people per hectare, and paler below.
FADING_BELOW = (3, 10, 25)
OPACITIES = (50, 110, 180, 255)


def as_geojson(shapes: gpd.GeoSeries, metres: float) -> list[dict[str, Any]]:
    simple = shapes.simplify(metres)
    while simple.count_coordinates().sum() > max(MOST_CORNERS, 8 * len(shapes)) and metres < 200:
        metres *= 2
        simple = shapes.simplify(metres)
    rounded = shapely.transform(simple.to_crs(4326).to_numpy(), lambda xy: xy.round(5))
    return [json.loads(text) for text in shapely.to_geojson(rounded)]


@dataclass(frozen=True, eq=False)
class Blocks:
    """A grid in web-map coordinates. Each pixel holds its nearest demand point, or −1 where nobody lives."""

    point: Ints
    bounds: tuple[float, float, float, float]
    density: Floats  # by demand point, the people per hectare around it

    def image(self, fill: Fill) -> Image.Image:
        blank = len(fill.scale.colours)
        levels = len(OPACITIES)
        # In a village, every block is thinly settled by a city's measure.
        usual = min(np.median(self.density) / FADING_BELOW[-1], 1)
        level = np.digitize(self.density, usual * np.array(FADING_BELOW)) if fill.by_people else levels - 1
        shades = np.append(fill.scale.classify(fill.values) * levels + level, blank * levels)[self.point]
        image = Image.fromarray(shades.astype(np.uint8)).convert("P")
        image.putpalette(bytes.fromhex("".join(colour[1:] * levels for colour in (*fill.scale.colours, "#ffffff"))))
        image.info["transparency"] = bytes(OPACITIES * blank + (0,) * levels)
        return image

    def data_uri(self, fill: Fill) -> str:
        self.image(fill).save(png := io.BytesIO(), "PNG")
        return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()

    def corners(self) -> list[list[float]]:
        west, south, east, north = self.bounds
        lon, lat = Transformer.from_crs(WEB_MERCATOR, 4326, always_xy=True).transform([west, east], [south, north])
        return [[lat[0], lon[0]], [lat[1], lon[1]]]


def blocks(city: City, cache: StepCache) -> Blocks:
    return cache.get(_blocks, city.only("boroughs", "demand"))


def stretch(city: LayerSet) -> float:
    """Web-map units per metre at the city's latitude."""
    _, south, _, north = city.boroughs.to_crs(4326).total_bounds
    return float(1 / np.cos(np.radians((south + north) / 2)))


@cached_step()
def _blocks(city: LayerSet) -> Blocks:
    demand = city.demand
    unit = stretch(city)
    to_web = Transformer.from_crs(city.crs, WEB_MERCATOR, always_xy=True)
    xy = np.column_stack(to_web.transform(demand["x"].tolist(), demand["y"].tolist()))
    outlines = city.boroughs.to_crs(WEB_MERCATOR)
    west, south, east, north = outlines.total_bounds
    step = max(BLOCK_METRES * unit, max(east - west, north - south) / MOST_PIXELS)
    x, y = np.meshgrid(np.arange(west, east, step) + step / 2, np.arange(north, south, -step) - step / 2)
    radius = max(BLOCK_RADIUS_METRES * unit, step)
    pixels = np.column_stack([x.ravel(), y.ravel()])
    lived = np.zeros(x.shape, bool)
    point = np.zeros(x.size, int)
    row, column = np.clip(((xy - [west, north]) // [step, -step]).astype(int)[:, ::-1], 0, np.array(x.shape) - 1).T
    lived[row, column] = True
    lived = maximum_filter(lived, 2 * int(radius / step + 1) + 1).ravel()  # only these pixels can be near a home
    away, point[lived] = KDTree(xy, balanced_tree=False).query(pixels[lived], distance_upper_bound=radius, workers=-1)
    lived[lived] = np.isfinite(away)
    lived[lived] = shapely.contains_xy(outlines.union_all(), *pixels[lived].T)
    bounds = (west, north - step * x.shape[0], west + step * x.shape[1], north)
    return Blocks(np.where(lived, point, -1).reshape(x.shape), bounds, _density(demand))


def _density(demand: pd.DataFrame) -> Floats:
    """People per hectare, smoothed over a few minutes' walk."""
    xy = demand[["x", "y"]].to_numpy(float)
    step = max(50, np.ptp(xy, axis=0).max() / MOST_PIXELS)
    cell = tuple(((xy - xy.min(axis=0)) // step).astype(int).T)
    people = np.zeros([axis.max() + 1 for axis in cell])
    np.add.at(people, cell, demand["people"].to_numpy(float))
    return np.asarray(gaussian_filter(people, BLOCK_RADIUS_METRES / step, mode="constant")[cell] / step**2 * 1e4)
