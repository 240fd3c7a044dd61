"""A setting that the Settings page hides must change nothing."""

import pytest

from tests.planning.test_caches import every_layer, other_values
from tests.practice import equipped_town
from tests.towns import NAMES, town
from ugs_core import Scenario
from ugs_core.planning import pipeline
from ugs_core.runtime.runtime import Runtime
from ugs_core.workspace.editing.relevance import hidden_settings, idle_settings, listed_settings


def bare_town():
    layers = town(names=NAMES[:1])
    layers["demand"] = layers["demand"].drop(columns=["social_deprivation", "material_deprivation", "pollution"])
    return layers


CITIES = {"bare": bare_town, "equipped": lambda: equipped_town(0), "every layer": every_layer}
# With no other borough, or no choice of boroughs, these two only repeat what another setting says.
REPEATING = {"planned_budget", "only_boroughs"}


def figures(city, scenario, runtime):
    result = pipeline.plan(city, scenario, runtime)
    boroughs = result.boroughs.drop(columns=["seconds", "moved"], errors="ignore")
    return [table.to_csv(float_format="%.9g") for table in (boroughs, result.sites, result.measures)]


@pytest.mark.slow
@pytest.mark.parametrize("kind", CITIES)
@pytest.mark.parametrize("preset", ["capital", "paper"])
def test_no_idle_setting_moves_a_figure(make_city, preset, kind):
    city = make_city(CITIES[kind]())
    start = Scenario.preset(preset, per_capita=150)
    runtime = Runtime(workers=0)
    idle = idle_settings(city, start)
    assert len(idle) > 10 and set(idle) <= {setting.key for setting in listed_settings()}
    before = figures(city, start, runtime)
    moved = []
    for key in set(idle) - REPEATING:
        for value in other_values(start, key):
            try:
                is_the_same = figures(city, start.change(**{key: value}), runtime) == before
            except ValueError:  # it asks for a layer that the city lacks
                continue
            moved += [key] * (not is_the_same)
    assert not moved


def test_a_setting_comes_back_with_what_it_needs_or_once_it_is_changed(make_city):
    bare, full = make_city(bare_town()), make_city(every_layer())
    of_the_city = {"use_entrances", "context_places", "distance", "delta", "use_condition", "social_weight"}
    assert of_the_city <= set(idle_settings(bare, Scenario())) - set(idle_settings(full, Scenario()))
    assert "clusters" in set(idle_settings(bare, Scenario())) - set(idle_settings(bare, Scenario(demand="clusters")))
    changed = Scenario(clusters=9)
    assert "clusters" not in hidden_settings(changed, idle_settings(bare, changed))
