"""The siting problem as arrays: what every solver takes."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.model.mixes import Mixes, are_allowed, values_of
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.cache_keys import cache_key, content_key


@cache_key.register(csr_array)
def _(table: csr_array) -> Hashable:
    return table.shape, cache_key((table.data, table.indices, table.indptr))


def welfare(pull: Floats, aversion: float = 0.0) -> Floats:
    """The chance of a visit, U / (1 + U), bent so that low chances count more."""
    share = pull / (1 + pull)
    if not aversion:
        return share
    return np.asarray(np.expm1(-aversion * share) / np.expm1(-aversion))


def welfare_slope(pull: Floats, aversion: float = 0.0) -> Floats:
    stay = 1 / (1 + pull)
    if not aversion:
        return stay * stay
    return np.asarray(stay * stay * aversion * np.exp(-aversion * pull * stay) / -np.expm1(-aversion))


def welfare_bend(pull: Floats, aversion: float = 0.0) -> Floats:
    """How fast the slope falls: minus half the second derivative, over the first."""
    stay = 1 / (1 + pull)
    return stay + aversion / 2 * stay * stay


@dataclass(frozen=True, eq=False)
class Problem:
    """Give each site one allowed design so as to maximise Σ weight × welfare(pull).

    A row is a group of people. A channel is one site as some rows see it, such as its appeal to children. A row's pull
    is `base` plus, for each channel in reach, its nearness times the appeal of the chosen design, all over the
    no-choice utility. "Not built" is a design like any other, with no appeal.
    """

    weight: Floats  # [row]
    base: Floats  # [row]
    nearness: csr_array  # [row, channel]; a row has at most one channel of each site
    site: Ints  # [channel]
    appeal: Floats  # [channel, design]
    allowed: Bools  # [site, design]
    constraints: Constraints
    aversion: float = 0.0
    today: Ints | None = None  # the designs against which the gain is counted
    cover: Cover | None = None  # a standard, which then comes before visits
    charge: Floats | None = None  # [site, design] taken off the objective; not for mixes that are not listed
    mixes: Mixes | None = None  # the designs that are allowed beyond those listed

    @classmethod
    def from_pairs(
        cls,
        weight: Floats,
        base: Floats,
        row: Ints,
        site: Ints,
        utility: Floats,
        allowed: Bools,
        constraints: Constraints,
    ) -> "Problem":
        """A problem made from a utility for each pair and design."""
        nearness = csr_array((np.ones(len(row)), (row, np.arange(len(row)))), (len(weight), len(row)))
        return cls(weight, base, nearness, site, utility, allowed, constraints)

    def pairs(self) -> tuple[Ints, Ints, Floats]:
        """Each row and site in reach, by row, with the utility of every design. Large if there are many designs."""
        channel = self.nearness.indices
        row = np.repeat(np.arange(len(self.weight)), np.diff(self.nearness.indptr))
        return row, self.site[channel], self.nearness.data[:, None] * self.appeal[channel]

    def with_choices_at(self, sites: Bools, designs: Ints) -> "Problem":
        """Return the problem in which the pull of every other site is a constant, that of these designs."""
        is_open = sites[self.site]  # [channel]
        return replace(
            self,
            base=self.base + self.nearness @ (self.appeal_of(designs) * ~is_open),
            nearness=self.nearness[:, np.flatnonzero(is_open)],
            site=self.site[is_open],
            appeal=self.appeal[is_open],
        )

    def pull(self, designs: Ints) -> Floats:
        """[row]"""
        return np.asarray(self.base + self.nearness @ self.appeal_of(designs))

    def appeal_of(self, designs: Ints) -> Floats:
        """[channel]"""
        return values_of(self.appeal, designs[self.site])

    @cached_property
    def rows_reached(self) -> Ints:
        """[site] how many rows have it in reach."""
        by_channel = np.bincount(self.nearness.indices, minlength=len(self.site))
        return np.bincount(self.site, by_channel, len(self.allowed)).astype(int)

    def listed_size(self, allowed: Bools) -> float:
        """How many entries it takes to list, for each row, the utility of each of these designs but one."""
        return float(self.rows_reached @ (allowed.sum(axis=1) - 1))

    def value(self, designs: Ints) -> float:
        """The weighted visits under these designs, less any charge."""
        visits = self.weight * welfare(self.pull(designs), self.aversion)
        return float(visits.sum()) - self.charged(designs)

    def charged(self, designs: Ints) -> float:
        return 0.0 if self.charge is None else float(values_of(self.charge, designs).sum())

    def objective(self, designs: Ints) -> float:
        return self.value(designs) if self.cover is None else self.cover.value(designs)

    def merit(self, designs: Ints) -> tuple[float, float]:
        """What designs are compared by: the objective first, and then visits."""
        return round(self.objective(designs), 12), self.value(designs)

    @cached_property
    def value_today(self) -> float:
        return 0.0 if self.today is None else self.value(self.today)

    def permits(self, designs: Ints) -> bool:
        return bool(are_allowed(designs, self.allowed, self.mixes).all()) and self.constraints.hold(designs)

    def cache_key(self) -> Hashable:
        """Equal for identical problems, so that each is solved once."""
        return content_key(self)
