"""An answer is the same whatever was asked before: warm equals cold, for each setting and each layer in turn."""

import shutil
from typing import Literal, get_args, get_origin

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests.practice import TWO, equipped_town, practical
from tests.towns import degrees, metres, points, shapes, write_city
from ugs_core import InputError, Scenario, load_city, score, sweep
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.schema import LAYERS
from ugs_core.planning import pipeline
from ugs_core.runtime.runtime import Runtime, process_runtime
from ugs_core.settings.descriptions import describe
from ugs_core.settings.topics.walking import WalkingSettings
from ugs_core.workspace.store.cities import open_city

SPOT = {name: float(value[0]) for name, value in degrees([(500, 500)]).items()}
OTHER_VALUES = {
    "name": "Other",
    "allocations": ["citywide"],
    "only_boroughs": TWO[:1],
    "boroughs": {TWO[0]: {"baseline": 4e6, "land_cost": 90}},
    "currency": "EUR",
    "added_sites": [{"id": "mine", "area_m2": 3000, **SPOT}],
    "require": ["P01"],
    "forbid": ["P01"],
    "fix": {"P01": 1},
    "existing": {"theta": [0, 2]},
    "new": {"theta": [5]},
    "site_designs": {"P01": {"theta": [0, 9]}},
    "yearly_budgets": [1e6] * 5,
    "growth": {"children": 0.1},
    "borough_growth": {TWO[0]: {"all": 0.1}},
    "developments": [{"year": 2, "residents": 3000, **SPOT}],
    "ranges": {"detour": (1, 2)},
    "fit": None,  # a record of where values came from
    "catalogue": {"court": {"cost": 1e5, "adults": 2}},
    "no_projects_in": ["Square"],
    "project_costs": {"P01:renewal": 1000},
    "own_standard": {"metres": 150},
    "max_new_parks": 0,
    "first_year": 2030,
    "gap_of_gain": 0.4,
    "max_projects_per_park": 1,
    "parks_per_year": 1,
    "total_budget": 3e6,
    "planned_budget": 2e6,
    "decisions": [{"park": "P01", "decision": "forbid"}],
    "funds": [{"name": "Grant", "amount": 7e5}],
    "criteria": [{"column": "pollution", "worse": "low"}],
    "priority_points": 2,
}
STARTS = {
    "paper": Scenario(per_capita=90, propose_sites=1, allocations=["fair"], demand="clusters", clusters=8),
    "practical": practical(propose_sites=1, allocations=["fair"], standard="own", use_condition=True).change(
        criteria=[{"column": "heat"}], points_weight=2
    ),
}


def every_layer():
    layers = equipped_town(0)
    layers["parks"] = layers["parks"].assign(area_m2=9000, type=["Park", "Square"] * 2, condition=[0.5, 1, 0.7, 1])
    homes, parks = layers["demand"], layers["parks"]
    steps = range(0, 2401, 200)
    streets = [((x, y), (x + 200, y)) for x in steps[:-1] for y in steps[:7]]
    streets += [((x, y), (x, y + 200)) for x in steps for y in steps[:6]]
    walks = pd.merge(homes["id"].rename("demand_id"), parks["id"].rename("site_id"), "cross")
    return layers | {
        "candidates": points([(200, 900), (2000, 200)], id=["N0", "N1"], area_m2=3000),
        "context": points([(600, 1300), (1800, -100)], id=["X0", "X1"], area_m2=80_000),
        "entrances": points(metres(parks) + 30, site_id=parks["id"]),
        "streets": gpd.GeoDataFrame(geometry=shapes(map(shapely.LineString, streets))),
        "distances": walks.assign(metres=np.random.default_rng(0).uniform(50, 900, len(walks)).round()),
        "water": gpd.GeoDataFrame(geometry=shapes([shapely.box(0, 0, 50, 50), shapely.box(0, 0, 1200, 800)])),
        "buildings": gpd.GeoDataFrame(geometry=shapes([shapely.box(0, 0, 9, 9), shapely.box(1200, 300, 2400, 1200)])),
        "developments": points([(300, 300), (1500, 900)], name=["A", "B"], year=2, residents=900),
        "indicators": gpd.GeoDataFrame(
            {"heat": [1, 3, 2, 9]}, geometry=shapes(shapely.box(x, 0, x + 600, 1200) for x in range(0, 2400, 600))
        ),
    }


