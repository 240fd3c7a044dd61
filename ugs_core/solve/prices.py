"""The price of each limit when gains simply add up and a site may mix its designs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pyscipopt import LP

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import ROUNDING, Limits
from ugs_core.solve.knapsack import Knapsack

PRICING_ROUNDS = 30
PENALTY = 1e6  # where the largest gain is 100


@dataclass(frozen=True, eq=False)
class Priced:
    """No plan within the limits gains more than `slack` plus the `net` gains of its designs."""

    point: Floats  # [site, design] the best mix
    net: Floats  # [site, design] gain less the price of what it uses; −∞ if not allowed
    slack: float
    money: float  # the price of money

    @property
    def bound(self) -> float:
        return self.slack + float(self.net.max(axis=1).sum())

    def ceilings(self, constant: float) -> Floats:
        """[site, design] the most that a plan with each design is worth, under a plane with this constant."""
        loss = self.net.max(axis=1, keepdims=True) - self.net
        return np.asarray(constant + self.bound - loss)


def pricer(limits: Limits, allowed: Bools) -> Callable[[Floats], Priced]:
    knapsack = Knapsack(limits, allowed)

    def by_money(gains: Floats) -> Priced:
        point, price = knapsack.fractional(gains)
        return Priced(point, np.where(allowed, gains - price * knapsack.cost, -np.inf), price * knapsack.room, price)

    if len(limits.most) == 1 and limits.floor is None:
        return by_money
    programme = _Programme(limits, allowed, knapsack.cost)
    return lambda gains: programme.priced(gains, by_money(gains))


class _Programme:
    """A linear programme that takes in designs as they come to pay. Any prices give a valid bound."""

    def __init__(self, limits: Limits, allowed: Bools, cost: Floats) -> None:
        self.limits, self.allowed, self.sites = limits, allowed, np.arange(len(allowed))
        self.unit = np.maximum(np.abs(limits.most), 1)
        self.lp, self.options, self.taken = LP(sense="maximize"), list[int](), ~allowed
        floor, count, free = np.zeros(0) if limits.floor is None else limits.floor, len(allowed), -self.lp.infinity()
        self.purse_unit, self.first = max(limits.total, 1) if len(floor) else 1, len(floor) + len(limits.most)
        tops = np.where(np.arange(len(limits.most)) < limits.drawing, 0, limits.most / self.unit)
        rows: list[list[tuple[int, float]]] = [[] for _ in range(count + len(tops) + 1)]
        self.lp.addRows(rows, [1.0] * count + [free] * (len(tops) + 1), [1.0] * count + [*tops, 1.0])
        for borough, least in enumerate(floor):  # what it draws, as a part of the most that it may
            unit = self.unit[borough]
            entries = [(count + limit, -1.0) for limit in range(borough, limits.drawing, len(floor))]
            entries.append((len(rows) - 1, unit / self.purse_unit))
            self.lp.addCol(entries, 0.0, least / unit, limits.most[borough] / unit)
        for limit in range(len(tops)):  # a dear way past each limit, until the designs that meet it are taken in
            self.lp.addCol([(count + limit, -1.0)], -PENALTY)
        self._take(np.where(allowed, cost, np.inf).argmin(axis=1))

    def priced(self, gains: Floats, by_money: Priced) -> Priced:
        """`by_money` ignores every limit but money, and stands in if the programme has no solution."""
        scale, known, priced = 100 / max(np.ptp(gains, axis=1).max(), 1e-300), 0, by_money
        for _ in range(PRICING_ROUNDS):
            if not self._take(priced.net.argmax(axis=1)) and known:
                break
            for column in range(known, known := len(self.options)):
                self.lp.chgObj(self.first + column, scale * gains.flat[self.options[column]])
            self.lp.solve(dual=False)
            if not self.lp.isOptimal():
                return by_money
            priced = self._read(gains, scale, by_money.money)
        return priced

    def _read(self, gains: Floats, scale: float, money: float) -> Priced:
        limits, point = self.limits, np.zeros(gains.shape)
        point.flat[self.options] = np.maximum(self.lp.getPrimal()[self.first :], 0)
        duals = np.maximum(self.lp.getDual()[len(self.sites) :], 0) / scale
        prices, purse = duals[:-1] / self.unit, duals[-1] / self.purse_unit
        most = limits.most + ROUNDING * self.unit
        slack = prices[limits.drawing :] @ most[limits.drawing :]
        if limits.floor is not None:
            margin = prices[: limits.drawing].reshape(limits.budgets, -1).sum(axis=0) - purse
            slack += np.maximum(margin * limits.floor, margin * most[: len(limits.floor)]).sum()
            slack += purse * limits.total * (1 + ROUNDING)
        net = np.where(self.allowed, gains - np.tensordot(prices, limits.usage, 1), -np.inf)
        return Priced(point, net, float(slack), money if limits.floor is None else float(purse))

    def _take(self, designs: Ints) -> int:
        fresh = np.flatnonzero(~self.taken[self.sites, designs])
        self.taken[fresh, designs[fresh]] = True
        columns = []
        for site, design in zip(fresh.tolist(), designs[fresh].tolist(), strict=True):
            usage = self.limits.usage[:, site, design] / self.unit
            columns.append([(site, 1.0), *((len(self.sites) + int(n), usage[n]) for n in np.flatnonzero(usage))])
            self.options.append(site * self.allowed.shape[1] + design)
        if columns:
            self.lp.addCols(columns)
        return len(columns)
