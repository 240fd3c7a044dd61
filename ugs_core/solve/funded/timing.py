"""A year and payers for each contract, in one mixed-integer programme: a fund pays only in its own years."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ugs_core.model.payers import Calendar, Payers
from ugs_core.solve.funded.programme import add_yearly_payments
from ugs_core.solve.linear import LinearProgramme
from ugs_core.utils.arrays import Bools, Floats, Ints

LARGEST_GAIN = 100  # inside the programme
NODES = 200
SMALLEST_CONTRACT = 0.05  # of a usual one, where gain is counted per dollar
CENT = 0.005


class Timing(NamedTuple):
    years: Ints  # [contract] from 1; 0 for one that fits in none
    paid: Floats  # [contract, fund]


@dataclass(frozen=True, eq=False)
class TimingProblem:
    """An option is a year from 1, or 0 for none. The sites of `payers` are the contracts, each with one design.

    Using a fund and keeping to a borough's pace both count for more than being early.
    """

    payers: Payers
    gains: Floats  # [contract, option]
    calendar: Calendar
    pace: Floats  # [borough, year] what each should have paid from its budget by then, at most

    def rounded(self, allowed: Bools, gap: float) -> Timing | None:
        """A quick `solve`, in which only the contracts that the relaxation splits between years are left open."""
        programme, choices, _ = self._programme(allowed)
        relaxed = programme.relaxed()
        if relaxed is None:
            return None
        is_used = np.zeros(allowed.shape, bool)
        is_used[allowed] = relaxed.values[choices] > 1e-6
        return self.solve(is_used | allowed & (is_used.sum(axis=1) > 1)[:, None], gap, nodes=1)

    def solve(self, allowed: Bools, gap: float, nodes: int = NODES) -> Timing | None:
        """Among these [contract, option] options. None if none is found that fit."""
        programme, choices, _ = self._programme(allowed)
        span = LARGEST_GAIN * np.ptp(self.gains[:, 1:], axis=1).sum() / self._largest_gain
        for values in programme.solved(gap * span, nodes).solutions:
            chosen = np.zeros(allowed.shape, bool)
            chosen[allowed] = values[choices] > 0.5
            programme, _, payments = self._programme(chosen)
            found = programme.relaxed()
            if found is not None:
                years = chosen.argmax(axis=1)
                return Timing(years, self._by_contract(years, found.values[payments] * self.payers.unit))
        return None

    @property
    def _largest_gain(self) -> float:
        return float(np.abs(self.gains).max()) or 1.0

    def _programme(self, allowed: Bools) -> tuple[LinearProgramme, Ints, Ints]:
        """With its columns for the options that are allowed, and for the places of `Payers.may_pay_in`."""
        payers = self.payers
        years = self.pace.shape[1]
        cost = payers.cost[..., 0] / payers.unit  # [class, contract]
        gains = LARGEST_GAIN * self.gains / self._largest_gain
        for_being_early = np.ptp(gains[:, 1:], axis=1) / np.maximum(cost.sum(axis=0), SMALLEST_CONTRACT)
        rate = 2 * for_being_early.max() or 1

        programme = LinearProgramme()
        contract, option = np.nonzero(allowed)
        choices = programme.columns(gains[allowed], binary=True)
        programme.enter(programme.rows(np.ones(len(allowed)), equal=True)[contract], choices, 1)
        is_done = option > 0
        if self.calendar.cap is not None:
            programme.enter(programme.rows(np.full(years, self.calendar.cap))[option - 1], choices, is_done * 1.0)

        source, borough, _, year = np.nonzero(payers.may_pay_in(self.calendar))
        is_a_fund = source >= len(payers.amount) - payers.funds
        bills, payments = add_yearly_payments(programme, payers, self.calendar, from_budgets=-rate)
        programme.enter(bills[payers.borough[contract], :, option - 1].T, choices, cost[:, contract] * is_done)

        paces = programme.rows(self.pace / payers.unit)
        programme.enter(paces[borough].T, payments, np.tri(years)[:, year] * ~is_a_fund)
        programme.enter(paces.ravel(), programme.columns(np.full(paces.size, -rate)), -1)
        if allowed[:, 0].any():  # what a contract's payments count against it must not make it wait
            waiting = programme.columns(np.array([-rate * (years + 1)]))
            [row] = programme.rows(np.zeros(1))
            programme.enter(row, choices, cost.sum(axis=0)[contract] * ~is_done)
            programme.enter(row, waiting, -1)
        return programme, choices, payments

    def _by_contract(self, years: Ints, payments: Floats) -> Floats:
        """[contract, fund] each fund pays the contracts in their order, so that few have many payers."""
        payers = self.payers
        may_pay = payers.may_pay_in(self.calendar)
        left = np.zeros(may_pay.shape)
        left[may_pay] = payments
        left = left[-payers.funds :]
        paid = np.zeros((len(years), payers.funds))
        for contract in np.flatnonzero(years):
            bills = payers.cost[:, contract, 0]
            for kind in np.flatnonzero(bills > 0):
                there = left[:, payers.borough[contract], kind, years[contract] - 1]
                owed = min(bills[kind], bills.sum() - paid[contract].sum())
                taken = np.clip(owed - (np.cumsum(there) - there), 0, there)
                paid[contract] += taken
                there -= taken
        return np.where(paid > CENT, paid, 0)
