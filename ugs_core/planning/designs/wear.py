"""Parks lose appeal until they are renewed, and amenities once they are due. What the plan builds does not wear."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.planning.designs.assets import Assets
from ugs_core.planning.designs.options import DesignOptions, DesignTable
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.arrays import Bools, Floats, Ints

LEAST_CONDITION = 0.01


class WearingOut(NamedTuple):
    """The amenities of one kind that their parks will lose within the plan."""

    site: Ints
    gone: Floats  # from this year on
    appeal: Floats  # [amenity, age, design] until then, under the designs that do not replace it


@dataclass(frozen=True, eq=False)
class Wear:
    as_new: Floats  # [site, age, design] the appeal
    unrenewed: Bools  # [site, design] today's park is left as it is under whatever is added
    condition: Floats  # [site] today
    rate: float
    wearing_out: tuple[WearingOut, ...]  # `as_new` has none of these, unless it replaces them

    @property
    def matters(self) -> bool:
        return bool(self.rate or (self.condition < 1).any() or self.wearing_out)

    def appeal(self, years: Floats, weights: Floats) -> Floats:
        """[site, age, design], averaged over some years."""
        if not self.matters:
            return self.as_new
        by_year = np.maximum(np.outer(self.condition, (1 - self.rate) ** years), LEAST_CONDITION)
        part_lost = self.unrenewed * (1 - by_year @ weights)[:, None]  # [site, design]
        todays_park = self.as_new[:, :, 1:2]
        appeal = np.asarray(self.as_new - todays_park * part_lost[:, None])
        for own in self.wearing_out:
            part_left = (by_year[own.site] * (years < own.gone[:, None])) @ weights
            appeal[own.site] += own.appeal * part_left[:, None, None]
        return appeal

    def appeal_in(self, year: int) -> Floats:
        return self.appeal(np.array([float(year)]), np.ones(1))


def wear_of(table: pd.DataFrame, designs: DesignTable, assets: Assets, scenario: Scenario) -> Wear:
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
    return Wear(designs.appeal, left & is_park, condition, scenario.wear, tuple(_wearing_out(designs, assets)))


def _wearing_out(designs: DesignTable, assets: Assets) -> Iterator[WearingOut]:
    for key, replacement in assets.replacements.items():
        site = np.flatnonzero(np.isfinite(replacement.gone))
        if not len(site):
            continue
        options = designs.site_options[site[0]]  # a kind has the same designs at every site
        before, after = options.steps[replacement_key(key)]
        unreplaced = ~np.isin(np.arange(designs.cost.shape[1]), [0, *options.having(replacement_key(key))])
        appeal = designs.appeal[site, :, after] - designs.appeal[site, :, before]
        yield WearingOut(site, replacement.gone[site], appeal[:, :, None] * unreplaced)
