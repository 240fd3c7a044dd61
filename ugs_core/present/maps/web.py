"""Pictures as Folium maps that need no internet."""

import base64
import functools
import json
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import folium
from branca.element import MacroElement
from jinja2 import Template
from xstatic.pkg import leaflet

from ugs_core.city.city import City
from ugs_core.city.layer_set import LayerSet
from ugs_core.model.distances import disc_radius
from ugs_core.present.colours import LAND, PARK, PARK_EDGE, STREET, WATER
from ugs_core.present.maps.backdrop import Backdrop, backdrop
from ugs_core.present.maps.geography import as_geojson, blocks
from ugs_core.present.maps.legend import Legend
from ugs_core.present.maps.picture import Picture
from ugs_core.present.summary import credit_line
from ugs_core.present.words import escape
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.language import tr
from ugs_core.utils.paths import ASSETS

Publish = Callable[[bytes, str], str]  # from a file's content, and "css" or "javascript"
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
        self.function = function
        self.data = json.dumps(data, separators=(",", ":"), ensure_ascii=False)


@functools.cache
def _read(path: Path) -> bytes:
    return path.read_bytes()


def _data_uri(data: bytes, kind: str) -> str:
    return f"data:text/{kind};charset=utf-8;base64," + base64.b64encode(data).decode()


@cached_step()
def _bounds(city: LayerSet) -> list[float]:
    return list(city.boroughs.to_crs(4326).total_bounds.round(5).tolist())


@cached_step()
def _backdrop_script(city: LayerSet, drawn: Backdrop) -> tuple[bytes, int]:
    """The backdrop as a script, which a map reads once; and a number that changes with it."""
    parks = drawn.parks
    spots = drawn.names.to_crs(4326)
    shapes = zip(parks["id"], parks["name"], as_geojson(parks.geometry, 2), disc_radius(parks["area_m2"]), strict=True)
    backdrop_layers = {
        "boroughs": as_geojson(city.boroughs.geometry, 5),
        "water": as_geojson(drawn.water, 5),
        "streets": as_geojson(drawn.streets, 8),
        "parks": [
            [site.encode().hex(), escape(name or site), shape, round(radius)] for site, name, shape, radius in shapes
        ],
        "names": [[round(row.geometry.y, 5), round(row.geometry.x, 5), escape(row.name)] for row in spots.itertuples()],
        "colours": {"water": WATER, "street": STREET, "park": PARK, "edge": PARK_EDGE},
    }
    script = f"var ugsBackdrop = {json.dumps(backdrop_layers, separators=(',', ':'))};".encode()
    return script, zlib.crc32(script)


def base_map(
    city: City, cache: StepCache, tiles: str | None = None, link: str = "", publish: Publish = _data_uri
) -> folium.Map:
    """The city with no figures on it. In one browser tab, maps with the same `link` share their view and keep it.

    `publish` gives the address of each script and style. By default they are in the map itself.
    """
    boroughs = city.only("boroughs")
    west, south, east, north = cache.get(_bounds, boroughs)
    base = folium.Map([(south + north) / 2, (west + east) / 2], tiles=None, zoom_start=11, zoom_snap=0.125, max_zoom=19)
    shipped = Path(leaflet.BASE_DIR)
    backdrop_layers, code = cache.get(_backdrop_script, boroughs, backdrop(city, cache))
    scripts = {"leaflet": _read(shipped / "leaflet.js"), "ugs": _read(ASSETS / "map.js"), "backdrop": backdrop_layers}
    styles = (shipped / "leaflet.css", ASSETS / "map.css", ASSETS / "legend.css")
    base.default_js = [(name, publish(script, "javascript")) for name, script in scripts.items()]
    base.default_css = [(path.name, publish(_read(path), "css")) for path in styles]
    if tiles:
        credit = OPENSTREETMAP_CREDIT if tiles == OPENSTREETMAP else escape(tr("Background: your tile server"))
        folium.TileLayer(tiles, attr=credit, max_zoom=19, class_name="ugs-tiles").add_to(base)
    # The others' credits are under the map; OpenStreetMap asks for its own to be on it.
    mapped = any("OpenStreetMap" in source.publisher for source in city.sources)
    words = {
        "credit": OPENSTREETMAP_CREDIT * mapped,
        "map": tr("Map of the city"),
        "in": tr("Zoom in"),
        "out": tr("Zoom out"),
    }
    options = {"bounds": [[south, west], [north, east]], "link": link, "tiles": bool(tiles), "backdrop": code}
    base.add_child(_Call("ugsStart", options | {"words": words}))
    return base


