"""Sheets as PNG maps for slides and print."""

import io
import textwrap
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ugs_core.present.colours import INK, MUTED
from ugs_core.present.maps.layers import Areas, Layer, Raster, Sheet
from ugs_core.present.maps.legend import Key
from ugs_core.present.words import printable

MARKERS = {"square": "s", "circle": "o", "diamond": "D"}


def png_map(sheet: Sheet) -> bytes:
    """A slide is 1920 × 1080."""
    slide, texts = sheet.slide, sheet.texts
    figure = Figure(figsize=(12.8, 7.2) if slide else (9, 5.6), dpi=150 if slide else 120)
    top, bottom, side = (0.85, 0.07, 0.76) if slide else (0.99, 0.01, 0.72)
    axes = figure.add_axes((0.02, bottom, side - 0.03, top - bottom))
    for height, layer in enumerate(sheet.layers):
        _draw(axes, layer, height)
    _frame(axes, sheet)

    handles, titles = [], []
    labels: list[str] = []
    for legend in sheet.legends:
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
        write(0.975, texts.title, size=20, weight="bold", color=INK)
        write(0.92, "\n".join(texts.captions), size=11, color=MUTED)
        write(0.07, texts.notice, size=11, weight="bold", color="#8a4b00")
        write(0.04, textwrap.fill(texts.credits, 230), size=7, color=MUTED)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        described = {"Title": texts.title, "Description": " ".join([*texts.captions, texts.notice])}
        figure.savefig(png := io.BytesIO(), format="png", metadata=described, pil_kwargs={"compress_level": 3})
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


def _draw(axes: Axes, layer: Layer, height: int) -> None:
    if isinstance(layer, Areas):
        paths = [Path(xy, np.where(starts, Path.MOVETO, Path.LINETO)) for xy, starts in layer.outlines]
        looks: dict[str, Any] = {"facecolor": layer.colours, "edgecolor": layer.edge, "linewidth": layer.width}
        axes.add_collection(
            PathCollection(paths, alpha=layer.alpha if layer.alpha < 1 else None, zorder=height, **looks), autolim=False
        )
    elif isinstance(layer, Raster):
        west, south, east, north = layer.bounds
        axes.imshow(layer.pixels, extent=(west, east, south, north), zorder=height, alpha=0.75)
    else:
        style = _style(layer.key, 1)
        size, edge, width = style["markersize"] * layer.growth, style["markeredgecolor"], style["markeredgewidth"]
        x, y = layer.xy.T
        axes.scatter(
            x, y, size**2, layer.key.colour, marker=style["marker"], edgecolors=edge, linewidths=width, zorder=height
        )


def _frame(axes: Axes, sheet: Sheet) -> None:
    """Fit the map to its place, and add the scale bar."""
    (west, south, east, north), frame = sheet.bounds, axes.get_window_extent()
    size = 0.52 * max((east - west) / frame.width, (north - south) / frame.height)
    x, y = (west + east) / 2, (south + north) / 2
    axes.set(
        xlim=(x - size * frame.width, x + size * frame.width), ylim=(y - size * frame.height, y + size * frame.height)
    )
    axes.set_axis_off()
    fifth = 0.4 * size * frame.width / sheet.stretch
    power = 10 ** np.floor(np.log10(fifth))
    metres = max(step * power for step in (1, 2, 5) if step * power <= fifth)
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    looks = {
        "frameon": False,
        "sep": 4,
        "size_vertical": size * 6,
        "color": INK,
        "fontproperties": FontProperties(size=9),
    }
    axes.add_artist(AnchoredSizeBar(axes.transData, metres * sheet.stretch, label, "lower right", zorder=99, **looks))
