"""The settings as a planner looks for them: by a word, and the few that matter first."""

from ugs_core.files.text import fold
from ugs_core.settings.descriptions import Setting, describe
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
