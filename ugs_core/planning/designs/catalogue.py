"""The catalogue's projects: where each fits, what it costs there, and how they combine."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.layers.amenities import Presence, amenities_of, amenity_key
from ugs_core.model.mixes import SINGLES, Mixes
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.sites import plain_appeal
from ugs_core.planning.designs.costs import upkeep_rate
from ugs_core.planning.designs.obstacles import IMPOSSIBLE, NOT_BUILT, find_obstacles
from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import ProjectKind, kind_name
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import StepCache

MOST_LISTED = 128  # mixes; of more, only the first are listed, as `model/mixes.py` says


def sites_by_amenity(city: City, cache: StepCache, presence: Presence = Presence.YES) -> dict[str, set[str]]:
    """For each amenity that the city's data speaks of, the ids of the sites where it has this presence."""
    return cache.get(amenities_of, city.only("amenities", "parks", "context"), presence)


def amenities_today(
    city: City, table: pd.DataFrame, scenario: Scenario, cache: StepCache, presence: Presence = Presence.YES
) -> dict[str, Bools]:
    """The same for the catalogue's kinds, as a flag for each row of a table of sites.

    What a resolved scenario says a park has comes first. Only the data can speak for all parks, so a kind that it
    leaves out has no flags but those of `Presence.YES`.
    """
    having = sites_by_amenity(city, cache, presence)
    keys = {key: amenity_key(key) for key, kind in scenario.catalogue.items() if kind.works == "amenity"}
    flags = {key: table["id"].isin(having[name]).to_numpy() for key, name in keys.items() if name in having}
    for row in scenario.decisions:
        if row.decision == "has":
            is_there = (table["id"] == row.park).to_numpy()
            if presence == Presence.YES:
                flags[row.project] = flags.get(row.project, False) | is_there
            elif row.project in flags:
                flags[row.project] = flags[row.project] & ~is_there
    return flags


def appeal_today(table: pd.DataFrame, has: Mapping[str, Bools], scenario: Scenario) -> Floats:
    """[site, age]. Amenities add, so a playground is worth the same in any park."""
    amenities = [amenity_appeal(table, sites, scenario.catalogue[key], scenario) for key, sites in has.items()]
    return plain_appeal(_area(table), scenario) + sum(amenities)


def amenity_appeal(table: pd.DataFrame, has_one: Bools, kind: ProjectKind, scenario: Scenario) -> Floats:
    """[site, age] what one kind of amenity adds at the sites that have one."""
    return np.outer(has_one * _part_served(table, scenario), kind.effects)


def founding_kind(scenario: Scenario) -> str | None:
    """The key of the project that makes a new park."""
    return next((key for key, kind in scenario.catalogue.items() if kind.works == "new_park"), None)


def new_park_boost(scenario: Scenario) -> Floats:
    """[age]: the appeal of the plainest new park, over that of a plain park of its size."""
    key = founding_kind(scenario)
    theta = np.array(scenario.new.by_age())[:, 0] if key is None else np.array(scenario.catalogue[key].effects)
    return np.asarray(1 + scenario.new_theta_scale * theta)


class _Mixes:
    """The listed sets of projects that one site could add to its park, the empty one first."""

    def __init__(self, scenario: Scenario, sites: int) -> None:
        founding = founding_kind(scenario)
        self.kinds = {key: kind for key, kind in scenario.catalogue.items() if key != founding}
        self.largest = min(scenario.max_projects_per_park or len(self.kinds), len(self.kinds))
        every_mix = (mix for size in range(self.largest + 1) for mix in itertools.combinations(self.kinds, size))
        self.keys = list(itertools.islice(every_mix, MOST_LISTED + 1))
        self.is_whole = len(self.keys) <= MOST_LISTED
        if not self.is_whole:
            del self.keys[len(self.kinds) + 2 :]
        self._sites = sites
        self._holds = np.zeros((len(self.kinds), len(self.keys)))
        for row, key in enumerate(self.kinds):
            self._holds[row] = [key in mix for mix in self.keys]

    def summed(self, by_kind: Sequence[Floats | Bools | float]) -> Floats:
        """[site, mix], from each kind's value: one for all sites, or one for each."""
        table = np.zeros((len(self.kinds), self._sites))
        for row, value in enumerate(by_kind):
            table[row] = value
        return np.asarray(table.T @ self._holds)


def catalogue_designs(
    table: pd.DataFrame,
    has: Mapping[str, Bools],
    unknown: Mapping[str, Bools],
    today: Floats,
    land: Floats,
    scenario: Scenario,
) -> DesignTable:
    """The designs of every site: "not built", and then one for each listed mix of projects."""
    new = _is_new(table)
    mixes = _Mixes(scenario, len(table))
    cost, upkeep = _costs(table, mixes, land, scenario)
    room_taken = sum(mixes.kinds[key].room_m2 * has_one for key, has_one in has.items())
    room = np.maximum(scenario.amenity_room * _area(table) - room_taken, 0)
    obstacles = find_obstacles(table, has, unknown, room, scenario)
    possible, offered = _feasible(new, mixes, room, obstacles, scenario)
    options = {is_new: _options(mixes, is_new, scenario) for is_new in (False, True)}
    designs = DesignTable(
        site_options=[options[is_new] for is_new in new.tolist()],
        cost=_after_not_built(cost),
        upkeep=_after_not_built(upkeep),
        appeal=_after_not_built(_appeal(table, mixes, today, scenario)),
        possible=np.column_stack([new, possible]),
        offered=np.column_stack([new, offered]),
        obstacles=obstacles,
    )
    if mixes.is_whole:
        return designs
    return replace(
        designs,
        possible_mixes=_rules(mixes, designs.possible, room),
        offered_mixes=_rules(mixes, designs.offered, room),
    )


