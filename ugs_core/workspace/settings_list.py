"""The settings as a planner looks for them: by a word, the few that matter first, and which were changed."""

from functools import cache
from typing import Any

from ugs_core.files.text import fold
from ugs_core.settings.descriptions import Setting, describe
from ugs_core.settings.prices import with_price_factor
from ugs_core.settings.scenario import Scenario

MAIN = ("per_capita", "years", "objective", "standard", "max_new_parks", "land_cost")
MAIN_WITH_CATALOGUE = ("price_factor", "new_park_reserve")
LISTS = ("allocations", "only_boroughs", "no_projects_in")


def listed_settings() -> list[Setting]:
    """Those that one control can hold."""
    return [s for s in map(describe, Scenario.model_fields) if (s.simple or s.key in LISTS) and s.key != "based_on"]


def main_settings(scenario: Scenario) -> list[str]:
    return [*MAIN, *MAIN_WITH_CATALOGUE * bool(scenario.catalogue)]


def matches(search: str, *texts: str) -> bool:
    return all(fold(word) in fold(" ".join(texts)) for word in search.split())


def changed_settings(scenario: Scenario) -> list[str]:
    """Against the preset that it started from."""
    start = _start(scenario)
    return [key for key in Scenario.model_fields if key != "name" and getattr(scenario, key) != getattr(start, key)]


def starting_value(scenario: Scenario, key: str) -> Any:
    return _start(scenario).model_dump(include={key})[key]


def _start(scenario: Scenario) -> Scenario:
    """Its preset in its own currency, so that putting one value back cannot mix two."""
    start = _preset(scenario.based_on)
    return with_price_factor(start, scenario.price_factor, scenario.currency) if scenario.currency else start


@cache
def _preset(preset: str) -> Scenario:
    return Scenario.preset(preset)
