"""One design per site under one budget, when gains simply add up."""

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import ROUNDING, Limits

CELLS = 2000


class Knapsack:
    """The first limit of a problem, or its shared purse. Ignoring the rest keeps bounds valid."""

    def __init__(self, limits: Limits, allowed: Bools) -> None:
        if limits.floor is None:
            cost, budget = limits.usage[0], float(limits.most[0])
        else:
            cost, budget = limits.usage[: len(limits.floor)].sum(axis=0), limits.total
        least = np.where(allowed, cost, np.inf).min(axis=1, keepdims=True)
        self.allowed = allowed
        self.cost = np.where(allowed, cost - least, 0)
        self.room = max(budget - float(least.sum()), 0) + ROUNDING * max(abs(budget), 1)
        self._sites = np.arange(len(allowed))

    def fractional(self, gains: Floats) -> tuple[Floats, float]:
        """The best plan if one site may mix two designs, and the price of money there."""
        gains = np.where(self.allowed, gains, -np.inf)
        sites = self._sites
        now = np.where(self.cost == 0, gains, -np.inf).argmax(axis=1)
        path, extras = [now], []
        rates: list[Floats] = []
        for _ in range(gains.shape[1] - 1):
            extra = self.cost - self.cost[sites, now][:, None]
            rate = (gains - gains[sites, now][:, None]) / np.where(extra > 0, extra, 1)
            rate = np.where(extra > 0, rate, 0)
            step = rate.argmax(axis=1)
            best = np.maximum(rate[sites, step], 0)
            if rates and not best.any():
                break
            rates.append(np.minimum(best, rates[-1]) if rates else best)
            extras.append(np.where(best > 0, extra[sites, step], 0))
            now = np.where(best > 0, step, now)
            path.append(now)
        point = np.zeros(gains.shape)
        point[sites, path[0]] = 1
        if not rates:
            return point, 0.0
        rate, extra = np.concatenate(rates), np.concatenate(extras)
        order = np.argsort(-rate, kind="stable")
        before = np.cumsum(extra[order]) - extra[order]
        taken = np.empty(len(order))
        taken[order] = np.clip((self.room - before) / np.maximum(extra[order], 1e-200), 0, 1)
        for step, part in enumerate(taken.reshape(len(rates), len(sites))):
            point[sites, path[step]] -= part
            point[sites, path[step + 1]] += part
        return np.maximum(point, 0), float(rate[taken < 1].max(initial=0))

    def whole(self, gains: Floats, *, optimistic: bool) -> tuple[float, Ints]:
        """Dynamic programming on costs rounded to a grid.

        Rounded down (`optimistic`), the value is an upper bound; rounded up, the plan is affordable.
        """
        cells = self.cost * (CELLS / self.room)
        cells = np.minimum(np.floor(cells) if optimistic else np.ceil(cells), CELLS + 1)
        sizes = np.where(self.allowed, cells, CELLS + 1).astype(int).tolist()
        worth = gains.tolist()
        tables = [np.zeros(CELLS + 1)]
        for size_of, gain_of in zip(sizes, worth, strict=True):
            last = tables[-1]
            free = max(gain for size, gain in zip(size_of, gain_of, strict=True) if not size)
            table = last + free
            for size, gain in zip(size_of, gain_of, strict=True):
                if 0 < size <= CELLS and gain > free:
                    np.maximum(table[size:], last[:-size] + gain, out=table[size:])
            tables.append(table)
        designs, left = np.zeros(len(sizes), int), CELLS
        for site in reversed(range(len(sizes))):
            _, size, designs[site] = max(
                (tables[site][left - size] + worth[site][design], -size, design)
                for design, size in enumerate(sizes[site])
                if size <= left
            )
            left += size
        return float(tables[-1][CELLS]), designs
