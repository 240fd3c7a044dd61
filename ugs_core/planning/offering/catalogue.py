"""The catalogue's projects: where each fits, what it costs there, and every way to combine them."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.language import recorded
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.city.layers.amenities import Presence, amenities_of, amenity_key
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.sites import plain_appeal
from ugs_core.planning.offering.costs import upkeep_rate
from ugs_core.planning.offering.menus import Menu, Options
from ugs_core.planning.offering.site_table import WIDE_METRES, barred
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import ProjectKind, kind_name

HAS_ONE, TOO_SMALL, NO_ROOM = (
    recorded("it has one already"),
    recorded("it is too small"),
    recorded("it has no room left for one"),
)
NOT_BUILT, BARRED = recorded("it is not a park yet"), recorded("its type takes no project")
UNMAPPED, WITHDRAWN = (
    recorded("the city's data does not say which parks have one"),
    recorded("the catalogue does not offer it"),
)
UNKNOWN = recorded("the city's data does not say whether it has one")
NOT_OURS, TOO_NARROW = recorded("no borough pays for it"), recorded("it is too narrow")
IMPOSSIBLE = (HAS_ONE, TOO_SMALL, NO_ROOM, TOO_NARROW, NOT_BUILT, NOT_OURS)  # the planner's word overrides the others


def amenities_today(
    city: City, table: pd.DataFrame, scenario: Scenario, presence: Presence = Presence.YES
) -> dict[str, Bools]:
    """Which sites have each amenity of the catalogue, or another `presence`, for the kinds that the data speaks of."""
    having = remember(city, ("amenities", presence), lambda: amenities_of(city, presence))
    keys = {key: amenity_key(key) for key, kind in scenario.catalogue.items() if kind.works == "amenity"}
    return {key: table["id"].isin(having[name]).to_numpy() for key, name in keys.items() if name in having}


def appeal_today(table: pd.DataFrame, has: Mapping[str, Bools], scenario: Scenario) -> Floats:
    """[site, age]. Amenities add, so a playground is worth the same in any park."""
    plain = plain_appeal(table["area_m2"].fillna(0).to_numpy(float), scenario)
    return plain + sum(amenity_appeal(table, sites, scenario.catalogue[key], scenario) for key, sites in has.items())


def amenity_appeal(table: pd.DataFrame, has_one: Bools, kind: ProjectKind, scenario: Scenario) -> Floats:
    return np.outer(has_one * _part_served(table, scenario), kind.effects)


def _part_served(table: pd.DataFrame, scenario: Scenario) -> Floats:
    """Walks end at a park's nearest edge, but one playground is not at every edge of a long park."""
    return np.asarray(scenario.project_span / np.maximum(table["length_m"].to_numpy(float), scenario.project_span))


def founding_kind(scenario: Scenario) -> str | None:
    return next((key for key, kind in scenario.catalogue.items() if kind.works == "new_park"), None)


def new_park_boost(scenario: Scenario) -> Floats:
    """[age]: the appeal of the plainest new park, over that of a plain park of its size."""
    key = founding_kind(scenario)
    theta = np.array(scenario.new.by_age())[:, 0] if key is None else np.array(scenario.catalogue[key].effects)
    return np.asarray(1 + scenario.new_theta_scale * theta)