def _rules(mixes: _Mixes, listed: Bools, room: Floats) -> Mixes:
    """A site may mix the kinds that it may take alone, within its room and the cap on their number."""
    usable = listed[:, SINGLES]
    needs = np.array([[kind.room_m2 for kind in mixes.kinds.values()], np.ones(len(mixes.kinds))])
    need = np.repeat(needs[:, None], len(room), axis=1)
    return Mixes(usable, np.zeros_like(usable), need, np.stack([room, np.full(len(room), mixes.largest)]))


def _appeal(table: pd.DataFrame, mixes: _Mixes, today: Floats, scenario: Scenario) -> Floats:
    """[site, age, mix]. An amenity adds its effect, and a renewal that part of the park's appeal today."""
    plain = np.where(_is_new(table)[:, None], today * new_park_boost(scenario), today)
    scale = scenario.existing_theta_scale * _part_served(table, scenario)
    by_age = []
    for age in range(AGE_GROUPS):
        added = []
        for kind in mixes.kinds.values():
            effect = scale * kind.effects[age]
            added.append(effect * today[:, age] if kind.works == "renewal" else effect)
        by_age.append(plain[:, [age]] + mixes.summed(added))
    return np.stack(by_age, axis=1)


def _costs(table: pd.DataFrame, mixes: _Mixes, land: Floats, scenario: Scenario) -> tuple[Floats, Floats]:
    """[site, mix] the whole cost, and the part of it that is upkeep."""
    area = _area(table)
    kinds = mixes.kinds.values()
    plain_capital, plain_upkeep = _plain_costs(table, land, scenario)
    added_upkeep = mixes.summed([kind.upkeep * scenario.years * scenario.price_factor for kind in kinds])
    added_capital = mixes.summed([_capital(kind, area, scenario) for kind in kinds])
    upkeep = plain_upkeep[:, None] + added_upkeep
    return upkeep + plain_capital[:, None] + added_capital, upkeep


def _feasible(
    new: Bools, mixes: _Mixes, room: Floats, obstacles: Mapping[str, np.ndarray], scenario: Scenario
) -> tuple[Bools, Bools]:
    """[site, mix] which could be done at all, and which of those are offered."""
    founding = founding_kind(scenario)
    founding_obstacle = obstacles[founding] if founding else np.full(len(new), NOT_BUILT)
    fits = mixes.summed([kind.room_m2 for kind in mixes.kinds.values()]) <= room[:, None] + 1e-9

    has_impossible_project = mixes.summed([np.isin(obstacles[key], IMPOSSIBLE) for key in mixes.kinds]) > 0
    cannot_be_built = new & np.isin(founding_obstacle, IMPOSSIBLE)
    possible = fits & ~has_impossible_project & ~cannot_be_built[:, None]

    has_withheld_project = mixes.summed([obstacles[key] != "" for key in mixes.kinds]) > 0
    is_withheld = new & (founding_obstacle != "")
    return possible, possible & ~has_withheld_project & ~is_withheld[:, None]


def _capital(kind: ProjectKind, area: Floats, scenario: Scenario) -> Floats:
    charged = area if kind.up_to_m2 is None else np.minimum(area, kind.up_to_m2)
    return (kind.cost + kind.cost_per_m2 * charged) * kind.cost_factor * scenario.price_factor


def _plain_costs(table: pd.DataFrame, land: Floats, scenario: Scenario) -> tuple[Floats, Floats]:
    """The capital and the upkeep of each site with nothing added. A cost that the site states covers both."""
    new = _is_new(table)
    area = _area(table)
    upkeep = area * upkeep_rate(scenario) * (table["kind"] != SiteKind.CONTEXT).to_numpy()
    capital = np.zeros(len(table))
    founding = founding_kind(scenario)
    if founding:
        kind = scenario.catalogue[founding]
        capital = new * (_capital(kind, area, scenario) + land * area)
        upkeep = upkeep + new * kind.upkeep * scenario.years * scenario.price_factor
    stated = table["cost"].to_numpy(float)
    upkeep = np.where(new, np.fmin(upkeep, stated), upkeep)
    return np.where(new & ~np.isnan(stated), stated - upkeep, capital), upkeep


def _options(mixes: _Mixes, new: bool, scenario: Scenario) -> DesignOptions:
    founding = founding_kind(scenario)
    if new and founding is None:
        return DesignOptions(new, projects=((),), names={}, steps={})
    in_every_design = (founding,) if new and founding else ()
    steps = dict.fromkeys(in_every_design, (0, 1))
    steps |= {mix[0]: (1, design) for design, mix in enumerate(mixes.keys, 1) if len(mix) == 1}
    names = {key: kind_name(key, scenario.catalogue[key]) for key in steps}
    built = [(*in_every_design, *mix) for mix in mixes.keys]
    return DesignOptions(new, ((), *built), names, steps, kinds=tuple(mixes.kinds), most_kinds=mixes.largest)


def _part_served(table: pd.DataFrame, scenario: Scenario) -> Floats:
    """Walks end at a park's nearest edge, but one playground is not at every edge of a long park."""
    return np.asarray(scenario.project_span / np.maximum(table["length_m"].to_numpy(float), scenario.project_span))


def _is_new(table: pd.DataFrame) -> Bools:
    return np.asarray(table["kind"] == SiteKind.NEW)


def _area(table: pd.DataFrame) -> Floats:
    return np.asarray(table["area_m2"].fillna(0), float)


def _after_not_built(values: Floats) -> Floats:
    return np.insert(values, 0, 0, axis=-1)
