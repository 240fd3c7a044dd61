"""Good plans without a proof: repair, greedy filling and exchanges."""

import numpy as np

from ugs_core.arrays import Floats, Ints, sum_by
from ugs_core.model.problem import welfare
from ugs_core.solve.reduced import Reduced

NOISE = 1e-12
EXCHANGE_CANDIDATES = 60


class Search:
    def __init__(self, reduced: Reduced, cost: Floats) -> None:
        self.reduced = reduced
        self.cost = cost
        self.sites = np.arange(len(reduced.allowed))
        self.usage = np.ascontiguousarray(reduced.limits.usage.transpose(1, 2, 0))
        self._pair_weight = reduced.weight[reduced.pair_row]
        self._entry_weight = reduced.weight[reduced.row]

    def gains(self, designs: Ints) -> Floats:
        """The exact change in the objective if one site alone took each design."""
        reduced = self.reduced
        chosen = reduced.chosen_utility(designs)
        pull = reduced.base + sum_by(reduced.pair_row, chosen, len(reduced.weight))
        others = np.maximum(pull[reduced.pair_row] - chosen, 0)
        without = welfare(others, reduced.aversion)[reduced.pair]
        with_it = welfare(others[reduced.pair] + reduced.utility, reduced.aversion)
        added = sum_by(reduced.option, self._entry_weight * (with_it - without), self.cost.size)
        total = reduced.linear + added.reshape(self.cost.shape)
        return np.asarray(total - total[self.sites, designs][:, None])

    def complete(self, designs: Ints) -> Ints | None:
        """Bring a plan within the limits, then spend what is left, best value for money first."""
        designs, limits = designs.copy(), self.reduced.limits
        for _ in range(2 * self.cost.size + 1):
            gains, used = self.gains(designs), limits.used(designs)
            after = limits.excess(used + self._change(designs))
            if over := limits.excess(used):
                relief = np.where(self.reduced.allowed, over - after, 0)
                if relief.max(initial=0) <= 0:
                    return None
                merit = np.where(relief > 0, gains / np.maximum(relief, NOISE), -np.inf)
            else:
                extra = self.cost - self.cost[self.sites, designs][:, None]
                useful = self.reduced.allowed & (after == 0) & (gains > NOISE)
                if not useful.any():
                    break
                merit = np.where(useful, gains / np.maximum(extra, NOISE), -np.inf)
            site, design = np.unravel_index(merit.argmax(), merit.shape)
            designs[site] = design
        return designs if limits.hold(designs) else None

    def exchange(self, designs: Ints, price: float, rounds: int) -> Ints:
        """Change two sites at a time for as long as that helps."""
        value = self.reduced.value(designs)
        for _ in range(rounds):
            for trial in self._swaps(designs, price):
                if self.reduced.value(trial) > value + NOISE:
                    filled = self.complete(trial)
                    designs = trial if filled is None else filled
                    value = self.reduced.value(designs)
                    break
            else:
                break
        return designs

    def without_waste(self, designs: Ints) -> Ints:
        """Undo spending that nobody gains from, which a solver with money left may allow."""
        designs, limits = designs.copy(), self.reduced.limits
        while True:
            saving = self.cost[self.sites, designs][:, None] - self.cost
            fits = limits.excess(limits.used(designs) + self._change(designs)) == 0
            saving = saving * (self.reduced.allowed & fits & (self.gains(designs) >= 0))
            if saving.max() <= 0:
                return designs
            site, design = np.unravel_index(saving.argmax(), saving.shape)
            designs[site] = design

    def _change(self, designs: Ints) -> Floats:
        return np.asarray(self.usage - self.usage[self.sites, designs][:, None])

    def _swaps(self, designs: Ints, price: float) -> list[Ints]:
        """The most promising pairs of changes that keep within the limits."""
        gains, limits = self.gains(designs), self.reduced.limits
        extra = self.cost - self.cost[self.sites, designs][:, None]
        merit = np.where(self.reduced.allowed, gains - price * extra, -np.inf)
        merit[self.sites, designs] = -np.inf

        def best(kind: np.ndarray) -> tuple[Ints, Ints]:
            ranked = np.where(kind, merit, -np.inf).ravel()
            top = np.argsort(-ranked, kind="stable")[:EXCHANGE_CANDIDATES]
            return np.divmod(top[np.isfinite(ranked[top])], merit.shape[1])

        up, down = best(gains > 0), best(gains <= 0)
        change = self._change(designs)
        used = limits.used(designs) + change[up][:, None] + change[down][None]
        fits = (limits.excess(used) == 0) & (up[0][:, None] != down[0][None])
        promise = np.where(fits, gains[up][:, None] + gains[down][None], -np.inf)
        trials = []
        for flat in np.argsort(-promise, axis=None, kind="stable")[:4]:
            one, other = np.unravel_index(flat, promise.shape)
            if np.isfinite(promise[one, other]):
                trial = designs.copy()
                trial[up[0][one]], trial[down[0][other]] = up[1][one], down[1][other]
                trials.append(trial)
        return trials
