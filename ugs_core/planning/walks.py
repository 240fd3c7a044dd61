"""How far each home is from each site, by the scenario's way of measuring."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.city import City
from ugs_core.city.layer_set import LayerSet
from ugs_core.model.distances import Pairs, disc_radius, joined, no_pairs, straight_pairs
from ugs_core.model.network import street_pairs
from ugs_core.model.people import People
from ugs_core.model.visits import REACH_ROUNDING, farthest_reach
from ugs_core.planning.scope import way_of_walking
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import Phrase, counted, tr

GATE_SPACING_METRES = 25
WAYS = {"streets": Phrase("street network"), "table": Phrase("distance table")}
LAYERS_BY_WAY = {"straight": (), "streets": ("streets",), "table": ("distances", "demand")}
SITE_COLUMNS = ["id", "kind", "source", "x", "y", "area_m2", "geometry"]


@dataclass(frozen=True)
class WalkRules:
    """The settings by which walks are measured."""

    way: str
    farthest: float
    detour: float
    street_snap: float
    use_entrances: bool
    to_edge: bool
    round_parks: bool


class Walks(NamedTuple):
    """The pairs in reach, and which homes and sites were measured the way that was asked, not in a straight line."""

    pairs: Pairs
    homes_measured: Bools
    sites_measured: Bools


def walks_up_to(
    city: City, scenario: Scenario, people: People, sites: gpd.GeoDataFrame, metres: float, cache: StepCache
) -> Pairs:
    """The pairs within `metres`. Where it can, it picks them from the cached walks of the plan's reach."""
    reach = farthest_reach(scenario)
    pairs, _ = walks_within(city, scenario, people, sites, max(metres, reach), cache)
    return pairs if metres >= reach else cache.get(_up_to, pairs, metres)


def walks_within(
    city: City, scenario: Scenario, people: People, sites: gpd.GeoDataFrame, farthest: float, cache: StepCache
) -> tuple[Pairs, list[str]]:
    """The pairs within `farthest`, and notes on what fell back to the straight line."""
    rules = WalkRules(
        way=way_of_walking(city, scenario),
        farthest=farthest,
        detour=scenario.detour,
        street_snap=scenario.street_snap,
        use_entrances=scenario.use_entrances,
        to_edge=scenario.to_edge,
        round_parks=scenario.round_parks,
    )
    # The boroughs are not read. With them, the walks leave the cache when their city goes.
    layers = city.only("boroughs", "entrances", *LAYERS_BY_WAY[rules.way])
    walks = cache.get(_all_walks, layers, rules, people.xy, sites[SITE_COLUMNS].reset_index(drop=True), cache)
    if walks.homes_measured.all() and walks.sites_measured.all():
        return walks.pairs, []
    off_ids = sites["id"][~walks.sites_measured]
    note = tr(
        "Off the {ways}, so measured as {detour:g} × the straight line: {homes} with {count:,.0f} people, and "
        "{sites}{list}.",
        ways=WAYS[rules.way],
        detour=rules.detour,
        homes=counted((~walks.homes_measured).sum(), "{n} home", "{n} homes"),
        count=people.count[~walks.homes_measured].sum(),
        sites=counted(len(off_ids), "{n} site", "{n} sites"),
        list=f" ({listing(off_ids, 5)})" if len(off_ids) else "",
    )
    return walks.pairs, [note]


@cached_step(keep=8)
def _all_walks(city: LayerSet, rules: WalkRules, homes: Floats, sites: gpd.GeoDataFrame, cache: StepCache) -> Walks:
    """The sites of each source are measured apart, so that adding one site does not route them all again."""
    parts = [no_pairs()]
    homes_measured = np.ones(len(homes), bool)
    sites_measured = np.ones(len(sites), bool)
    for rows in sites.groupby("source").indices.values():
        some = cache.get(_measure, city, rules, homes, sites.iloc[rows].reset_index(drop=True))
        parts.append(Pairs(some.pairs.point, rows.astype(np.int32)[some.pairs.site], some.pairs.metres))
        homes_measured &= some.homes_measured
        sites_measured[rows] = some.sites_measured
    return Walks(joined(*parts), homes_measured, sites_measured)


