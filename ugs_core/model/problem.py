"""The siting problem as arrays: what every solver takes and returns."""

import hashlib
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.cover import Cover

# Sums of money differ in their last digits with the order of addition.
ROUNDING = 1e-11
BLUR = 1e-7  # of the objective: a bound this near is reached, for all that SCIP can tell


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
class Limits:
    """Linear limits on a plan: budgets, a cap on new parks, a distance from other plans.

    Where boroughs share one purse, `total`, each draws on it for the largest use of its limits, and at least its floor.
    """

    usage: Floats  # [limit, site, design]
    most: Floats  # [limit]
    floor: Floats | None = None  # [borough]
    total: float = np.inf
    budgets: int = 1  # each borough's number of limits that draw on the purse; these come first

    @property
    def drawing(self) -> int:
        return 0 if self.floor is None else self.budgets * len(self.floor)

    def used(self, designs: Ints) -> Floats:
        return np.asarray(self.usage[:, np.arange(len(designs)), designs].sum(axis=1))

    def drawn(self, used: Floats) -> Floats:
        """What each borough takes from the purse."""
        assert self.floor is not None
        largest = used[..., : self.drawing].reshape(*used.shape[:-1], self.budgets, len(self.floor)).max(axis=-2)
        return np.asarray(np.maximum(largest, self.floor))

    def excess(self, used: Floats) -> Floats:
        """How far past the limits each usage is, in fractions of the limits; 0 if within."""
        size = np.maximum(np.abs(self.most), 1)
        over = np.maximum((used - self.most) / size - ROUNDING, 0).sum(axis=-1)
        if self.floor is not None:
            over = over + np.maximum((self.drawn(used).sum(axis=-1) - self.total) / max(self.total, 1) - ROUNDING, 0)
        return np.asarray(over)

    def hold(self, designs: Ints) -> bool:
        return not self.excess(self.used(designs))

    def capped(self, money: float) -> "Limits":
        """One borough's limits, with a budget of at most this much."""
        most = self.most.copy()
        most[: self.budgets] = np.minimum(most[: self.budgets], money)
        return replace(self, most=most)

    def affordable_for(self, borough: int, designs: Ints) -> float:
        """What a borough draws from the purse under these designs, and all that is left in it."""
        drawn = self.drawn(self.used(designs))
        return float(drawn[borough] + max(self.total - drawn.sum(), 0))

    def plus(self, usage: Floats, most: float) -> "Limits":
        return replace(self, usage=np.concatenate([self.usage, usage[None]]), most=np.append(self.most, most))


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
    limits: Limits
    aversion: float = 0.0
    today: Ints | None = None  # the designs against which the gain is counted
    cover: Cover | None = None  # a standard, which then comes before visits
    charge: Floats | None = None  # [site, design] taken off the objective
    parts: "tuple[Problem, ...]" = ()  # where boroughs share a purse, each alone, with its weight in the city

    @classmethod
    def from_pairs(
        cls, weight: Floats, base: Floats, row: Ints, site: Ints, utility: Floats, allowed: Bools, limits: Limits
    ) -> "Problem":
        """From a utility for each pair and design."""
        nearness = csr_array((np.ones(len(row)), (row, np.arange(len(row)))), (len(weight), len(row)))
        return cls(weight, base, nearness, site, utility, allowed, limits)

    def pairs(self) -> tuple[Ints, Ints, Floats]:
        """Each row and site in reach, by row, with the utility of every design. Large if there are many designs."""
        channel = self.nearness.indices
        row = np.repeat(np.arange(len(self.weight)), np.diff(self.nearness.indptr))
        return row, self.site[channel], self.nearness.data[:, None] * self.appeal[channel]

    def pull(self, designs: Ints) -> Floats:
        return np.asarray(self.base + self.nearness @ self.appeal[np.arange(len(self.site)), designs[self.site]])

    def value(self, designs: Ints) -> float:
        return float((self.weight * welfare(self.pull(designs), self.aversion)).sum()) - self.charged(designs)

    def charged(self, designs: Ints) -> float:
        return 0.0 if self.charge is None else float(self.charge[np.arange(len(designs)), designs].sum())

    def objective(self, designs: Ints) -> float:
        return self.value(designs) if self.cover is None else self.cover.value(designs)

    def merit(self, designs: Ints) -> tuple[float, float]:
        """For comparing plans."""
        return round(self.objective(designs), 12), self.value(designs)

    @cached_property
    def value_today(self) -> float:
        return 0.0 if self.today is None else self.value(self.today)

    def permits(self, designs: Ints) -> bool:
        allowed = self.allowed[np.arange(len(designs)), designs].all()
        return bool(allowed) and self.limits.hold(designs)

    def fingerprint(self) -> str:
        """Equal for identical problems, so that each is solved once."""
        digest, near = hashlib.sha256(), self.nearness
        parts = [getattr(owner, field.name) for owner in (self, self.limits) for field in fields(owner)]
        for part in (*parts, near.data, near.indices, near.indptr, *(self.cover.arrays() if self.cover else ())):
            if isinstance(part, np.ndarray):
                digest.update(f"{part.shape}{part.dtype}".encode())
                digest.update(np.ascontiguousarray(part).data)
            elif not isinstance(part, Limits | Cover | csr_array | tuple):
                digest.update(repr(part).encode())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Plan:
    """A design for each site, and how far from the best it can be."""

    designs: Ints
    objective: float
    bound: float
    status: str  # optimal, time_limit, unproven or provisional
    seconds: float
    today: float = 0.0  # the objective with nothing done

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def gap_of_gain(self) -> float:
        return gap_of_gain(self.objective, self.bound, self.today)


def relative_gap(objective: float, bound: float) -> float:
    if np.isnan(bound):
        return float("nan")
    if bound <= objective:
        return 0.0
    return (bound - objective) / objective if objective > 0 else float("inf")


def gap_of_gain(objective: float, bound: float, today: float) -> float:
    """What a better plan could add, as a part of what this one adds."""
    return 0.0 if bound - objective <= BLUR * objective else relative_gap(objective - today, bound - today)
