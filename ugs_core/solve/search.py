"""Good plans without a proof: repair, greedy filling and exchanges."""

import time
from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.problem import welfare
from ugs_core.solve.reduced import Reduced

NOISE = 1e-12
EXCHANGE_CANDIDATES = 60
# Below this many entries, recomputing every row is quicker than finding those that changed.
FEW_ENTRIES = 8000


@dataclass(frozen=True, eq=False)
class Trial:
    designs: Ints
    worth: Floats  # [site, design] what each design adds, all other sites being as they are
    value: float

    @property
    def gains(self) -> Floats:
        return np.asarray(self.worth - self.worth[np.arange(len(self.designs)), self.designs][:, None])


class Search:
    def __init__(self, reduced: Reduced, cost: Floats) -> None:
        self.reduced, self.cost, self.limits = reduced, cost, reduced.limits
        self.sites = np.arange(len(reduced.allowed))
        self.usage = np.ascontiguousarray(reduced.limits.usage.transpose(1, 2, 0))
        rows = np.arange(len(reduced.weight) + 1)
        self._pair_ends, self._entry_ends = np.searchsorted(reduced.pair_row, rows), np.searchsorted(reduced.row, rows)
        self._entry_weight = reduced.weight[reduced.row]
        self._by_site = np.argsort(reduced.pair_site, kind="stable")
        self._site_ends = np.searchsorted(reduced.pair_site[self._by_site], np.arange(len(self.sites) + 1))

    def trial(self, designs: Ints) -> Trial:
        everything = slice(None)
        shared = self._shared_worth(designs, everything, everything, self.reduced.pair)
        return Trial(designs, self.reduced.linear + shared, self.reduced.value(designs))

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        """Only the people who can reach the site are looked at again."""
        reduced, designs = self.reduced, trial.designs.copy()
        designs[site] = design
        value = trial.value + float(trial.worth[site, design] - trial.worth[site, trial.designs[site]])
        if len(reduced.row) < FEW_ENTRIES:
            return Trial(
                designs, reduced.linear + self._shared_worth(designs, slice(None), slice(None), reduced.pair), value
            )
        rows = reduced.pair_row[self._by_site[self._site_ends[site] : self._site_ends[site + 1]]]
        (pairs, skipped), (entries, _) = _ranges(self._pair_ends, rows), _ranges(self._entry_ends, rows)
        pair_of = reduced.pair[entries] - np.repeat(skipped, self._entry_ends[rows + 1] - self._entry_ends[rows])
        before, after = (self._shared_worth(plan, pairs, entries, pair_of) for plan in (trial.designs, designs))
        return Trial(designs, trial.worth + after - before, value)

    def complete(self, trial: Trial, frozen: int | None = None) -> Trial | None:
        """Bring a plan within the limits, then spend what is left, best value for money first."""
        free = self.reduced.allowed & (self.sites != frozen)[:, None]
        for _ in range(2 * self.cost.size + 1):
            gains, used = trial.gains, self.limits.used(trial.designs)
            after = self.limits.excess(used + self._change(trial.designs))
            if over := self.limits.excess(used):
                relief = np.where(free, over - after, 0)
                if relief.max(initial=0) <= 0:
                    return None
                merit = np.where(relief > 0, gains / np.maximum(relief, NOISE), -np.inf)
            else:
                useful = free & (after == 0) & (gains > NOISE)
                if not useful.any():
                    return trial
                merit = np.where(useful, gains / np.maximum(self._extra(trial), NOISE), -np.inf)
            trial = self.moved(trial, *divmod(int(merit.argmax()), merit.shape[1]))
        return None

    def completed(self, designs: Ints) -> Trial | None:
        return self.complete(self.trial(designs))

    def exchange(self, trial: Trial, price: float, rounds: int) -> Trial:
        """Change two sites at a time for as long as that helps."""
        for _ in range(rounds):
            for up, down in self._swaps(trial, price):
                if (swapped := self.moved(self.moved(trial, *down), *up)).value > trial.value + NOISE:
                    trial = self.complete(swapped) or trial
                    break
            else:
                break
        return trial

    def relocate(self, trial: Trial, price: float, deadline: float = np.inf) -> Trial:
        """Undo each project in turn and spend its money elsewhere, often next door; force the near misses in."""
        while True:
            before = trial.value
            for site in np.flatnonzero(self.cost[self.sites, trial.designs] > 0).tolist():
                if time.perf_counter() > deadline:
                    return trial
                cheaper = self.reduced.allowed[site] & (self._extra(trial)[site] < 0)
                for design in np.flatnonzero(cheaper).tolist():
                    trial = self._better_with(trial, site, design)
            for site, design in self._likeliest(trial, price, trial.gains > 0)[:20].tolist():
                trial = self._better_with(trial, site, design)
            trial = self.exchange(trial, price, rounds=20)
            if trial.value <= before + NOISE:
                return trial

    def without_waste(self, designs: Ints) -> Ints:
        """Undo spending that nobody gains from, which a solver with money left may allow."""
        while True:
            trial = self.trial(designs)
            fits = self.limits.excess(self.limits.used(designs) + self._change(designs)) == 0
            saving = -self._extra(trial) * (self.reduced.allowed & fits & (trial.gains >= 0))
            if saving.max() <= 0:
                return designs
            designs = self.moved(trial, *divmod(int(saving.argmax()), saving.shape[1])).designs

    def _better_with(self, trial: Trial, site: int, design: int) -> Trial:
        other = self.complete(self.moved(trial, site, design), frozen=site)
        return (self.complete(other) or other) if other and other.value > trial.value + NOISE else trial

    def _shared_worth(self, designs: Ints, pairs: Ints | slice, entries: Ints | slice, pair_of: Ints) -> Floats:
        """`pair_of` is each entry's place among `pairs`."""
        reduced = self.reduced
        row, utility = reduced.pair_row[pairs], reduced.pair_utility[pairs]
        chosen = utility[np.arange(len(row)), designs[reduced.pair_site[pairs]]]
        pull = reduced.base + sum_by(row, chosen, len(reduced.weight))
        others = np.maximum(pull[row] - chosen, 0)
        added = welfare(others[pair_of] + reduced.utility[entries], reduced.aversion)
        added -= welfare(others, reduced.aversion)[pair_of]
        return sum_by(reduced.option[entries], self._entry_weight[entries] * added, self.cost.size).reshape(
            self.cost.shape
        )

    def _extra(self, trial: Trial) -> Floats:
        return np.asarray(self.cost - self.cost[self.sites, trial.designs][:, None])

    def _change(self, designs: Ints) -> Floats:
        return np.asarray(self.usage - self.usage[self.sites, designs][:, None])

    def _likeliest(self, trial: Trial, price: float, kind: Bools) -> Ints:
        """Changes as (site, design), those that best repay their cost first."""
        merit = np.where(self.reduced.allowed & kind, trial.gains - price * self._extra(trial), -np.inf)
        merit[self.sites, trial.designs] = -np.inf
        top = np.argsort(-merit, axis=None, kind="stable")[:EXCHANGE_CANDIDATES]
        return np.column_stack(np.divmod(top[np.isfinite(merit.flat[top])], merit.shape[1]))

    def _swaps(self, trial: Trial, price: float) -> list[tuple[list[int], list[int]]]:
        """The most promising pairs of changes that keep within the limits."""
        gains, change = trial.gains, self._change(trial.designs)
        up, down = self._likeliest(trial, price, gains > 0), self._likeliest(trial, price, gains <= 0)
        used = self.limits.used(trial.designs) + change[*up.T][:, None] + change[*down.T][None]
        fits = (self.limits.excess(used) == 0) & (up[:, :1] != down[:, 0])
        promise = np.where(fits, gains[*up.T][:, None] + gains[*down.T][None], -np.inf)
        best = [flat for flat in np.argsort(-promise, axis=None, kind="stable")[:3] if np.isfinite(promise.flat[flat])]
        return [(up[flat // len(down)].tolist(), down[flat % len(down)].tolist()) for flat in best]


def _ranges(ends: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The positions from ends[row] to ends[row + 1] for each row, and how many each row skips."""
    sizes = ends[rows + 1] - ends[rows]
    skipped = ends[rows] - (np.cumsum(sizes) - sizes)
    return np.arange(sizes.sum()) + np.repeat(skipped, sizes), skipped
