"""The other ways in which a tool may store an extract: each gives the shapes of the usual one."""

import bz2
import lzma

import osmium
import pyarrow
import pytest
from geopandas.testing import assert_geodataframe_equal

from tests.maps import box, degrees, plain_town
from ugs_core import InputError
from ugs_core.files.formats.pbf import message, read_blobs
from ugs_core.sources.world.extract import read_boundaries, read_map
from ugs_core.utils.progress import silent

BOUNDS = (*degrees(0, 0), *degrees(3000, 3000))
# By the number of its field in the format's `Blob`.
COMPRESSIONS = {
    "zstd": (7, lambda content: pyarrow.compress(content, "zstd", asbytes=True)),
    "lzma": (4, lambda content: lzma.compress(content, lzma.FORMAT_ALONE)),
    "xz": (4, lzma.compress),
    "bzip2": (5, bz2.compress),
    "lz4": (6, lambda content: pyarrow.compress(content, "lz4_raw", asbytes=True)),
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


def recompressed(usual, path, field, compress):
    with path.open("wb") as file:
        for blob in read_blobs(usual):
            packed = compress(blob.content())
            # The field is numbered by hand, so that the test does not rest on our own schema.
            stored = bytes([field << 3 | 2]) + message("Blob")(raw=packed).SerializeToString()[1:]
            stored += message("Blob")(raw_size=len(blob.content())).SerializeToString()
            header = message("BlobHeader")(type=blob.kind, size=len(stored)).SerializeToString()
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


def test_an_unknown_compression_is_named_with_its_cure(usual, tmp_path):
    with pytest.raises(InputError, match=r"compressed in a way that cannot be read.*osmium cat"):
        read_boundaries(recompressed(usual, tmp_path / "other.osm.pbf", 9, bytes), silent)
