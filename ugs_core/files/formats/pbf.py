"""Cut a small OpenStreetMap extract from a large one with osmium, before any outline is assembled.

In a cut, each way carries the locations of its own nodes, so the cut holds only the nodes that are wanted for their
tags. Chosen ids are kept in Python's sets, because osmium's IdTracker takes 1.4 GB for the nodes of a single town.
"""

import errno
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely
from osmium.filter import KeyFilter
from osmium.osm import NODE, RELATION, WAY

from ugs_core.utils.disk import naming_a_full_disk
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress, during

WAYS_AT_ONCE = 20_000
BYTES_PER_WAY = 200  # osmium does not say how far it has read, so progress is estimated from the number of objects
UNKNOWN_COMPRESSION = re.compile("not (implemented|supported)|blob contains no data|unknown compression")


def require_pbf(path: Path) -> None:
    with path.open("rb") as file:
        if b"OSMHeader" not in file.read(64):
            raise InputError(
                tr("{name} is not an OpenStreetMap extract (.osm.pbf). Download it again.", name=path.name)
            )


@contextmanager
def plain_pbf_errors(path: Path) -> Iterator[None]:
    """Turn osmium's errors, which differ only in their text, into messages that name the cause and the fix."""
    require_pbf(path)
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError, RuntimeError) as error:
        if re.search("(No|Not enough) space", str(error)):
            with naming_a_full_disk():
                raise OSError(errno.ENOSPC, str(error)) from None
        if re.match("Open failed|can't open file", str(error)):  # on Windows, accents in a path may cause this
            raise InputError(
                tr(
                    "The map reader cannot open a file ({error}). Keep the extract and the temporary folder at paths "
                    "that have no accents.",
                    error=error,
                )
            ) from None
        if UNKNOWN_COMPRESSION.search(str(error)):
            raise InputError(
                tr(
                    "The extract is compressed in a way that cannot be read. Save it again with zlib compression, as "
                    "`osmium cat` does, or take one from Geofabrik."
                )
            ) from None
        raise InputError(
            tr("{name} is damaged or cut off ({error}). Download it again.", name=path.name, error=error)
        ) from None


def cut_to_bounds(path: Path, out: Path, bounds: Sequence[float], keys: Sequence[str], report: OnProgress) -> None:
    """Write the ways with a node in the bounds, and the nodes there and relations on those ways that have a key."""
    box = osmium.osm.Box(*np.clip(bounds, (-180, -90, -180, -90), (180, 90, 180, 90)))
    with _cutting(path, out) as (writer, locating):
        for node in _read(path, NODE, [*locating, KeyFilter(*keys)], during(report, 0, 0.2)):
            if node.location.valid() and box.contains(node.location):
                writer.add(node)
        ways = _ways_through(_read(path, WAY, locating, during(report, 0.2, 0.7)), box)
        tagged = _read(path, RELATION, [KeyFilter(*keys)], during(report, 0.7, 0.72))
        relations = {relation.id: parts for relation in tagged if (parts := _member_ways(relation)) & ways}
        _copy(_read(path, WAY, locating, during(report, 0.72, 0.98)), ways.union(*relations.values()), writer)
        _copy(_read(path, RELATION, [], during(report, 0.98, 1)), set(relations), writer)


def cut_to_keys(path: Path, out: Path, keys: Sequence[str], report: OnProgress) -> None:
    """Write every object that has a tag with one of these keys, and the ways that such a relation is made of."""
    with _cutting(path, out) as (writer, locating):
        for node in _read(path, NODE, [*locating, KeyFilter(*keys)], during(report, 0, 0.25)):
            writer.add(node)
        ways = {way.id for way in _read(path, WAY, [KeyFilter(*keys)], during(report, 0.25, 0.35))}
        tagged = _read(path, RELATION, [KeyFilter(*keys)], during(report, 0.35, 0.4))
        relations = {relation.id: _member_ways(relation) for relation in tagged}
        _copy(_read(path, WAY, locating, during(report, 0.4, 0.95)), ways.union(*relations.values()), writer)
        _copy(_read(path, RELATION, [], during(report, 0.95, 1)), set(relations), writer)


