"""The capital plan written out again from its definition, with nothing from ugs_core, for trying every plan."""

import itertools
from functools import cache

import numpy as np
import pandas as pd

from tests.oracle import AGES
from tests.practice import TWO
from tests.towns import metres
from ugs_core import Scenario

YEARS = 5
# Fixed cost, per m², yearly upkeep, least park, room, effects.
KINDS = {
    "playground": (600_000, 0, 12_000, 1000, 400, (1, 0.15, 0.05)),
    "court": (250_000, 0, 4000, 3000, 600, (0.075, 0.075, 0)),
    "renewal": (300_000, 130, 0, 1000, 0, (0.5, 0.5, 0.1)),
    "new_park": (500_000, 600, 0, 1000, 0, (0.5, 0.5, 0.1)),
}


def more_kinds(count, seed=0):
    """Amenities of which two are alike in all but their price."""
    random = np.random.default_rng([seed, 2])
    kinds = {}
    for number in range(count):
        effects = tuple(random.uniform(0, 0.3, 3).round(2).tolist())
        kinds[f"k{number}"] = (
            int(random.integers(5, 40)) * 10_000,
            0,
            2000,
            0,
            int(random.choice([0, 300, 900])),
            effects,
        )
    kinds["k1"] = (kinds["k0"][0] + 5000, *kinds["k0"][1:])
    return kinds


def capital(more=(), **settings):
    catalogue = {key: Scenario.preset("capital").catalogue[key] for key in KINDS}
    for key, (cost, _, upkeep, least, room, effects) in dict(more).items():
        sizes = {"least_park_m2": least, "room_m2": room}
        catalogue[key] = {"cost": cost, "upkeep": upkeep, **sizes, **dict(zip(AGES, effects, strict=True))}
    exact = {"gap": 0, "gap_of_gain": 0, "per_capita": 160, "allocations": ["baseline"], "pool_unspent": False}
    return Scenario.preset("capital", **{"catalogue": catalogue, "replacement_reserve": 0, **exact, **settings})


