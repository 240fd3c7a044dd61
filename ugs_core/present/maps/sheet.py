"""A picture laid out as plain arrays, in web-map coordinates, so that a worker process can draw it."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.present.colours import INK, LAND, MUTED
from ugs_core.present.maps.geography import WEB_MERCATOR, blocks, stretch
from ugs_core.present.maps.layers import Areas, Dots, Layer, Outline, Raster, Sheet, SlideTexts
from ugs_core.present.maps.picture import Picture
from ugs_core.present.summary import credit_line


def sheet_of(picture: Picture, focus: int | None = None, *, slide: bool = True) -> Sheet:
    """With a title and credits for a `slide`; without them to sit in a page."""
    city, fill, marks = picture.city, picture.fill, picture.marks
    outlines = remember(city, "borough paths", lambda: paths(city.boroughs.geometry))
    colours = fill.scale.paint(fill.values) if fill and fill.by_borough else [LAND] * len(outlines)
    layers: list[Layer] = [Areas(outlines, colours)]
    if fill and not fill.by_borough:
        layers.append(Raster(np.asarray(blocks(city).image(fill).convert("RGBA")), blocks(city).bounds))
    layers.append(Areas(outlines, ["none"], MUTED, 0.6))
    if marks:
        table, keys, drawn = marks.table, marks.legend.keys, remember(city, "park paths", lambda: _park_paths(city))
        parks = table[table["site_id"].isin(drawn)]
        layers.append(
            Areas([drawn[site] for site in parks["site_id"]], [keys[key].colour for key in parks["key"]], alpha=0.6)
        )
        xy = shapely.get_coordinates(gpd.points_from_xy(table["lon"], table["lat"], crs=4326).to_crs(WEB_MERCATOR))
        layers += [
            Dots(xy[table["key"] == number], key, 1 if focus is None else 1.5) for number, key in enumerate(keys)
        ]
    shown = city.boroughs.geometry if focus is None else city.boroughs.geometry.iloc[[focus]]
    if focus is not None:  # fade the neighbours
        around = shown.envelope.buffer(1e5, join_style="mitre").difference(shown.iloc[0])
        layers.append(Areas(paths(around), ["white"], INK, 1.2, 0.8))
    texts = SlideTexts(picture.title, picture.captions, city.notice, credit_line(city))
    return Sheet(layers, tuple(shown.to_crs(WEB_MERCATOR).total_bounds), stretch(city), picture.legends, texts, slide)


def _park_paths(city: City) -> dict[str, Outline]:
    parks = pd.concat([city.parks, city.layer("context")]).loc[lambda layer: layer.area > 0]
    return dict(zip(parks["id"], paths(parks.geometry), strict=True))


def paths(shapes: gpd.GeoSeries) -> list[Outline]:
    simple = shapes.simplify(3).orient_polygons().to_crs(WEB_MERCATOR).to_numpy()
    parts, shape = shapely.get_parts(simple, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts, ends = np.diff(ring, prepend=-1) > 0, np.searchsorted(shape[part[ring]], np.arange(len(shapes) + 1))
    return [(xy[first:last], starts[first:last]) for first, last in pairwise(ends)]