def read_cut(path: Path, keys: Sequence[str]) -> osmium.FileProcessor:
    """Return the objects of a cut that have one of these keys, with the areas that they make."""
    with_keys = KeyFilter(*keys)
    objects = osmium.FileProcessor(path).with_areas(with_keys).with_filter(with_keys)
    # The ways carry their locations, which osmium's own index of the cut's few nodes would erase.
    objects.with_locations(None)  # type: ignore[arg-type]
    return objects


@contextmanager
def _cutting(path: Path, out: Path) -> Iterator[tuple[Any, list[Any]]]:
    """Yield the cut's writer, and the handlers that remember each node's location and give it to the ways."""
    with plain_pbf_errors(path):
        header = osmium.FileProcessor(_as_pbf(path)).header
        features = [header.get(f"pbf_optional_feature_{number}") for number in range(10)]
        with osmium.SimpleWriter(osmium.io.File(str(out), "pbf,locations_on_ways=true"), header=header) as writer:
            if "LocationsOnWays" in features:  # its ways need no handler
                yield writer, []
            else:
                with _locating(out.with_suffix(".nodes")) as locating:
                    yield writer, locating


@contextmanager
def _locating(scratch: Path) -> Iterator[list[Any]]:
    """Yield a handler, in a list, that keeps the nodes' locations in a file, as a country's would fill the memory."""
    # osmium would end the path at a comma, and write to whatever file that names.
    index = osmium.index.create_map("flex_mem" if "," in str(scratch) else f"sparse_file_array,{scratch}")
    handlers = [osmium.NodeLocationsForWays(index)]
    handlers[0].ignore_errors()  # a way may leave the extract
    try:
        yield handlers
    finally:
        # osmium never closes the file, so only emptying it frees the disk. Windows allows that once nothing maps it.
        handlers.clear()
        del index
        with suppress(OSError):
            os.truncate(scratch, 0)


def _as_pbf(path: Path) -> osmium.io.File:
    """Return the file with its format stated, and by an absolute path that osmium cannot take for an address."""
    return osmium.io.File(str(path.absolute()), "pbf")


def _read(path: Path, kind: Any, handlers: list[Any], report: OnProgress) -> Iterator[Any]:
    """Yield the objects of one kind that pass the handlers. Each is valid only until the next is read."""
    objects = osmium.FileProcessor(_as_pbf(path), kind)
    for handler in handlers:
        objects.with_filter(handler)
    halfway = path.stat().st_size / BYTES_PER_WAY
    for number, item in enumerate(objects):
        if not number % 1000:
            report(number / (number + halfway), tr("Reading the map"))
        yield item


def _copy(objects: Iterable[Any], ids: set[int], writer: Any) -> None:
    for item in objects:
        if item.id in ids:
            writer.add(item)


def _member_ways(relation: Any) -> set[int]:
    return {member.ref for member in relation.members if member.type == "w"}


def _ways_through(ways: Iterable[Any], box: Any) -> set[int]:
    """Return the ids of the ways with a node in the box. Ways are tested in batches, since a country has millions."""
    low = (box.bottom_left.lon, box.bottom_left.lat)
    high = (box.top_right.lon, box.top_right.lat)
    factory = osmium.geom.WKBFactory()
    drawn = ((way.id, _known_corners(way, factory)) for way in ways)
    found: set[int] = set()
    while batch := list(islice(drawn, WAYS_AT_ONCE)):
        ids, shapes = zip(*batch, strict=True)
        corners, way = shapely.get_coordinates(shapely.from_wkb(np.array(shapes, object)), return_index=True)
        is_inside = ((low <= corners) & (corners <= high)).all(axis=1)
        found.update(np.array(ids)[way[is_inside]].tolist())
    return found


def _known_corners(way: Any, factory: Any) -> bytes:
    """Return the way as well-known binary: a line, or else the points that the extract has of it."""
    try:
        return bytes.fromhex(factory.create_linestring(way))
    except (RuntimeError, osmium.InvalidLocationError):
        return bytes(shapely.MultiPoint([(node.lon, node.lat) for node in way.nodes if node.location.valid()]).wkb)
