"""Pictures as Folium maps that need no internet."""

import base64
import json
from functools import cache
from pathlib import Path
from typing import Any

import folium
from branca.element import MacroElement
from jinja2 import Template
from xstatic.pkg import leaflet

from ugs_core.basics.paths import ASSETS
from ugs_core.city.city import City
from ugs_core.present.colours import LAND
from ugs_core.present.maps.geography import blocks, borough_outlines, park_outlines
from ugs_core.present.maps.legend import Legend
from ugs_core.present.maps.picture import Picture
from ugs_core.present.summary import credit_line
from ugs_core.present.words import escape

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OPENSTREETMAP_CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors'
)


class _Call(MacroElement):
    """Calls a function of assets/map.js with the parent layer and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}{{ this.function }}({{ this._parent.get_name() }}, {{ this.data }});{% "
        "endmacro %}"
    )

    def __init__(self, function: str, data: dict[str, Any]) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.function, self.data = function, json.dumps(data, separators=(",", ":"), ensure_ascii=False)


@cache
def _inline(path: Path, kind: str) -> str:
    return f"data:text/{kind};charset=utf-8;base64," + base64.b64encode(path.read_bytes()).decode()


def base_map(city: City, tiles: str | None = None, link: str = "") -> folium.Map:
    """An empty map. In one browser tab, maps with the same `link` share their view and keep it."""
    west, south, east, north = city.boroughs.to_crs(4326).total_bounds.round(5).tolist()
    base = folium.Map([(south + north) / 2, (west + east) / 2], tiles=None, zoom_start=11, zoom_snap=0.25, max_zoom=19)
    shipped = Path(leaflet.BASE_DIR)
    base.default_js = [
        ("leaflet", _inline(shipped / "leaflet.js", "javascript")),
        ("ugs", _inline(ASSETS / "map.js", "javascript")),
    ]
    base.default_css = [
        ("leaflet_css", _inline(shipped / "leaflet.css", "css")),
        *((name, _inline(ASSETS / name, "css")) for name in ("map.css", "legend.css")),
    ]
    if tiles:
        credit = OPENSTREETMAP_CREDIT if tiles == OPENSTREETMAP else "Background: your tile server"
        folium.TileLayer(tiles, attr=credit, max_zoom=19, class_name="ugs-tiles").add_to(base)
    base.add_child(_Call("ugsStart", {"bounds": [[south, west], [north, east]], "link": link, "tiles": bool(tiles)}))
    return base


def map_layer(
    picture: Picture, focus: int | None = None, heading: str = "", legend: bool = True, zoom_on_click: bool = True
) -> folium.FeatureGroup:
    """Everything that changes from plan to plan. `focus` is a borough to zoom to."""
    city, fill = picture.city, picture.fill
    names = city.boroughs["name"]
    shaded = fill is not None and fill.by_borough
    colours = fill.scale.paint(fill.values) if fill and shaded else [LAND] * len(names)
    tips = fill.tips if fill and shaded else [""] * len(names)
    data: dict[str, Any] = {
        "boroughs": [
            {"shape": shape, "colour": colour, "tip": f"<b>{escape(name)}</b><br>{escape(tip)}"}
            for shape, colour, name, tip in zip(borough_outlines(city), colours, names, tips, strict=True)
        ],
        "shaded": shaded,
        "focus": focus,
        "heading": heading,
        "highlight": picture.highlight,
        "zoomOnClick": zoom_on_click,
        "keys": [],
        "sites": [],
        "legend": legend_html(picture) if legend else "",
    }
    if fill and not shaded:
        data["image"] = {"url": blocks(city).data_uri(fill), "bounds": blocks(city).corners()}
    if picture.marks:
        outlines = park_outlines(city)
        data["keys"] = [[key.colour, key.symbol, key.size] for key in picture.marks.legend.keys]
        data["sites"] = [
            [
                round(site.lat, 5),
                round(site.lon, 5),
                site.key,
                site.site_id.encode().hex(),
                escape(site.title),
                "<br>".join(map(escape, site.lines)),
                outlines.get(site.site_id),
            ]
            for site in picture.marks.table.sort_values("key", kind="stable").itertuples()
        ]
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Call("ugsDraw", data))
    return layer


def clicked_site(properties: dict[str, Any]) -> str | None:
    """The id of the site whose shape was clicked. Ids travel as hex, so that none can be taken for code."""
    return bytes.fromhex(properties["site"]).decode() if "site" in properties else None


def html_map(picture: Picture) -> str:
    """A page of its own. It has no street tiles, as their servers refuse saved files."""
    lines = [*picture.captions, credit_line(picture.city)]
    heading = f"<h1>{escape(picture.title)}</h1>" + "".join(f"<p>{escape(line)}</p>" for line in lines if line)
    if picture.city.notice:
        heading += f'<p class="notice">{escape(picture.city.notice)}</p>'
    page = base_map(picture.city)
    map_layer(picture, heading=heading).add_to(page)
    page.get_root().title = escape(picture.title)  # type: ignore[attr-defined]
    return str(page.get_root().render())


def legend_html(picture: Picture) -> str:
    return "".join(map(_legend, picture.legends))


def _legend(legend: Legend) -> str:
    keys = (
        f'<div><span><i class="{key.symbol}" style="background:{key.colour};--size:{key.size}"></i></span>'
        f"{escape(key.label)}</div>"
        for key in legend.keys
    )
    return f"<section><b>{escape(legend.title)}</b>{''.join(keys)}</section>"
