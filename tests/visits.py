"""Visits simulated from the oracle, under known parameters."""

import numpy as np
import pandas as pd

from tests.oracle import AGES, Borough
from tests.towns import town
from ugs_core.settings.scenario import Scenario

TRUTH = {
    "beta_children": 1.8,
    "beta_adults": 0.8,
    "beta_seniors": 1.2,
    "no_choice_scale": 1.6,
    "area_exponent": 0.4,
    "attractiveness_exponent": 0.7,
}


def busy_town():
    return town(7, parks=14, homes=60)


def true_chances(layers):
    """One row per home, age group and answer, with the people expected to give it."""
    tables = []
    for name in layers["boroughs"]["name"]:
        oracle = Borough(layers, name, list(TRUTH.values())[:3], TRUTH["no_choice_scale"])
        mean, hectares = oracle.alpha.mean(), oracle.sites["area_m2"].to_numpy() / 1e4
        oracle.alpha = (
            mean * (oracle.alpha / mean) ** TRUTH["attractiveness_exponent"] * hectares ** TRUTH["area_exponent"]
        )
        chances = oracle.chances(oracle.today)
        people = np.dstack([chances, 1 - chances.sum(axis=2)]) * oracle.people[..., None]
        home, age, site = np.nonzero(people > 0)
        homes = oracle.homes.iloc[home][["id", "zone", "lon", "lat"]].rename(columns={"id": "demand_id"})
        tables.append(
            homes.assign(
                age_group=np.array(AGES)[age],
                site_id=np.array([*oracle.ids, "none"])[site],
                people=people[home, age, site],
            )
        )
    return pd.concat(tables, ignore_index=True)


def survey(chances, size, seed, home=("lon", "lat")):
    drawn = chances.sample(size, weights="people", replace=True, random_state=seed)
    return drawn[[*home, "age_group", "site_id"]].reset_index(drop=True)


def counts(chances, rate, seed):
    expected = chances[chances["site_id"] != "none"].groupby("site_id")["people"].sum()
    return pd.DataFrame({"site_id": expected.index, "visitors": np.random.default_rng(seed).poisson(rate * expected)})


def covered(fit):
    table = fit.parameters.set_index("parameter").query("identified")
    truth = Scenario(**TRUTH)
    return [row.low <= truth.value_of(row.Index) <= row.high for row in table.itertuples()]
