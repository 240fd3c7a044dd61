"""Named linear rows, in which every limit on a plan is written."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.mixes import values_of
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache_keys import cache_key

LEAST_EXCESS = 1e-6  # sums of millions differ by about this much with the order of addition


@dataclass(frozen=True, eq=False)
class Plan:
    """A design and a year for each site, and a value for each of the model's amounts."""

    designs: Ints  # [site]
    years: Ints  # [site] from 0; it means nothing where a site has no works
    amounts: Mapping[str, Floats] = field(default_factory=dict)

    def cache_key(self) -> Hashable:
        return cache_key((self.designs, self.years, sorted(self.amounts.items())))


class Amounts(NamedTuple):
    """Continuous variables of one kind, such as what each fund pays. Their bounds are finite."""

    name: str
    lower: Floats
    upper: Floats
    borough: Ints  # to which each belongs

    def in_plan(self, plan: Plan) -> Floats:
        """Return their values. A plan that was made without them, or with others, has each at its least."""
        values = plan.amounts.get(self.name, self.lower)
        return values if values.shape == self.lower.shape else self.lower


class OnWorks(NamedTuple):
    """A term that adds up a figure of each site's design, with a weight for the site and its year."""

    table: Floats  # [site, design]; where it is not 0 for today's design, the weight is the same in every year
    weight: csr_array  # [row, site × year]

    @classmethod
    def of(cls, table: Floats, by_site: np.ndarray | csr_array, by_year: np.ndarray) -> "OnWorks":
        """Make a row for each row of `by_site` with each row of `by_year`, the second running fastest."""
        return cls(table, kron(csr_array(by_site, dtype=float), csr_array(by_year, dtype=float), format="csr"))

    def total(self, plan: Plan) -> Floats:
        sites = len(plan.designs)
        figures = np.zeros((sites, self.weight.shape[1] // max(sites, 1)))
        figures[np.arange(sites), plan.years] = values_of(self.table, plan.designs)
        return np.asarray(self.weight @ figures.ravel())


class OnAmounts(NamedTuple):
    """A term that adds up some amounts."""

    amounts: Amounts
    weight: csr_array  # [row, amount]

    @classmethod
    def sum_of(cls, amounts: Amounts, weight: float = 1.0) -> "OnAmounts":
        """Make one row, of all these amounts."""
        return cls(amounts, csr_array(np.full((1, len(amounts.lower)), weight)))

    def total(self, plan: Plan) -> Floats:
        return np.asarray(self.weight @ self.amounts.in_plan(plan))


@dataclass(frozen=True, eq=False)
class Rows:
    """One family of limits. In each row, the terms add up to no more than `upper`."""

    name: str
    terms: tuple[OnWorks | OnAmounts, ...]
    upper: Floats
    seldom_bind: bool = False  # a borough that is solved alone then takes in only those that its plan breaks

    def used(self, plan: Plan) -> Floats:
        return sum((term.total(plan) for term in self.terms), np.zeros(len(self.upper)))

    def excess(self, plan: Plan) -> Floats:
        """Return how far the plan is past each row, or 0 if it is within it."""
        over = self.used(plan) - self.upper
        size = np.abs(self.upper)
        for term in self.terms:
            size = size + (abs(term.weight) @ term.amounts.upper if isinstance(term, OnAmounts) else 0)
        # Twice the solver's allowance, as the two add up in different orders.
        return np.where(over > 2 * allowance(size), over, 0.0)

    def stretched(self, most: Floats) -> tuple["Rows", Amounts]:
        """Return these rows with a further amount for each, by which it may be passed, and those amounts."""
        count = len(self.upper)
        over = Amounts(f"over {self.name}", np.zeros(count), most, np.zeros(count, int))
        return replace(self, terms=(*self.terms, OnAmounts(over, -eye_array(count, format="csr")))), over


def allowance(size: Floats) -> Floats:
    """Return the excess that is no more than rounding, in rows whose bound and amounts come to this size at most."""
    return np.asarray(ROUNDING * size + LEAST_EXCESS)
