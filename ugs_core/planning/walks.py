"""How far each home is from each site, by the scenario's way of measuring."""

import hashlib
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.language import Phrase, counted, tr
from ugs_core.basics.memory import Memory, remember
from ugs_core.city.city import City
from ugs_core.model.distances import Pairs, disc_radius, joined, straight_pairs
from ugs_core.model.network import street_pairs
from ugs_core.model.people import People
from ugs_core.model.visits import REACH_ROUNDING, farthest_reach
from ugs_core.planning.scope import way_of_walking
from ugs_core.settings.scenario import Scenario

GATE_SPACING_METRES = 25
WAYS = {"streets": Phrase("street network"), "table": Phrase("distance table")}
Walks = tuple[Pairs, Bools, Bools]  # with the homes and the sites that were measured the way that was asked


class _Shelf:
    def __init__(self) -> None:
        self.parts, self.wholes = Memory[Walks](16), Memory[Walks](5)


def walks_up_to(city: City, scenario: Scenario, people: People, sites: gpd.GeoDataFrame, metres: float) -> Pairs:
    """Out of the walks within the plan's reach where it can be, as those are known already."""
    pairs, _ = walks_within(city, scenario, people, sites, max(metres, farthest_reach(scenario)))
    return pairs if metres >= farthest_reach(scenario) else remember(pairs, metres, partial(_up_to, pairs, metres))


def walks_within(
    city: City, scenario: Scenario, people: People, sites: gpd.GeoDataFrame, farthest: float
) -> tuple[Pairs, list[str]]:
    """The pairs within `farthest`, and notes on what fell back to the straight line."""
    way, ends = way_of_walking(city, scenario), (scenario.use_entrances, scenario.to_edge, scenario.round_parks)
    how = (way, scenario.detour, scenario.street_snap, ends, farthest)
    # One shelf for each set of homes, however many live in them.
    shelf = remember(city.as_loaded, ("walks", hashlib.sha256(people.xy.tobytes()).digest()), _Shelf)

    def gather() -> Walks:
        nobody, homes_on, sites_on = np.zeros(0, np.int32), np.ones(len(people.xy), bool), np.ones(len(sites), bool)
        parts = [Pairs(nobody, nobody, np.zeros(0))]
        # The city's sites apart from the scenario's, so that adding one does not route them all again.
        for rows in sites.groupby("source").indices.values():
            measure = partial(_measure, city, scenario, people, sites.iloc[rows], farthest)
            pairs, known, sites_on[rows] = shelf.parts.recall((how, _places(sites.iloc[rows])), measure)
            homes_on &= known
            parts.append(Pairs(pairs.point, rows.astype(np.int32)[pairs.site], pairs.metres))
        return joined(*parts), homes_on, sites_on

    pairs, homes_on, sites_on = shelf.wholes.recall((how, _places(sites)), gather)
    if homes_on.all() and sites_on.all():
        return pairs, []
    named = f" ({listing(sites['id'][~sites_on], 5)})" if not sites_on.all() else ""
    return pairs, [
        tr(
            "Off the {ways}, so measured as {detour:g} × the straight line: {homes} with {count:,.0f} people, and "
            "{sites}{named}.",
            ways=WAYS[scenario.distance],
            detour=scenario.detour,
            homes=counted((~homes_on).sum(), "{n} home", "{n} homes"),
            count=people.count[~homes_on].sum(),
            sites=counted((~sites_on).sum(), "{n} site", "{n} sites"),
            named=named,
        )
    ]


def _places(sites: pd.DataFrame) -> bytes:
    numbers = sites[["x", "y", "area_m2"]].to_numpy(float).tobytes()
    return hashlib.sha256(numbers + "\0".join(sites["id"].tolist()).encode()).digest()


def _approaches(city: City, scenario: Scenario, sites: gpd.GeoDataFrame) -> tuple[np.ndarray, Floats]:
    """What a walk ends at: a site's entrances, its edge or its centre; and the radius of those taken to be round."""
    centres, outlined = (
        shapely.points(sites[["x", "y"]].to_numpy(float)),
        (sites["kind"] == "context") | scenario.to_edge,
    )
    shapes = np.where(outlined, sites.geometry.to_numpy(), centres)
    discs = disc_radius(sites["area_m2"].to_numpy(float)) * outlined.to_numpy() * scenario.round_parks
    discs[shapely.get_type_id(shapes) != shapely.GeometryType.POINT] = 0
    if scenario.use_entrances and (entrances := city.layer("entrances")) is not None:
        gates = entrances.dissolve("site_id").geometry.reindex(sites["id"]).to_numpy()
        shapes, discs = np.where(shapely.is_missing(gates), shapes, gates), discs * shapely.is_missing(gates)
    return np.asarray(shapes), discs


def _measure(
    city: City, scenario: Scenario, people: People, sites: gpd.GeoDataFrame, farthest: float
) -> tuple[Pairs, Bools, Bools]:
    """The pairs, and which homes and sites were measured the way that was asked."""
    shapes, discs = _approaches(city, scenario, sites)
    straight = straight_pairs(people.xy, shapes, farthest, scenario.detour, discs)
    if way_of_walking(city, scenario) == "straight":
        return straight, np.ones(len(people.xy), bool), np.ones(len(sites), bool)
    if scenario.distance == "table":
        measured, homes_on, sites_on = _from_table(city, people, sites, farthest)
    else:
        if (network := city.layer("streets")) is None:
            raise InputError(
                tr("distance is 'streets', but the city has no streets layer. Add one, or set distance = straight.")
            )
        shapes = np.where(discs > 0, shapely.buffer(shapes, discs, quad_segs=4), shapes)
        gates, gate_site = shapely.get_coordinates(shapely.segmentize(shapes, GATE_SPACING_METRES), return_index=True)
        measured, homes_on, reached = street_pairs(network, people.xy, gates, gate_site, farthest, scenario.street_snap)
        sites_on = np.isin(np.arange(len(sites)), reached)
    return joined(measured, straight.where(~(homes_on[straight.point] & sites_on[straight.site]))), homes_on, sites_on


def _from_table(city: City, people: People, sites: gpd.GeoDataFrame, farthest: float) -> tuple[Pairs, Bools, Bools]:
    if (table := city.layer("distances")) is None:
        raise InputError(
            tr("distance is 'table', but the city has no distances layer. Add one, or set distance = straight.")
        )
    homes = pd.DataFrame({"demand_id": city.demand["id"], "point": city.demand.index})
    rows = table.assign(site=pd.Index(sites["id"]).get_indexer(table["site_id"]))
    rows = rows[(rows["site"] >= 0) & (rows["metres"] <= farthest)].merge(homes)
    pairs = Pairs(rows["point"].to_numpy(int), rows["site"].to_numpy(int), rows["metres"].to_numpy(float))
    return pairs, homes["demand_id"].isin(table["demand_id"]).to_numpy(), sites["id"].isin(table["site_id"]).to_numpy()


def _up_to(pairs: Pairs, metres: float) -> Pairs:
    return pairs.where(pairs.metres <= metres + REACH_ROUNDING)
