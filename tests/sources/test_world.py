"""Any city by name: from saved files, and from a loopback server that misbehaves as the real ones do."""

import re

import geopandas as gpd
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

from tests.cities import said
from tests.portal import DATED, LATEST, Portal, serve_liechtenstein
from ugs_core.basics.errors import InputError, Stopped
from ugs_core.basics.progress import silent
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.load import load_city
from ugs_core.cli import commands
from ugs_core.planning.pipeline import plan
from ugs_core.present.exports.plan import export
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.world.add import add_layers
from ugs_core.sources.world.fetch import build_from, fetch_town
from ugs_core.sources.world.gazetteer import search_towns
from ugs_core.sources.world.services import extract_for


def first(question, choices):
    return 0


@pytest.fixture
def portal(data, monkeypatch):
    monkeypatch.setattr("ugs_core.sources.cache.PAUSE_SECONDS", 0)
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
    assert len(city.boroughs) >= 59


def test_a_name_becomes_a_city_and_a_later_failure_leaves_it_alone(portal, tmp_path):
    command = ["fetch", "city", "vaduz", "--out", str(tmp_path / "city")]
    printed = CliRunner().invoke(commands, command, catch_exceptions=False).output
    assert "Using Vaduz, Liechtenstein" in printed
    assert re.search(r"The map of Liechtenstein: \d\.\d MB", printed)
    city = load_city(tmp_path / "city")
    assert (city.name, city.currency) == ("Vaduz", "CHF")
    assert city.demand["people"].sum() == pytest.approx(5700, rel=0.15)
    portal.files[DATED] = portal.files[DATED][:-9] + b"not these"
    with pytest.raises(InputError, match=f"checksum.*Save {LATEST}"):
        fetch_vaduz(tmp_path / "city", refresh=True)
    assert fingerprint(load_city(tmp_path / "city")) == fingerprint(city)
    portal.files.clear()  # all is cached
    assert fingerprint(load_city(fetch_vaduz(tmp_path / "again"))) == fingerprint(city)


@pytest.mark.parametrize(
    ("reply", "message", "tries"), [(503, "503", 3), (404, "404", 1), (b"<html>", "not an Open", 1)]
)
def test_a_bad_reply_gives_up_with_the_file_to_save(portal, tmp_path, reply, message, tries):
    portal.files[DATED] = reply
    with pytest.raises(InputError, match=f"{message}.*Save {LATEST} with a browser as"):
        fetch_vaduz(tmp_path / "city")
    assert [key for key, _ in portal.requests].count(DATED) == tries
    assert not (tmp_path / "city").exists()


def test_a_download_that_is_stopped_or_cut_off_goes_on_from_there(portal):
    extract = extract_for(shapely.Point(9.52, 47.14), silent)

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
    assert len(before.boroughs) == 11
    before.boroughs.dissolve()[["name", "geometry"]].to_file(folder / "boroughs.geojson")
    for name in ("boroughs", "streets", "lots"):
        (folder / f"{name}.gpkg").unlink()
    assert {path.stem for path in add_layers(folder, [], saved, silent)} == {"streets", "lots"}
    after = load_city(folder)
    assert (len(after.boroughs), len(after.layer("lots"))) == (1, len(before.layer("lots")))
    assert after.demand["people"].sum() == pytest.approx(before.demand["people"].sum())
