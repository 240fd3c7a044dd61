"""The scenario's standard of access, laid over the city's homes and sites."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.city.city import City
from ugs_core.city.layers.amenities import amenity_key
from ugs_core.model.cover import Cover
from ugs_core.model.distances import Pairs
from ugs_core.model.people import People
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.options import DesignOptions
from ugs_core.planning.designs.presence import sites_by_amenity
from ugs_core.planning.setup import Setup
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.planning.static_data import static_data
from ugs_core.planning.walks import walks_up_to
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.settings.topics.standards import Rule
from ugs_core.settings.topics.walking import WalkingSettings
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError, nearest
from ugs_core.utils.language import tr


def cover_of(setup: Setup) -> Cover:
    """Who meets the standard under which designs. Its weights are the people whom the standard concerns."""
    people = setup.static.people
    return setup.cache.get(find_cover, setup.city, setup.scenario, people, setup.design_space, setup.cache)


def concerned(scenario: Scenario, count: Floats) -> Floats:
    """[point, age] these people, less the ages that the standard does not speak of."""
    return np.asarray(count * np.isin(AGES, scenario.chosen_standard.ages))


def meeting(setup: Setup, designs: Ints) -> tuple[Floats, Floats]:
    """By borough: the people who meet the standard, and those whom it concerns."""
    cover = cover_of(setup)
    borough = setup.static.people.borough
    count = len(setup.scope.names)
    return sum_by(borough, cover.weight * cover.met(designs), count), sum_by(borough, cover.weight, count)


def share_meeting(setup: Setup, designs: Ints, boroughs: Sequence[int] | None = None) -> float:
    """The share that meets the standard in some boroughs; by default those being planned."""
    boroughs = list(boroughs or setup.scope.planned)
    meets, everyone = meeting(setup, designs)
    total = everyone[boroughs].sum()
    return float(meets[boroughs].sum() / total) if total else np.nan


def as_measured(scenario: Scenario) -> Scenario:
    """The scenario with the standard's way of measuring."""
    if not scenario.chosen_standard.straight_line:
        return scenario
    # From the defaults, so that no walking setting of the scenario's, present or future, bends the straight line.
    straight = WalkingSettings(
        distance="straight",
        detour=1,
        to_edge=True,
        round_parks=True,
        use_entrances=False,
        reach=0,
        reach_children=0,
        reach_large=0,
    )
    return scenario.change(**straight.model_dump())


class _RuleCover(NamedTuple):
    """What one rule of a standard makes of the city. An asset is a site that could come to meet the rule."""

    met_today: Ints  # homes
    site: Ints  # [asset]
    gives: Bools  # [asset, design]
    home: Ints  # [pair]
    asset: Ints  # [pair]


@cached_step(keep=64)
def find_cover(city: City, scenario: Scenario, people: People, design_space: DesignSpace, cache: StepCache) -> Cover:
    """A home must meet each requirement of the standard, by any one of its rules."""
    rules = _Rules(city, scenario, people, design_space, cache)
    requirements = [[rules.cover(rule) for rule in own] for own in scenario.chosen_standard.requirements]
    every_rule = [rule for requirement in requirements for rule in requirement]
    site = np.concatenate([rule.site for rule in every_rule])

    lacks = np.ones((len(requirements), len(people.xy)), bool)
    reach = []
    first_asset = 0
    for lacking, requirement in zip(lacks, requirements, strict=True):
        assets = []
        for rule in requirement:
            lacking[rule.met_today] = False
            assets.append(first_asset + rule.asset)
            first_asset += len(rule.site)
        home = np.concatenate([rule.home for rule in requirement])
        wanted = lacking[home]
        entries = (home[wanted], np.concatenate(assets)[wanted])
        reach.append(csr_array((np.ones(wanted.sum()), entries), (len(people.xy), len(site))))

    weight = concerned(scenario, people.count).sum(axis=1)
    gives = np.concatenate([rule.gives for rule in every_rule])
    return Cover(weight, lacks, tuple(reach), site, gives, scenario.standard_money)


