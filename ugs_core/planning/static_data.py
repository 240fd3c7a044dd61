"""What no scenario changes: the people, the city's own sites, and their attractiveness α."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.model.fairness import percentile
from ugs_core.model.people import People
from ugs_core.planning.site_kinds import SiteKind, SiteSource
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import StepCache, cached_step

LEAST_APPEAL = 0.01  # of the average site's


@dataclass(frozen=True, eq=False)
class StaticData:
    people: People
    zones: pd.Index  # the names behind `people.zone`
    homes: KDTree
    sites: gpd.GeoDataFrame  # the city's parks and candidates
    context: gpd.GeoDataFrame
    usual_alpha: Floats  # [borough] the mean α of its sites


def static_data(city: LayerSet, cache: StepCache) -> StaticData:
    return cache.get(_static_data, city.only("boroughs", "demand", "parks", "candidates", "context"))


@cached_step()
def _static_data(city: LayerSet) -> StaticData:
    demand = city.demand
    zone, zones = pd.factorize(demand["zone"], sort=True)
    xy = np.ascontiguousarray(demand[["x", "y"]], float)
    people = People(xy, np.ascontiguousarray(demand[list(AGES)], float), demand[BOROUGH_INDEX].to_numpy(int), zone)

    parks = city.parks.assign(kind=SiteKind.EXISTING)
    sites = pd.concat([parks, city.candidates.assign(kind=SiteKind.NEW)], ignore_index=True)
    scores = sites["attractiveness"].astype(float)
    shift = 1 - scores.min() if (scores <= 0).any() else 0
    sites = sites.assign(alpha=scores + shift, source=SiteSource.CITY)
    city_mean = sites["alpha"].mean() if len(sites) else 1.0
    by_borough = sites.groupby(BOROUGH_INDEX)["alpha"].mean().reindex(range(len(city.boroughs)))
    usual_alpha = by_borough.fillna(city_mean).to_numpy(float)

    context = city.layer("context")
    context = sites[:0] if context is None else context
    # Their scores never move the shift, so one may still be negative after it.
    alpha = (context["attractiveness"].astype(float) + shift).clip(lower=LEAST_APPEAL * city_mean).fillna(city_mean)
    context = context.assign(kind=SiteKind.CONTEXT, source=SiteSource.CITY, alpha=alpha)
    context[BOROUGH_INDEX] = len(city.boroughs)  # one past the last, so that they sort last and belong to none
    return StaticData(people, zones, KDTree(xy), sites, context, usual_alpha)


@cached_step()
def deprivation_rank(city: LayerSet, people: People, measure: str) -> Floats:
    """Each home's percentile: by block if the city has it, else by its borough's factors, else NaN."""
    kinds = ("social", "material") if measure == "both" else (measure,)
    count = people.count.sum(axis=1)
    scores = city.demand[[f"{kind}_deprivation" for kind in kinds]]
    if scores.isna().all(axis=None):
        scores = city.boroughs[[f"rho_{kind}" for kind in kinds]].iloc[people.borough]
    ranks = pd.DataFrame({name: percentile(scores[name].to_numpy(float), count) for name in scores})
    return percentile(ranks.mean(axis=1).round(12).to_numpy(), count)
