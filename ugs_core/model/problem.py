"""The siting problem as arrays: what every solver takes and returns."""

import hashlib
from dataclasses import dataclass, fields

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by

# Sums of money differ in their last digits with the order of addition.
ROUNDING = 1e-11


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


@dataclass(frozen=True, eq=False)
class Limits:
    """Linear limits on a plan: budgets, a cap on new parks, a distance from other plans.

    The first `len(floor)` limits also draw on one purse, `total`, each taking at least its floor.
    """

    usage: Floats  # [limit, site, design]
    most: Floats  # [limit]
    floor: Floats | None = None
    total: float = np.inf

    def used(self, designs: Ints) -> Floats:
        return np.asarray(self.usage[:, np.arange(len(designs)), designs].sum(axis=1))

    def excess(self, used: Floats) -> Floats:
        """How far past the limits each usage is, in fractions of the limits; 0 if within."""
        size = np.maximum(np.abs(self.most), 1)
        over = np.maximum((used - self.most) / size - ROUNDING, 0).sum(axis=-1)
        if self.floor is not None:
            drawn = np.maximum(used[..., : len(self.floor)], self.floor).sum(axis=-1)
            over = over + np.maximum((drawn - self.total) / max(self.total, 1) - ROUNDING, 0)
        return np.asarray(over)

    def hold(self, designs: Ints) -> bool:
        return not self.excess(self.used(designs))

    def plus(self, usage: Floats, most: float) -> "Limits":
        stacked = np.concatenate([self.usage, usage[None]])
        return Limits(stacked, np.append(self.most, most), self.floor, self.total)


@dataclass(frozen=True, eq=False)
class Problem:
    """Give each site one allowed design so as to maximise Σ weight × welfare(pull).

    A row is a group of people. Its pull is `base` plus the utilities of the chosen designs,
    all over the no-choice utility. "Not built" is a design like any other, with no utility.
    """

    weight: Floats  # [row]
    base: Floats  # [row]
    row: Ints  # [pair]
    site: Ints  # [pair]
    utility: Floats  # [pair, design]
    allowed: Bools  # [site, design]
    limits: Limits
    aversion: float = 0.0

    def pull(self, designs: Ints) -> Floats:
        chosen = self.utility[np.arange(len(self.site)), designs[self.site]]
        return self.base + sum_by(self.row, chosen, len(self.weight))

    def value(self, designs: Ints) -> float:
        return float((self.weight * welfare(self.pull(designs), self.aversion)).sum())

    def permits(self, designs: Ints) -> bool:
        allowed = self.allowed[np.arange(len(designs)), designs].all()
        return bool(allowed) and self.limits.hold(designs)

    def fingerprint(self) -> str:
        """Equal for identical problems, so that each is solved once."""
        digest = hashlib.sha256()
        for owner in (self, self.limits):
            for field in fields(owner):
                part = getattr(owner, field.name)
                if isinstance(part, np.ndarray):
                    digest.update(f"{part.shape}{part.dtype}".encode())
                    digest.update(np.ascontiguousarray(part).data)
                elif not isinstance(part, Limits):
                    digest.update(repr(part).encode())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Plan:
    """A design for each site, and how far from the best it can be."""

    designs: Ints
    objective: float
    bound: float
    status: str  # optimal, time_limit or provisional
    seconds: float

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float) -> float:
    if np.isnan(bound):
        return float("nan")
    if bound <= objective:
        return 0.0
    return (bound - objective) / objective if objective > 0 else float("inf")