class CapitalTown:
    """A plan is a dict from a site's id to the tuple of its works. Sites with none are left out."""

    def __init__(self, layers, more=(), has=(), stated=(), fees=0.3, setup=150_000):
        self.kinds = KINDS | dict(more)
        self.fees, self.setup, self.stated = fees, setup, dict(stated)
        table = pd.concat([layers["parks"].assign(new=False), layers["lots"].assign(new=True)])
        self.sites = {site.id: site for site in table.itertuples()}
        self.xy = dict(zip(table["id"], metres(table), strict=True))
        self.has = {*zip(layers["amenities"]["site_id"], ["playground", "court"], strict=True), *has}
        self.people, self.borough = layers["demand"][AGES].to_numpy(), layers["demand"]["borough"].to_numpy()
        self.homes = metres(layers["demand"])
        self.pull = cache(self._pull)
        self.today = sum(self.pull(name, ()) for name in self.sites)

    def _pull(self, name, works):
        site = self.sites[name]
        walk = 1.3 * np.maximum(np.linalg.norm(self.homes - self.xy[name], axis=1) - np.sqrt(site.area_m2 / np.pi), 0)
        near = np.column_stack([(150 / (100 + walk)) ** beta * (walk <= 1200) for beta in (1.7, 1.4, 1.7)])
        size = max(site.area_m2 / 1e4, 0.1) ** 0.25 * min(site.area_m2 / 1000, 1)
        now = size * np.array([0.5, 1, 1]) + sum(np.array(self.kinds[key][5]) for at, key in self.has if at == name)
        added = sum(np.array(self.kinds[key][5]) * (now if key in ("renewal", "new_park") else 1) for key in works)
        return near * (now + added) * (bool(works) or not site.new)

    def contracts(self, name):
        site = self.sites[name]
        room = max(0.5 * site.area_m2 - sum(self.kinds[key][4] for at, key in self.has if at == name), 0)
        keys = [key for key, kind in self.kinds.items() if site.area_m2 >= kind[3] and (name, key) not in self.has]
        keys = [key for key in keys if key != "new_park" and not (site.new and key == "renewal")]
        mixes = [mix for size in range(len(keys) + 1) for mix in itertools.combinations(keys, size)]
        mixes = [mix for mix in mixes if sum(self.kinds[key][4] for key in mix) <= room]
        return [(), *(("new_park", *mix) for mix in mixes)] if site.new else mixes

    def price(self, name, works):
        site, total = self.sites[name], 0
        for key in works:
            fixed, per_m2, upkeep, *_ = self.kinds[key]
            land = site.area_m2 * site.land_cost if key == "new_park" else 0
            ours = (1 + self.fees) * (fixed + per_m2 * min(site.area_m2, 30_000) + land)
            total += self.stated.get((name, key), ours) + YEARS * (upkeep + 3.10 * site.area_m2 * (key == "new_park"))
        return total + self.setup * (bool(works) and not any((name, key) in self.stated for key in works))

    def cost(self, plan):
        return sum(self.price(name, works) for name, works in plan.items())

    def plans(self, borough, budget):
        plans = [({}, 0)]
        for name in (name for name, site in self.sites.items() if site.borough == borough):
            priced = [(works, self.price(name, works)) for works in self.contracts(name)[1:]]
            plans += [
                (plan | {name: works}, spent + price)
                for plan, spent in plans
                for works, price in priced
                if spent + price <= budget + 1e-6
            ]
        return [plan for plan, _ in plans]

    def visitors(self, plan, borough=None):
        pull = self.today + sum(self.pull(name, works) - self.pull(name, ()) for name, works in plan.items())
        return float(
            (self.people * pull / (1 + pull))[slice(None) if borough is None else self.borough == borough].sum()
        )

    def own_visitors(self, plan):
        """Each borough's, with its neighbour's parks as they are today."""
        return sum(self.visitors(self.part(plan, borough), borough) for borough in TWO)

    def part(self, plan, borough):
        return {name: works for name, works in plan.items() if self.sites[name].borough == borough}

    def city_plans(self, budgets):
        first, second = (self.plans(borough, budget) for borough, budget in zip(TWO, budgets, strict=True))
        return [one | other for one in first for other in second]

    def is_spaced(self, plan, least):
        new = [self.xy[name] for name in plan if self.sites[name].new]
        return all(np.linalg.norm(one - other) >= least for one, other in itertools.combinations(new, 2))

    def fits(self, plan, years, total, cap=99, carry_over=True):
        """Whether these years, by site, keep to an even part of the money in each, and to the cap."""
        spent = [sum(self.price(name, plan[name]) for name in plan if years[name] == y) for y in range(1, YEARS + 1)]
        over = np.array(spent) - total / YEARS
        within_cap = np.bincount([0, *years.values()])[1:].max(initial=0) <= cap
        return within_cap and (np.cumsum(over) if carry_over else over).max() <= 1e-3

    def pace(self, plan, budgets):
        """By borough and year: its own money so far and half its average contract, or else its cheapest."""
        most = {}
        for borough, budget in zip(TWO, budgets, strict=True):
            costs = [self.price(*row) for row in self.part(plan, borough).items()] or [0]
            for year in range(1, YEARS + 1):
                most[borough, year] = max(budget * year / YEARS + np.mean(costs) / 2, min(costs))
        return most

    def keeps_pace(self, plan, years, most):
        return all(
            self.cost({name: works for name, works in self.part(plan, borough).items() if years[name] <= year})
            <= limit + 1e-3
            for (borough, year), limit in most.items()
        )

    def timings(self, plan, total, promised=(), **limits):
        choices = [[dict(promised)[name]] if name in dict(promised) else range(1, YEARS + 1) for name in plan]
        every = (dict(zip(plan, years, strict=True)) for years in itertools.product(*choices))
        return (years for years in every if self.fits(plan, years, total, **limits))

    def gain_over_the_years(self, plan, years):
        done = ({name: works for name, works in plan.items() if years[name] <= year} for year in range(1, YEARS + 1))
        return sum(self.visitors(so_far) - self.visitors({}) for so_far in done)


def plan_of(result, allocation="baseline"):
    rows = result.capital_plan.query("allocation == @allocation")
    return {row.site_id: tuple(row.works.split("+")) for row in rows.itertuples()}


def years_of(result, allocation="baseline"):
    return result.capital_plan.query("allocation == @allocation").set_index("site_id")["year"].to_dict()