def catalogue_options(
    table: pd.DataFrame,
    has: Mapping[str, Bools],
    unknown: Mapping[str, Bools],
    today: Floats,
    land: Floats,
    scenario: Scenario,
) -> Options:
    new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
    founding, years = founding_kind(scenario), scenario.years
    scale = scenario.existing_theta_scale * _part_served(table, scenario)
    kinds = {key: kind for key, kind in scenario.catalogue.items() if key != founding}
    sizes = range(min(scenario.max_projects_per_park or len(kinds), len(kinds)) + 1)
    mixes = [mix for size in sizes for mix in itertools.combinations(kinds, size)]
    holds = np.array([[key in mix for mix in mixes] for key in kinds], float).reshape(len(kinds), len(mixes))

    def summed(values: Iterable[Any]) -> Floats:
        """[site, mix], from each kind's value at each site."""
        by_kind = [np.broadcast_to(value, len(table)) for value in values]
        return np.asarray(np.reshape(by_kind, (len(kinds), len(table))).T @ holds)

    def added(kind: ProjectKind, age: int) -> Any:
        return scale * kind.effects[age] * (today[:, age] if kind.works == "renewal" else 1)

    plain = np.where(new[:, None], today * new_park_boost(scenario), today)
    appeal = np.stack(
        [plain[:, [age]] + summed(added(kind, age) for kind in kinds.values()) for age in range(AGE_GROUPS)], 1
    )
    capital, upkeep = _founding_costs(table, land, scenario)
    upkeep = upkeep[:, None] + summed(kind.upkeep * years * scenario.price_factor for kind in kinds.values())
    cost = upkeep + capital[:, None] + summed(_capital(kind, area, scenario) for kind in kinds.values())

    room = np.maximum(scenario.amenity_room * area - sum(kinds[key].room_m2 * own for key, own in has.items()), 0)
    obstacles = _obstacles(table, has, unknown, room, scenario)
    fits = summed(kind.room_m2 for kind in kinds.values()) <= room[:, None] + 1e-9
    ground = obstacles[founding] if founding else np.full(len(table), NOT_BUILT)
    possible = fits & (summed(np.isin(obstacles[key], IMPOSSIBLE) for key in kinds) == 0)
    possible &= ~(new & np.isin(ground, IMPOSSIBLE))[:, None]
    offered = possible & (summed(obstacles[key] != "" for key in kinds) == 0) & ~(new & (ground != ""))[:, None]
    menus = {is_new: _menu(mixes, founding, is_new, scenario) for is_new in (False, True)}
    cost, upkeep, appeal = map(_after_not_built, (cost, upkeep, appeal))
    possible, offered = np.column_stack([new, possible]), np.column_stack([new, offered])
    return Options([menus[is_new] for is_new in new.tolist()], cost, upkeep, appeal, possible, offered, obstacles)


def _capital(kind: ProjectKind, area: Floats, scenario: Scenario) -> Floats:
    charged = area if kind.up_to_m2 is None else np.minimum(area, kind.up_to_m2)
    return (kind.cost + kind.cost_per_m2 * charged) * kind.cost_factor * scenario.price_factor


def _founding_costs(table: pd.DataFrame, land: Floats, scenario: Scenario) -> tuple[Floats, Floats]:
    """The capital and the upkeep of each site with nothing added. A cost that the site states covers both."""
    new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
    upkeep, capital = area * upkeep_rate(scenario) * (table["kind"] != "context").to_numpy(), np.zeros(len(table))
    if key := founding_kind(scenario):
        kind = scenario.catalogue[key]
        capital = new * (_capital(kind, area, scenario) + land * area)
        upkeep = upkeep + new * kind.upkeep * scenario.years * scenario.price_factor
    stated = table["cost"].to_numpy(float)
    upkeep = np.where(new, np.fmin(upkeep, stated), upkeep)
    return np.where(new & ~np.isnan(stated), stated - upkeep, capital), upkeep


def _obstacles(
    table: pd.DataFrame, has: Mapping[str, Bools], unknown: Mapping[str, Bools], room: Floats, scenario: Scenario
) -> dict[str, np.ndarray]:
    new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
    context, unfit, ids = (table["kind"] == "context").to_numpy(), barred(table, scenario), table["id"]
    obstacles = {}
    for key, kind in scenario.catalogue.items():
        free = ~ids.isin(
            [name.removesuffix(f":{key}") for name in scenario.require if name.endswith(f":{key}")]
        ).to_numpy()
        reasons = {
            NOT_OURS: context,
            HAS_ONE: has.get(key, False),
            NOT_BUILT: new & (kind.works == "renewal"),
            TOO_SMALL: area < kind.least_park_m2,
            NO_ROOM: room + 1e-9 < kind.room_m2 * (kind.works != "new_park"),
            TOO_NARROW: table["width_m"].to_numpy(float) < min(np.sqrt(kind.room_m2), WIDE_METRES),
            BARRED: free & unfit,
            WITHDRAWN: free & (not kind.offered),
            UNMAPPED: free & (kind.works == "amenity" and kind.needs_data and key not in has),
            UNKNOWN: free & unknown.get(key, False) & kind.needs_data,
        }
        first = np.select([np.broadcast_to(where, len(table)) for where in reasons.values()], range(len(reasons)), -1)
        obstacles[key] = np.array([*reasons, ""])[first]
    return obstacles


def _menu(mixes: list[tuple[str, ...]], founding: str | None, new: bool, scenario: Scenario) -> Menu:
    if new and founding is None:
        return Menu(new, ((),), {}, {})
    first = (founding,) if new and founding else ()
    steps = dict.fromkeys(first, (0, 1)) | {mix[0]: (1, design) for design, mix in enumerate(mixes, 1) if len(mix) == 1}
    names = {key: kind_name(key, scenario.catalogue[key]) for key in steps}
    return Menu(new, ((), *((*first, *mix) for mix in mixes)), names, steps)


def _after_not_built(values: np.ndarray) -> np.ndarray:
    return np.insert(values, 0, 0, axis=-1)
