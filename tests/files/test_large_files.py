"""Files that are cut down while they are read, against readers of the whole file."""

import json
import zipfile

import numpy as np
import osmium
import pandas as pd
import pytest

from tests.maps import box, degrees, plain_town
from ugs_core import InputError
from ugs_core.files.formats.pbf import cut_to_bounds, cut_to_keys
from ugs_core.files.options import FileConfig
from ugs_core.files.rasters.geotiff import write_raster
from ugs_core.files.reading import read_file
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.findings import Findings
from ugs_core.utils.progress import silent


def objects(path, *, is_cut=False):
    """As osmium reads them, by kind and id: the tags, and the place or the parts. A way's nodes have their places."""
    found = {}
    for item in osmium.FileProcessor(path).with_locations(None if is_cut else "flex_mem"):
        if item.is_node():
            parts = item.lon, item.lat
        elif item.is_way():
            parts = [(node.ref, node.x, node.y) for node in item.nodes]
        else:
            parts = [(member.type, member.ref) for member in item.members]
        found[item.type_str(), item.id] = dict(item.tags), parts
    return found


def with_their_parts(whole, chosen):
    chosen = chosen | {part for key in chosen if key[0] == "r" for part in whole[key][1] if part[0] == "w"}
    return {key: whole[key] for key in chosen & whole.keys()}


def within(whole, bounds, keys):
    west, south, east, north = bounds
    nodes = {k for k, (_, at) in whole.items() if k[0] == "n" and west <= at[0] <= east and south <= at[1] <= north}
    ways = {k for k, (_, parts) in whole.items() if k[0] == "w" and any(("n", part[0]) in nodes for part in parts)}
    relations = {k for k, (_, parts) in whole.items() if k[0] == "r" and ways.intersection(parts)}
    return with_their_parts(whole, ways | {k for k in nodes | relations if whole[k][0].keys() & set(keys)})


@pytest.mark.parametrize("layout", ["pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none"])
def test_a_cut_holds_just_what_osmium_finds_there(tmp_path, layout):
    drawn = plain_town()
    drawn.boundary("Far", 8, box(9000, 9000, 100, 100))
    drawn.boundary("Split", 9, box(100, 100, 50, 50), box(7000, 7000, 50, 50), cut=True)
    drawn.node(120, 130, note="place", a="b")  # a value, not a key
    drawn.write(osmium.io.File(str(path := tmp_path / "map.osm.pbf"), layout))
    whole, bounds = objects(path), (*degrees(50, 50), *degrees(700, 700))
    cut_to_bounds(path, tmp_path / "near.pbf", bounds, ["boundary", "note"], silent)
    assert objects(tmp_path / "near.pbf", is_cut=True) == within(whole, bounds, ["boundary", "note"])
    cut_to_keys(path, tmp_path / "tagged.pbf", ["place", "leisure", "admin_level"], silent)
    tagged = {key for key, (tags, _) in whole.items() if tags.keys() & {"place", "leisure", "admin_level"}}
    assert objects(tmp_path / "tagged.pbf", is_cut=True) == with_their_parts(whole, tagged)


def test_so_does_a_cut_of_a_real_extract(data, tmp_path):
    path, bounds = data / "world" / "lauf" / "lauf.osm.pbf", (11.27001, 49.50501, 11.28501, 49.51501)
    cut_to_bounds(path, tmp_path / "near.pbf", bounds, ["landuse"], silent)
    cut = objects(tmp_path / "near.pbf", is_cut=True)
    corners = {part for key, (_, parts) in cut.items() if key[0] == "w" for part in parts}
    assert len(cut) + len(corners) > 5000
    assert cut == within(objects(path), bounds, ["landuse"])


@pytest.mark.parametrize("folder", ["plain", "Smith, J"])
def test_a_cut_leaves_no_locations_on_the_disk(tmp_path, folder):
    path = plain_town().write(tmp_path / "map.osm.pbf")
    (out := tmp_path / folder / "tagged.pbf").parent.mkdir()
    cut_to_keys(path, out, ["leisure"], silent)
    assert {file for file in tmp_path.rglob("*") if file.is_file() and file.stat().st_size} == {path, out}