@dataclass(frozen=True, eq=False)
class _Rules:
    """Applies the rules of the scenario's standard to one city."""

    city: City
    scenario: Scenario
    people: People
    design_space: DesignSpace
    cache: StepCache

    def cover(self, rule: Rule) -> _RuleCover:
        today = self.design_space.sites.today
        meets = self._designs_meeting(rule)
        meets_today = meets[np.arange(len(today)), today]
        pairs = self._in_reach(self.design_space.table, rule)
        met_today = np.concatenate([pairs.point[meets_today[pairs.site]], self._near_large_parks(rule)])

        could_meet = meets.any(axis=1) & ~meets_today
        asset_of_site = np.cumsum(could_meet) - 1
        pairs = pairs.where(could_meet[pairs.site])
        sites = np.flatnonzero(could_meet)
        return _RuleCover(met_today, sites, meets[sites], pairs.point, asset_of_site[pairs.site])

    def _designs_meeting(self, rule: Rule) -> Bools:
        """[site, design]"""
        table = self.design_space.table
        possible = self.design_space.possible
        counts = _large_enough(table, rule)
        if not self.scenario.chosen_standard.large_parks:
            counts = counts & (table["kind"] != SiteKind.CONTEXT).to_numpy()
        is_built = np.arange(possible.shape[1]) > 0
        meets = np.outer(counts, is_built) & possible
        if rule.amenity:
            lasting = self._having(table, rule.amenity)
            for key, gone in self.design_space.assets.gone_by(self.design_space.year).items():
                lasting = lasting & ~gone if amenity_key(key) == amenity_key(rule.amenity) else lasting
            meets &= self._designs_adding(rule.amenity) | lasting[:, None]
        return meets

    def _designs_adding(self, amenity: str) -> Bools:
        """[site, design]"""
        shape = self.design_space.possible.shape
        kinds = [key for key in self.scenario.catalogue if amenity_key(key) == amenity_key(amenity)]
        keys = [*kinds, *(replacement_key(key) for key in kinds if key in self.design_space.assets.replacements)]

        @functools.cache  # most sites share their options
        def adding(options: DesignOptions) -> Bools:
            return np.isin(np.arange(shape[1]), [design for key in keys for design in options.having(key)])

        return np.reshape([adding(options) for options in self.design_space.site_options], shape).astype(bool)

    def _having(self, sites: pd.DataFrame, amenity: str) -> Bools:
        known = sites_by_amenity(self.city, self.cache)
        key = amenity_key(amenity)
        if key not in known:
            raise InputError(
                tr(
                    "The standard needs to know which parks have a {amenity}, and the city's data does not say.{hint} "
                    "Add it to the amenities layer, or choose another standard.",
                    amenity=amenity.replace("_", " "),
                    hint=nearest(key, known),
                )
            )
        decided = self.design_space.decided.decisions
        said = {row.park: row.decision for row in decided if row.is_a_fact and amenity_key(row.project) == key}
        ids = (known[key] - said.keys()) | {park for park, decision in said.items() if decision == "has"}
        return np.asarray(sites["id"].isin(ids))

    def _in_reach(self, sites: gpd.GeoDataFrame, rule: Rule) -> Pairs:
        if self.scenario.chosen_standard.straight_line:
            some = np.flatnonzero(_large_enough(sites, rule))
        else:  # the plan has measured the walks to all of them already
            some = np.arange(len(sites))
        measured = as_measured(self.scenario)
        pairs = walks_up_to(self.city, measured, self.people, sites.iloc[some], rule.metres, self.cache)
        return Pairs(pairs.point, some[pairs.site], pairs.metres)

    def _near_large_parks(self, rule: Rule) -> Ints:
        """The homes near one. Large parks count for the standard even where the model of visits leaves them out."""
        places = static_data(self.city, self.cache).context
        if self.scenario.context_places or not self.scenario.chosen_standard.large_parks or places.empty:
            return np.zeros(0, int)
        places = places[_large_enough(places, rule)]
        if rule.amenity:
            places = places[self._having(places, rule.amenity)]
        return self._in_reach(places, rule).point


def _large_enough(sites: pd.DataFrame, rule: Rule) -> Bools:
    return np.asarray(sites["area_m2"].fillna(0) >= rule.area_m2 * (1 - 1e-9))