def map_layer(
    picture: Picture, focus: int | None = None, zoom_on_click: bool = True, **more: Any
) -> folium.FeatureGroup:
    """Everything that changes from plan to plan. `focus` is a borough to zoom to."""
    city = picture.city
    fill = picture.fill
    names = picture.city.boroughs["name"]
    shaded = fill is not None and fill.by_borough
    colours = fill.scale.paint(fill.values) if fill and shaded else [LAND] * len(names)
    tips = [f"{fill.legend.title}: {fill.write(v)}" for v in fill.values] if fill and shaded else [""] * len(names)
    data: dict[str, Any] = {
        "boroughs": [
            {"colour": colour, "tip": f"<b>{escape(name)}</b><br>{escape(tip)}"}
            for colour, name, tip in zip(colours, names, tips, strict=True)
        ],
        "shaded": shaded,
        "focus": focus,
        "highlight": picture.highlight,
        "window": picture.window or (_around_boroughs(picture) if focus is None else None),
        "zoomOnClick": zoom_on_click,
        "sites": [],
        **more,
    }
    if fill and not shaded:
        grid = blocks(city, picture.cache)
        data["image"] = {"url": grid.data_uri(fill), "bounds": grid.corners()}
    if picture.marks:
        data["keys"] = [[key.colour, key.symbol, key.size] for key in picture.marks.legend.keys]
        data["sites"] = [
            [
                *(round(site.lat, 5), round(site.lon, 5), site.key, round(site.growth, 2), site.number),
                site.site_id.encode().hex(),
                f"<b>{escape(site.title)}</b><br>" + "<br>".join(map(escape, site.lines)),
            ]
            for site in picture.marks.in_drawing_order.itertuples()
        ]
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Call("ugsDraw", data))
    return layer


def _around_boroughs(picture: Picture) -> list[float] | None:
    if not picture.boroughs:
        return None
    bounds: list[float] = picture.city.boroughs.iloc[list(picture.boroughs)].to_crs(4326).total_bounds.round(5).tolist()
    return bounds


def clicked_site(properties: dict[str, Any]) -> str | None:
    """The id of the site whose shape was clicked. Ids travel as hex, so that none can be taken for code."""
    return bytes.fromhex(properties["site"]).decode() if "site" in properties else None


def html_map(picture: Picture) -> str:
    """A page of its own. It has no street tiles, as their servers refuse saved files."""
    heading = f"<h1>{escape(picture.title)}</h1>" + "".join(f"<p>{escape(line)}</p>" for line in picture.captions)
    if picture.city.caution:
        heading += f'<p class="notice">{escape(picture.city.caution)}</p>'
    page = base_map(picture.city, picture.cache)
    footing = f"{legend_html(picture)}<p>{escape(credit_line(picture.city))}</p>"
    map_layer(picture, heading=heading, footing=footing).add_to(page)
    page.get_root().title = escape(picture.title)  # type: ignore[attr-defined]
    return str(page.get_root().render())


def legend_html(*pictures: Picture) -> str:
    """A strip that goes under a map, or under several. Legends of one title become one."""
    legends: dict[str, Legend] = {}
    for legend in (legend for picture in pictures for legend in picture.legends):
        keys = legends.get(legend.title, legend).keys
        legends[legend.title] = replace(legend, keys=list(dict.fromkeys([*keys, *legend.keys])))
    return f'<div class="ugs-legend">{"".join(map(_legend, legends.values()))}</div>'


def _legend(legend: Legend) -> str:
    keys = (
        f'<span><i class="{key.symbol}" style="background:{key.colour}"></i>{escape(key.label)}</span>'
        for key in legend.keys
    )
    return f"<div><b>{escape(legend.title)}</b>{''.join(keys)}<em>{escape(legend.note)}</em></div>"
