"""Read places that are written in one cell: well-known text, GeoJSON, a position, or the id of a grid square."""

import json
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ugs_core.files.formats.gdal import read_rewritten
from ugs_core.files.formats.json_shapes import geojson_shape
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.files.text import as_text

NUMBER = r"([-+]?\d{1,3}(?:\.\d+)?)"
POSITION = re.compile(rf"[(\[]?\s*{NUMBER}\s*°?\s*([NS]?)\s*[,; ]\s*{NUMBER}\s*°?\s*([EW]?)\s*[)\]]?", re.IGNORECASE)
INSPIRE = re.compile(r"(?:[A-Z]{2}_)?CRS(\d{4,5})RES(\d{1,6})mN(\d{1,8})E(\d{1,8})", re.IGNORECASE)
SHORT_GRID = re.compile(r"(1|10|100)(k?m)N(\d{1,7})E(\d{1,7})")  # in units of the cell, on Europe's grid
WKT = re.compile(
    r"(?:SRID=(\d{1,6});)?\s*((?:MULTI|CURVE|COMPOUND|CIRCULAR|POINT|LINE|POLY|GEOMETRY).*)", re.IGNORECASE | re.DOTALL
)
CURVED = re.compile("CURVE|CIRCULAR|SURFACE", re.IGNORECASE)
WKB = re.compile("0[01](?:[0-9a-fA-F]{2}){20,}")


@dataclass(frozen=True, eq=False)
class Places:
    shapes: np.ndarray  # None where a cell gives none
    crs: str | None
    by_position: bool  # the order of latitude and longitude is a guess
    on_grid: bool


def holds_places(cells: pd.Series) -> bool:
    """Return whether a column clearly holds places, though its name does not say so."""
    some = [text for text in as_text(cells.head(40)) if text][:10]
    telling = all(text.count(".") == 2 or not POSITION.fullmatch(text) for text in some)
    return bool(some) and telling and shapely.is_geometry(read_places(some).shapes).mean() > 0.7


def read_places(cells: Sequence[str]) -> Places:
    shapes = np.full(len(cells), None)
    crs = None
    curved = {}
    positions = False
    on_grid = False
    with warnings.catch_warnings(action="ignore"):
        for row, text in enumerate(cells):
            if text.startswith("{"):
                shapes[row] = _from_json(text)
                crs = crs or "EPSG:4326"
            elif found := WKT.fullmatch(text):
                crs = f"EPSG:{found[1]}" if found[1] else crs
                if CURVED.search(text):
                    curved[row] = found[2]
                else:
                    shapes[row] = _parsed(shapely.from_wkt, found[2])
            elif found := POSITION.fullmatch(text):
                shapes[row] = _position(found)
                crs = "EPSG:4326"
                positions = True
            elif square := _grid_square(text):
                shapes[row], crs = square
                on_grid = True
            elif WKB.fullmatch(text):
                shapes[row] = _parsed(shapely.from_wkb, text)
                crs = f"EPSG:{srid}" if (srid := shapely.get_srid(shapes[row])) > 0 else crs
    if curved:  # GDAL draws arcs as short lines
        table = pd.DataFrame({"row": list(curved), "WKT": list(curved.values())}).replace("[\0\r\n]", " ", regex=True)
        drawn = read_rewritten("curves.csv", table.to_csv(index=False), FileConfig())
        shapes[drawn["row"].astype(int)] = drawn[SHAPE].where(drawn[SHAPE].notna(), None)
    return Places(shapes, crs, positions, on_grid)


def _parsed(parse: Callable[..., Any], text: str) -> Any:
    try:
        return parse(text, on_invalid="fix")
    except (NotImplementedError, ValueError, shapely.errors.ShapelyError):
        return None


def _from_json(text: str) -> shapely.Geometry | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(value.get("lon"), int | float) and isinstance(value.get("lat"), int | float):
        value = {"type": "Point", "coordinates": [value["lon"], value["lat"]]}
    return geojson_shape(value.get("geometry", value))


def _position(found: re.Match[str]) -> shapely.Point:
    """Return the position as a point. Latitude comes first, as portals write it, unless that number is too large."""
    first, second = (float(found[n]) * (-1 if found[n + 1].upper() in ("S", "W") else 1) for n in (1, 3))
    return shapely.Point(second, first) if abs(first) <= 90 else shapely.Point(first, second)


def _grid_square(text: str) -> tuple[shapely.Polygon, str] | None:
    if found := INSPIRE.fullmatch(text):
        code, size, north, east = map(int, found.groups())
    elif found := SHORT_GRID.fullmatch(text):
        code = 3035
        size = int(found[1]) * (1000 if found[2] == "km" else 1)
        north = int(found[3]) * size
        east = int(found[4]) * size
    else:
        return None
    return shapely.box(east, north, east + size, north + size), f"EPSG:{code}"
