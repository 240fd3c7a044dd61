"""A small extract cut from a large one, before any shape is built.

osmium keeps every node's place in memory while it builds shapes, and its Python interface has no filter by place. So
the cut is made here, on arrays of ids, in a few passes that each hold one block and the ids chosen so far.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ugs_core.files.formats.pbf import DATA, HEADER, NANODEGREES, encode_blob, message, read_blobs, require_pbf
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress, during

WAY_MEMBER = 1
USUAL_GRANULARITY = 100  # nanodegrees


@dataclass
class _Extract:
    """A file that is read several times. The first pass learns what each block holds, and the others skip by that."""

    path: Path
    holds: dict[int, set[str]] = field(default_factory=dict)

    def blocks(self, kind: str, report: OnProgress) -> Iterator[Any]:
        """Those with some `nodes`, `ways` or `relations`."""
        size = self.path.stat().st_size
        for blob in read_blobs(self.path):
            if blob.kind != DATA or kind not in self.holds.get(blob.end, {kind}):
                continue
            report(blob.end / size, tr("Reading the map"))
            block = blob.block()
            self.holds[blob.end] = _kinds_in(block)
            if kind in self.holds[blob.end]:
                yield block


def cut_to_bounds(path: Path, out: Path, bounds: Sequence[float], keys: Sequence[str], report: OnProgress) -> None:
    """The nodes in these bounds, the ways through them, and the relations on those that have one of the `keys`."""
    extract = _Extract(path)
    with plain_pbf_errors(path):
        nodes = _gather(_nodes_within(block, bounds) for block in extract.blocks("nodes", during(report, 0, 0.25)))
        ways = _gather(
            _ways_through(block, nodes, bounds) for block in extract.blocks("ways", during(report, 0.25, 0.6))
        )
        relations = _gather(
            _relations_on(block, ways, keys) for block in extract.blocks("relations", during(report, 0.6, 0.62))
        )
        _write_whole(extract, out, nodes, ways, relations, during(report, 0.62, 1))


def cut_to_keys(path: Path, out: Path, keys: Sequence[str], report: OnProgress) -> None:
    """Whatever has a tag with one of these keys, whole."""
    extract = _Extract(path)
    with plain_pbf_errors(path):
        nodes = _gather(_tagged_nodes(block, keys) for block in extract.blocks("nodes", during(report, 0, 0.25)))
        ways = _gather(
            _ids(_tagged(block, "ways", keys)) for block in extract.blocks("ways", during(report, 0.25, 0.55))
        )
        relations = _gather(
            _ids(_tagged(block, "relations", keys)) for block in extract.blocks("relations", during(report, 0.55, 0.57))
        )
        _write_whole(extract, out, nodes, ways, relations, during(report, 0.57, 1))


@contextmanager
def plain_pbf_errors(path: Path) -> Iterator[None]:
    from google.protobuf.message import DecodeError

    require_pbf(path)
    try:
        yield
    except InputError:
        raise
    except (DecodeError, ValueError, IndexError, RuntimeError) as error:
        raise InputError(
            tr("{name} is damaged or cut off ({error}). Download it again.", name=path.name, error=error)
        ) from None


def _write_whole(extract: _Extract, out: Path, nodes: Ints, ways: Ints, relations: Ints, report: OnProgress) -> None:
    """These objects with all that they are made of: a relation's ways, and a way's nodes."""
    relation_blobs, members = _narrowed(extract, "relations", relations, _member_ways, during(report, 0, 0.05))
    way_blobs, corners = _narrowed(extract, "ways", np.union1d(ways, members), _nodes_of, during(report, 0.05, 0.5))
    nodes = np.union1d(nodes, corners)
    with out.open("wb") as file:
        file.write(encode_blob(HEADER, next(read_blobs(extract.path)).content()))
        for block in extract.blocks("nodes", during(report, 0.5, 1)):
            if _keep_only(block, "nodes", nodes):
                file.write(encode_blob(DATA, block.SerializeToString()))
        file.writelines([*way_blobs, *relation_blobs])


def _narrowed(
    extract: _Extract, kind: str, wanted: Ints, parts_of: Callable[[list[Any]], Ints], report: OnProgress
) -> tuple[list[bytes], Ints]:
    """The blocks of the `wanted` ways or relations, after any nodes that they carry, and the ids of their parts."""
    node_blobs = []
    blobs = []
    parts = []
    for block in extract.blocks(kind, report):
        if _keep_only(block, kind, wanted):
            blobs.append(encode_blob(DATA, block.SerializeToString()))
            parts.append(parts_of(_objects(block, kind)))
            if carried := _carried_nodes(block):
                node_blobs.append(encode_blob(DATA, carried.SerializeToString()))
    return [*node_blobs, *blobs], _gather(iter(parts))


def _carried_nodes(block: Any) -> Any | None:
    """Return a block of the nodes whose locations are stored on this block's ways, or None if there are none.

    A file with the feature LocationsOnWays leaves out the nodes that have no tags, and osmium needs them for shapes.
    """
    ways = [way for way in _objects(block, "ways") if way.lats]
    if not ways:
        return None
    ids, first = np.unique(_nodes_of(ways), return_index=True)
    lats = _ragged([way.lats for way in ways])[1][first]
    lons = _ragged([way.lons for way in ways])[1][first]
    dense = {
        name: np.diff(values, prepend=0).tolist() for name, values in (("ids", ids), ("lats", lats), ("lons", lons))
    }
    return message("Block")(
        strings={"texts": [b""]},
        groups=[{"dense": dense}],
        granularity=block.granularity or USUAL_GRANULARITY,
        lat_offset=block.lat_offset,
        lon_offset=block.lon_offset,
    )


def _keep_only(block: Any, kind: str, wanted: Ints) -> bool:
    """Empties the block of all but the `wanted` objects of one kind. Returns whether any is left."""
    for group in block.groups:
        for name in ("nodes", "ways", "relations"):
            objects = list(getattr(group, name)) if name == kind else []
            kept = [objects[number] for number in np.flatnonzero(_among(_ids(objects), wanted))]
            group.ClearField(name)
            getattr(group, name).extend(kept)
        if kind == "nodes" and (chosen := _among(_summed(group.dense.ids), wanted)).any():
            _keep_dense(group.dense, chosen)
        else:
            group.ClearField("dense")
    return bool(_kinds_in(block))


def _keep_dense(dense: Any, chosen: Bools) -> None:
    tags = np.asarray(dense.tags, np.int64)
    columns = {name: np.diff(_summed(getattr(dense, name))[chosen], prepend=0) for name in ("ids", "lats", "lons")}
    columns["tags"] = tags[chosen[_tag_layout(tags)[0]]]
    dense.Clear()
    for name, values in columns.items():
        getattr(dense, name).extend(values.tolist())


def _tag_layout(tags: Ints) -> tuple[Ints, Bools]:
    """For each number in a run of dense tags, its node and whether it is a key. Each node's pairs end with a 0."""
    ends = tags == 0
    node = np.cumsum(ends) - ends
    starts = np.append(0, np.flatnonzero(ends) + 1)
    is_key = (np.arange(len(tags)) - starts[node]) % 2 == 0
    return node, is_key & ~ends


