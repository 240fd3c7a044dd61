"""Good plans without a proof: repair, greedy filling and exchanges."""

import time

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.solve.appraisal import Estimated, Exact, Trial

NOISE = 1e-12
EXCHANGE_CANDIDATES = 60


class Search:
    def __init__(self, appraiser: Exact | Estimated, cost: Floats) -> None:
        self.trial, self.moved, self.cost = appraiser.trial, appraiser.moved, cost
        self.allowed, self.limits = appraiser.allowed, appraiser.limits
        self.sites = np.arange(len(self.allowed))
        self.usage = np.ascontiguousarray(self.limits.usage.transpose(1, 2, 0))

    def complete(self, trial: Trial, frozen: int | None = None) -> Trial | None:
        """Bring a plan within the limits, then spend what is left, best value for money first."""
        free = self.allowed & (self.sites != frozen)[:, None]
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
            before, trial = trial, self.moved(trial, *divmod(int(merit.argmax()), merit.shape[1]))
            if not over and trial.value <= before.value:  # an estimate promised too much
                return before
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
                cheaper = self.allowed[site] & (self._extra(trial)[site] < 0)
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
            saving = -self._extra(trial) * (self.allowed & fits & (trial.gains >= 0))
            if saving.max() <= 0:
                return designs
            designs = self.moved(trial, *divmod(int(saving.argmax()), saving.shape[1])).designs

    def _better_with(self, trial: Trial, site: int, design: int) -> Trial:
        other = self.complete(self.moved(trial, site, design), frozen=site)
        return (self.complete(other) or other) if other and other.value > trial.value + NOISE else trial

    def _extra(self, trial: Trial) -> Floats:
        return np.asarray(self.cost - self.cost[self.sites, trial.designs][:, None])

    def _change(self, designs: Ints) -> Floats:
        return np.asarray(self.usage - self.usage[self.sites, designs][:, None])

    def _likeliest(self, trial: Trial, price: float, kind: Bools) -> Ints:
        """Changes as (site, design), those that best repay their cost first."""
        merit = np.where(self.allowed & kind, trial.gains - price * self._extra(trial), -np.inf)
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
