"""A small town with amenities and lots, and the practical model written out again with nothing from ugs_core."""

import itertools

import numpy as np
import pandas as pd

from tests.oracle import AGES
from tests.towns import NAMES, metres, town
from ugs_core import Scenario

# Fixed cost, per m², yearly upkeep, least park, room, effects.
KINDS = {
    "playground": (600_000, 0, 12_000, 1000, 400, (1, 0.15, 0.05)),
    "court": (250_000, 0, 4000, 3000, 600, (0.15, 0.15, 0)),
    "renewal": (300_000, 130, 0, 1000, 0, (0.5, 0.5, 0.1)),
    "new_park": (500_000, 600, 0, 1000, 0, (0.5, 0.5, 0.1)),
}
TWO = NAMES[:2]


def practical(**settings):
    catalogue = {key: Scenario.preset("practical").catalogue[key] for key in KINDS}
    exact = {"gap": 0, "gap_of_gain": 0, "per_capita": 130, "amenity_room": 0.25, "allocations": ["baseline"]}
    return Scenario.preset("practical", **{"catalogue": catalogue, **exact, **settings})


def equipped_town(seed=0, names=TWO, parks=2, lots=1):
    layers, random = town(seed, names, parks, lots), np.random.default_rng([seed, 1])
    layers["parks"]["area_m2"] = random.choice([800, 2500, 3500, 9000, 40_000], len(layers["parks"]))
    vacant = layers["candidates"].drop(columns="attractiveness")
    layers["lots"] = vacant.assign(area_m2=random.choice([1200, 1700], len(vacant)), land_cost=20.0)
    layers["candidates"] = None
    layers["amenities"] = pd.DataFrame({"site_id": layers["parks"]["id"][[0, 3]], "kind": ["Playground", "tennis"]})
    return layers


class Town:
    """A plan is a frozenset of (site, kind). People cross borough lines."""

    def __init__(self, layers, room=0.25, effect=None):
        self.sites = pd.concat([layers["parks"].assign(new=False), layers["lots"].assign(new=True)]).set_index("id")
        self.homes, self.room = layers["demand"], room
        self.people = self.homes[AGES].to_numpy()
        self.effects = {key: np.array(kind[-1]) * (effect or {}).get(key, 1) for key, kind in KINDS.items()}
        self.has = set(zip(layers["amenities"]["site_id"], ["playground", "court"], strict=True))
        apart = np.linalg.norm(metres(self.homes)[:, None] - metres(self.sites), axis=2)
        self.walk = 1.3 * np.maximum(apart - np.sqrt(self.sites["area_m2"].to_numpy(float) / np.pi), 0)
        self.near = np.stack([(150 / (100 + self.walk)) ** beta * (self.walk <= 1200) for beta in (1.7, 1.4, 1.7)], 1)
        self.rows = list(self.sites.itertuples())

    def plans(self, borough):
        menus = [self.designs(site) for site in self.rows if site.borough == borough]
        return [frozenset(itertools.chain(*choice)) for choice in itertools.product(*menus)]

    def designs(self, site):
        def fits(keys):
            taken = sum(KINDS[key][4] for key in KINDS if key in keys or (site.Index, key) in self.has)
            return taken <= self.room * site.area_m2 or not any(KINDS[key][4] for key in keys)

        kinds = ["playground", "court"] + ["renewal"] * (not site.new)
        kinds = [key for key in kinds if site.area_m2 >= KINDS[key][3] and (site.Index, key) not in self.has]
        mixes = [mix for size in range(4) for mix in itertools.combinations(kinds, size) if fits(mix)]
        mixes = [(), *(("new_park", *mix) for mix in mixes)] if site.new else mixes
        return [[(site.Index, key) for key in mix] for mix in mixes]

    def cost(self, plan):
        total = 0
        for name, key in plan:
            fixed, per_m2, upkeep, *_ = KINDS[key]
            area = self.sites["area_m2"][name]
            total += fixed + per_m2 * min(area, 30_000) + 5 * upkeep
            total += area * (self.sites["land_cost"][name] + 5 * 3.10) if key == "new_park" else 0
        return total

    def appeal(self, site, plan):
        size = max(site.area_m2 / 1e4, 0.1) ** 0.25 * min(site.area_m2 / 1000, 1)
        today = size * np.array([0.5, 1, 1]) + sum(self.effects[key] for name, key in self.has if name == site.Index)
        keys = {key for name, key in plan if name == site.Index}
        if site.new and not keys:
            return 0 * today
        return today + sum(self.effects[key] * (today if key in ("renewal", "new_park") else 1) for key in keys)

    def chances(self, plan):
        """[home, age, site]"""
        utility = self.near * np.array([self.appeal(site, plan) for site in self.rows]).T
        return utility / (1 + utility.sum(axis=2, keepdims=True))

    def visitors(self, plan, borough=None):
        own = slice(None) if borough is None else (self.homes["borough"] == borough).to_numpy()
        return float((self.people * self.chances(plan).sum(axis=2))[own].sum())

    def equity(self, plan, aversion=3):
        """The documented objective: low chances and deprived homes count more."""
        people = self.people.sum(axis=1)

        def percentile(score):
            return np.array([people[score < v].sum() + people[score == v].sum() / 2 for v in score]) / people.sum()

        social, material = (percentile(self.homes[f"{kind}_deprivation"].to_numpy()) for kind in ("social", "material"))
        weight = self.people * np.exp(aversion * (percentile(((social + material) / 2).round(12))[:, None] - 0.5) / 4)
        return float((weight * (1 - np.exp(-aversion * self.chances(plan).sum(axis=2)))).sum())

    def best(self, borough, budget, keep=lambda plan: True):
        return max(self.visitors(p, borough) for p in self.plans(borough) if self.cost(p) <= budget + 1e-6 and keep(p))


def chosen(result, allocation="baseline", borough=None):
    rows = result.priorities.query("allocation == @allocation")
    rows = rows if borough is None else rows[rows["borough"] == borough]
    return frozenset(zip(rows["site_id"], rows["project"], strict=True))
