"""What the rows are made of: the money that there is, and the sums that they add up."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.rows import Amounts, OnAmounts, OnWorks
from ugs_core.planning.funds import Payments
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import contract_prices, money_for_projects, yearly_parts
from ugs_core.utils.arrays import Bools, Floats, Ints

SEVERAL_BOROUGHS = 5  # with fewer, a year's money is only a few contracts, so that one must wait for another anyway
PRICE_DIGITS = 14  # so that years which weigh the same are seen to

Terms = tuple[OnWorks | OnAmounts, ...]


class Held(NamedTuple):
    """The sums that the budgets hold back for the likely need of amenities of unknown age."""

    sums: Floats | float = 0.0  # [borough]
    by_year: Floats | float = 0.0  # [year] the part of them that each year gives


NOTHING_HELD = Held()


@dataclass(frozen=True, eq=False)
class Purse:
    """Some boroughs and their budgets. With a `band`, the solver shares the sum of those budgets within it."""

    setup: Setup
    budgets: Floats  # [borough] of the whole city
    boroughs: Ints
    band: tuple[Floats, Floats] | None = None  # the least and the most of each budget
    moved: Floats | None = None  # [borough] the part of its budget that pooling added
    is_fixed: bool = False  # whether the budgets are fixed sums, whatever the scenario lets move
    at_one_price: bool = False  # whether every year has the prices that are expected over them all
    held: Held = NOTHING_HELD

    @classmethod
    def of(cls, setup: Setup, budgets: Floats, held: Held = NOTHING_HELD) -> "Purse":
        """Return the purse of the boroughs being planned."""
        return cls(setup, budgets, np.array(setup.scope.planned), held=held)

    @cached_property
    def prices(self) -> Floats:
        """[year]"""
        prices = contract_prices(self.setup.scenario)
        return np.ones(len(prices)) if self.at_one_price else prices

    @cached_property
    def cost(self) -> Floats:
        """[site, design]"""
        return self.setup.sites.added_cost

    @cached_property
    def contracts(self) -> Floats:
        """[site, design] 1 where there are works."""
        return self.setup.sites.has_works.astype(float)

    @property
    def each_borough(self) -> Bools:
        """[row, borough] a row for each borough of the purse."""
        return np.asarray(self.boroughs[:, None] == np.arange(len(self.budgets)))

    @property
    def those_planned(self) -> Bools:
        """[row, borough] one row, for the boroughs being planned together."""
        return np.isin(np.arange(len(self.budgets)), self.setup.scope.planned)[None]

    @property
    def all_years(self) -> Floats:
        """[row, year] one row, for all the years together."""
        return np.ones((1, len(self.prices)))

    @property
    def is_indexed(self) -> bool:
        """Whether each borough's budget is a share of what the city's money buys, whichever years its works fall in.

        Were it a fixed sum under inflation, a few boroughs would take the cheapest years, and the rest would wait.
        """
        is_shared = self.setup.scenario.pool_unspent and len(self.setup.scope.planned) >= SEVERAL_BOROUGHS
        return is_shared and not self.is_fixed and bool((self.prices != 1).any())

    @cached_property
    def against_a_budget(self) -> Floats:
        """[row, year] one row, of what each dollar that is paid in a year counts for against a borough's budget."""
        if not self.is_indexed:
            return self.all_years
        parts = self.yearly_parts
        return np.asarray(np.average(1 / self.prices, weights=parts if parts.any() else None) ** -1 / self.prices[None])

    @property
    def before_pooling(self) -> Floats:
        """[borough]"""
        return self.budgets if self.moved is None else self.budgets - self.moved

    @cached_property
    def spoken_for(self) -> Floats:
        """[borough] the part of its budget that is today's upkeep, or a sum that is held back."""
        sites = self.setup.sites
        return np.asarray(sites.by_borough(sites.cost_of(sites.today)) + self.held.sums)

    @property
    def for_projects(self) -> Floats:
        """[borough] what its budget has beyond that; less than 0 if it does not cover that."""
        left = self.budgets - self.spoken_for
        return np.where(self.budgets < self.spoken_for * (1 - ROUNDING), left, np.maximum(left, 0))

    @cached_property
    def yearly_parts(self) -> Floats:
        """[year] the part of `for_projects` that each year may spend."""
        parts = yearly_parts(self.setup, self.budgets)
        if not np.any(self.held.sums):
            return parts
        planned = self.setup.scope.planned
        before = money_for_projects(self.setup, self.budgets)[planned].sum()
        after = self.for_projects[planned].sum()
        return np.asarray(np.maximum(parts * before - self.held.by_year * (before - after), 0) / (after or 1))

    def yearly_money(self, budgets: Floats) -> Floats:
        """Return what these budgets have for projects, by [borough, year]."""
        return np.outer(np.maximum(budgets - self.spoken_for, 0), self.yearly_parts)

    @cached_property
    def shares(self) -> Amounts | None:
        """Each borough's money for projects, where the solver chooses it."""
        if self.band is None:
            return None
        least, most = (np.maximum(own - self.spoken_for, 0)[self.boroughs] for own in self.band)
        return Amounts("shares", least, most, self.boroughs)

    @cached_property
    def payments(self) -> Payments | None:
        funds = self.setup.funds
        return None if funds is None else funds.payments(self.setup.sites, self.prices)

    def sites_in(self, boroughs: Bools, among: Bools | bool = True) -> csr_array:
        """Turn a [row, borough] table into one by [row, site], for some of the sites."""
        borough = self.setup.sites.borough
        site = np.flatnonzero(among & (borough < len(self.budgets)))
        lies_in = csr_array((np.ones(len(site)), (borough[site], site)), (len(self.budgets), len(borough)))
        return csr_array(boroughs, dtype=float) @ lies_in

    def from_budgets(self, boroughs: Bools, years: np.ndarray, *, at_new_parks: bool = True) -> Terms:
        """Return what the budgets pay, in a row for each row of `boroughs` with each row of `years`."""
        sites = self.sites_in(boroughs, ~self.setup.sites.new | at_new_parks)
        works = OnWorks.of(self.cost, sites, (years * self.prices).round(PRICE_DIGITS))
        payments = self.payments
        if payments is None:
            return (works,)
        counts = ~payments.is_at_new_parks | at_new_parks
        paid = boroughs[:, None, payments.amounts.borough] * years[:, payments.year] * counts
        return works, OnAmounts(payments.amounts, -csr_array(paid.reshape(len(boroughs) * len(years), -1), dtype=float))

    def less_money(self, terms: Terms, part: Floats) -> tuple[Terms, Floats]:
        """Return terms and bounds that keep `terms` within a [row, borough] part of the money for projects."""
        weights = part[:, self.boroughs]
        if self.shares is None or (weights == weights[:, :1]).all():  # the sum of the shares is known
            return terms, part @ self.for_projects
        return (*terms, OnAmounts(self.shares, -csr_array(weights))), np.zeros(len(part))
