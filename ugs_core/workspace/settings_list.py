"""The settings as a planner looks for them: by a word, and the few that matter first."""

from collections.abc import Iterable

from ugs_core.files.text import fold
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.descriptions import Setting, describe
from ugs_core.settings.scenario import Scenario

MAIN = ("objective", "standard", "max_new_parks", "land_cost")
MAIN_WITH_CATALOGUE = ("price_factor", "new_park_reserve")
MAIN_WITH_CONTRACTS = ("parks_per_year", "first_year", "pool_unspent")
LISTS = ("allocations", "only_boroughs", "no_projects_in")


def listed_settings() -> list[Setting]:
    """The settings that one control can hold."""
    settings = [describe(key) for key in Scenario.model_fields if key != "based_on"]
    return [setting for setting in settings if setting.simple or setting.key in LISTS]


def hidden_settings(scenario: Scenario, idle: Iterable[str]) -> set[str]:
    """Of the `idle` ones, those that only a search finds. One that the planner has changed stays in sight."""
    return set(idle) - set(changed_settings(scenario))


def main_settings(scenario: Scenario) -> list[str]:
    """Those that matter most, after the sidebar's."""
    return [*MAIN, *MAIN_WITH_CATALOGUE * bool(scenario.catalogue), *MAIN_WITH_CONTRACTS * scenario.by_contract]


def matches(search: str, *texts: str) -> bool:
    return all(fold(word) in fold(" ".join(texts)) for word in search.split())
