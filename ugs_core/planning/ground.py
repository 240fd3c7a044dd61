"""What no scenario moves: the people, the city's own sites, and the shift and means of α."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.basics.arrays import Floats
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.model.fairness import percentile
from ugs_core.model.people import People
from ugs_core.settings.fields import AGES

LEAST_APPEAL = 0.01  # of the average site's


@dataclass(frozen=True, eq=False)
class Ground:
    people: People
    zones: pd.Index
    homes: KDTree
    loaded: gpd.GeoDataFrame
    context: gpd.GeoDataFrame
    usual_alpha: Floats  # by borough


def ground_of(city: City) -> Ground:
    return remember(city, "ground", lambda: _survey(city))


def _survey(city: City) -> Ground:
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
    return Ground(People(xy, count, demand["home"].to_numpy(int), zone), zones, KDTree(xy), loaded, context, usual)


def deprivation_rank(city: City, measure: str) -> Floats:
    """Each point's percentile: by block if the city has it, else by its borough's factors, else NaN."""

    def rank() -> Floats:
        kinds, people = ("social", "material") if measure == "both" else (measure,), ground_of(city).people
        count, scores = people.count.sum(axis=1), city.demand[[f"{kind}_deprivation" for kind in kinds]]
        if scores.isna().all(axis=None):
            scores = city.boroughs[[f"rho_{kind}" for kind in kinds]].iloc[people.home]
        ranks = pd.DataFrame({name: percentile(scores[name].to_numpy(float), count) for name in scores})
        return percentile(ranks.mean(axis=1).round(12).to_numpy(), count)

    return remember(city, ("deprivation", measure), rank)
