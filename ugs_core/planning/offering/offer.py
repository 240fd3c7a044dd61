"""Every site with its designs, whether numbered or made of the catalogue's projects."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import tr
from ugs_core.city.city import City
from ugs_core.city.layers.amenities import Presence
from ugs_core.model.sites import Sites
from ugs_core.planning.future import planning_price_level
from ugs_core.planning.offering.catalogue import amenities_today, appeal_today, catalogue_options
from ugs_core.planning.offering.costs import land_prices, with_stated_costs
from ugs_core.planning.offering.locks import locked
from ugs_core.planning.offering.menus import Menu, Options
from ugs_core.planning.offering.numbered import numbered_options
from ugs_core.planning.offering.wear import Wear, wear_of
from ugs_core.planning.scope import Scope, site_numbers, way_of_walking
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.designs import Designs, NewDesigns


@dataclass(frozen=True, eq=False)
class Offer:
    table: gpd.GeoDataFrame
    ids: pd.Index
    menus: list[Menu]
    sites: Sites
    possible: Bools  # [site, design] it could be done, whether or not it is offered or locked
    obstacles: Mapping[str, np.ndarray]  # by kind of project and site, why it is not offered; "" if it is
    in_scope: Bools  # [site] lies in a borough being planned
    wear: Wear  # `sites` has the appeal of the last year

    def work(self, sites: Iterable[int], designs: Iterable[int]) -> list[str]:
        """In words."""
        return [self.menus[site].work(design) for site, design in zip(sites, designs, strict=True)]


def make_offer(city: City, scenario: Scenario, scope: Scope, table: gpd.GeoDataFrame) -> tuple[Offer, Notes]:
    ids, new = pd.Index(table["id"]), (table["kind"] == "new").to_numpy()
    options = _options(city, scenario, table, land_prices(table, scope, scenario))
    cost = with_stated_costs(options, ids, scenario)
    if not scenario.upkeep_in_budget:
        cost[~new, 1:] -= cost[~new, 1:2]
    wear, price_level = wear_of(table, options, scenario), planning_price_level(scenario)
    sites = Sites(
        table[["x", "y"]].to_numpy(float),
        table["area_m2"].fillna(0).to_numpy(float),
        table["alpha"].to_numpy(float),
        table["home"].to_numpy(int),
        table["zone_number"].to_numpy(int),
        new,
        cost * price_level,
        options.upkeep * price_level,
        wear.appeal_in(scenario.years),
        locked(options, ids, scenario),
        len(scope.names),
    )
    in_scope = np.isin(sites.home, scope.planned)
    offer = Offer(table, ids, options.menus, sites, options.possible, options.obstacles, in_scope, wear)
    return offer, (*_unused_layers(city, scenario), *_about_designs(scenario), *_about_time(city, scenario))


def _unused_layers(city: City, scenario: Scenario) -> Notes:
    notes = {
        "streets": tr("The city's streets layer is not used unless distance = streets.")
        * (scenario.distance == "straight"),
        "distances": tr("The city's distances layer is not used unless distance = table.")
        * (way_of_walking(city, scenario) == "straight"),
        "context": tr("The city's large parks are not used unless context_places = true.")
        * (not scenario.context_places),
    }
    return tuple(note for layer, note in notes.items() if note and city.layer(layer) is not None)


def _options(city: City, scenario: Scenario, table: pd.DataFrame, land: Floats) -> Options:
    """A site's own designs come first, then the catalogue, then the general designs."""
    own, has = (
        site_numbers(scenario.site_designs, pd.Index(table["id"]), "site_designs"),
        amenities_today(city, table, scenario),
    )
    today = appeal_today(table, has, scenario)
    if not scenario.catalogue:
        return numbered_options(table, scenario.site_designs, today, land, scenario)
    unknown = amenities_today(city, table, scenario, Presence.UNKNOWN)
    options = catalogue_options(table, has, unknown, today, land, scenario)
    if not own:
        return options
    numbered = numbered_options(table.iloc[own], scenario.site_designs, today[own], land[own], scenario)
    width, menus = max(options.cost.shape[1], numbered.cost.shape[1]), dict(zip(own, numbered.menus, strict=True))

    def merged(name: str) -> Any:
        whole, some = (
            np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, width - values.shape[-1])])
            for values in (getattr(options, name), getattr(numbered, name))
        )
        whole[own] = some
        return whole

    arrays = {name: merged(name) for name in ("cost", "upkeep", "appeal", "possible", "offered")}
    return replace(options, menus=[menus.get(site, menu) for site, menu in enumerate(options.menus)], **arrays)


def _about_designs(scenario: Scenario) -> Notes:
    if not scenario.catalogue:
        return (
            tr("These are the paper's numbered designs; for named projects at real prices, use the preset practical."),
        )
    if (scenario.existing, scenario.new) != (Designs(), NewDesigns()):
        return (tr("The numbered designs are not used, as there is a catalogue. The θ multipliers scale its effects."),)
    return ()


def _about_time(city: City, scenario: Scenario) -> Notes:
    level, unused = (
        planning_price_level(scenario),
        "condition" in city.parks and not (scenario.use_condition or scenario.wear),
    )
    notes = [
        tr("With inflation, costs are at the prices expected over the years: {level:.3f} times today's.", level=level)
    ] * bool(level != 1)
    return (*notes, *[tr("The parks' condition is not used unless use_condition = true.")] * unused)
