"""Parks lose appeal with the years, until they are renewed. What the plan builds does not wear within it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats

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
        by_year = np.maximum(np.outer(self.condition, (1 - self.rate) ** years), LEAST_CONDITION)
        part_lost = self.unrenewed * (1 - by_year @ weights)[:, None]  # [site, design]
        todays_park = self.as_new[:, :, 1:2]
        return np.asarray(self.as_new - todays_park * part_lost[:, None])

    def appeal_in(self, year: int) -> Floats:
        return self.appeal(np.array([float(year)]), np.ones(1))


def wear_of(table: pd.DataFrame, designs: DesignTable, scenario: Scenario) -> Wear:
    renewals = {key for key, kind in scenario.catalogue.items() if kind.works == "renewal"}

    @cache  # most sites share their options
    def unrenewed(options: DesignOptions) -> Bools:
        left = np.zeros(designs.cost.shape[1], bool)
        for design, projects in enumerate(options.projects[1:], 1):
            renews = bool(projects) if options.numbered else not renewals.isdisjoint(projects)
            left[design] = not renews
        return left

    condition = np.ones(len(table))
    if "condition" in table and (scenario.use_condition or scenario.wear):
        condition = table["condition"].fillna(1).to_numpy(float)
    is_park = (table["kind"] == SiteKind.EXISTING).to_numpy()[:, None]
    left = np.reshape([unrenewed(options) for options in designs.site_options], designs.cost.shape).astype(bool)
    return Wear(designs.appeal, left & is_park, condition, scenario.wear)
