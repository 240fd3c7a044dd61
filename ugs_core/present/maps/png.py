"""Sheets as PNG maps for slides and print."""

import io
import textwrap
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ugs_core.present.colours import INK, MUTED
from ugs_core.present.maps.fonts import families_for
from ugs_core.present.maps.layers import Areas, Dots, Labels, Raster, Sheet
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.words import printable
from ugs_core.utils.language import tr

MARKERS = {"square": "s", "circle": "o", "diamond": "D", "ring": "o"}

# In points. A name may move up or down to be seen; a rank stays by its mark.
NAME_SHIFTS = ((0, 0), (0, 8), (0, -8))
RANK_SHIFTS = ((6, 6), (-6, 6), (6, -6), (-6, -6), (0, 13), (0, -13))

LEGEND_INCHES = 2.0
CAPTION_LETTERS = 176
CAPTION_HEIGHT = 0.025  # of a line, and its part of the slide


def png_map(sheet: Sheet) -> bytes:
    """A slide is 1920 × 1080. The legend stands beside the map."""
    slide = sheet.slide
    texts = sheet.texts
    figure = Figure(figsize=sheet.inches, dpi=150)
    FigureCanvasAgg(figure)
    captions = [line for caption in texts.captions for line in textwrap.wrap(caption, CAPTION_LETTERS)]
    under_captions = 0.905 - CAPTION_HEIGHT * len(captions)
    top, bottom, side = (under_captions, 0.08, 0.78) if slide else (0.99, 0.01, 1 - LEGEND_INCHES / sheet.inches[0])
    axes = figure.add_axes((0.02 * slide, bottom, side - 0.02 * slide, top - bottom))

    def write(y: float, text: str, **style: Any) -> None:
        figure.text(0.02, y, printable(text), parse_math=False, va="top", family=families_for(text), **style)

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        _frame(axes, sheet)
        size = 1 if slide else 0.75
        taken: list[Bbox] = []  # by labels
        for height, layer in enumerate(sheet.layers):
            if isinstance(layer, Labels):
                _write_labels(axes, layer, height, size, taken)
            else:
                _draw(axes, layer, height, size)
        _legend(figure, sheet.legends, (side, top), 9.5 if slide else 7)
        if slide:
            write(0.975, texts.title, size=20, weight="bold", color=INK)
            for number, line in enumerate(captions):
                write(0.92 - CAPTION_HEIGHT * number, line, size=10, color=MUTED)
            write(0.078, textwrap.shorten(texts.notice, 150), size=10, weight="bold", color="#8a4b00")
            write(0.05, textwrap.fill(texts.credits, 230), size=7, color=MUTED)
        described = {"Title": texts.title, "Description": " ".join([*texts.captions, texts.notice, texts.credits])}
        figure.savefig(png := io.BytesIO(), format="png", metadata=described, pil_kwargs={"compress_level": 1})
    return png.getvalue()


def _legend(figure: Figure, legends: list[Legend], corner: tuple[float, float], size: float) -> None:
    lines: list[tuple[Key | None, str, dict[str, Any]]] = []
    for legend in legends:
        lines.append((None, legend.title, {"fontweight": "bold"}))
        lines += [(key, key.label, {}) for key in legend.keys]
        lines += [(None, legend.note, {"color": MUTED})] * bool(legend.note)
    if not lines:
        return
    handles = [Line2D([], [], **(_style(key, size / 7.5) if key else {"linestyle": ""})) for key, _, _ in lines]
    looks = {"frameon": False, "fontsize": size, "handlelength": 1, "labelspacing": 0.35, "borderaxespad": 0.2}
    box = figure.legend(handles, [""] * len(lines), loc="upper left", bbox_to_anchor=corner, **looks)
    for text, (_, label, style) in zip(box.get_texts(), lines, strict=True):
        text.set(**{"text": textwrap.fill(printable(label), 27), "parse_math": False, "color": INK, **style})


def _style(key: Key, growth: float) -> dict[str, Any]:
    outlined = key.symbol in ("diamond", "ring")
    return {
        "linestyle": "",
        "marker": MARKERS[key.symbol],
        "markersize": key.size * growth * (1.1 if key.symbol == "diamond" else 1.4),
        "markerfacecolor": key.colour,
        "markeredgecolor": INK if outlined else "white",
        "markeredgewidth": 1.5 if key.symbol == "ring" else 0.5 if outlined else 0.35,
    }


def _draw(axes: Axes, layer: Areas | Raster | Dots, height: int, size: float) -> None:
    if isinstance(layer, Areas):
        paths = [Path(xy, np.where(starts, Path.MOVETO, Path.LINETO)) for xy, starts in layer.outlines]
        looks: dict[str, Any] = {"facecolor": layer.colours, "edgecolor": layer.edge, "linewidth": layer.width}
        alpha = layer.alpha if layer.alpha < 1 else None
        axes.add_collection(PathCollection(paths, alpha=alpha, zorder=height, **looks), autolim=False)
    elif isinstance(layer, Raster):
        west, south, east, north = layer.bounds
        axes.imshow(layer.pixels, extent=(west, east, south, north), zorder=height, alpha=0.8)
    else:
        for key in dict.fromkeys(layer.keys):
            style = _style(key, size)
            own = np.array([other == key for other in layer.keys])
            looks = {"edgecolors": style["markeredgecolor"], "linewidths": style["markeredgewidth"], "zorder": height}
            areas = (style["markersize"] * layer.growth[own]) ** 2
            x, y = layer.xy[own].T
            axes.scatter(x, y, s=areas, c=key.colour, marker=style["marker"], **looks)


def _write_labels(axes: Axes, labels: Labels, height: int, size: float, taken: list[Bbox]) -> None:
    looks: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "size": 7.5 * size, "zorder": height}
    if labels.ranks:
        looks |= {"color": "white", "weight": "bold", "bbox": {"boxstyle": "round,pad=0.2", "fc": INK, "ec": "none"}}
    else:
        looks |= {"bbox": {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}}
    for (x, y), words in zip(labels.xy, labels.texts, strict=True):
        if (families := families_for(words)) is None:  # no name is better than a row of boxes
            continue
        lines = textwrap.fill(printable(words), 16)
        looks["family"] = families
        for shift in RANK_SHIFTS if labels.ranks else NAME_SHIFTS:
            text = axes.annotate(lines, (x, y), shift, textcoords="offset points", parse_math=False, **looks)
            if not (box := text.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            text.remove()


def _frame(axes: Axes, sheet: Sheet) -> None:
    """Fit the map to its place, and add the scale bar."""
    west, south, east, north = sheet.bounds
    frame = axes.get_window_extent()
    size = 0.52 * max((east - west) / frame.width, (north - south) / frame.height)
    x = (west + east) / 2
    y = (south + north) / 2
    axes.set(
        xlim=(x - size * frame.width, x + size * frame.width), ylim=(y - size * frame.height, y + size * frame.height)
    )
    axes.set_axis_off()
    fifth = 0.4 * size * frame.width / sheet.stretch
    power = 10 ** np.floor(np.log10(fifth))
    metres = max(step * power for step in (1, 2, 5) if step * power <= fifth)
    label = tr("{metres:g} km", metres=metres / 1000) if metres >= 1000 else f"{metres:g} m"
    looks = {
        "frameon": False,
        "sep": 4,
        "size_vertical": size * 6,
        "color": INK,
        "fontproperties": FontProperties(size=9),
    }
    axes.add_artist(AnchoredSizeBar(axes.transData, metres * sheet.stretch, label, "lower right", zorder=99, **looks))
