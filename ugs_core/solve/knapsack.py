"""The multiple-choice knapsack: one design per site under one budget, when gains simply add up.

It keeps a problem's first constraint and drops the others. Dropping a constraint, letting a site
mix two designs and rounding costs down all allow more solutions, never fewer, so each gives an upper bound.
"""

import numpy as np

from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.utils.arrays import Bools, Floats, Ints

CELLS = 2000  # the steps into which dynamic programming divides the budget


class Knapsack:
    """`cost` is what each design adds to its site's cheapest, and `capacity` is the money left above those."""

    def __init__(self, constraints: Constraints, allowed: Bools) -> None:
        cost = constraints.usage[0]
        budget = float(constraints.upper[0])
        least = np.where(allowed, cost, np.inf).min(axis=1, keepdims=True)
        self.allowed = allowed
        self.cost_of_any = cost - least  # allowed or not
        self.cost = np.where(allowed, self.cost_of_any, 0)
        self.capacity = max(budget - float(least.sum()), 0) + ROUNDING * max(abs(budget), 1)
        self._sites = np.arange(len(allowed))

    def cheapest(self) -> Ints:
        """Each site's cheapest design."""
        return np.asarray(np.where(self.allowed, self.cost, np.inf).argmin(axis=1))

    def fractional(self, gains: Floats) -> tuple[Floats, float]:
        """The best solution if one site may mix two designs, as [site, design] parts; and the price of money there.

        The upgrades of all sites are bought in order of gain per dollar, and the last one in part.
        """
        path, rates, extras = self._upgrades(np.where(self.allowed, gains, -np.inf))
        point = np.zeros(gains.shape)
        point[self._sites, path[0]] = 1
        if not rates:
            return point, 0.0
        rate = np.concatenate(rates)
        extra = np.concatenate(extras)
        order = np.argsort(-rate, kind="stable")
        spent_before = np.cumsum(extra[order]) - extra[order]
        bought = np.empty(len(order))
        bought[order] = np.clip((self.capacity - spent_before) / np.maximum(extra[order], 1e-200), 0, 1)
        for step, part in enumerate(bought.reshape(len(rates), len(self._sites))):
            point[self._sites, path[step]] -= part
            point[self._sites, path[step + 1]] += part
        return np.maximum(point, 0), float(rate[bought < 1].max(initial=0))

    def _upgrades(self, gains: Floats) -> tuple[list[Ints], list[Floats], list[Floats]]:
        """Each site's way along the upper hull of gain against cost: by step, its design, gain per dollar and cost."""
        sites = self._sites
        design = np.where(self.cost == 0, gains, -np.inf).argmax(axis=1)
        path = [design]
        rates: list[Floats] = []
        extras: list[Floats] = []
        for _ in range(gains.shape[1] - 1):
            extra = self.cost - self.cost[sites, design][:, None]
            gain = gains - gains[sites, design][:, None]
            rate = np.where(extra > 0, gain / np.where(extra > 0, extra, 1), 0)
            upgrade = rate.argmax(axis=1)
            best = np.maximum(rate[sites, upgrade], 0)
            if rates and not best.any():
                break
            rates.append(np.minimum(best, rates[-1]) if rates else best)
            extras.append(np.where(best > 0, extra[sites, upgrade], 0))
            design = np.where(best > 0, upgrade, design)
            path.append(design)
        return path, rates, extras

    def whole(self, gains: Floats, *, optimistic: bool) -> tuple[float, Ints]:
        """The best gain and its designs, by dynamic programming on costs rounded to a grid.

        Rounded down (`optimistic`), the gain is an upper bound; rounded up, the designs are affordable.
        """
        cells = self.cost * (CELLS / self.capacity)
        cells = np.minimum(np.floor(cells) if optimistic else np.ceil(cells), CELLS + 1)
        sizes = np.where(self.allowed, cells, CELLS + 1).astype(int).tolist()
        listed_gains = gains.tolist()
        # The best gain of the first so many sites, by the cells that they may use.
        tables: list[Floats] = [np.zeros(CELLS + 1)]
        for own_sizes, own_gains in zip(sizes, listed_gains, strict=True):
            tables.append(_with_one_more_site(tables[-1], own_sizes, own_gains))
        return float(tables[-1][CELLS]), _traced_back(tables, sizes, listed_gains)


def _with_one_more_site(before: Floats, sizes: list[int], gains: list[float]) -> Floats:
    free_gain = max(gain for size, gain in zip(sizes, gains, strict=True) if not size)
    table = before + free_gain
    for size, gain in zip(sizes, gains, strict=True):
        if 0 < size <= CELLS and gain > free_gain:
            np.maximum(table[size:], before[:-size] + gain, out=table[size:])
    return table


def _traced_back(tables: list[Floats], sizes: list[list[int]], gains: list[list[float]]) -> Ints:
    """The designs behind the last table's best gain. Of equally good ones, the cheaper is taken."""
    designs = np.zeros(len(sizes), int)
    left = CELLS
    for site in reversed(range(len(sizes))):
        choices = [
            (tables[site][left - size] + gains[site][design], -size, design)
            for design, size in enumerate(sizes[site])
            if size <= left
        ]
        design = max(choices)[-1]
        designs[site] = design
        left -= sizes[site][design]
    return designs
