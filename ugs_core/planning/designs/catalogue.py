"""The catalogue's projects: where each fits, what it costs there, and how they combine."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ugs_core.model.mixes import SINGLES, Mixes
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.sites import plain_appeal
from ugs_core.planning.designs.assets import Replacement
from ugs_core.planning.designs.costs import capital_cost, upkeep_rate
from ugs_core.planning.designs.obstacles import IMPOSSIBLE, NOT_BUILT, NOT_DUE, find_obstacles
from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.designs.presence import Records
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import ProjectKind, project_names, replacement_key
from ugs_core.utils.arrays import Bools, Floats

MOST_LISTED = 128  # mixes; of more, only the first are listed, as `model/mixes.py` says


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


def mixed_kinds(scenario: Scenario) -> dict[str, ProjectKind]:
    """The kinds that a park can take several of, in the order that numbers their designs."""
    return {key: kind for key, kind in scenario.catalogue.items() if kind.works != "new_park"}


def new_park_boost(scenario: Scenario) -> Floats:
    """[age]: the appeal of the plainest new park, over that of a plain park of its size."""
    key = founding_kind(scenario)
    theta = np.array(scenario.new.by_age())[:, 0] if key is None else np.array(scenario.catalogue[key].effects)
    return np.asarray(1 + scenario.new_theta_scale * theta)


class _Mixes:
    """The listed sets of projects that one site could add to its park, the empty one first.

    Where an amenity's replacement is offered, it stands in each set in the place of adding one.
    """

    def __init__(self, scenario: Scenario, sites: int, replacements: Mapping[str, Replacement]) -> None:
        self.kinds = mixed_kinds(scenario)
        never = np.full(sites, np.inf)
        nowhere = Replacement(np.zeros(sites, bool), never, never, np.zeros(sites), np.zeros(sites))
        self.replacements = {key: replacements.get(key, nowhere) for key in self.kinds}
        self.adds = {key: ~own.offered for key, own in self.replacements.items()}
        self.room_needed = [kind.room_m2 * self.adds[key] for key, kind in self.kinds.items()]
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
    amenities: Mapping[str, Records],
    replacements: Mapping[str, Replacement],
    today: Floats,
    land: Floats,
    scenario: Scenario,
) -> DesignTable:
    """The designs of every site: "not built", and then one for each listed mix of projects.

    `today` is each site's appeal without the amenities that wear out within the plan.
    """
    new = _is_new(table)
    mixes = _Mixes(scenario, len(table), replacements)
    cost, upkeep = _costs(table, mixes, land, scenario)
    is_due = np.any([np.zeros(len(table), bool), *(own.offered for own in replacements.values())], axis=0)
    obstacles, doubts, room = find_obstacles(table, amenities, is_due, scenario)
    possible, offered = _feasible(new, mixes, room, obstacles, scenario)
    obstacles |= {replacement_key(key): np.where(own.offered, "", NOT_DUE) for key, own in replacements.items()}
    designs = DesignTable(
        site_options=_site_options(mixes, new, scenario),
        cost=_after_not_built(cost),
        upkeep=_after_not_built(upkeep),
        appeal=_after_not_built(_appeal(table, mixes, today, scenario)),
        possible=np.column_stack([new, possible]),
        offered=np.column_stack([new, offered]),
        obstacles=obstacles,
        doubts=doubts,
        stated=_after_not_built(mixes.summed([own.stated for own in mixes.replacements.values()])),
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
    need = np.stack([np.transpose(mixes.room_needed), np.ones(usable.shape)])
    return Mixes(usable, np.zeros_like(usable), need, np.stack([room, np.full(len(room), mixes.largest)]))


def _appeal(table: pd.DataFrame, mixes: _Mixes, today: Floats, scenario: Scenario) -> Floats:
    """[site, age, mix]. An amenity adds its effect, and a renewal that part of the park's appeal today.

    A replacement gives back what the park would lose, which θ does not scale.
    """
    plain = np.where(_is_new(table)[:, None], today * new_park_boost(scenario), today)
    served = _part_served(table, scenario)
    by_age = []
    for age in range(AGE_GROUPS):
        added = []
        for key, kind in mixes.kinds.items():
            scale = np.where(mixes.adds[key], scenario.existing_theta_scale, np.isfinite(mixes.replacements[key].gone))
            effect = scale * served * kind.effects[age]
            added.append(effect * today[:, age] if kind.works == "renewal" else effect)
        by_age.append(plain[:, [age]] + mixes.summed(added))
    return np.stack(by_age, axis=1)


def _costs(table: pd.DataFrame, mixes: _Mixes, land: Floats, scenario: Scenario) -> tuple[Floats, Floats]:
    """[site, mix] the whole cost, and the part of it that is upkeep."""
    area = _area(table)
    plain_capital, plain_upkeep = _plain_costs(table, land, scenario)
    added_upkeep = []
    added_capital = []
    for key, kind in mixes.kinds.items():
        replacing = mixes.replacements[key].at_our_prices + mixes.replacements[key].stated
        added_upkeep.append(kind.upkeep * scenario.years * mixes.adds[key])
        added_capital.append(np.where(mixes.adds[key], capital_cost(kind, area), replacing))
    upkeep = plain_upkeep[:, None] + mixes.summed(added_upkeep)
    return upkeep + plain_capital[:, None] + mixes.summed(added_capital), upkeep


def _feasible(
    new: Bools, mixes: _Mixes, room: Floats, obstacles: Mapping[str, np.ndarray], scenario: Scenario
) -> tuple[Bools, Bools]:
    """[site, mix] which could be done at all, and which of those are offered."""
    founding = founding_kind(scenario)
    founding_obstacle = obstacles[founding] if founding else np.full(len(new), NOT_BUILT)
    fits = mixes.summed(mixes.room_needed) <= room[:, None] + 1e-9

    has_impossible_project = (
        mixes.summed([np.isin(obstacles[key], IMPOSSIBLE) & mixes.adds[key] for key in mixes.kinds]) > 0
    )
    cannot_be_built = new & np.isin(founding_obstacle, IMPOSSIBLE)
    possible = fits & ~has_impossible_project & ~cannot_be_built[:, None]

    has_withheld_project = mixes.summed([(obstacles[key] != "") & mixes.adds[key] for key in mixes.kinds]) > 0
    is_withheld = new & (founding_obstacle != "")
    return possible, possible & ~has_withheld_project & ~is_withheld[:, None]


def _plain_costs(table: pd.DataFrame, land: Floats, scenario: Scenario) -> tuple[Floats, Floats]:
    """The capital and the upkeep of each site with nothing added. A cost that the site states covers both."""
    new = _is_new(table)
    area = _area(table)
    upkeep = area * upkeep_rate(scenario) * (table["kind"] != SiteKind.CONTEXT).to_numpy()
    capital = np.zeros(len(table))
    founding = founding_kind(scenario)
    if founding:
        kind = scenario.catalogue[founding]
        capital = new * (capital_cost(kind, area) + land * area)
        upkeep = upkeep + new * kind.upkeep * scenario.years
    stated = table["cost"].to_numpy(float)
    upkeep = np.where(new, np.fmin(upkeep, stated), upkeep)
    return np.where(new & ~np.isnan(stated), stated - upkeep, capital), upkeep


def _site_options(mixes: _Mixes, new: Bools, scenario: Scenario) -> list[DesignOptions]:
    @cache  # most sites share their options
    def options(is_new: bool, *adds: bool) -> DesignOptions:
        keys = {key: key if is_added else replacement_key(key) for key, is_added in zip(mixes.kinds, adds, strict=True)}
        return _options(mixes, is_new, keys, scenario)

    return list(map(options, new.tolist(), *(adds.tolist() for adds in mixes.adds.values())))


def _options(mixes: _Mixes, new: bool, keys: Mapping[str, str], scenario: Scenario) -> DesignOptions:
    """`keys` has, for each kind, its own key or its replacement's."""
    founding = founding_kind(scenario)
    if new and founding is None:
        return DesignOptions(new, projects=((),), names={}, steps={})
    in_every_design = (founding,) if new and founding else ()
    steps = dict.fromkeys(in_every_design, (0, 1))
    steps |= {keys[mix[0]]: (1, design) for design, mix in enumerate(mixes.keys, 1) if len(mix) == 1}
    every_name = project_names(scenario.catalogue)
    names = {key: every_name[key] for key in steps}
    built = [(*in_every_design, *map(keys.__getitem__, mix)) for mix in mixes.keys]
    return DesignOptions(new, ((), *built), names, steps, kinds=tuple(keys.values()), most_kinds=mixes.largest)


def _part_served(table: pd.DataFrame, scenario: Scenario) -> Floats:
    """Walks end at a park's nearest edge, but one playground is not at every edge of a long park."""
    return np.asarray(scenario.project_span / np.maximum(table["length_m"].to_numpy(float), scenario.project_span))


def _is_new(table: pd.DataFrame) -> Bools:
    return np.asarray(table["kind"] == SiteKind.NEW)


def _area(table: pd.DataFrame) -> Floats:
    return np.asarray(table["area_m2"].fillna(0), float)


def _after_not_built(values: Floats) -> Floats:
    return np.insert(values, 0, 0, axis=-1)
