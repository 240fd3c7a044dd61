"""Every site of a study in one table: the city's own, the planner's, and places that nobody pays for."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.arrays import Floats
from ugs_core.city.boroughs import place_in_boroughs
from ugs_core.city.city import City
from ugs_core.city.report import Notes
from ugs_core.errors import InputError, listing
from ugs_core.model.people import People
from ugs_core.scenario import AGES, Scenario

LEAST_APPEAL = 0.01  # of the average site's


@dataclass(frozen=True, eq=False)
class Ground:
    """What no scenario moves: the people, the city's own sites, and the shift and means of α."""

    people: People
    zones: pd.Index
    homes: KDTree
    loaded: gpd.GeoDataFrame
    context: gpd.GeoDataFrame
    usual_alpha: Floats  # by borough

    @classmethod
    def of(cls, city: City) -> "Ground":
        demand, boroughs = city.demand, len(city.boroughs)
        zone, zones = pd.factorize(demand["zone"], sort=True)
        xy, count = (np.ascontiguousarray(demand[list(columns)], float) for columns in ("xy", AGES))
        loaded = pd.concat([city.parks.assign(kind="existing"), city.candidates.assign(kind="new")], ignore_index=True)
        scores = loaded["attractiveness"].astype(float)
        shift = 1 - scores.min() if (scores <= 0).any() else 0
        loaded = loaded.assign(alpha=scores + shift, source="city")
        overall = loaded["alpha"].mean() if len(loaded) else 1.0
        usual = loaded.groupby("home")["alpha"].mean().reindex(range(boroughs)).fillna(overall).to_numpy(float)
        context = city.layer("context")
        context = loaded[:0] if context is None else context
        # Their scores never move the shift, so one may still be negative after it.
        alpha = (context["attractiveness"].astype(float) + shift).clip(lower=LEAST_APPEAL * overall).fillna(overall)
        # One past the last borough, so that they sort last and belong to none.
        context = context.assign(kind="context", source="city", home=boroughs, alpha=alpha)
        return cls(People(xy, count, demand["home"].to_numpy(int), zone), zones, KDTree(xy), loaded, context, usual)

    def table(self, scenario: Scenario, *more: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Sorted by borough. Sites in `more` are new, and as appealing as their borough's average."""
        parts = [part.assign(kind="new", zone="", alpha=self.usual_alpha[part["home"]]) for part in more if len(part)]
        parts += [self.context] if scenario.context_places and len(self.context) else []
        table = pd.concat([self.loaded, *parts]).sort_values("home", kind="stable", ignore_index=True)
        if (twice := table["id"].duplicated()).any():
            raise InputError(f"Two sites have the id {listing(table['id'][twice])}. Give the added site another id.")
        named, nearest = self.zones.get_indexer(table["zone"]), self.homes.query(table[["x", "y"]].to_numpy(float))[1]
        return table.assign(zone_number=np.where(named >= 0, named, self.people.zone[nearest]))


def added_sites(city: City, scenario: Scenario) -> gpd.GeoDataFrame:
    if not scenario.added_sites:
        return city.candidates[:0]
    table = pd.DataFrame([site.model_dump() for site in scenario.added_sites]).astype({"cost": float})
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    sites = gpd.GeoDataFrame(table.assign(label=table["id"], x=spots.x, y=spots.y, source="added"), geometry=spots)
    placed = place_in_boroughs(sites[np.isfinite(spots.x)], city.boroughs, Notes(""))
    if outside := sites["id"][~sites.index.isin(placed.index)].tolist():
        raise InputError(
            f"The added site {listing(outside)} is outside every borough. Check its lon and lat, or remove it."
        )
    return placed.drop(columns="label").sort_values("id")
