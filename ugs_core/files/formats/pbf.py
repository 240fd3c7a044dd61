"""OpenStreetMap's PBF format, one block at a time.

A file is a header and then compressed blocks, each of a few thousand nodes, ways or relations.
"""

import bz2
import lzma
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

HEADER = "OSMHeader"
DATA = "OSMData"
MOST_BLOCK_BYTES = 32 * 2**20  # the format's own limit
NANODEGREES = 1e9

# The fields that we use, as (number, type); a type in brackets repeats. Protobuf carries the others along unread.
MESSAGES: dict[str, dict[str, tuple[int, str]]] = {
    "BlobHeader": {"type": (1, "string"), "size": (3, "int32")},
    "Blob": {
        "raw": (1, "bytes"),
        "raw_size": (2, "int32"),
        "zlib": (3, "bytes"),
        "lzma": (4, "bytes"),
        "bzip2": (5, "bytes"),
        "lz4": (6, "bytes"),
        "zstd": (7, "bytes"),
    },
    "Strings": {"texts": (1, "[bytes]")},
    "Node": {"id": (1, "sint64"), "keys": (2, "[uint32]"), "lat": (8, "sint64"), "lon": (9, "sint64")},
    "DenseNodes": {
        "ids": (1, "[sint64]"),
        "info": (5, "bytes"),
        "lats": (8, "[sint64]"),
        "lons": (9, "[sint64]"),
        "tags": (10, "[int32]"),
    },
    "Way": {
        "id": (1, "int64"),
        "keys": (2, "[uint32]"),
        "nodes": (8, "[sint64]"),
        "lats": (9, "[sint64]"),
        "lons": (10, "[sint64]"),
    },
    "Relation": {"id": (1, "int64"), "keys": (2, "[uint32]"), "members": (9, "[sint64]"), "types": (10, "[int32]")},
    "Group": {"nodes": (1, "[Node]"), "dense": (2, "DenseNodes"), "ways": (3, "[Way]"), "relations": (4, "[Relation]")},
    "Block": {
        "strings": (1, "Strings"),
        "groups": (2, "[Group]"),
        "granularity": (17, "int32"),
        "lat_offset": (19, "int64"),
        "lon_offset": (20, "int64"),
    },
}


@dataclass(frozen=True)
class Blob:
    """A block as it is stored."""

    kind: str
    stored: bytes
    end: int  # its place in the file

    def content(self) -> bytes:
        blob = message("Blob").FromString(self.stored)
        if not 0 <= blob.raw_size <= MOST_BLOCK_BYTES:
            raise ValueError(tr("a block is too large"))
        try:
            return _unpacked(blob)
        except (OSError, lzma.LZMAError, zlib.error) as error:  # no disk is used here, so an OSError is damage too
            raise ValueError(str(error)) from None

    def block(self) -> Any:
        return message("Block").FromString(self.content())


def _unpacked(blob: Any) -> bytes:
    import pyarrow

    if blob.zlib:
        return zlib.decompressobj().decompress(blob.zlib, MOST_BLOCK_BYTES)
    if blob.lzma:
        return lzma.LZMADecompressor().decompress(blob.lzma, MOST_BLOCK_BYTES)
    if blob.bzip2:
        return bz2.BZ2Decompressor().decompress(blob.bzip2, MOST_BLOCK_BYTES)
    if blob.lz4:
        return bytes(pyarrow.decompress(blob.lz4, blob.raw_size, "lz4_raw"))
    if blob.zstd:
        return bytes(pyarrow.decompress(blob.zstd, blob.raw_size, "zstd"))
    if blob.raw_size and not blob.raw:
        raise InputError(
            tr(
                "The extract is compressed in a way that cannot be read. Save it again with zlib compression, as "
                "`osmium cat` does, or take one from Geofabrik."
            )
        )
    return bytes(blob.raw)


def require_pbf(path: Path) -> None:
    with path.open("rb") as file:
        if HEADER.encode() not in file.read(64):
            raise InputError(
                tr("{name} is not an OpenStreetMap extract (.osm.pbf). Download it again.", name=path.name)
            )


def read_blobs(path: Path) -> Iterator[Blob]:
    with path.open("rb") as file:
        while length := file.read(4):
            header = message("BlobHeader").FromString(_exactly(file, int.from_bytes(length)))
            stored = _exactly(file, header.size)
            yield Blob(header.type, stored, file.tell())


def _exactly(file: IO[bytes], size: int) -> bytes:
    if not 0 < size <= MOST_BLOCK_BYTES or len(data := file.read(size)) < size:
        raise ValueError(tr("it ends in the middle of a block"))
    return data


def encode_blob(kind: str, content: bytes, compression: int = 1) -> bytes:
    """A block as it is written to a file. `compression` is zlib's level."""
    blob = message("Blob")(raw_size=len(content), zlib=zlib.compress(content, compression)).SerializeToString()
    header = message("BlobHeader")(type=kind, size=len(blob)).SerializeToString()
    return b"".join([len(header).to_bytes(4), header, blob])


@cache
def message(name: str) -> Any:
    """The Protobuf class of one of the `MESSAGES`."""
    from google.protobuf.message_factory import GetMessageClass

    return GetMessageClass(_schema().FindMessageTypeByName(name))


@cache
def _schema() -> Any:
    from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorProto
    from google.protobuf.descriptor_pool import DescriptorPool

    schema = FileDescriptorProto(name="osm")
    for name, fields in MESSAGES.items():
        described = schema.message_type.add(name=name)
        for field_name, (number, written) in fields.items():
            kind = written.strip("[]")
            field = described.field.add(name=field_name, number=number)
            field.label = field.LABEL_OPTIONAL if kind == written else field.LABEL_REPEATED
            if kind in MESSAGES:
                field.type_name = kind
            else:
                field.type = FieldDescriptorProto.Type.Value(f"TYPE_{kind.upper()}")
            if kind != written and "int" in kind:
                field.options.packed = True
    pool = DescriptorPool()
    pool.Add(schema)
    return pool
