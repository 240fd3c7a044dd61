"""A capital plan offers only what the data supports, and the city's word overrules what we assume."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.capital import plan_of
from tests.cities import said
from tests.planning.test_contracts import promise
from tests.towns import CORNER, CRS, shapes, town, write_city
from ugs_core import Scenario, load_city, plan, sweep
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.store.cities import city_archive

PARKS = 40
IDS = [f"P{number:02}" for number in range(PARKS)]
KINDS = ["playground", "splash_pad", "court", "exercise", "walking_loop"]
# It pays for everything that is offered.
LAVISH = Scenario.preset("capital", total_budget=2e9, allocations=["baseline"], currency="CAD", first_year=2027)


def corner(number):
    return 20 + 145 * (number % 8), 20 + 220 * (number // 8)


def layers(amenities=None, **columns):
    """Forty square parks of 1.44 ha, and no site for another."""
    squares = shapes(shapely.box(x, y, x + 120, y + 120) for x, y in map(corner, range(PARKS)))
    plain = town(names=["Town"])
    parks = gpd.GeoDataFrame({"id": IDS, **columns}, geometry=squares).to_crs(4326)
    return plain | {"parks": parks, "candidates": plain["candidates"][:0], "amenities": amenities}


def listed(kind, count, **more):
    return pd.DataFrame({"site_id": IDS[:count], "kind": kind, **more})


def planned(city, **settings):
    return plan(city, LAVISH.change(**settings), workers=0)


def getting(result, kind):
    return {park for park, works in plan_of(result).items() if kind in works}


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_is_offered_only_if_its_list_is_long_enough_or_said_to_be_complete(make_city, kind):
    short = planned(make_city(layers(listed(kind, 2))))
    assert not getting(short, kind) and "(on record in 2 of 40 parks)" in " ".join(short.warnings)
    assert getting(planned(short.city, needs_evidence=False), kind) == set(IDS[2:])
    assert getting(planned(make_city(layers(listed(kind, 28)))), kind) == set(IDS[28:])
    complete = planned(make_city(layers(listed(kind, 2)), f"[amenities]\ncomplete = ['{kind}']"))
    assert getting(complete, kind) == set(IDS[2:]) and "on record" not in " ".join(complete.warnings)


def test_a_kind_of_the_planners_own_and_a_complete_list_of_none(make_city):
    catalogue = {**LAVISH.catalogue, "dog_run": {"cost": 1e5, "adults": 0.2}}
    result = planned(
        make_city(layers(listed("dog run", 1)), "[amenities]\ncomplete = 'jeux d eau'"), catalogue=catalogue
    )
    assert not getting(result, "dog_run") and getting(result, "splash_pad") == set(IDS)


def test_a_park_is_known_to_lack_one_by_a_row_a_count_or_the_planner(make_city):
    rows = listed("playground", 3, presence=["yes", "No", "not seen"])
    counts = ["1", "0", "no", *[""] * (PARKS - 3)]
    decisions = [{"park": "P20", "decision": "lacks", "project": "playground+splash_pad"}]
    result = planned(make_city(layers(rows, court=counts)), decisions=decisions)
    assert getting(result, "playground") == {"P01", "P20"} and getting(result, "splash_pad") == {"P20"}
    assert getting(result, "court") == {"P01", "P02"} and not result.priorities["check_on_site"].any()


def test_a_list_that_passes_over_a_type_or_a_name_is_no_evidence_there(make_city):
    names = [*[""] * 28, "Elm Playground", *[""] * 11]
    city = make_city(layers(listed("playground", 28), type=["Park"] * 30 + ["Square"] * 10, name=names))
    assert getting(planned(city), "playground") == {"P29"}


def paths():
    """A lap of 440 m in the first four parks, a path of 100 m in the next two, and a road through another."""
    lines = [shapely.box(x + 5, y + 5, x + 115, y + 115).exterior for x, y in map(corner, range(4))]
    lines += [shapely.LineString([(x + 5, y + 5), (x + 105, y + 5)]) for x, y in map(corner, range(4, 7))]
    lines = [shapely.LineString(line.coords) for line in lines]
    return gpd.GeoDataFrame({"highway": ["footway"] * 6 + ["residential"]}, geometry=shapes(lines))


def test_mapped_paths_say_which_parks_have_a_loop(make_city):
    city = make_city(layers(listed("walking_loop", 1)) | {"streets": paths()})
    result = planned(city, distance="straight")
    assert getting(result, "walking_loop") == {"P04", "P05"}
    assert set(result.assets["site_id"]) == {"P00", "P01", "P02", "P03"}
    promised = planned(city, distance="straight", decisions=[promise("P02", project="walking_loop")])
    assert getting(promised, "walking_loop") == {"P02", "P04", "P05"}


def test_a_path_that_osmnx_lists_in_both_directions_counts_once(tmp_path):
    graph = nx.MultiDiGraph(crs=CRS)
    for number, (x, y) in enumerate([(25, 25), (135, 25), (135, 135)]):
        graph.add_node(number, x=float(CORNER[0] + x), y=float(CORNER[1] + y))
    graph.add_edges_from([(0, 1), (1, 0), (1, 2), (2, 1)], highway="['footway', 'steps']", length=110.0)
    nx.write_graphml(graph, write_city(tmp_path, layers()) / "streets.graphml")
    assert getting(planned(load_city(tmp_path), distance="straight"), "walking_loop") == {"P00"}


def test_a_park_whose_amenities_are_all_recent_is_not_renewed(make_city):
    rows = pd.concat([listed("playground", 3, installed=[2021, 2021, 2015]), listed("court", 1, installed=None)])
    assert set(IDS) - getting(planned(make_city(layers(rows))), "renewal") == {"P01"}


TYPES = ["Burying Ground", "Traffic triangle", "Zone K", *["Park"] * 37]
STATUSES = [*["Open"] * 39, "Closed"]


@pytest.mark.parametrize("way", ["folder", "zip", "browser"])
def test_no_works_go_to_what_is_no_park_or_is_not_recognised(tmp_path, way):
    folder = write_city(tmp_path / "city", layers(kind_of_use=TYPES, status=STATUSES))
    (tmp_path / "city.zip").write_bytes(city_archive(folder))
    draft = Draft()
    for path in (folder / name for name in ("boroughs.geojson", "parks.geojson", "demand.csv") if way == "browser"):
        draft.put(path.stem, {path.name: path.read_bytes()})
    city = draft.check() if way == "browser" else load_city(folder if way == "folder" else tmp_path / "city.zip")
    result = planned(city, search_area_share=0)
    assert set(plan_of(result)) == set(IDS[3:-1]) and not any("labels" in warning for warning in result.warnings)
    assert set(result.sites.query("kind == 'existing'")["site_id"]) == set(IDS[1:-1])
    assert "no works until you confirm them: kind_of_use = Zone K" in said(city, "assumed")


@pytest.mark.parametrize(
    ("config", "barred"),
    [
        ("[parks]\nguess_roles = false", set()),
        ("[parks.roles.type]\n'Burying Ground' = 'works'\n'Zone K' = 'works'\n", {"P01"}),
    ],
)
def test_a_citys_stored_choices_stand(make_city, config, barred):
    assert set(IDS) - set(plan_of(planned(make_city(layers(type=TYPES), config)))) == barred


def test_codes_on_most_parks_are_asked_about_and_do_not_excuse_an_odd_type(make_city):
    result = planned(make_city(layers(type=TYPES, category=["A1", "B2"] * 20)))
    assert set(plan_of(result)) == set(IDS[3:])
    assert any(warning.startswith("Are these parks?") and "A1" in warning for warning in result.warnings)


def test_with_no_type_a_name_can_rule_out_works(make_city):
    names = ["Langara Golf Course", "Mountain View Cemetery", "Old Cemetery Park", *[""] * 37]
    result = planned(make_city(layers(name=names)))
    assert set(plan_of(result)) == set(IDS[2:]) and "Langara Golf Course" in " ".join(result.notes)


def test_a_sweep_does_not_reuse_cases_once_the_city_says_more(make_city, tmp_path):
    def spent(config):
        city = make_city(layers(listed("court", 1)), config)
        return sweep(city, LAVISH, {"delta": [0]}, folder=tmp_path, workers=0)["spent"].sum()

    assert spent("") < spent("[amenities]\ncomplete = ['court']")


def cramped_town():
    plain = town(names=["Town"], parks=4)
    parks = plain["parks"].assign(area_m2=[400, 1100, 9000, 9000], type=["Park", "Park", "Cemetery", "Zone K"])
    lots = plain["candidates"].assign(area_m2=[600, 2000]).drop(columns="attractiveness")
    return plain | {"parks": parks, "lots": lots, "candidates": None}


@pytest.mark.parametrize(
    ("row", "works", "doubt"),
    [
        (promise("P00", project="playground"), {"playground"}, "playground: it is too small"),
        (promise("P00", cost=5e5), {"renewal"}, "renewal: it is too small"),
        (promise("P01", project="playground+exercise"), {"playground", "exercise"}, "no room left"),
        (promise("C00"), {"new_park"}, "new park: it is too small"),
        (promise("C00", project="court"), {"new_park", "court"}, "sports court: it is too small"),
        (promise("Parc Hébert 2"), {"renewal"}, ""),
        (promise("P03", project="court"), {"court"}, ""),
    ],
)
@pytest.mark.parametrize("kinds", [0, 4], ids=["listed mixes", "a large catalogue"])
def test_a_promise_is_kept_whatever_we_assume(make_city, row, works, doubt, kinds):
    more = {f"k{number}": {"cost": 9e9, "least_park_m2": 1000, "adults": 0.1} for number in range(kinds)}
    result = planned(make_city(cramped_town()), decisions=[row], total_budget=2e7, catalogue=LAVISH.catalogue | more)
    park = row["park"].replace("Parc Hébert ", "P0")
    assert works <= set(plan_of(result)[park])
    doubts = [warning for warning in result.warnings if "promises are kept" in warning]
    assert len(doubts) == bool(doubt) and doubt in " ".join(doubts)
    assert np.any(result.priorities.query("site_id == @park")["check_on_site"]) or not doubt
