"""Who may pay for what: a transport problem from sources of money to bills.

A site's cost is split into classes, by the funds that may pay each part. A bill is one class in one borough. Designs
can be paid for unless some set of bills comes to more than all the sources that may pay any of them (Hall's theorem).
Each such set is a linear constraint on the designs, called a cut.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import values_of
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Calendar:
    """The limits on when contracts are done. A contract's whole cost falls in its year."""

    allowed: Bools  # [site, year]
    is_open: Bools  # [fund, year]
    charged: Floats  # [limit, year] what a dollar from the budgets counts for in each of the city's yearly limits
    money: Floats  # [limit]
    cap: int | None  # on the contracts of one year


@dataclass(frozen=True, eq=False)
class Payers:
    cost: Floats  # [class, site, design]
    borough: Ints  # [site]
    may_pay: Bools  # [source, borough, class]
    amount: Floats  # [source]
    funds: int  # how many of the sources, the last ones, are funds

    def bills(self, designs: Ints) -> Floats:
        """[borough, class]"""
        by_class = values_of(self.cost, designs)
        return np.transpose([sum_by(self.borough, own, self.may_pay.shape[1]) for own in by_class])

    @cached_property
    def has_a_bill(self) -> Bools:
        """[borough, class] under some design."""
        has = np.zeros(self.may_pay.shape[1:], bool)
        np.logical_or.at(has, self.borough, self.cost.any(axis=2).T)
        return has

    @cached_property
    def unit(self) -> float:
        """A usual cost, in which a solver counts money."""
        return float(np.median(self.cost[self.cost > 0])) if (self.cost > 0).any() else 1.0

    def may_pay_in(self, calendar: Calendar) -> Bools:
        """[source, borough, class, year] where there can be a bill."""
        is_open = np.ones((len(self.amount), calendar.is_open.shape[1]), bool)
        is_open[-self.funds :] = calendar.is_open
        return np.asarray((self.may_pay & self.has_a_bill)[..., None] & is_open[:, None, None])

    def charge(self, prices: Floats) -> Floats:
        """[site, design] at these [borough, class] prices."""
        return np.asarray(np.einsum("sc,csd->sd", prices[self.borough], self.cost))

    def cheapest_prices(self, prices: Floats) -> Floats:
        """[borough, class] the lowest of these [source] prices among those that may pay."""
        lowest = np.where(self.may_pay, prices[:, None, None], np.inf).min(axis=0)
        return np.where(np.isfinite(lowest), lowest, 0)

    def sources_for(self, bills: Bools) -> Bools:
        """[source] those that may pay any of these [borough, class] bills."""
        return np.asarray((self.may_pay & bills & self.has_a_bill).any(axis=(1, 2)))

    def with_cut(self, constraints: Constraints, sources: Bools) -> Constraints:
        """With the rule that the bills which only these sources may pay come to no more than they have."""
        is_theirs = ~self.may_pay[~sources].any(axis=0)
        return constraints.plus(self.charge(is_theirs.astype(float)), float(self.amount[sources].sum()))
