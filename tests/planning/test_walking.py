"""Distances along streets, from a table, and to entrances and edges."""

import json
import shutil

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.portal import Portal
from tests.towns import boroughs, degrees, points, shapes, write_city
from ugs_core import InputError, Scenario, load_city, plan, score
from ugs_core.planning.pipeline import prepare
from ugs_core.planning.walks import walks_within
from ugs_core.runtime.runtime import process_runtime
from ugs_core.sources.world.add import add_layers
from ugs_core.utils.progress import silent

STREETS = Scenario(distance="streets")


def walks(city, scenario, farthest=5000):
    setup = prepare(city, scenario, process_runtime())
    pairs = walks_within(city, scenario, setup.static.people, setup.design_space.table, farthest, setup.cache)[0]
    return dict(
        zip(
            zip(city.demand["id"][pairs.point], setup.design_space.ids[pairs.site], strict=True),
            pairs.metres,
            strict=True,
        )
    )


def lines(*paths):
    return gpd.GeoDataFrame(geometry=shapes(map(shapely.LineString, paths)))


@pytest.mark.parametrize("name", ["outremont_walk", "montreal_nord_walk", "rosemont_drive"])
def test_walks_equal_networkx(data, tmp_path, name):
    path = data / "montreal" / "streets" / f"{name}.graphml"
    read, graph = nx.read_graphml(path, force_multigraph=True), nx.MultiGraph()
    graph.add_weighted_edges_from((a, b, float(edge["length"])) for a, b, edge in read.edges(data=True))
    nodes = pd.DataFrame(
        [(node, float(at["x"]), float(at["y"])) for node, at in read.nodes(data=True)], columns=["id", "lon", "lat"]
    )
    nodes = nodes[nodes["id"].isin(max(nx.connected_components(graph), key=len))].drop_duplicates(
        ["lon", "lat"], keep=False
    )
    parks = nodes.sample(25, random_state=0).assign(area_m2=1000)
    outline = gpd.GeoDataFrame({"name": ["All"]}, geometry=[shapely.box(-74, 45, -73, 46)], crs=4326)
    write_city(
        tmp_path,
        {"boroughs": outline, "parks": parks, "demand": nodes.assign(population=1), "candidates.csv": "lon,lat"},
    )
    shutil.copyfile(path, tmp_path / "streets.graphml")
    homes = set(nodes["id"])
    expected = {
        (home, park): metres
        for park in parks["id"]
        for home, metres in nx.single_source_dijkstra_path_length(graph, park, 800).items()
        if home in homes
    }
    assert len(expected) > 1000
    assert walks(load_city(tmp_path), STREETS, 800) == pytest.approx(expected, abs=1e-3)


def test_a_river_with_one_bridge_changes_the_plan(make_city):
    """The near site is across the river, whose bridge is far to the north."""
    city = make_city(
        {
            "boroughs": boroughs(["A"]),
            "parks": points([(100, 1100)], area_m2=[100]),
            "demand": points([(550, 100)], id=["home"], population=[1000]),
            "candidates": points([(650, 100), (550, 400)], id=["across", "same bank"], area_m2=6000),
            "streets": lines(
                [(550, 0), (550, 1150), (550, 1200)], [(650, 0), (650, 1150), (650, 1200)], [(550, 1150), (650, 1150)]
            ),
        }
    )

    def built(scenario):
        return (
            plan(city, scenario, workers=0)
            .sites.query("allocation == 'fair' and kind == 'new' and design > 0")["site_id"]
            .tolist()
        )

    assert (built(Scenario()), built(STREETS)) == (["across"], ["same bank"])
    assert walks(city, STREETS)["home", "across"] == pytest.approx(1050 + 100 + 1050, abs=0.01)


@pytest.fixture
def corner():
    park = gpd.GeoDataFrame({"id": ["P"]}, geometry=shapes([shapely.box(400, 120, 600, 320)]))
    homes = points([(100, 90), (450, 80), (1000, 1000)], id=["far", "opposite", "lost"], population=[1, 2, 40])
    return {"boroughs": boroughs(["A"]), "parks": park, "demand": homes, "streets": lines([(0, 100), (1200, 100)])}


