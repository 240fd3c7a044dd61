"""Any city by name: from saved files, and from a loopback server that misbehaves as the real ones do."""

import gzip
import json
import re

import geopandas as gpd
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

from tests.cities import said
from tests.maps import box, plain_town
from tests.portal import Portal
from tests.towns import town, write_city
from tests.world_services import (
    CANARIES,
    DATED,
    INDEX,
    LATEST,
    TILES,
    TOWNS,
    serve_ages,
    serve_extract,
    serve_las_palmas,
    serve_liechtenstein,
    worldpop_address,
)
from ugs_core import export, plan
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.load import load_city
from ugs_core.cli import commands
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.world.add import add_layers
from ugs_core.sources.world.fetch import build_from, downloads_for, fetch_town
from ugs_core.sources.world.gazetteer import search_towns
from ugs_core.sources.world.regions import region_covering
from ugs_core.sources.world.town import Town
from ugs_core.utils.disk import zip_bytes
from ugs_core.utils.errors import InputError, Stopped
from ugs_core.utils.progress import silent


def first(question, choices):
    return 0


@pytest.fixture
def portal(data, monkeypatch):
    with Portal() as opened:
        monkeypatch.setenv("UGS_MIRROR", opened.url)
        serve_liechtenstein(opened, data)
        yield opened


def fetch_vaduz(out, report=silent, **options):
    return fetch_town(search_towns("vaduz", None, silent)[0], out, first, report, **options)


def test_las_palmas_from_two_files_to_a_plan(data, tmp_path):
    folder = data / "world" / "las_palmas"
    city = load_city(build_from(folder, "Las Palmas", "es", tmp_path / "city", first, silent))
    assert city.demand["people"].sum() == pytest.approx(378_675, rel=0.05)
    official = gpd.read_file(folder / "official_boundary.geojson").to_crs(city.crs).union_all()
    assert city.boroughs.union_all().intersection(official).area > 0.95 * official.area
    assert (city.currency, city.borough_name, city.doubts) == ("EUR", "district", ())
    assert not city.demand.within(city.layer("water").union_all()).any()
    assert city.layer("water").area.sum() > 20e6  # the sea
    assert all(words in said(city, "assumed") for words in ("of our making", "leads, not offers", "378,675"))
    result = plan(city, Scenario.preset("practical", allocations=["baseline"]))
    assert result.summary["status"][0] == "optimal"
    export(result, tmp_path / "out")
    for name in ("map_baseline.html", "sites.geojson", "credits.txt"):
        assert "openstreetmap.org/copyright" in (tmp_path / "out" / name).read_text("utf-8")


def test_malta_loses_nobody_to_the_sea(data, tmp_path):
    city = load_city(build_from(data / "world" / "malta", "Malta", None, tmp_path / "city", first, silent))
    with rasterio.open(data / "world" / "malta" / "census2021_1km.tif") as grid:
        assert city.demand["people"].sum() == pytest.approx(grid.read(1, masked=True).sum(), abs=1)
    assert "The 59 districts" in said(city, "assumed")
    assert city.demand.groupby("borough")["people"].sum().min() > 15_000


def test_a_name_becomes_a_city_and_a_later_failure_leaves_it_alone(portal, tmp_path):
    """On the way, a failed size check is only an unknown size, and missing ages are only a note."""
    extract = portal.files[DATED]
    portal.files[DATED] = [403, extract]
    [vaduz] = search_towns("Vaduz", "LI", silent)
    assert downloads_for(vaduz, silent)[0] == ("The map of Liechtenstein", None)
    command = ["fetch", "city", "vaduz", "--out", str(tmp_path / "city")]
    printed = CliRunner().invoke(commands, command, catch_exceptions=False).output
    assert "Using Vaduz, Liechtenstein" in printed
    assert re.search(r"The map of Liechtenstein: \d\.\d MB", printed)
    city = load_city(tmp_path / "city")
    assert (city.name, city.currency) == ("Vaduz", "CHF")
    assert city.demand["people"].sum() == pytest.approx(5700, rel=0.15)
    assert f"Save {worldpop_address('LIE', 'f', 0)} with a browser as" in said(city, "assumed")
    portal.files[DATED] = extract[:-9] + b"not these"
    with pytest.raises(InputError, match=f"checksum.*Save {LATEST}"):
        fetch_vaduz(tmp_path / "city", refresh=True)
    assert fingerprint(load_city(tmp_path / "city")) == fingerprint(city)
    portal.files.clear()  # all is cached
    assert fingerprint(load_city(fetch_vaduz(tmp_path / "again"))) == fingerprint(city)


