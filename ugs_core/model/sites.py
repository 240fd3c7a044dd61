"""Sites as arrays: how appealing each is, and what its designs cost and add."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ugs_core.model.mixes import Mixes, values_of
from ugs_core.model.spacing import Spacing
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Sites:
    """A design is all that is done at a site: 0 is not built, 1 an existing park as it is or the plainest new one."""

    xy: Floats  # [site, 2]
    area: Floats  # [site]
    alpha: Floats  # [site]
    borough: Ints  # [site] ascending
    zone: Ints  # [site]
    new: Bools  # [site]
    cost: Floats  # [site, design] what the budget pays
    upkeep: Floats  # [site, design] over all the years, whoever pays it
    appeal: Floats  # [site, age, design]; 0 for "not built"
    allowed: Bools  # [site, design]
    borough_count: int  # also the `borough` of places that belong to none
    mixes: Mixes | None = None  # the designs that are allowed beyond those listed
    spacing: Spacing | None = None

    @property
    def today(self) -> Ints:
        """The designs with nothing done, as a new array."""
        return np.where(self.new, 0, 1)

    @cached_property
    def cheapest(self) -> Ints:
        """The cheapest designs that are allowed, which do only what is required."""
        listed = np.where(self.allowed, self.cost, np.inf).argmin(axis=1)
        return np.asarray(listed if self.mixes is None else np.maximum(listed, self.mixes.required_designs()))

    @property
    def required(self) -> Bools:
        """[site] whether it must have works."""
        return np.asarray(self.cheapest > self.today)

    @property
    def added_cost(self) -> Floats:
        """[site, design] what each design costs beyond today's."""
        return np.asarray(self.cost - self.cost_of(self.today)[:, None])

    @property
    def has_works(self) -> Bools:
        """[site, design] whether it does anything."""
        return np.asarray(np.arange(self.cost.shape[1]) > self.today[:, None])

    def of(self, borough: int) -> slice:
        """The sites of one borough."""
        first, end = np.searchsorted(self.borough, [borough, borough + 1])
        return slice(int(first), int(end))

    def by_borough(self, values: Floats) -> Floats:
        return sum_by(self.borough, values, self.borough_count + 1)[:-1]

    def cost_of(self, designs: Ints) -> Floats:
        return values_of(self.cost, designs)

    def added_cost_of(self, designs: Ints) -> Floats:
        return np.asarray(self.cost_of(designs) - self.cost_of(self.today))

    def upkeep_of(self, designs: Ints) -> Floats:
        return values_of(self.upkeep, designs)

    def appeal_of(self, designs: Ints) -> Floats:
        """[site, age]"""
        return np.ascontiguousarray(values_of(self.appeal.transpose(1, 0, 2), designs).T)


def hectares(area: Floats) -> Floats:
    """A shore or a path has no area, and counts as one hectare."""
    return np.where(area > 0, area / 1e4, 1)


def size_appeal(area: Floats, exponent: float, small_m2: float) -> Floats:
    """Hectares to a power, falling in proportion to the area below `small_m2`."""
    size = hectares(area)
    small = small_m2 / 1e4
    return np.asarray(np.maximum(size, small) ** exponent * (np.minimum(size / small, 1) if small else 1))


def plain_appeal(area: Floats, scenario: Scenario) -> Floats:
    """[site, age]: of a park of this size with no amenities."""
    base = [getattr(scenario, f"base_{age}") for age in AGES]
    return np.outer(size_appeal(area, scenario.area_exponent, scenario.small_park_m2), base)