def test_walks_end_at_the_centre_the_edge_or_an_entrance(make_city, corner):
    plain, gated = make_city(corner), make_city(corner | {"entrances": points([(600, 120), (600, 320), (50, 900)])})

    def walk(city, **settings):
        return walks(city, Scenario(**settings))["opposite", "P"]

    assert walk(plain) == walk(gated, use_entrances=False) == pytest.approx(1.3 * np.hypot(50, 140), abs=0.01)
    assert walk(plain, to_edge=True) == pytest.approx(1.3 * 40, abs=0.01)
    assert walk(gated, to_edge=True) == pytest.approx(1.3 * np.hypot(150, 40), abs=0.01)
    assert walk(plain, distance="streets") == pytest.approx(20 + 50 + 120, abs=0.01)
    assert walk(plain, distance="streets", to_edge=True) == pytest.approx(
        20 + 20, abs=13
    )  # the edge has a gate each 25 m
    assert walk(gated, distance="streets") == pytest.approx(20 + 150 + 20, abs=0.01)
    assert "1 entrance names no site" in " ".join(map(str, gated.findings))


def test_a_home_off_the_network_falls_back_and_is_reported(make_city, corner):
    city = make_city(corner)
    assert walks(city, STREETS)["lost", "P"] == pytest.approx(1.3 * np.hypot(500, 780), abs=0.01)
    assert "1 home with 40 people" in " ".join(plan(city, STREETS, workers=0).notes)


def test_lines_that_cross_meet_only_if_little_else_connects_them(make_city, corner):
    corner["demand"] = points([(300, 400)], id=["home"], population=[1])
    road, lane = [(0, 100), (1200, 100)], [(300, 0), (300, 1200)]
    loose = make_city(corner | {"streets": lines(road, lane)})
    overpass = make_city(corner | {"streets": lines(road, lane, [(300, 0), (0, 0), (0, 100)])})
    assert walks(loose, STREETS)["home", "P"] == pytest.approx(300 + 200 + 120, abs=0.01)
    assert walks(overpass, STREETS)["home", "P"] == pytest.approx(400 + 300 + 100 + 500 + 120, abs=0.01)


def test_the_users_own_table(make_city, corner):
    table = pd.DataFrame({"demand_id": ["far", "opposite", "stranger"], "site_id": "P", "metres": [99, 900, 1]})
    city, scenario = make_city(corner | {"distances": table}), Scenario(distance="table")
    assert walks(city, scenario) == pytest.approx(
        {("far", "P"): 99, ("opposite", "P"): 900, ("lost", "P"): 1.3 * np.hypot(500, 780)}, abs=0.01
    )
    assert score(city, {}, scenario).boroughs["unserved"][0] == pytest.approx(42)


@pytest.mark.parametrize(
    "settings",
    [
        {"distance": "streets"},
        {"distance": "table"},
        {"context_places": True},
        {"propose_sites": 1, "propose_from": "lots"},
    ],
)
def test_a_setting_without_its_layer_is_refused(small_city, settings):
    with pytest.raises(InputError, match="but the city has no"):
        plan(small_city, Scenario(**settings))


def test_streets_come_from_overpass_when_no_extract_can_be_had(data, tmp_path, corner, monkeypatch):
    folder = write_city(tmp_path / "city", corner | {"streets": None})
    nodes = pd.DataFrame(degrees([(0, 100), (1200, 100)])).assign(type="node", id=[1, 2]).to_dict("records")
    way = {"type": "way", "id": 3, "nodes": [1, 2], "tags": {"highway": "footway"}}
    monkeypatch.setattr("ugs_core.sources.download._wait", lambda *_: None)
    with Portal(data / "montreal" / "raw") as portal:
        monkeypatch.setenv("UGS_MIRROR", portal.url)
        timed_out = json.dumps({"elements": [*nodes, way], "remark": "runtime error: Query timed out"}).encode()
        for reply, message in ((429, "429"), (timed_out, "timed out"), (b"<html>", "web page")):
            portal.files["overpass"], portal.requests = reply, []
            with pytest.raises(InputError, match=message):
                add_layers(folder, ["streets"], None, silent)
            assert 1 <= len(portal.requests) <= 3
            assert not list(folder.glob("streets*"))
        portal.files["overpass"] = json.dumps({"elements": [*nodes, way]}).encode()
        add_layers(folder, ["streets"], None, silent)
    assert portal.requests[-1][1]["User-Agent"].startswith("ugs-planner/")
    city = load_city(folder)
    assert "ODbL" in city.sources[0].licence
    assert walks(city, STREETS)["far", "P"] == pytest.approx(10 + 400 + 120, rel=0.005)
