"""Every site with its designs, whether numbered or made of the catalogue's projects."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.model.mixes import Mixes, are_allowed
from ugs_core.model.sites import Sites
from ugs_core.planning.designs.assets import Assets, about_assets, assets_of, with_replacements_named
from ugs_core.planning.designs.catalogue import appeal_today, catalogue_designs
from ugs_core.planning.designs.contracts import promised_years, with_fees_and_setup, with_promised_sums
from ugs_core.planning.designs.costs import land_prices, with_stated_costs
from ugs_core.planning.designs.decisions import Parks, about_decisions, as_locks, resolved
from ugs_core.planning.designs.locks import allowed_designs
from ugs_core.planning.designs.numbered import numbered_designs
from ugs_core.planning.designs.obstacles import rest_counted_from, resting
from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.designs.presence import Records, amenities_today, having
from ugs_core.planning.designs.spacing import spaced_apart
from ugs_core.planning.designs.wear import Wear, wear_of
from ugs_core.planning.future import planning_price_level, price_levels
from ugs_core.planning.scope import Scope, site_numbers, way_of_walking
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.designs import Designs, NewDesigns
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.cache import StepCache
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """All that a plan can choose from. Every field is by site, in one order."""

    table: gpd.GeoDataFrame
    ids: pd.Index
    site_options: list[DesignOptions]
    sites: Sites
    possible: Bools  # [site, design] it could be done, whether or not it is offered or locked
    obstacles: Mapping[str, np.ndarray]  # by kind of project and site, why it is not offered; "" if it is
    doubts: Mapping[str, np.ndarray]  # the same, for the reasons of size that a promise overrules
    amenities: Mapping[str, Records]  # by kind
    in_scope: Bools  # [site] lies in a borough being planned
    wear: Wear  # `sites` has the appeal of the last year
    possible_mixes: Mixes | None
    decided: Scenario  # with its decisions by id, and among its locks and costs too
    promised_years: Ints  # [site] from 1; 0 where none is promised
    underfunded: Bools  # [site] its promised sum is less than its works cost at our prices
    itemised: Floats  # [site, design] the cost that adds up over its works, even where a sum is promised for them all
    setup_costs: Floats  # [site] the set-up in that
    assets: Assets
    year: int  # that `sites` stands in

    def called(self, site: int) -> str:
        """A site's name with its id."""
        return self.parks.called(site)

    @cached_property
    def parks(self) -> Parks:
        return Parks(self.table, self.decided.only_boroughs)

    @property
    def to_find(self) -> Bools:
        """[site] whether its land is still to be found: an area to search, or a lead from the map."""
        return np.asarray(self.table["to_find"], bool)

    def doubt_about(self, site: int, key: str) -> str:
        """Return why a promised project may not fit at its site, or "" if nothing says so."""
        return str(self.doubts[key][site]) if key in self.doubts else ""

    def are_possible(self, designs: Ints) -> Bools:
        """[site]"""
        return are_allowed(designs, self.possible, self.possible_mixes)

    def work(self, sites: Iterable[int], designs: Iterable[int]) -> list[str]:
        """What each of these designs does at its site, in English words."""
        return [self.site_options[site].work(design) for site, design in zip(sites, designs, strict=True)]

    @cached_property
    def project_names(self) -> dict[str, str]:
        """Each project's name as a message that can be translated, by its text in a table."""
        return {name: name for options in set(self.site_options) for name in options.names.values()}


def make_design_space(
    city: City, scenario: Scenario, scope: Scope, table: gpd.GeoDataFrame, cache: StepCache
) -> tuple[DesignSpace, Notes]:
    ids = pd.Index(table["id"])
    new = (table["kind"] == SiteKind.NEW).to_numpy()
    decision_notes = about_decisions(scenario)
    scenario = as_locks(resolved(scenario, table))
    amenities = amenities_today(city, table, scenario, cache)
    assets = assets_of(city, table, having(amenities), scenario)
    scenario = with_replacements_named(scenario, assets, ids)
    designs = _designs(scenario, table, amenities, assets, land_prices(table, scope, scenario))
    designs = with_fees_and_setup(designs, table, scenario)
    allowed, mixes = allowed_designs(designs, table, scenario)
    promised = promised_years(ids, scenario)
    stated_at = np.append(1, price_levels(scenario))[promised]  # a cost for a stated year is in that year's money
    cost = with_stated_costs(designs, ids, scenario, stated_at)
    if not scenario.upkeep_in_budget:
        cost[~new, 1:] -= cost[~new, 1:2]  # keeping a park as it is then costs nothing
    wear = wear_of(table, designs, assets, scenario)
    price_level = planning_price_level(scenario)
    sites = Sites(
        xy=table[["x", "y"]].to_numpy(float),
        area=table["area_m2"].fillna(0).to_numpy(float),
        alpha=table["alpha"].to_numpy(float),
        borough=table[BOROUGH_INDEX].to_numpy(int),
        zone=table["zone_number"].to_numpy(int),
        new=new,
        cost=cost * price_level,
        upkeep=designs.upkeep * price_level,
        appeal=wear.appeal_in(scenario.years),
        allowed=allowed,
        borough_count=len(scope.names),
        mixes=mixes,
    )
    at_our_prices = sites
    sites, part_paid = with_promised_sums(sites, ids, scenario, price_level / stated_at)
    itemised = at_our_prices.upkeep + (at_our_prices.cost - at_our_prices.upkeep) * part_paid[:, None]
    sites = spaced_apart(sites, scenario.new_park_spacing)
    space = DesignSpace(
        table=table,
        ids=ids,
        site_options=designs.site_options,
        sites=sites,
        possible=designs.possible,
        obstacles=designs.obstacles,
        doubts=designs.doubts,
        amenities=amenities,
        in_scope=np.isin(sites.borough, scope.planned),
        wear=wear,
        possible_mixes=designs.possible_mixes,
        decided=scenario,
        promised_years=promised,
        underfunded=part_paid < 1,
        itemised=itemised,
        setup_costs=designs.setup * price_level * part_paid,
        assets=assets,
        year=scenario.years,
    )
    notes = [*_unused_layers(city, scenario), *_about_designs(scenario), *_about_time(city, scenario)]
    return space, (*notes, *_about_rest(table, scenario), *about_assets(city, assets, scenario), *decision_notes)


