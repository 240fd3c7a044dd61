"""What can be done where: every site, with its designs and their costs."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings, Notes
from ugs_core.city.boroughs import place_in_boroughs
from ugs_core.city.city import City
from ugs_core.model.sites import Sites, design_options, first_design_cost
from ugs_core.planning.ground import ground_of
from ugs_core.planning.locks import locked
from ugs_core.planning.scope import Scope, site_numbers
from ugs_core.settings.designs import Designs
from ugs_core.settings.scenario import Scenario

AS_IT_IS = Designs(theta=(0,), cost=(0,))


@dataclass(frozen=True, eq=False)
class Offer:
    table: gpd.GeoDataFrame
    ids: pd.Index
    menus: list[Designs]  # each site's list of designs
    sites: Sites
    in_scope: Bools  # [site] lies in a borough being planned


def make_offer(city: City, scenario: Scenario, scope: Scope, table: gpd.GeoDataFrame) -> tuple[Offer, Notes]:
    ids, own = pd.Index(table["id"]), scenario.site_designs
    by_kind = {"new": scenario.new, "existing": scenario.existing, "context": AS_IT_IS}
    menus = [by_kind[kind] for kind in table["kind"]]
    for site, menu in zip(site_numbers(own, ids, "site_designs"), own.values(), strict=True):
        menus[site] = menu
    new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
    stated = table["cost"].to_numpy(float)
    first = np.where(np.isnan(stated), first_design_cost(area, new, scenario), stated)
    cost, boost, allowed = design_options(menus, first, new, scenario)
    sites = Sites(
        table[["x", "y"]].to_numpy(float),
        area,
        table["alpha"].to_numpy(float),
        table["home"].to_numpy(int),
        table["zone_number"].to_numpy(int),
        new,
        cost,
        boost,
        locked(allowed, ids, scenario),
        len(scope.names),
    )
    return Offer(table, ids, menus, sites, np.isin(sites.home, scope.planned)), _unused_layers(city, scenario)


def site_table(city: City, scenario: Scenario, *more: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Sorted by borough. Sites in `more` are new, and as appealing as their borough's average."""
    ground = ground_of(city)
    if scenario.context_places and ground.context.empty:
        raise InputError("context_places is on, but the city has no context layer. Add one, or switch it off.")
    parts = [part.assign(kind="new", zone="", alpha=ground.usual_alpha[part["home"]]) for part in more if len(part)]
    parts += [ground.context] if scenario.context_places else []
    table = pd.concat([ground.loaded, *parts]).sort_values("home", kind="stable", ignore_index=True)
    if (twice := table["id"].duplicated()).any():
        raise InputError(f"Two sites have the id {listing(table['id'][twice])}. Give the added site another id.")
    named, nearest = ground.zones.get_indexer(table["zone"]), ground.homes.query(table[["x", "y"]].to_numpy(float))[1]
    return table.assign(zone_number=np.where(named >= 0, named, ground.people.zone[nearest]))


def added_sites(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    if not scenario.added_sites:
        return city.candidates[:0]
    table = pd.DataFrame([site.model_dump() for site in scenario.added_sites]).astype({"cost": float})
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    sites = gpd.GeoDataFrame(table.assign(label=table["id"], x=spots.x, y=spots.y, source="added"), geometry=spots)
    placed = place_in_boroughs(sites[np.isfinite(spots.x)], city.boroughs, Findings(""))
    if outside := sites["id"][~sites.index.isin(placed.index)].tolist():
        raise InputError(
            f"The added site {listing(outside)} is outside every borough. Check its lon and lat, or remove it."
        )
    return placed.drop(columns="label").sort_values("id")


def _unused_layers(city: City, scenario: Scenario) -> Notes:
    unused = {
        "streets": "distance = streets" * (scenario.distance == "straight"),
        "distances": "distance = table" * (scenario.distance == "straight"),
        "context": "context_places = true" * (not scenario.context_places),
    }
    return tuple(
        f"The city's {layer} layer is not used unless {fix}."
        for layer, fix in unused.items()
        if fix and city.layer(layer) is not None
    )