def other_values(scenario, key):
    setting, value = describe(key), getattr(scenario, key)
    if key in OTHER_VALUES:
        return [OTHER_VALUES[key]]
    if key == "method" and scenario.catalogue:  # the paper's MILP takes a minute on projects
        return []
    if setting.type is bool:
        return [not value]
    if get_origin(setting.type) is Literal:
        return [option for option in get_args(setting.type) if option != value]
    low, high = setting.range
    return [setting.type(max(value * 0.6, low) if value > low else min(low + max(high / 4, 0), low + 2, high))]


def answer(city, scenario, runtime):
    try:
        result = pipeline.plan(city, scenario, runtime)
    except InputError as error:
        return str(error)
    tables = (result.boroughs.drop(columns="seconds"), result.budgets, result.sites, result.measures)
    return [*(table.to_csv(float_format="%.9g") for table in tables), *result.notes]


def with_the_answers_of(primed):
    """Return a runtime that has just made the plans that `primed` has, without making them again."""
    runtime = Runtime(workers=0)
    for answers in primed.cache._answers.values():
        for call, value in answers.items():
            runtime.cache.store(call, value)
    return runtime


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
@pytest.mark.parametrize("preset", STARTS)
def test_after_a_change_of_any_one_setting(make_city, preset, part):
    city, start = make_city(every_layer()), STARTS[preset]
    primed = Runtime(workers=0)
    first, moved = answer(city, start, primed), 0
    assert isinstance(first, list)
    for key in list(Scenario.model_fields)[part::4]:
        for value in other_values(start, key):
            try:
                scenario = start.change(**{key: value})
            except InputError:  # it has no meaning under this preset
                continue
            warm = answer(city, scenario, with_the_answers_of(primed))
            assert warm == answer(city, scenario, Runtime(workers=0)), key
            moved += isinstance(warm, list) and warm != first
    assert moved > 5


@pytest.mark.parametrize("layer", LAYERS)
def test_after_a_change_of_any_one_layer_in_a_subfolder(tmp_path, layer):
    layers, folder = every_layer(), tmp_path / "city"
    files = {path.stem: path.name for path in write_city(folder / "data", layers).iterdir()}
    (folder / "city.toml").write_text("".join(f'[{name}]\nfile = "data/{file}"\n' for name, file in files.items()))
    distance = {"streets": "streets", "distances": "table"}.get(layer, "straight")
    scenario = STARTS["practical" if layer in ("amenities", "lots", "indicators") else "paper"]
    scenario = scenario.change(context_places=True, distance=distance, demand="points")
    scenario = scenario if layer == "indicators" else scenario.change(criteria=[])

    def swept(city, cases):
        return sweep(city, scenario, {"delta": [0.3]}, folder=cases).to_csv(float_format="%.9g")

    before = open_city(folder, process_runtime().cache)
    earlier = swept(before, tmp_path / "cases")
    changed = layers[layer].assign(rho=[1, 9]) if layer == "boroughs" else layers[layer][: len(layers[layer]) // 2]
    if layer == "parks":  # other layers name them
        changed = layers[layer].assign(area_m2=20_000)
    elif layer == "demand":
        changed = layers[layer].assign(children=99)
    write_city(folder / "data", {layer: changed})
    cold = load_city(shutil.copytree(folder, tmp_path / "copy"))
    assert fingerprint(open_city(folder, process_runtime().cache)) == fingerprint(cold) != fingerprint(before)
    warm = swept(open_city(folder, process_runtime().cache), tmp_path / "cases")
    assert warm == swept(cold, None)
    assert warm != earlier, "the test's change of this layer moves nothing"


@pytest.mark.parametrize("damage", [b"\xff\xfe\x00", b"[]", b'{"format_version": 1, "summary": 3}'])
def test_a_damaged_case_is_solved_again(small_city, tmp_path, damage):
    first = sweep(small_city, Scenario(), {"delta": [0.1]}, folder=tmp_path)
    [case] = tmp_path.rglob("*.json")
    case.write_bytes(damage)
    pd.testing.assert_frame_equal(sweep(small_city, Scenario(), {"delta": [0.1]}, folder=tmp_path), first)


def test_no_walking_setting_moves_a_standard_that_goes_by_the_straight_line(make_city):
    city, start = make_city(every_layer()), Scenario(standard="who", allocations=["baseline"])

    def meeting(scenario):
        return score(city, {}, scenario).summary["meets_standard"][0]

    assert start.chosen_standard.straight_line and 0 < meeting(start) < 1
    for key in WalkingSettings.model_fields:
        for value in other_values(start, key):
            assert meeting(start.change(**{key: value})) == meeting(start), key
