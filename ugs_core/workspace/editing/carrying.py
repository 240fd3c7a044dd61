"""Carrying a scenario's decisions to a copy or a new version of its city."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.model.distances import disc_radius
from ugs_core.planning.designs.decisions import ID_IN_BRACKETS
from ugs_core.planning.pipeline import prepare
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.changes import starting_value
from ugs_core.settings.descriptions import describe
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import InputError

# The settings that name a city's places or need its layers. One that others can depend on comes before them.
PLACE_BOUND = (
    "distance",
    "context_places",
    "propose_from",
    "only_boroughs",
    "boroughs",
    "borough_growth",
    "developments",
    "added_sites",
    "site_designs",
    "project_costs",
    "require",
    "forbid",
    "fix",
    "total_budget",
    "planned_budget",
    "parks_per_year",
    "criteria",
    "funds",
    "decisions",
)
NAMING_SITES = ("site_designs", "project_costs", "require", "forbid", "fix", "decisions")
REDRAWN_METRES = 100  # a site's middle may move by its radius and this much, and be the same site


class Decision(NamedTuple):
    """One entry of a setting, or the whole of a setting that has one value."""

    setting: str
    name: str
    value: Any

    def __str__(self) -> str:
        title = describe(self.setting).title
        return f"{title} ({self.name})" if self.name else str(title)


def carried(scenario: Scenario, before: City | None, after: City, runtime: Runtime) -> tuple[Scenario, list[Decision]]:
    """Return the scenario with only the decisions that fit the city `after`, and the decisions that do not fit."""
    decisions = _decisions_of(scenario)
    if not decisions:
        return scenario, []
    moved = set() if before is None else _moved_sites(before, after)
    in_place = [decision for decision in decisions if not _names_one_of(decision, moved)]
    fits = partial(_fits, after, scenario, runtime)
    if fits(in_place):
        kept = in_place
    elif fits([]):
        kept = _fitting(fits, [], in_place)
    else:  # no decision causes the error, and planning will report it
        return scenario, []
    return _with_only(scenario, kept), [decision for decision in decisions if decision not in kept]


def _decisions_of(scenario: Scenario) -> list[Decision]:
    decisions = []
    values = scenario.model_dump()
    for setting in PLACE_BOUND:
        value = values[setting]
        if isinstance(value, dict):
            decisions += [Decision(setting, name, entry) for name, entry in value.items()]
        elif isinstance(value, tuple | list):
            decisions += [Decision(setting, _name_of(entry), entry) for entry in value]
        elif value != starting_value(scenario, setting):
            decisions.append(Decision(setting, "", value))
    return decisions


def _name_of(entry: str | dict[str, Any]) -> str:
    if isinstance(entry, str):
        return entry
    return next((str(entry[key]) for key in ("name", "id", "park", "column") if entry.get(key)), "")


def _with_only(scenario: Scenario, decisions: Sequence[Decision]) -> Scenario:
    settings: dict[str, Any] = {}
    for setting in PLACE_BOUND:
        own = [decision for decision in decisions if decision.setting == setting]
        value = getattr(scenario, setting)
        if isinstance(value, dict):
            settings[setting] = {decision.name: decision.value for decision in own}
        elif isinstance(value, tuple):
            settings[setting] = [decision.value for decision in own]
        else:
            settings[setting] = own[0].value if own else starting_value(scenario, setting)
    return scenario.change(**settings)


def _fits(city: City, scenario: Scenario, runtime: Runtime, decisions: Sequence[Decision]) -> bool:
    try:
        prepare(city, _with_only(scenario, decisions), runtime, to_solve=False)
    except InputError:
        return False
    return True


def _fitting(fits: Callable[[list[Decision]], bool], kept: list[Decision], tried: list[Decision]) -> list[Decision]:
    """Return `kept` plus the decisions in `tried` that fit together with them.

    Halving the list finds a few misfits among many decisions in a few tries.
    """
    if fits(kept + tried):
        return kept + tried
    if len(tried) == 1:
        return kept
    half = len(tried) // 2
    kept = _fitting(fits, kept, tried[:half])
    return _fitting(fits, kept, tried[half:])


def _names_one_of(decision: Decision, sites: set[str]) -> bool:
    named = {decision.name, decision.name.rpartition(":")[0], ID_IN_BRACKETS.sub(r"\1", decision.name)}
    return decision.setting in NAMING_SITES and bool(named & sites)


def _moved_sites(before: City, after: City) -> set[str]:
    """Return the site ids that now belong to another place, as happens when a file without ids gains a row."""
    old = pd.concat([before.parks, before.candidates]).set_index("id")
    new = pd.concat([after.parks, after.candidates]).set_index("id")
    both = old.index.intersection(new.index)
    old = old.loc[both]
    new = new.loc[both]
    apart = old.centroid.to_crs(after.crs).distance(new.centroid)
    radius = disc_radius(np.fmax(old["area_m2"], new["area_m2"]).fillna(0).to_numpy(float))
    return set(both[apart > radius + REDRAWN_METRES])
