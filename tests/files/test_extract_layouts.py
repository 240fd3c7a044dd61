"""The other ways in which a tool may store an extract: each gives the usual shapes, or a refusal with its cure."""

import bz2
import lzma
import re
import zlib

import osmium
import pyarrow
import pytest
from geopandas.testing import assert_geodataframe_equal

from tests.maps import box, degrees, plain_town
from ugs_core import InputError
from ugs_core.sources.world.extract import read_boundaries, read_map
from ugs_core.utils.progress import silent

BOUNDS = (*degrees(0, 0), *degrees(3000, 3000))
# By the number of its field in the format's `Blob`.
COMPRESSIONS = {
    "zlib": (3, zlib.compress),
    "lz4": (6, lambda content: pyarrow.compress(content, "lz4_raw", asbytes=True)),
}
UNREADABLE = {
    "zstd": (7, lambda content: pyarrow.compress(content, "zstd", asbytes=True)),
    "lzma": (4, lambda content: lzma.compress(content, lzma.FORMAT_ALONE)),
    "xz": (4, lzma.compress),
    "bzip2": (5, bz2.compress),
    "unknown": (9, bytes),
}


@pytest.fixture
def usual(tmp_path):
    drawn = plain_town()
    drawn.boundary("Split", 9, box(100, 100, 50, 50), box(20_000, 20_000, 50, 50))
    drawn.area(400, 400, 90, 90, leisure="park", name="Cut Park", cut=True)
    drawn.area(30_000, 30_000, 90, 90, leisure="park", name="Far Park")
    return drawn.write(tmp_path / "usual.osm.pbf")


def assert_same_map(path, usual, bounds=BOUNDS):
    found = read_map(path, bounds, silent)
    expected = read_map(usual, bounds, silent)
    assert len(expected.features) > 200
    assert_geodataframe_equal(found.features, expected.features)
    assert_geodataframe_equal(found.broken, expected.broken)
    assert_geodataframe_equal(read_boundaries(path, silent), read_boundaries(usual, silent))


def with_locations_on_ways(usual, path):
    """As `osmium add-locations-to-ways` writes it, without the nodes that have no tags."""
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(usual).with_locations():
            if item.tags or not item.is_node():
                writer.add(item)
    return path


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def recompressed(usual, path, field, compress):
    """The extract with each block packed into this field of its `Blob`. osmium cannot write most of these."""
    plain = path.with_name("plain.osm.pbf")
    with osmium.SimpleWriter(osmium.io.File(str(plain), "pbf,pbf_compression=none")) as writer:
        osmium.apply(str(usual), writer)
    with plain.open("rb") as source, path.open("wb") as file:
        while length := source.read(4):
            kind, mark, size = source.read(int.from_bytes(length)).partition(b"\x18")
            blob = source.read(sum((byte & 127) << 7 * place for place, byte in enumerate(size)))
            content = re.sub(rb"^\n[\x80-\xff]*[\x00-\x7f]", b"", blob)  # less its field's number and length
            packed = compress(content)
            stored = b"\x10" + varint(len(content)) + bytes([field << 3 | 2]) + varint(len(packed)) + packed
            header = kind + mark + varint(len(stored))
            file.write(len(header).to_bytes(4) + header + stored)
    return path


def test_locations_on_ways_give_the_same_map(usual, tmp_path):
    assert_same_map(with_locations_on_ways(usual, tmp_path / "ways.osm.pbf"), usual)


def test_locations_on_ways_give_the_same_part_of_a_real_town(data, tmp_path):
    usual = data / "world" / "lauf" / "lauf.osm.pbf"
    assert_same_map(with_locations_on_ways(usual, tmp_path / "ways.osm.pbf"), usual, (11.24, 49.48, 11.25, 49.49))


@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_each_compression_gives_the_same_map(usual, tmp_path, compression):
    assert_same_map(recompressed(usual, tmp_path / "other.osm.pbf", *COMPRESSIONS[compression]), usual)


@pytest.mark.parametrize("compression", COMPRESSIONS)
def test_a_block_that_does_not_unpack_is_damage(usual, tmp_path, compression):
    path = recompressed(usual, tmp_path / "other.osm.pbf", COMPRESSIONS[compression][0], lambda content: b"\xff" * 99)
    with pytest.raises(InputError, match="damaged or cut off"):
        read_boundaries(path, silent)


@pytest.mark.parametrize("compression", UNREADABLE)
def test_another_compression_is_named_with_its_cure(usual, tmp_path, compression):
    with pytest.raises(InputError, match=r"compressed in a way that cannot be read.*osmium cat"):
        read_boundaries(recompressed(usual, tmp_path / "other.osm.pbf", *UNREADABLE[compression]), silent)


def test_ways_that_come_before_their_nodes_give_the_same_map(usual, tmp_path):
    with osmium.SimpleWriter(path := tmp_path / "unsorted.osm.pbf") as writer:
        for kind in (osmium.osm.RELATION, osmium.osm.WAY, osmium.osm.NODE):
            for item in osmium.FileProcessor(usual, kind):
                writer.add(item)
    assert_same_map(path, usual)
