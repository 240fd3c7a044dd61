"""Parks lose appeal with the years, until they are renewed. What the plan builds does not wear within it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.planning.offering.menus import Menu, Options
from ugs_core.settings.scenario import Scenario

LEAST_CONDITION = 0.01


@dataclass(frozen=True, eq=False)
class Wear:
    as_new: Floats  # [site, age, design] the appeal
    unrenewed: Bools  # [site, design] today's park is left as it is under whatever is added
    condition: Floats  # [site] today
    rate: float

    @property
    def matters(self) -> bool:
        return bool(self.rate or (self.condition < 1).any())

    def appeal(self, years: Floats, weights: Floats) -> Floats:
        """[site, age, design], averaged over some years."""
        if not self.matters:
            return self.as_new
        left = np.maximum(np.outer(self.condition, (1 - self.rate) ** years), LEAST_CONDITION) @ weights
        return np.asarray(self.as_new - self.as_new[:, :, 1:2] * (self.unrenewed * (1 - left)[:, None])[:, None])

    def appeal_in(self, year: int) -> Floats:
        return self.appeal(np.array([float(year)]), np.ones(1))


def wear_of(table: pd.DataFrame, options: Options, scenario: Scenario) -> Wear:
    renewals = {key for key, kind in scenario.catalogue.items() if kind.works == "renewal"}

    @cache
    def unrenewed(menu: Menu) -> Bools:
        left = np.zeros(options.cost.shape[1], bool)
        left[1 : len(menu.projects)] = [
            not (done if menu.numbered else renewals & {*done}) for done in menu.projects[1:]
        ]
        return left

    stated = table.reindex(columns=["condition"])["condition"].fillna(1).to_numpy(float)
    condition = stated if scenario.use_condition or scenario.wear else np.ones(len(table))
    parks = (table["kind"] == "existing").to_numpy()[:, None]
    left = np.reshape(list(map(unrenewed, options.menus)), options.cost.shape).astype(bool)
    return Wear(options.appeal, left & parks, condition, scenario.wear)