@pytest.mark.parametrize(("reply", "message", "tries"), [(503, "503", 3), (404, "404", 1), (b"<html>", "web page", 1)])
def test_a_bad_reply_gives_up_with_the_file_to_save(portal, tmp_path, reply, message, tries):
    portal.files[DATED] = reply
    with pytest.raises(InputError, match=f"{message}.*Save {LATEST} with a browser as"):
        fetch_vaduz(tmp_path / "city")
    assert [key for key, _ in portal.requests].count(DATED) == tries
    assert not (tmp_path / "city").exists()


def test_a_download_that_is_stopped_or_cut_off_goes_on_from_there(portal):
    extract = region_covering(shapely.Point(9.52, 47.14).buffer(0.001), silent).extract

    def stop(fraction, doing):
        if fraction > 0.2:
            raise Stopped

    with pytest.raises(Stopped):
        extract.get(stop)
    portal.cut.add(DATED)
    with pytest.raises(InputError, match="cut off"):
        extract.get(silent)
    portal.cut.clear()
    assert extract.get(silent).read_bytes() == portal.files[DATED]
    starts = [int(headers["Range"][6:-1]) for key, headers in portal.requests if key == DATED and "Range" in headers]
    assert len(starts) == 4
    assert starts == sorted(set(starts))


def test_an_unknown_or_ambiguous_name(portal):
    assert [town.country for town in search_towns("Vaduz", None, silent)] == ["LI", "NG"]
    assert [town.country for town in search_towns("Vaduz", "ng", silent)] == ["NG"]
    with pytest.raises(InputError, match="Did you mean 'Vaduz'"):
        search_towns("Vadux", None, silent)


def test_a_layer_is_replaced_and_another_added_without_redoing_the_rest(data, tmp_path):
    saved = data / "world" / "liechtenstein"
    folder = build_from(saved, "Liechtenstein", None, tmp_path / "city", first, silent)
    before = load_city(folder)
    assert "The 11 districts" in said(before, "assumed")
    before.boroughs.dissolve()[["name", "geometry"]].to_file(folder / "boroughs.geojson")
    for name in ("boroughs", "streets", "lots"):
        (folder / f"{name}.gpkg").unlink()
    assert {path.stem for path in add_layers(folder, [], saved, silent)} == {"streets", "lots"}
    after = load_city(folder)
    assert (len(after.boroughs), len(after.layer("lots"))) == (1, len(before.layer("lots")))
    assert after.demand["people"].sum() == pytest.approx(before.demand["people"].sum())


def test_the_readmes_command_ends_in_a_proven_plan(portal, data):
    serve_las_palmas(portal, data)
    serve_ages(portal, "ESP", -15.7, 28.3)
    printed = CliRunner().invoke(commands, ["fetch", "city", "Las Palmas"], catch_exceptions=False).output
    assert re.search(r"Estimates of ages, in 40 files: \d", printed)
    city = load_city(re.search(r'ugs app "(.*)"', printed)[1])
    people = city.demand[["children", "seniors", "people"]].sum()
    assert (city.name, city.doubts) == ("Las Palmas de Gran Canaria", ())
    assert people["people"] == pytest.approx(380_000, rel=0.1)
    assert (people[:2] / people["people"]).tolist() == pytest.approx([4 / 19, 5 / 19], abs=1e-4)
    assert city.sources[0].date == "as mapped on 2023-02-21"
    assert set(plan(city, Scenario.preset("practical")).summary["status"]) == {"optimal"}
    assert CANARIES.replace("latest", "210101") in {key for key, _ in portal.requests}


