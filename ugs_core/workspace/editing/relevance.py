"""The settings to show on the Settings page, and which of them have any effect for a given city and scenario.

The first half finds the idle settings, and says what each would need. The second half lists the settings, picks the
main ones and the hidden ones, and matches them to a search.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ugs_core.city.city import City
from ugs_core.city.schema import INDICATORS
from ugs_core.files.text import fold
from ugs_core.planning.scope import way_of_walking
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.descriptions import Setting, describe
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.fairness import FACTORS
from ugs_core.utils.language import tr

MAIN = ("objective", "standard", "max_new_parks", "land_cost")
MAIN_WITH_CATALOGUE = ("price_factor", "new_park_reserve")
MAIN_WITH_CONTRACTS = ("parks_per_year", "first_year", "pool_unspent")
LISTS = ("allocations", "only_boroughs", "no_projects_in")


class Need(NamedTuple):
    """A condition that must be met for some settings to have any effect."""

    is_met: bool
    what: str
    settings: tuple[str, ...]


def idle_settings(city: City, scenario: Scenario) -> dict[str, str]:
    """Return the keys of the settings that have no effect, each with a sentence on what it would need."""
    idle: dict[str, str] = {}
    for need in (*_of_the_model(scenario), *_of_the_splits(city, scenario), *_of_the_city(city, scenario)):
        if not need.is_met:
            idle |= dict.fromkeys(need.settings, tr("No effect now. It needs {what}.", what=need.what))
    return idle


def _of_the_model(scenario: Scenario) -> Iterator[Need]:
    of_projects = ("max_projects_per_park", "amenity_room", "project_span", "rest_years", "visits_per_resident")
    yield Need(bool(scenario.catalogue), tr("a catalogue of projects"), (*of_projects, "replacement"))
    yield Need(not scenario.catalogue or bool(scenario.site_designs), tr("numbered designs"), ("design_cost_step",))
    yield Need(scenario.upkeep_in_budget, tr("today's upkeep in the budget"), ("min_budget_factor",))
    yield Need(scenario.new_parks_on == "lots", tr("new parks on vacant lots"), ("new_park_m2",))
    finding = ("propose_area_m2", "propose_spacing", "propose_from")
    yield Need(scenario.propose_sites > 0, tr("sites to propose"), finding)
    yield Need(scenario.demand == "clusters", tr("homes in clusters"), ("clusters",))
    yield Need(scenario.reach != scenario.reach_large, tr("a different reach to large parks"), ("large_park_m2",))
    yield Need(bool(scenario.criteria), tr("criteria of your own"), ("points_weight", "priority_points"))
    yield Need(scenario.objective == "standard", tr("a plan for the standard"), ("standard_money",))
    is_searching = scenario.new_parks_on == "lots" or scenario.propose_sites > 0
    yield Need(is_searching, tr("areas to search"), ("search_area_share",))


def _of_the_splits(city: City, scenario: Scenario) -> Iterator[Need]:
    splits = set(scenario.allocations)
    yield Need("proportional" in splits, tr("the proportional split"), ("rho_power",))
    yield Need("equity" in splits or scenario.equity_in_boroughs, tr("the equity split"), ("inequality_aversion",))
    yield Need(bool(scenario.only_boroughs), tr("a choice of boroughs"), ("planned_budget",))
    yield Need(scenario.planned_budget is None, tr("an empty planned_budget"), ("total_budget",))
    yield Need(scenario.stated_total is None, tr("a budget with no stated total"), ("per_capita",))

    is_rho_supplied = bool(city.boroughs["rho"].notna().any())
    yield Need(is_rho_supplied, tr("a ρ that the city supplies"), ("compute_rho",))
    for factor, column in INDICATORS.items():
        is_known = city.demand[column].notna().any() or city.boroughs[f"rho_{factor}"].notna().any()
        # Editing any of them also sets a supplied ρ aside.
        yield Need(is_known or is_rho_supplied, tr("data on that factor"), (f"{factor}_weight", f"{factor}_cap"))
    of_rho = (f"{factor}_{part}" for factor in FACTORS for part in ("weight", "cap"))
    between_boroughs = ("delta", "rho_power", "compute_rho", "pool_unspent", "only_boroughs", *of_rho)
    yield Need(len(city.boroughs) > 1, tr("several boroughs"), between_boroughs)


def _of_the_city(city: City, scenario: Scenario) -> Iterator[Need]:
    def has(*layers: str) -> bool:
        return any(city.layer(layer) is not None for layer in layers)

    def parks_have(column: str) -> bool:
        return column in city.parks and bool(city.parks[column].replace("", None).notna().any())

    yield Need(has("context"), tr("a layer of large parks, shores and paths"), ("context_places",))
    yield Need(has("entrances"), tr("a layer of entrances"), ("use_entrances",))
    yield Need(has("streets", "distances"), tr("streets or a table of distances"), ("distance",))
    yield Need(way_of_walking(city, scenario) == "streets", tr("walks along streets"), ("street_snap",))
    yield Need(parks_have("type"), tr("the types of parks"), ("no_projects_in",))
    yield Need(parks_have("condition"), tr("the condition of parks"), ("use_condition",))
    yield Need(
        parks_have("last_renewed") or (scenario.needs_evidence and has("amenities")),
        tr("the years when parks were last renewed"),
        ("rest_years",),
    )
    yield Need(scenario.to_edge, tr("walks to a park's edge"), ("round_parks",))
    has_scores = city.demand[[INDICATORS["social"], INDICATORS["material"]]].notna().any().any()
    yield Need(bool(has_scores), tr("data on deprivation"), ("deprivation",))


def listed_settings() -> list[Setting]:
    """Return the settings that can each be edited with a single control."""
    settings = [describe(key) for key in Scenario.model_fields if key != "based_on"]
    return [setting for setting in settings if setting.simple or setting.key in LISTS]


def hidden_settings(scenario: Scenario, idle: Iterable[str]) -> set[str]:
    """Return the `idle` settings that only a search shows. A setting that the planner has changed stays visible."""
    return set(idle) - set(changed_settings(scenario))


def main_settings(scenario: Scenario) -> list[str]:
    """Return the keys of the settings that matter most, after the ones in the sidebar."""
    return [*MAIN, *MAIN_WITH_CATALOGUE * bool(scenario.catalogue), *MAIN_WITH_CONTRACTS * scenario.by_contract]


def matches(search: str, *texts: str) -> bool:
    return all(fold(word) in fold(" ".join(texts)) for word in search.split())