def _nodes_within(block: Any, bounds: Sequence[float]) -> Ints:
    west, south, east, north = bounds
    plain = _objects(block, "nodes")

    def column(name: str) -> Ints:
        dense = [_summed(getattr(group.dense, f"{name}s")) for group in block.groups]
        return np.concatenate([*dense, np.array([getattr(node, name) for node in plain], np.int64)])

    def degrees(name: str) -> Floats:
        offset = getattr(block, f"{name}_offset")
        return np.asarray((offset + (block.granularity or USUAL_GRANULARITY) * column(name)) / NANODEGREES)

    lon = degrees("lon")
    lat = degrees("lat")
    return column("id")[(west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)]


def _tagged_nodes(block: Any, keys: Sequence[str]) -> Ints:
    found = [_ids(_tagged(block, "nodes", keys))]
    if numbers := _string_numbers(block, keys):
        for group in block.groups:
            tags = np.asarray(group.dense.tags, np.int64)
            node, is_key = _tag_layout(tags)
            found.append(_summed(group.dense.ids)[node[is_key & np.isin(tags, list(numbers))]])
    return np.concatenate(found)


def _tagged(block: Any, kind: str, keys: Sequence[str]) -> list[Any]:
    numbers = _string_numbers(block, keys)
    return [item for item in _objects(block, kind) if not numbers.isdisjoint(item.keys)] if numbers else []


def _string_numbers(block: Any, keys: Sequence[str]) -> set[int]:
    wanted = {key.encode() for key in keys}
    return {number for number, text in enumerate(block.strings.texts) if text in wanted}


def _ways_through(block: Any, nodes: Ints, bounds: Sequence[float]) -> Ints:
    """Return the ways that have one of these nodes, or that carry a node of their own within the bounds."""
    ways = _objects(block, "ways")
    way, node = _ragged([way.nodes for way in ways])
    is_inside = _among(node, nodes)
    if carried := _carried_nodes(block):
        is_inside |= _among(node, _nodes_within(carried, bounds))
    return _ids([ways[number] for number in np.unique(way[is_inside])])


def _relations_on(block: Any, ways: Ints, keys: Sequence[str]) -> Ints:
    tagged = _tagged(block, "relations", keys)
    return _ids([relation for relation in tagged if _among(_member_ways([relation]), ways).any()])


def _nodes_of(ways: list[Any]) -> Ints:
    return _ragged([way.nodes for way in ways])[1]


def _member_ways(relations: list[Any]) -> Ints:
    members = _ragged([relation.members for relation in relations])[1]
    types = np.fromiter(chain.from_iterable(relation.types for relation in relations), np.int64)
    return np.asarray(members[types == WAY_MEMBER])


def _ragged(rows: list[Any]) -> tuple[Ints, Ints]:
    """Rows of ids, each stored as steps from the one before, as every id's row and value."""
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    running = np.cumsum(np.fromiter(chain.from_iterable(rows), np.int64, lengths.sum()))
    row = np.repeat(np.arange(len(rows)), lengths)
    before_row = np.append(0, running)[np.cumsum(lengths) - lengths]
    return row, running - before_row[row]


def _summed(steps: Any) -> Ints:
    return np.cumsum(np.asarray(steps, np.int64))


def _kinds_in(block: Any) -> set[str]:
    kinds = {name for group in block.groups for name in ("nodes", "ways", "relations") if getattr(group, name)}
    return kinds | {"nodes" for group in block.groups if group.dense.ids}


def _objects(block: Any, kind: str) -> list[Any]:
    return [item for group in block.groups for item in getattr(group, kind)]


def _ids(objects: list[Any]) -> Ints:
    return np.array([item.id for item in objects], np.int64)


def _gather(parts: Iterator[Ints]) -> Ints:
    """Sorted, each once."""
    return np.unique(np.concatenate([np.zeros(0, np.int64), *parts]))


def _among(ids: Ints, ordered: Ints) -> Bools:
    if not len(ordered):
        return np.zeros(len(ids), bool)
    return np.asarray(ordered.take(np.searchsorted(ordered, ids), mode="clip") == ids)
