"""Points and the ranking written out again from their definition, with nothing from ugs_core."""

import numpy as np

from tests.capital import CapitalTown
from tests.practice import TWO, equipped_town

CRITERIA = [
    {"column": "heat", "worst_part": 0.3, "points": 2},
    {"column": "canopy", "worse": "low", "bands": [{"at": 40, "points": 1}, {"at": 15, "points": 3}]},
    {"column": "invested", "worse": "low", "worst_part": 0.5, "points": 0.5},
]
MOST_AT_A_HOME = 5


def scored_town(seed, parks=2, lots=1):
    layers, random = equipped_town(seed, parks=parks, lots=lots), np.random.default_rng([seed, 7])
    layers["parks"]["area_m2"] = random.choice([1500, 3500, 6000], len(layers["parks"]))
    layers["parks"]["invested"] = random.permutation(len(layers["parks"])) * 1000
    homes = len(layers["demand"])
    layers["demand"]["heat"] = (random.uniform(25, 30, homes) + 3 * (layers["demand"]["borough"] == TWO[1])).round(3)
    layers["demand"]["canopy"] = random.integers(0, 100, homes)
    return layers


def quantile(values, part):
    ordered, place = sorted(values), part * (len(values) - 1)
    below = int(place)
    return ordered[below] + (place - below) * (ordered[below + 1] - ordered[below])


class ScoredTown(CapitalTown):
    def __init__(self, layers, **more):
        super().__init__(layers, **more)
        homes, parks = layers["demand"], layers["parks"]
        self.heat = 2.0 * (homes["heat"] > quantile(homes["heat"], 0.7)).to_numpy()
        self.canopy = np.array([3 if cover <= 15 else 1 if cover <= 40 else 0 for cover in homes["canopy"]])
        self.points = self.heat + self.canopy
        self.own = dict(zip(parks["id"], 0.5 * (parks["invested"] <= quantile(parks["invested"], 0.5)), strict=True))

    def visitors_of(self, name):
        """[home] today. A new park's are in proportion to its pull."""
        pull = self.pull(name, ()) if name in self.own else self.pull(name, ("new_park",))
        return (self.people * pull / (1 + self.today)).sum(axis=1)

    def park_points(self, name):
        return np.average(self.points, weights=self.visitors_of(name)) + self.own.get(name, 0)

    def weigh(self, extra):
        self.people = self.people * (1 + extra * self.points / MOST_AT_A_HOME)[:, None]
        return self

    def down(self, rounds, budgets, cap=99):
        """Each round once, and the last until nothing more fits."""
        plan = {}
        for order in rounds:
            changed = [self._fund(plan, name, budgets, cap) for name in order]
        while any(changed):
            changed = [self._fund(plan, name, budgets, cap) for name in rounds[-1]]
        return plan

    def _fund(self, plan, name, budgets, cap):
        borough, has = self.sites[name].borough, plan.get(name, ())
        more = [plan | {name: works} for works in self.contracts(name) if set(works) > set(has)]
        money = budgets[TWO.index(borough)]
        more = [other for other in more if self.cost(self.part(other, borough)) <= money and len(other) <= cap]

        def value(other):
            return (self.visitors(other) - self.visitors(plan)) / (self.cost(other) - self.cost(plan))

        if more:
            plan |= max(more, key=value)
        return bool(more)
