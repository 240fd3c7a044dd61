"""The model written out again from its formulas, densely and with nothing from ugs_core."""

import itertools

import numpy as np
import pandas as pd

from tests.towns import metres

AGES = ["children", "adults", "seniors"]


class Borough:
    """One borough of a town from `towns.py`. A plan is a design for each site, in the order of `ids`."""

    def __init__(self, layers, name, beta=(1.5, 1, 1.5), scale=1, existing=(0, 0.5, 1), new=(0.75, 1.5, 3), years=5):
        sites = pd.concat([layers["parks"].assign(new=False), layers["candidates"].assign(new=True)])
        if (sites["attractiveness"] <= 0).any():
            sites["attractiveness"] += 1 - sites["attractiveness"].min()
        self.sites = sites[sites["borough"] == name].reset_index(drop=True)
        self.homes = layers["demand"][layers["demand"]["borough"] == name]
        self.ids, self.people = self.sites["id"].tolist(), self.homes[AGES].to_numpy()
        self.distance = 1.3 * np.linalg.norm(metres(self.homes)[:, None] - metres(self.sites), axis=2)
        self.beta, self.years = np.array(beta), years
        self.alpha = self.sites["attractiveness"].to_numpy()
        self.stay_home = scale * self.alpha.mean() / 1001**self.beta
        self.elsewhere = np.zeros(self.people.shape)
        self.theta = [
            np.broadcast_to(new if n else existing, (3, np.shape(new if n else existing)[-1]))
            for n in self.sites["new"]
        ]
        self.today = tuple(int(not n) for n in self.sites["new"])

    def plans(self):
        return itertools.product(
            *(range(first, t.shape[1] + 1) for first, t in zip(self.today, self.theta, strict=True))
        )

    def cost(self, plan):
        rate = 3.10 * self.years + 15 * self.sites["new"].to_numpy()
        factor = np.array([r and 1 + 0.8 * (r - 1) for r in plan])
        return float((self.sites["area_m2"].to_numpy() * rate * factor).sum())

    def chances(self, plan):
        """[home, age, site]"""
        utility = np.zeros((len(self.people), 3, len(plan)))
        large = self.sites["area_m2"].to_numpy() >= 50_000
        for site, design in enumerate(plan):
            for age in range(3 if design else 0):
                d = self.distance[:, site]
                appeal = self.alpha[site] * (1 + self.theta[site][age, design - 1]) / (1 + d) ** self.beta[age]
                utility[:, age, site] = appeal * (d <= (800 if age and large[site] else 500))
        return utility / (self.stay_home + self.elsewhere + utility.sum(axis=2))[..., None]

    def visiting(self, plan):
        """[home, age]"""
        staying = (1 - self.chances(plan).sum(axis=2)) * self.stay_home / (self.stay_home + self.elsewhere)
        return 1 - staying

    def share(self, plan):
        return float(np.average(self.visiting(plan), weights=self.people))

    def best(self, budget, keep=lambda plan: True):
        return max(self.share(plan) for plan in self.plans() if keep(plan) and self.cost(plan) <= budget + 1e-6)

    def chosen(self, sites):
        """This borough's plan out of a result's sites table."""
        return tuple(sites.set_index("site_id").loc[self.ids, "design"])