def test_refresh_renews_the_lists(portal, tmp_path):
    search_towns("Vaduz", None, silent)
    region_covering(shapely.Point(9.52, 47.14).buffer(0.001), silent)
    moved = LATEST.replace("europe/", "europe/alps/")
    portal.files[INDEX] = portal.files[INDEX].replace(LATEST.encode(), moved.encode())
    serve_extract(portal, moved, portal.files.pop(DATED))
    portal.requests.clear()
    command = ["fetch", "city", "vaduz", "--refresh", "--out", str(tmp_path / "city")]
    assert CliRunner().invoke(commands, command, catch_exceptions=False).exit_code == 0
    assert {TOWNS, INDEX} <= {key for key, _ in portal.requests}


def test_a_second_extract_is_tried_when_the_first_cuts_the_town(portal, tmp_path):
    cut, whole = plain_town(boundary=False), plain_town()
    cut.boundary("Plainton", 8, box(0, 0, 3000, 3000)[:3], cut=True)
    regions = []
    for name, drawn, bounds in (("west", cut, (2.5, 0.5, 3.1, 1.5)), ("east", whole, (2.9, 0.5, 4, 1.5))):
        url = f"https://download.geofabrik.de/{name}-latest.osm.pbf"
        serve_extract(portal, url, drawn.write(tmp_path / f"{name}.osm.pbf").read_bytes())
        regions.append(
            {"properties": {"id": name, "urls": {"pbf": url}}, "geometry": shapely.box(*bounds).__geo_interface__}
        )
    portal.files[INDEX] = json.dumps({"features": regions}).encode()
    grid = whole.saved(tmp_path / "saved") / "grid.tif"
    portal.files[f"{TILES}_R9_C19.zip"] = zip_bytes({"grid.tif": grid.read_bytes()})
    town = Town("Plainton", "LI", "", 18_000, 3.0135, 1.0135)
    city = load_city(fetch_town(town, tmp_path / "city", first, silent))
    assert (city.doubts, round(city.boroughs.area.sum() / 1e6)) == ((), 9)
    assert sum(key.endswith("210101.osm.pbf") for key, _ in portal.requests) == 2


@pytest.mark.parametrize("failing", [INDEX, DATED])
def test_streets_fall_back_on_overpass_when_no_extract_can_be_had(portal, data, tmp_path, failing):
    """The recorded reply is moved to the town."""
    folder = write_city(tmp_path / "town", town())
    index = json.loads(portal.files[INDEX])
    portal.moved[
        next(f for f in index["features"] if f["properties"]["id"] == "quebec")["properties"]["urls"]["pbf"]
    ] = DATED
    replies = data / "world" / "replies" / "overpass"
    reply = json.loads(gzip.decompress((replies / "streets_2017.json.gz").read_bytes()))
    nodes = [item for item in reply["elements"] if item["type"] == "node"]
    middle = load_city(folder).boroughs.to_crs(4326).union_all().centroid
    east, north = middle.x - nodes[0]["lon"], middle.y - nodes[0]["lat"]
    for node in nodes:
        node.update(lon=node["lon"] + east, lat=node["lat"] + north)

    portal.files |= {failing: 403, "overpass": (replies / "timeout_remark.json").read_bytes()}
    with pytest.raises(InputError, match=r"403.*with a browser.*Overpass gave up"):
        add_layers(folder, ["streets"], None, silent)
    portal.files["overpass"] = [429, json.dumps(reply).encode()]
    assert [path.name for path in add_layers(folder, ["streets"], None, silent)] == ["streets.gpkg"]
    assert load_city(folder).layer("streets") is not None
