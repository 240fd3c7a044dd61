"""A picture laid out as plain arrays, in web-map coordinates, so that a worker process can draw it."""

from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.shapes import footprints
from ugs_core.present.colours import INK, LAND, MUTED, PARK, PARK_EDGE, STREET, WATER
from ugs_core.present.maps.backdrop import Backdrop, backdrop
from ugs_core.present.maps.geography import WEB_MERCATOR, blocks, stretch
from ugs_core.present.maps.layers import Areas, Dots, Labels, Layer, Outline, Raster, Sheet, SlideTexts
from ugs_core.present.maps.legend import Key
from ugs_core.present.maps.picture import Picture
from ugs_core.present.summary import credit_line
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import cached_step


def sheet_of(picture: Picture, focus: int | None = None, inches: tuple[float, float] | None = None) -> Sheet:
    """A slide, with a title and credits; or a map of some `inches`, to sit in a page."""
    city = picture.city
    fill = picture.fill
    subject = list(picture.boroughs) if focus is None else [focus]
    close = len(subject) == 1 or picture.window is not None
    outlines, backdrop_layers, names = picture.cache.get(
        _backdrop_layers, city.only("boroughs"), backdrop(city, picture.cache)
    )
    colours = fill.scale.paint(fill.values) if fill and fill.by_borough else [LAND] * len(outlines)
    layers: list[Layer] = [Areas(outlines, colours)]
    if fill and not fill.by_borough:
        grid = blocks(city, picture.cache)
        layers.append(Raster(np.asarray(grid.image(fill).convert("RGBA")), grid.bounds))
    layers += [*backdrop_layers, Areas(outlines, ["none"], MUTED, 0.6)]
    ranks = []
    if picture.marks:
        table = picture.marks.in_drawing_order
        keys = picture.marks.legend.keys
        xy = _on_the_web(table["lon"], table["lat"])
        numbered = (table["number"] != "").to_numpy()
        layers.append(
            Dots(
                xy,
                [keys[key] for key in table["key"]],
                table["growth"].to_numpy() * (1.6 if close or len(table) < 100 else 1.15),
            )
        )
        ranks = [Labels(xy[numbered], table["number"][numbered].tolist(), ranks=True)]
    if not close:  # above the marks, and placed before the ranks, which then keep clear of them
        layers.append(names)
    layers += ranks
    if picture.highlight:
        layers.append(Dots(_on_the_web(*np.array([picture.highlight]).T), [Key("", "none", "ring", 12)], np.ones(1)))

    shown = city.boroughs.geometry
    if subject:  # fade the neighbours
        shown = gpd.GeoSeries([shown.iloc[subject].union_all()], crs=city.crs)
        around = shown.envelope.buffer(1e5, join_style="mitre").difference(shown.iloc[0])
        layers.append(Areas(paths(around), ["white"], INK, 1.2, 0.8))
    if picture.window:
        shown = gpd.GeoSeries([shapely.box(*picture.window)], crs=4326)
    bounds = tuple(shown.to_crs(WEB_MERCATOR).total_bounds)
    if close:
        layers = [_near(layer, bounds) for layer in layers]
    texts = SlideTexts(picture.title, picture.captions, city.caution, credit_line(city))
    return Sheet(layers, bounds, stretch(city), picture.legends, texts, inches is None, inches or (12.8, 7.2))


def _near(layer: Layer, bounds: tuple[float, ...]) -> Layer:
    """A layer clipped to a close view, with a margin for a frame of another shape. It is then quicker to draw."""
    west, south, east, north = bounds
    margin = max(east - west, north - south)
    low = np.array([west, south]) - margin
    high = np.array([east, north]) + margin
    if isinstance(layer, Areas) and len(layer.colours) == 1:
        is_near = (layer.extents[:, :2] <= high).all(axis=1) & (layer.extents[:, 2:] >= low).all(axis=1)
        return replace(layer, outlines=list(compress(layer.outlines, is_near)))
    if isinstance(layer, Raster):
        return _cropped(layer, low, high)
    return layer


def _cropped(raster: Raster, low: Floats, high: Floats) -> Raster:
    """The pixels between a south-west and a north-east corner; all of them if there are none."""
    left, _, right, top = raster.bounds
    rows, columns, _ = raster.pixels.shape
    pixel_size = (right - left) / columns
    from_the_left = np.array([low[0], high[0]]) - left
    from_the_top = top - np.array([high[1], low[1]])
    first_column, last_column = np.clip(from_the_left // pixel_size, 0, columns).astype(int)
    first_row, last_row = np.clip(from_the_top // pixel_size, 0, rows).astype(int)
    pixels = raster.pixels[first_row:last_row, first_column:last_column]
    if not pixels.size:
        return raster
    west = left + first_column * pixel_size
    east = left + last_column * pixel_size
    north = top - first_row * pixel_size
    south = top - last_row * pixel_size
    return Raster(pixels, (west, south, east, north))


def _on_the_web(lon: Any, lat: Any) -> Floats:
    return np.asarray(shapely.get_coordinates(gpd.points_from_xy(lon, lat, crs=4326).to_crs(WEB_MERCATOR)))


@cached_step()
def _backdrop_layers(city: LayerSet, drawn: Backdrop) -> tuple[list[Outline], list[Layer], Labels]:
    parks = gpd.GeoSeries(footprints(drawn.parks), crs=city.crs)
    layers: list[Layer] = [
        Areas(paths(drawn.water), [WATER]),
        Areas(paths(drawn.streets), ["none"], STREET, 0.45),
        Areas(paths(parks[parks.area > 0]), [PARK], PARK_EDGE, 0.2),
        Areas(paths(parks[parks.area == 0]), ["none"], PARK_EDGE, 1),
    ]
    names = Labels(shapely.get_coordinates(drawn.names.to_crs(WEB_MERCATOR).geometry), drawn.names["name"].tolist())
    return paths(city.boroughs.geometry), layers, names


def paths(shapes: gpd.GeoSeries) -> list[Outline]:
    """Of areas, or of lines."""
    simple = shapes.simplify(3).orient_polygons().to_crs(WEB_MERCATOR).to_numpy()
    parts, shape = shapely.get_parts(simple, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True) if shapes.area.any() else (parts, np.arange(len(parts)))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.diff(ring, prepend=-1) > 0
    ends = np.searchsorted(shape[part[ring]], np.arange(len(shapes) + 1))
    return [(xy[first:last], starts[first:last]) for first, last in pairwise(ends) if last > first]