@cached_step(keep=24)
def _measure(city: LayerSet, rules: WalkRules, homes: Floats, sites: gpd.GeoDataFrame) -> Walks:
    shapes, discs = _destinations(city, rules, sites)
    straight = straight_pairs(homes, shapes, rules.farthest, rules.detour, discs)
    if rules.way == "straight":
        return Walks(straight, np.ones(len(homes), bool), np.ones(len(sites), bool))
    if rules.way == "table":
        walks = _from_table(city, sites, rules.farthest)
    else:
        walks = _along_streets(city, rules, homes, shapes, discs)
    is_measured = walks.homes_measured[straight.point] & walks.sites_measured[straight.site]
    return walks._replace(pairs=joined(walks.pairs, straight.where(~is_measured)))


def _destinations(city: LayerSet, rules: WalkRules, sites: gpd.GeoDataFrame) -> tuple[np.ndarray, Floats]:
    """What a walk ends at: a site's entrances, its edge or its centre; and the radius of those taken to be round."""
    to_edge = ((sites["kind"] == SiteKind.CONTEXT) | rules.to_edge).to_numpy()
    shapes = np.where(to_edge, sites.geometry.to_numpy(), shapely.points(sites[["x", "y"]].to_numpy(float)))
    discs = disc_radius(sites["area_m2"].to_numpy(float)) * to_edge * rules.round_parks
    discs[shapely.get_type_id(shapes) != shapely.GeometryType.POINT] = 0
    entrances = city.layer("entrances")
    if rules.use_entrances and entrances is not None:
        gates = entrances.dissolve("site_id").geometry.reindex(sites["id"]).to_numpy()
        has_gates = ~shapely.is_missing(gates)
        shapes = np.where(has_gates, gates, shapes)
        discs[has_gates] = 0
    return np.asarray(shapes), discs


def _along_streets(city: LayerSet, rules: WalkRules, homes: Floats, shapes: np.ndarray, discs: Floats) -> Walks:
    network = city.layer("streets")
    if network is None:
        raise InputError(
            tr("distance is 'streets', but the city has no streets layer. Add one, or set distance = straight.")
        )
    outlines = np.where(discs > 0, shapely.buffer(shapes, discs, quad_segs=4), shapes)
    gates, gate_site = shapely.get_coordinates(shapely.segmentize(outlines, GATE_SPACING_METRES), return_index=True)
    pairs, homes_measured, reached = street_pairs(network, homes, gates, gate_site, rules.farthest, rules.street_snap)
    return Walks(pairs, homes_measured, np.isin(np.arange(len(shapes)), reached))


def _from_table(city: LayerSet, sites: gpd.GeoDataFrame, farthest: float) -> Walks:
    table = city.layer("distances")
    if table is None:
        raise InputError(
            tr("distance is 'table', but the city has no distances layer. Add one, or set distance = straight.")
        )
    homes = pd.DataFrame({"demand_id": city.demand["id"], "point": city.demand.index})
    rows = table.assign(site=pd.Index(sites["id"]).get_indexer(table["site_id"]))
    rows = rows[(rows["site"] >= 0) & (rows["metres"] <= farthest)].merge(homes)
    return Walks(
        Pairs(rows["point"].to_numpy(int), rows["site"].to_numpy(int), rows["metres"].to_numpy(float)),
        homes_measured=homes["demand_id"].isin(table["demand_id"]).to_numpy(),
        sites_measured=sites["id"].isin(table["site_id"]).to_numpy(),
    )


@cached_step()
def _up_to(pairs: Pairs, metres: float) -> Pairs:
    return pairs.where(pairs.metres <= metres + REACH_ROUNDING)
