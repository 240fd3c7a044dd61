"""Read an OpenStreetMap extract as tables of shapes and tags."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import shapely

from ugs_core.files.formats.pbf import cut_to_bounds, cut_to_keys, plain_pbf_errors, read_cut
from ugs_core.sources.world.names import all_names, readable_name
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress, during

KEYS = (
    *("leisure", "landuse", "natural", "amenity", "highway", "building", "waterway", "playground"),
    *("historic", "tourism", "shop", "protect_class"),
)
TAGS = (
    *KEYS,
    *("name", "access", "sport", "parking", "park_ride", "foot", "service", "junction", "building:levels"),
    *("garden:type", "operator", "fee", "indoor", "boundary"),
)
POINT_KEYS = ("leisure", "playground", "historic", "amenity")
PLACE_KEYS = ("admin_level", "place", "ISO3166-1")
PLACE_TAGS = (*PLACE_KEYS, "name", "names", "boundary", "population", "ISO3166-2")
MARGIN_DEGREES = 0.03
OUTLINE_RELATIONS = ("multipolygon", "boundary")


@dataclass(frozen=True, eq=False)
class MapData:
    """Map data is what an extract has in and around a town."""

    features: gpd.GeoDataFrame
    broken: gpd.GeoDataFrame  # streets and outlines that could not be drawn, each at one of its points if any is known
    dated: date | None  # of the data, not of the file

    def to_crs(self, crs: Any) -> "MapData":
        return replace(self, features=self.features.to_crs(crs), broken=self.broken.to_crs(crs))


def read_boundaries(path: Path, report: OnProgress) -> gpd.GeoDataFrame:
    """Return the administrative areas and named places.

    Each relation has a row with no shape, and a second row if it can be drawn.
    """

    def wanted(item: Any) -> bool:
        return not item.is_way() and ("name" in item.tags or "ISO3166-1" in item.tags)

    with _subset(path, lambda out: cut_to_keys(path, out, PLACE_KEYS, during(report, 0, 0.9))) as subset:
        objects = read_cut(subset, PLACE_KEYS)
        rows = [_row(item, PLACE_TAGS) for item in _reported(objects, during(report, 0.9, 1)) if wanted(item)]
    return _table(rows, PLACE_TAGS)


def read_map(path: Path, bounds: Sequence[float], report: OnProgress) -> MapData:
    """Return all that a city is built from, in and around these bounds."""
    west, south, east, north = bounds
    wider = MARGIN_DEGREES / max(np.cos(np.radians((south + north) / 2)), 0.1)
    around = (west - wider, south - MARGIN_DEGREES, east + wider, north + MARGIN_DEGREES)
    with _subset(path, lambda out: cut_to_bounds(path, out, around, KEYS, during(report, 0, 0.8))) as subset:
        return _read_subset(subset, during(report, 0.8, 1))


@contextmanager
def _subset(path: Path, cut: Callable[[Path], None]) -> Iterator[Path]:
    # On Windows osmium may still hold the file after an error.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, plain_pbf_errors(path):
        cut(subset := Path(folder) / "subset.osm.pbf")
        yield subset


def _read_subset(path: Path, report: OnProgress) -> MapData:
    objects = read_cut(path, KEYS)
    rows = []
    outlines = []
    members: dict[int, dict[str, Any]] = {}  # the row of a relation, by each of its ways
    last_edit = date.min
    for item in _reported(objects, report):
        row = _row(item, TAGS) if _is_feature(item) else None
        if row and row["geometry"]:
            rows.append(row)
        elif (row and item.is_way()) or _should_be_an_area(item):
            outlines.append(_row(item, TAGS) | {"geometry": _first_point(item)})
            if item.is_relation():
                members |= {member.ref: outlines[-1] for member in item.members if member.type == "w"}
        if row and item.is_way():
            last_edit = max(last_edit, item.timestamp.date())
    features = _table(rows, TAGS)
    drawn = set(features["id"])
    _place_relations(path, {way: row for way, row in members.items() if row["id"] not in drawn})
    broken = _table([row for row in outlines if row["id"] not in drawn], TAGS)
    return MapData(features[features.geometry.notna()], broken, _date_of(objects.header, last_edit))


def _is_feature(item: Any) -> bool:
    if item.is_way():
        return "highway" in item.tags or item.tags.get("natural") == "coastline"
    if item.is_node():
        return any(key in item.tags for key in POINT_KEYS)
    return bool(item.is_area() and "highway" not in item.tags)


def _should_be_an_area(item: Any) -> bool:
    """Return whether the object is an outline of a green kind, whose loss would change a plan."""
    is_outline = item.is_way() or (item.is_relation() and item.tags.get("type") in OUTLINE_RELATIONS)
    return is_outline and ("leisure" in item.tags or "landuse" in item.tags)


def _first_point(item: Any) -> bytes | None:
    for node in item.nodes if item.is_way() else ():
        if node.location.valid():
            return bytes(shapely.Point(node.lon, node.lat).wkb)
    return None


def _place_relations(path: Path, by_member: dict[int, dict[str, Any]]) -> None:
    """Give each of these rows a point of one of its ways."""
    if by_member:
        for way in osmium.FileProcessor(path, osmium.osm.WAY):
            if (row := by_member.get(way.id)) and not row["geometry"]:
                row["geometry"] = _first_point(way)


def _date_of(header: Any, last_edit: date) -> date | None:
    """Return the date that the extract states, or else that of the last edit to a street, or else None.

    An extract that keeps no dates has 1970 for every edit.
    """
    with suppress(ValueError):
        return date.fromisoformat(header.get("osmosis_replication_timestamp")[:10])
    return last_edit if last_edit.year > 1970 else None


def _reported(objects: Iterable[Any], report: OnProgress) -> Iterator[Any]:
    for number, item in enumerate(objects):
        if not number % 20_000:
            report(number / (number + 200_000), tr("Drawing the map's shapes"))
        yield item


def _row(item: Any, wanted: Sequence[str]) -> dict[str, Any]:
    # osmium ends its tags with a C++ exception, which takes longer than reading them all.
    tags = {tag.k: tag.v for tag in islice(item.tags, len(item.tags))}
    row: dict[str, Any] = {key: value for key, value in tags.items() if key in wanted}
    row["name"] = readable_name(tags)
    if "names" in wanted:
        row["names"] = all_names(tags)
    if item.is_area():
        row["id"] = f"{'w' if item.from_way() else 'r'}{item.orig_id()}"
    else:
        row["id"] = f"{item.type_str()}{item.id}"
    row["geometry"] = _shape(item)
    return row


def _shape(item: Any) -> bytes | None:
    """Return the object's shape as well-known binary, or None if the extract's edge cuts it or it is drawn wrong."""
    factory = osmium.geom.WKBFactory()
    with suppress(RuntimeError, osmium.InvalidLocationError):
        if item.is_area():
            return bytes.fromhex(factory.create_multipolygon(item))
        if item.is_way():
            return bytes.fromhex(factory.create_linestring(item))
        if item.is_node():
            return bytes.fromhex(factory.create_point(item))
    return None


def _table(rows: list[dict[str, Any]], tags: Sequence[str]) -> gpd.GeoDataFrame:
    table = pd.DataFrame({name: [row.get(name, "") for row in rows] for name in ("id", *tags)}, dtype="str")
    shapes = shapely.from_wkb(np.array([row["geometry"] for row in rows], object), on_invalid="ignore")
    return gpd.GeoDataFrame(table, geometry=shapes, crs=4326)
