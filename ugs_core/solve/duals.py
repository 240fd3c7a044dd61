"""Dual prices for the constraints, when gains simply add up and a site may mix its designs.

Give each constraint any price of 0 or more, and charge each design for what it uses. No solution within the constraints
is charged more than the constraints' own worth at those prices. So none gains more than that worth plus the net gains
of its designs (weak duality). Any prices give a valid bound; those of the linear programme give the lowest, and so an
inexact programme can only loosen it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pyscipopt import LP

from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.solve.knapsack import Knapsack
from ugs_core.utils.arrays import Bools, Floats, Ints

PRICING_ROUNDS = 30
LARGEST_GAIN = 100  # inside the programme
PENALTY = 1e6


@dataclass(frozen=True, eq=False)
class Priced:
    """No solution within the constraints gains more than `constraints_worth` plus the `net` gains of its designs."""

    point: Floats  # [site, design] the best mix
    net: Floats  # [site, design] gain less the price of what it uses; −∞ if not allowed
    constraints_worth: float
    money_price: float
    net_of_any: Floats  # [site, design] as `net`, but also for the designs that are not allowed

    @property
    def bound(self) -> float:
        return self.constraints_worth + float(self.net.max(axis=1).sum())

    def upper_bounds(self, constant: float) -> Floats:
        """[site, design] the most that a solution with each design is worth, under a plane with this constant."""
        loss = self.net.max(axis=1, keepdims=True) - self.net
        return np.asarray(constant + self.bound - loss)


def pricer(constraints: Constraints, allowed: Bools) -> Callable[[Floats], Priced]:
    """A function that prices the constraints for any [site, design] gains."""
    knapsack = Knapsack(constraints, allowed)

    def by_money(gains: Floats) -> Priced:
        point, price = knapsack.fractional(gains)
        net = gains - price * knapsack.cost_of_any
        return Priced(point, np.where(allowed, net, -np.inf), price * knapsack.capacity, price, net)

    if len(constraints.upper) == 1:
        return by_money
    programme = _ColumnGeneration(constraints, allowed, knapsack.cheapest())
    return lambda gains: programme.priced(gains, by_money(gains))


class _ColumnGeneration:
    """A linear programme that takes in designs as they come to pay.

    Its rows are the sites and the constraints. Its columns are a dear way past each constraint, and then the designs.
    """

    def __init__(self, constraints: Constraints, allowed: Bools, cheapest: Ints) -> None:
        self._constraints = constraints
        self._allowed = allowed
        self._sites = np.arange(len(allowed))
        self._unit = constraints.scale
        self._first_design_column = len(constraints.upper)
        self._options: list[int] = []  # of the designs' columns
        self._taken = ~allowed
        self._lp = LP(sense="maximize")
        self._add_rows()
        self._add_penalty_columns()
        self._take(cheapest)

    def _add_rows(self) -> None:
        uppers = list(self._constraints.upper / self._unit)
        one_each = [1.0] * len(self._sites)
        lowers = [-self._lp.infinity()] * len(uppers)
        self._lp.addRows([[] for _ in range(len(one_each) + len(uppers))], one_each + lowers, one_each + uppers)

    def _add_penalty_columns(self) -> None:
        """Keep the programme feasible until the designs that meet each constraint are taken in."""
        for row in range(len(self._constraints.upper)):
            self._lp.addCol([(len(self._sites) + row, -1.0)], -PENALTY)

    def priced(self, gains: Floats, by_money: Priced) -> Priced:
        """`by_money` ignores every constraint but money, and stands in if the programme has no solution."""
        scale = LARGEST_GAIN / max(np.ptp(gains, axis=1).max(), 1e-300)
        priced = by_money
        with_gains = 0  # how many designs' columns have these gains as their objective
        for _ in range(PRICING_ROUNDS):
            added = self._take(priced.net.argmax(axis=1))
            if with_gains and not added:
                break
            for column in range(with_gains, len(self._options)):
                self._lp.chgObj(self._first_design_column + column, scale * gains.flat[self._options[column]])
            with_gains = len(self._options)
            self._lp.solve(dual=False)
            if not self._lp.isOptimal():
                return by_money
            priced = self._read(gains, scale, by_money.money_price)
        return priced

    def _read(self, gains: Floats, scale: float, money_price: float) -> Priced:
        point = np.zeros(gains.shape)
        point.flat[self._options] = np.maximum(self._lp.getPrimal()[self._first_design_column :], 0)
        prices = np.maximum(self._lp.getDual()[len(self._sites) :], 0) / scale / self._unit
        net = gains - np.tensordot(prices, self._constraints.usage, 1)
        worth = float(prices @ (self._constraints.upper + ROUNDING * self._unit))
        return Priced(point, np.where(self._allowed, net, -np.inf), worth, money_price, net)

    def _take(self, designs: Ints) -> int:
        """Add a column for each of these designs that has none, and return how many."""
        fresh = np.flatnonzero(~self._taken[self._sites, designs])
        self._taken[fresh, designs[fresh]] = True
        columns = []
        for site, design in zip(fresh.tolist(), designs[fresh].tolist(), strict=True):
            usage = self._constraints.usage[:, site, design] / self._unit
            entries = [(len(self._sites) + int(row), usage[row]) for row in np.flatnonzero(usage)]
            columns.append([(site, 1.0), *entries])
            self._options.append(site * self._allowed.shape[1] + design)
        if columns:
            self._lp.addCols(columns)
        return len(columns)
