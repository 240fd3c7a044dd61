"""A large extract made of a small one and many copies of another, laid out far from it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ugs_core.files.formats.pbf import DATA, HEADER, NANODEGREES, encode_blob, read_blobs

ID_STEP = 20_000_000_000  # above every real id
COPIES_IN_A_ROW = 40
USUAL_COMPRESSION = 6


def write_tiled(own: Path, other: Path, out: Path, copies: int) -> None:
    with out.open("wb") as file:
        file.write(encode_blob(HEADER, next(read_blobs(own)).content()))
        for kind in ("dense", "ways", "relations"):
            for block in _blocks(own, kind):
                file.write(encode_blob(DATA, block.SerializeToString()))
            blocks = list(_blocks(other, kind))
            for copy in range(copies):
                for block in blocks:
                    _move(block, copy)
                    file.write(encode_blob(DATA, block.SerializeToString(), USUAL_COMPRESSION))


def _blocks(path: Path, kind: str) -> Iterator[Any]:
    """With only their groups of this kind, as a block may hold the last nodes and the first ways."""
    for block in (blob.block() for blob in read_blobs(path) if blob.kind == DATA):
        for group in [group for group in block.groups if group.ListFields()[0][0].name != kind]:
            block.groups.remove(group)
        if block.groups:
            yield block


def _move(block: Any, copy: int) -> None:
    """To the next ids, and to the place of this copy. Only the first id of a list is stored whole."""
    row, column = divmod(copy, COPIES_IN_A_ROW)
    block.lon_offset = round(column * NANODEGREES)
    block.lat_offset = round(row * NANODEGREES)
    for group in block.groups:
        lists = [group.dense.ids, *(way.nodes for way in group.ways), *(own.members for own in group.relations)]
        for ids in filter(None, lists):
            ids[0] += ID_STEP
        for item in (*group.ways, *group.relations):
            item.id += ID_STEP
