"""Pictures as PNG maps for slides and print."""

import io
import textwrap
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from shapely.plotting import patch_from_polygon

from ugs_core.present.colours import INK, LAND, MUTED
from ugs_core.present.maps.geography import WEB_MERCATOR, blocks, stretch
from ugs_core.present.maps.picture import Key, Picture
from ugs_core.present.summary import credits
from ugs_core.present.words import printable

MARKERS = {"square": "s", "circle": "o", "diamond": "D"}


def png_map(picture: Picture, focus: int | None = None, *, slide: bool = True) -> bytes:
    """1920 × 1080 with a title and credits for a slide; without them to sit in a page."""
    figure = Figure(figsize=(12.8, 7.2) if slide else (9, 5.6), dpi=150 if slide else 120)
    top, bottom, side = (0.85, 0.07, 0.76) if slide else (0.99, 0.01, 0.72)
    axes = figure.add_axes((0.02, bottom, side - 0.03, top - bottom))
    _draw(axes, picture, focus)

    handles, titles = [], []
    labels: list[str] = []
    for legend in picture.legends:
        titles.append(len(labels))
        handles += [Line2D([], [], linestyle=""), *(Line2D([], [], **_style(key, 1.3)) for key in legend.keys)]
        labels += ["\n" * bool(labels) + textwrap.fill(legend.title, 24), *(key.label for key in legend.keys)]
    if labels:
        box = figure.legend(handles, [""] * len(labels), loc="upper left", bbox_to_anchor=(side, top), frameon=False)
        for number, (text, label) in enumerate(zip(box.get_texts(), labels, strict=True)):
            text.set(
                text=printable(label), parse_math=False, color=INK, fontweight="bold" if number in titles else "normal"
            )

    def write(y: float, text: str, **style: Any) -> None:
        figure.text(0.02, y, printable(text), parse_math=False, va="top", **style)

    if slide:
        write(0.975, picture.title, size=20, weight="bold", color=INK)
        write(0.92, "\n".join(picture.captions), size=11, color=MUTED)
        write(0.07, picture.city.notice, size=11, weight="bold", color="#8a4b00")
        write(0.04, textwrap.fill(credits(picture.city), 230), size=7, color=MUTED)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        described = {"Title": picture.title, "Description": " ".join([*picture.captions, picture.city.notice])}
        figure.savefig(png := io.BytesIO(), format="png", metadata=described)
    return png.getvalue()


def _style(key: Key, growth: float) -> dict[str, Any]:
    diamond = key.symbol == "diamond"
    return {
        "linestyle": "",
        "marker": MARKERS[key.symbol],
        "markersize": key.size * growth * (0.85 if diamond else 1.4),
        "markerfacecolor": key.colour,
        "markeredgecolor": INK if diamond else "white",
        "markeredgewidth": 0.6 if diamond else 0.3,
    }


def _patches(shapes: gpd.GeoSeries) -> list[PathPatch]:
    return [patch_from_polygon(shape) for shape in shapes.simplify(3).orient_polygons().to_crs(WEB_MERCATOR)]


def _draw(axes: Axes, picture: Picture, focus: int | None) -> None:
    city, fill, marks = picture.city, picture.fill, picture.marks
    outlines = city.boroughs.geometry
    colours = fill.scale.paint(fill.values) if fill and fill.by_borough else [LAND] * len(outlines)
    patches = _patches(outlines)
    axes.add_collection(PatchCollection(patches, facecolor=colours, linewidth=0, zorder=0))
    if fill and not fill.by_borough:
        west, south, east, north = blocks(city).bounds
        axes.imshow(blocks(city).image(fill).convert("RGBA"), extent=(west, east, south, north), zorder=1, alpha=0.75)
    widths = [1.8 if number == focus else 0.6 for number in range(len(outlines))]
    axes.add_collection(PatchCollection(patches, facecolor="none", edgecolor=MUTED, linewidth=widths, zorder=2))
    if marks:
        table, keys = marks.table, marks.legend.keys
        parks = (
            pd.concat([city.parks, city.layer("context")])
            .loc[lambda layer: layer.area > 0]
            .merge(table, left_on="id", right_on="site_id")
        )
        painted = [keys[key].colour for key in parks["key"]]
        axes.add_collection(
            PatchCollection(_patches(parks.geometry), facecolor=painted, linewidth=0, alpha=0.6, zorder=3)
        )
        spots = gpd.points_from_xy(table["lon"], table["lat"], crs=4326).to_crs(WEB_MERCATOR)
        for number, key in enumerate(keys):
            own = (table["key"] == number).to_numpy()
            axes.plot(spots.x[own], spots.y[own], zorder=4, **_style(key, 1 if focus is None else 1.5))

    shown = outlines if focus is None else outlines.iloc[[focus]]
    west, south, east, north = shown.to_crs(WEB_MERCATOR).total_bounds
    if focus is not None:  # fade the neighbours
        around = outlines.iloc[[focus]].envelope.buffer(1e5, join_style="mitre").difference(outlines.iloc[focus])
        axes.add_collection(PatchCollection(_patches(around), facecolor="white", edgecolor=INK, alpha=0.8, zorder=4.5))
    frame = axes.get_window_extent()
    size = 0.52 * max((east - west) / frame.width, (north - south) / frame.height)
    x, y = (west + east) / 2, (south + north) / 2
    axes.set(
        xlim=(x - size * frame.width, x + size * frame.width), ylim=(y - size * frame.height, y + size * frame.height)
    )
    axes.set_axis_off()
    unit = stretch(city)
    fifth = 0.4 * size * frame.width / unit
    metres = max(
        step * 10 ** np.floor(np.log10(fifth)) for step in (1, 2, 5) if step * 10 ** np.floor(np.log10(fifth)) <= fifth
    )
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    bar = AnchoredSizeBar(
        axes.transData,
        metres * unit,
        label,
        "lower right",
        frameon=False,
        sep=4,
        size_vertical=size * 6,
        color=INK,
        fontproperties=FontProperties(size=9),
    )
    axes.add_artist(bar)