def _designs(
    scenario: Scenario, table: pd.DataFrame, amenities: Mapping[str, Records], assets: Assets, land: Floats
) -> DesignTable:
    """A site's own designs come first, then the catalogue, then the general designs."""
    own = site_numbers(scenario.site_designs, pd.Index(table["id"]), "site_designs")
    gone = assets.gone_by(scenario.years)
    lasting = {key: sites & ~gone[key] if key in gone else sites for key, sites in having(amenities).items()}
    today = appeal_today(table, lasting, scenario)
    if not scenario.catalogue:
        return numbered_designs(table, scenario.site_designs, today, land, scenario)
    designs = catalogue_designs(table, amenities, assets.replacements, today, land, scenario)
    if not own:
        return designs
    own_designs = numbered_designs(table.iloc[own], scenario.site_designs, today[own], land[own], scenario)
    return _overlaid(designs, own, own_designs)


def _overlaid(designs: DesignTable, sites: list[int], others: DesignTable) -> DesignTable:
    """The designs, with those of some sites replaced."""
    width = max(designs.cost.shape[1], others.cost.shape[1])
    arrays: dict[str, Any] = {}
    for name in ("cost", "upkeep", "appeal", "possible", "offered"):
        arrays[name] = _widened(getattr(designs, name), width)
        arrays[name][sites] = _widened(getattr(others, name), width)
    for name in ("possible_mixes", "offered_mixes"):
        if (mixes := getattr(designs, name)) is not None:
            arrays[name] = replace(mixes, usable=mixes.usable & ~np.isin(np.arange(len(mixes.usable)), sites)[:, None])
    if designs.stated is not None:
        arrays["stated"] = _widened(designs.stated, width)
    site_options = list(designs.site_options)
    for site, options in zip(sites, others.site_options, strict=True):
        site_options[site] = options
    return replace(designs, site_options=site_options, **arrays)


def _widened(values: np.ndarray, width: int) -> np.ndarray:
    """A copy with zeros for further designs."""
    wide = np.zeros((*values.shape[:-1], width), values.dtype)
    wide[..., : values.shape[-1]] = values
    return wide


def _unused_layers(city: City, scenario: Scenario) -> list[str]:
    notes = []
    if city.layer("streets") is not None and scenario.distance == "straight":
        notes.append(tr("The city's streets layer is not used unless distance = streets."))
    if city.layer("distances") is not None and way_of_walking(city, scenario) == "straight":
        notes.append(tr("The city's distances layer is not used unless distance = table."))
    if city.layer("context") is not None and not scenario.context_places:
        notes.append(tr("The city's large parks are not used unless context_places = true."))
    return notes


def _about_designs(scenario: Scenario) -> list[str]:
    if not scenario.catalogue:
        return [
            tr(
                "These are the paper's numbered designs; for named projects at real prices, use the preset capital or "
                "practical."
            )
        ]
    if (scenario.existing, scenario.new) != (Designs(), NewDesigns()):
        return [tr("The numbered designs are not used, as there is a catalogue. The θ multipliers scale its effects.")]
    return []


def _about_time(city: City, scenario: Scenario) -> list[str]:
    notes = []
    level = planning_price_level(scenario)
    if level != 1 and scenario.by_contract:
        notes.append(
            tr(
                "With inflation, each contract is at the prices of its own year. Works that are not in the plan are "
                "at {level:.3f} times today's.",
                level=level,
            )
        )
    elif level != 1:
        notes.append(
            tr(
                "With inflation, costs are at the prices expected over the years: {level:.3f} times today's.",
                level=level,
            )
        )
    if "condition" in city.parks and not (scenario.use_condition or scenario.wear):
        notes.append(tr("The parks' condition is not used unless use_condition = true."))
    return notes


def _about_rest(table: pd.DataFrame, scenario: Scenario) -> list[str]:
    if not scenario.rest_years or not scenario.catalogue:
        return []
    if "last_renewed" not in table:
        return [tr("The city's parks have no `last_renewed`, so one that was renewed lately may be renewed again.")]
    note = counted(
        resting(table, scenario).sum(),
        "{n} park was renewed after {year}, and is offered no renewal.",
        "{n} parks were renewed after {year}, and are offered no renewal.",
        year=str(rest_counted_from(scenario) - scenario.rest_years),
    )
    return [note]
