"""The linear programme of one design for each site, within the constraints, with its payments."""

from typing import NamedTuple

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.payers import Calendar, Payers
from ugs_core.solve.linear import LinearProgramme, Relaxation
from ugs_core.utils.arrays import Bools, Floats, Ints

LARGEST_GAIN = 100  # inside a programme


class Prices(NamedTuple):
    sources: Floats  # [source]
    constraints: Floats  # [constraint]

    def charge(self, payers: Payers, constraints: Constraints) -> Floats:
        """[site, design] with each part of a cost at the lowest price of the sources that may pay it."""
        known = constraints.usage[: len(self.constraints)]
        return np.asarray(
            payers.charge(payers.cheapest_prices(self.sources)) + np.tensordot(self.constraints, known, 1)
        )

    def worth(self, payers: Payers, constraints: Constraints) -> float:
        """Of all that there is. No designs that can be paid for are charged more."""
        return float(self.sources @ payers.amount + self.constraints @ constraints.upper[: len(self.constraints)])


def add_yearly_payments(
    programme: LinearProgramme, payers: Payers, calendar: Calendar, from_budgets: float = 0.0
) -> tuple[Ints, Ints]:
    """[borough, class, year] rows for the bills, and columns for the places of `Payers.may_pay_in`.

    Money is in `Payers.unit`, of which each that a budget pays gains `from_budgets`.
    """
    may_pay = payers.may_pay_in(calendar)
    source, borough, kind, year = np.nonzero(may_pay)
    is_a_budget = source < len(payers.amount) - payers.funds
    payments = programme.columns(from_budgets * is_a_budget)
    bills = programme.rows(np.zeros(may_pay.shape[1:]))
    programme.enter(bills[borough, kind, year], payments, -1)
    programme.enter(programme.rows(payers.amount / payers.unit)[source], payments, 1)
    limits = programme.rows(calendar.money / payers.unit)
    programme.enter(limits[:, None], payments, calendar.charged[:, year] * is_a_budget)
    return bills, payments


class PaidProgramme(LinearProgramme):
    """Its first columns are the `candidates`, with these [site, design] gains times `scale`."""

    def __init__(self, gains: Floats, candidates: Bools, constraints: Constraints, payers: Payers) -> None:
        super().__init__()
        site, design = np.nonzero(candidates)
        self.scale = LARGEST_GAIN / (float(np.abs(gains[candidates]).max()) or 1)
        self.choices = self.columns(self.scale * gains[site, design], binary=True)
        self.enter(self.rows(np.ones(len(candidates)), equal=True)[site], self.choices, 1)
        self._candidates = candidates

        self._units = constraints.scale
        self._limits = self.rows(constraints.upper / self._units)
        self.enter(self._limits[:, None], self.choices, constraints.usage[:, site, design] / self._units[:, None])

        self._unit = payers.unit
        bills = self.rows(np.zeros(payers.has_a_bill.shape))  # each is at most what is paid of it
        self._sources = self.rows(payers.amount / self._unit)
        source, borough, kind = np.nonzero(payers.may_pay & payers.has_a_bill)
        payments = self.columns(np.zeros(len(source)))
        self.enter(bills[payers.borough[site]].T, self.choices, payers.cost[:, site, design] / self._unit)
        self.enter(bills[borough, kind], payments, -1)
        self.enter(self._sources[source], payments, 1)

    def keep_to(self, calendar: Calendar, payers: Payers) -> None:
        """Also give each contract a year, in which its payers can pay."""
        site, design = np.nonzero(self._candidates)
        cost = payers.cost[:, site, design] / self._unit  # [class, candidate]
        has_works = cost.sum(axis=0) > 0
        years = calendar.allowed.shape[1]
        when = self.columns(np.zeros(calendar.allowed.size), binary=True).reshape(calendar.allowed.shape)
        one_year = self.rows(np.zeros(len(when)), equal=True)
        self.enter(one_year[:, None], when, calendar.allowed * 1.0)
        self.enter(one_year[site], self.choices, -1.0 * has_works)
        if calendar.cap is not None:
            self.enter(self.rows(np.full(years, calendar.cap)), when, calendar.allowed * 1.0)

        most = (payers.cost * self._candidates).max(axis=2) / self._unit  # [class, site]
        kind, payee = np.nonzero(most > 0)
        due = self.columns(np.zeros(len(kind) * years)).reshape(len(kind), years)  # of that class of a site's cost
        all_of_it = self.rows(np.zeros(most.shape))
        self.enter(all_of_it[:, site], self.choices, cost)
        self.enter(all_of_it[kind, payee][:, None], due, -1)
        only_then = self.rows(np.zeros(due.shape))
        self.enter(only_then, due, 1)
        self.enter(only_then, when[payee], -most[kind, payee][:, None] * calendar.allowed[payee])
        bills, _ = add_yearly_payments(self, payers, calendar)
        self.enter(bills[payers.borough[payee], kind], due, 1)

    def point(self, values: Floats) -> Floats:
        """[site, design] the mix of designs in a solution."""
        point = np.zeros(self._candidates.shape)
        point[self._candidates] = values[self.choices]
        return point

    def designs(self, values: Floats) -> Ints:
        return np.asarray(self.point(values).argmax(axis=1))

    def prices(self, relaxation: Relaxation) -> Prices:
        prices = relaxation.prices / self.scale
        return Prices(prices[self._sources] / self._unit, prices[self._limits] / self._units)
