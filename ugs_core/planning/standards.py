"""The scenario's standard of access, laid over the city's homes and sites."""

from collections.abc import Sequence
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.basics.errors import InputError, nearest
from ugs_core.basics.language import tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.city.layers.amenities import amenities_of, amenity_key
from ugs_core.model.cover import Cover
from ugs_core.model.distances import Pairs
from ugs_core.model.people import People
from ugs_core.planning.ground import ground_of
from ugs_core.planning.offering.menus import Menu
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.setup import Setup
from ugs_core.planning.walks import walks_up_to
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.standards import Rule


def cover_of(setup: Setup) -> Cover:
    """Its weights are the people whom the standard concerns."""
    return remember(setup, "cover", lambda: find_cover(setup.city, setup.scenario, setup.ground.people, setup.offer))


def concerned(scenario: Scenario, count: Floats) -> Floats:
    """[point, age], less the ages that the standard does not speak of."""
    return np.asarray(count * np.isin(AGES, scenario.chosen_standard.ages))


def meeting(setup: Setup, designs: Ints) -> tuple[Floats, Floats]:
    """By borough: the people who meet the standard, and those whom it concerns."""
    cover, home, count = cover_of(setup), setup.ground.people.home, len(setup.scope.names)
    return sum_by(home, cover.weight * cover.met(designs), count), sum_by(home, cover.weight, count)


def share_meeting(setup: Setup, designs: Ints, boroughs: Sequence[int] | None = None) -> float:
    meets, everyone = (people[boroughs or setup.scope.planned].sum() for people in meeting(setup, designs))
    return float(meets / everyone) if everyone else np.nan


def as_measured(scenario: Scenario) -> Scenario:
    """The scenario with the standard's way of measuring."""
    if not scenario.chosen_standard.straight_line:
        return scenario
    reach = dict.fromkeys(("reach", "reach_children", "reach_large"), 0)
    return scenario.change(distance="straight", detour=1, to_edge=True, round_parks=True, use_entrances=False, **reach)


def find_cover(city: City, scenario: Scenario, people: People, offer: Offer) -> Cover:
    standard, today, points = scenario.chosen_standard, offer.sites.today, len(people.xy)
    lacks, near, sites, gives = np.ones((len(standard.requirements), points), bool), [], list[Ints](), []
    for number, rules in enumerate(standard.requirements):
        for rule in rules:
            giving = (
                _giving(city, offer, rule)
                & (standard.large_parks | (offer.table["kind"] != "context").to_numpy())[:, None]
            )
            there, pairs = giving[np.arange(len(today)), today], _within(city, scenario, people, offer.table, rule)
            lacks[number, pairs.point[there[pairs.site]]] = False
            lacks[number, _near_large_parks(city, scenario, people, rule)] = False
            could = giving.any(axis=1) & ~there
            pairs, first = pairs.where(could[pairs.site]), sum(map(len, sites))
            near.append((number, pairs.point, first + np.cumsum(could)[pairs.site] - 1))
            sites.append(np.flatnonzero(could))
            gives.append(giving[could])
    reach = []
    for number, lacking in enumerate(lacks):
        point, asset = (np.concatenate([part[side] for part in near if part[0] == number]) for side in (1, 2))
        entries = (point[lacking[point]], asset[lacking[point]])
        reach.append(csr_array((np.ones(len(entries[0])), entries), (points, len(np.concatenate(sites)))))
    weight = concerned(scenario, people.count).sum(axis=1)
    return Cover(weight, lacks, tuple(reach), np.concatenate(sites), np.concatenate(gives), scenario.standard_money)


def _within(city: City, scenario: Scenario, people: People, table: gpd.GeoDataFrame, rule: Rule) -> Pairs:
    some = np.flatnonzero(_large_enough(table, rule) | (not scenario.chosen_standard.straight_line))
    pairs = walks_up_to(city, as_measured(scenario), people, table.iloc[some], rule.metres)
    return Pairs(pairs.point, some[pairs.site], pairs.metres)


def _large_enough(table: pd.DataFrame, rule: Rule) -> Bools:
    return np.asarray(table["area_m2"].fillna(0) >= rule.area_m2 * (1 - 1e-9))


def _giving(city: City, offer: Offer, rule: Rule) -> Bools:
    """[site, design]"""
    giving = np.outer(_large_enough(offer.table, rule), np.arange(offer.possible.shape[1]) > 0) & offer.possible
    if not rule.amenity:
        return giving

    @cache
    def adding(menu: Menu) -> Bools:
        keys = [key for key in menu.names if amenity_key(key) == amenity_key(rule.amenity)]
        return np.isin(np.arange(giving.shape[1]), [design for key in keys for design in menu.having(key)])

    added = np.reshape(list(map(adding, offer.menus)), giving.shape).astype(bool)
    return np.asarray(giving & (added | _having(city, offer.table, rule)[:, None]))


def _having(city: City, table: pd.DataFrame, rule: Rule) -> Bools:
    known = remember(city, "amenities", lambda: amenities_of(city))
    if (key := amenity_key(rule.amenity)) not in known:
        raise InputError(
            tr(
                "The standard needs to know which parks have a {amenity}, and the city's data does not say.{hint} Add "
                "it to the amenities layer, or choose another standard.",
                amenity=rule.amenity.replace("_", " "),
                hint=nearest(key, known),
            )
        )
    return np.asarray(table["id"].isin(known[key]))


def _near_large_parks(city: City, scenario: Scenario, people: People, rule: Rule) -> Ints:
    """They count for the standard even where the model of visits leaves them out."""
    places = ground_of(city).context
    if scenario.context_places or not scenario.chosen_standard.large_parks or places.empty:
        return np.zeros(0, int)
    places = places[_large_enough(places, rule) & (_having(city, places, rule) if rule.amenity else True)]
    return _within(city, scenario, people, places, rule).point
