"""An OpenStreetMap extract as tables of shapes and tags."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress

TAGS = (
    *("name", "name:en", "leisure", "landuse", "natural", "amenity", "access", "sport", "playground", "parking"),
    *("place", "highway", "foot", "service", "area", "building", "building:levels", "garden:type", "waterway"),
    "population",
)
PLACE_TAGS = (
    "name",
    "name:en",
    "official_name",
    "admin_level",
    "boundary",
    "place",
    "population",
    "ISO3166-1",
    "ISO3166-2",
)
KEYS = ("leisure", "landuse", "natural", "amenity", "highway", "building", "place", "waterway", "playground")
MARGIN_DEGREES = 0.03


def require_pbf(path: Path) -> None:
    with path.open("rb") as file:
        if b"OSMHeader" not in file.read(64):
            raise InputError(
                tr("{name} is not an OpenStreetMap extract (.osm.pbf). Download it again.", name=path.name)
            )


def read_boundaries(path: Path, report: OnProgress) -> gpd.GeoDataFrame:
    """Administrative areas, named places, and relations that name a country."""
    import osmium

    objects = osmium.FileProcessor(path).with_areas(osmium.filter.KeyFilter("boundary", "place"))
    objects.with_filter(osmium.filter.KeyFilter("boundary", "place"))
    found = (
        o for o in _checked(objects, path, report) if not o.is_way() and ("name" in o.tags or "ISO3166-1" in o.tags)
    )
    return _table(found, PLACE_TAGS, keep_shapeless=True)


def read_features(path: Path, bounds: Sequence[float], report: OnProgress) -> gpd.GeoDataFrame:
    """All that a city is built from, in and around these bounds."""
    import osmium

    west, south, east, north = np.array(bounds) + MARGIN_DEGREES * np.array([-1, -1, 1, 1])

    def near(place: Any) -> bool:
        return bool(place.valid() and west < place.lon < east and south < place.lat < north)

    def wanted(item: Any) -> bool:
        if item.is_way():
            if "highway" in item.tags:
                return len(item.nodes) > 1 and (near(item.nodes[0].location) or near(item.nodes[-1].location))
            return bool(item.tags.get("natural") == "coastline")
        if item.is_node():
            return near(item.location) and any(key in item.tags for key in ("leisure", "place", "playground"))
        if not item.is_area() or "highway" in item.tags:
            return False
        # A lake or a forest may start far away.
        return "building" not in item.tags or any(near(ring[0].location) for ring in item.outer_rings())

    objects = (
        osmium.FileProcessor(path)
        .with_areas(osmium.filter.KeyFilter(*KEYS))
        .with_filter(osmium.filter.KeyFilter(*KEYS))
    )
    table = _table(filter(wanted, _checked(objects, path, report)), TAGS)
    return table[table.intersects(shapely.box(west, south, east, north))].reset_index(drop=True)


def _checked(objects: Iterable[Any], path: Path, report: OnProgress) -> Iterator[Any]:
    require_pbf(path)
    try:
        for number, item in enumerate(objects):
            if not number % 20_000:
                report(number / (number + 200_000), tr("Reading the map"))
            yield item
    except RuntimeError as error:
        raise InputError(
            tr("{name} is damaged or cut off ({error}). Download it again.", name=path.name, error=error)
        ) from None


def _table(objects: Iterable[Any], tags: Sequence[str], *, keep_shapeless: bool = False) -> gpd.GeoDataFrame:
    import osmium

    factory, ids, shapes, rows, known = osmium.geom.WKBFactory(), [], [], [], set(tags)
    makers: dict[str, Any] = {
        "n": factory.create_point,
        "w": factory.create_linestring,
        "a": factory.create_multipolygon,
    }
    for item in objects:
        kind, shape = item.type_str(), None
        with suppress(RuntimeError, KeyError, osmium.InvalidLocationError):  # cut by the extract's edge, or drawn wrong
            shape = bytes.fromhex(makers[kind](item))
        if shape or keep_shapeless:
            ids.append(f"{'w' if item.from_way() else 'r'}{item.orig_id()}" if kind == "a" else f"{kind}{item.id}")
            shapes.append(shape)
            rows.append({key: value for key, value in item.tags if key in known})
    table = pd.DataFrame(rows, columns=list(tags), dtype="str").fillna("").assign(id=pd.Series(ids, dtype="str"))
    return gpd.GeoDataFrame(table, geometry=shapely.from_wkb(np.array(shapes, object), on_invalid="ignore"), crs=4326)