def roll(**members):
    features = [
        {
            "type": "Feature",
            "properties": {"id": number, "use": 9100 if number % 7 == 0 else 1000, "rue": "Érables"},
            "geometry": {"type": "Point", "coordinates": [number + 0.5, 45]},
        }
        for number in range(60)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32188"}}
    return json.dumps({"type": "FeatureCollection", "features": features, "crs": crs, **members}, ensure_ascii=False)


def read_vacant(path):
    notes = Findings("")
    return read_file(path, FileConfig(keep={"use": ["9100"]}), set(), notes), " ".join(map(str, notes.findings))


@pytest.mark.parametrize(("encoding", "zipped"), [("utf-8", False), ("utf-8-sig", True), ("cp1252", False)])
def test_a_large_geojson_is_filtered_as_it_is_read(tmp_path, monkeypatch, encoding, zipped):
    content = roll().encode(encoding)
    path = tmp_path / ("roll.zip" if zipped else "roll.geojson")
    path.write_bytes(zip_bytes({"roll.geojson": content}) if zipped else content)
    whole, _ = read_vacant(path)
    monkeypatch.setattr("ugs_core.files.formats.streaming.LARGE_BYTES", 1000)
    monkeypatch.setattr("ugs_core.files.formats.streaming.FEATURES_AT_ONCE", 11)
    streamed, notes = read_vacant(path)
    pd.testing.assert_frame_equal(streamed, whole)
    assert (list(streamed["id"]), streamed.attrs["crs"]) == (list(range(0, 60, 7)), "EPSG:32188")
    assert ("Kept 9 of its 60 rows" in notes) == (encoding != "cp1252")


@pytest.mark.parametrize(("text", "message"), [(roll()[:-900], "cut off"), (roll(numberMatched=99), "cut it short")])
def test_one_that_is_not_whole_is_refused(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr("ugs_core.files.formats.streaming.LARGE_BYTES", 1000)
    monkeypatch.setattr("ugs_core.files.formats.streaming.FEATURES_AT_ONCE", 11)
    (tmp_path / "roll.geojson").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_vacant(tmp_path / "roll.geojson")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_large_csv_is_read_as_a_small_one_is(tmp_path, monkeypatch, encoding):
    """Its accents come only after the part from which the encoding is told."""
    rows = [("id", "use", "rue"), *((str(n), "9100", "Oak" if n < 50 else '"Érables, 1\u00a0er"') for n in range(60))]
    (path := tmp_path / "roll.csv").write_text("Our roll\n" + "\n".join(map(";".join, rows)), encoding)
    whole, _ = read_vacant(path)
    monkeypatch.setattr("ugs_core.files.formats.streaming.LARGE_BYTES", 100)
    monkeypatch.setattr("ugs_core.files.formats.streaming.SAMPLE_BYTES", 400)
    streamed, notes = read_vacant(path)
    assert "Kept 60 of its 60 rows" in notes
    pd.testing.assert_frame_equal(streamed, whole, check_index_type=False)


@pytest.mark.parametrize("sheet", ["input_metadata.xlsx", "Quellen.xlsx", "sources.csv"])
def test_a_zipped_grid_is_read_and_not_the_papers_beside_it(tmp_path, sheet):
    write_raster(tmp_path / "pop.tif", np.full((2, 3), 5.0), "EPSG:4326", (3, 1), 0.001)
    table = pd.DataFrame({"Country": ["Spain"], "Population": [47e6]})
    table.to_csv(tmp_path / sheet, index=False) if sheet.endswith("csv") else table.to_excel(tmp_path / sheet)
    with zipfile.ZipFile(tmp_path / "tile.zip", "w") as archive:
        archive.writestr("guide.pdf", "%PDF")
        for name in ("pop.tif", sheet):
            archive.write(tmp_path / name, name)
    cells = read_file(tmp_path / "tile.zip", FileConfig(), {"population", "lon", "lat"}, Findings(""))
    assert cells["population"].sum() == 30
