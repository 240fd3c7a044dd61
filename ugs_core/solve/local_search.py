"""Good solutions without a proof: repair, greedy filling and exchanges.

A solution that breaks a constraint is repaired by the changes that lose least for the excess that they remove. Money
that is left is spent on the best gain per dollar. Pairs of changes, one up and one down, are then tried. Nothing here
gives a bound, so nothing here can make a proof wrong; a better solution only makes it shorter.
"""

import time
from collections.abc import Iterable

import numpy as np

from ugs_core.solve.evaluation import EstimatingEvaluator, ExactEvaluator, Trial
from ugs_core.utils.arrays import Bools, Floats, Ints

NOISE = 1e-12
EXCHANGE_CANDIDATES = 60  # changes each way
SWAPS_TRIED = 3  # in each round
NEAR_MISSES = 20

Move = tuple[int, int]  # a site and its new design


def better_of(trial: Trial, other: Trial | None) -> Trial:
    return other if other is not None and other.value > trial.value else trial


class LocalSearch:
    """`cost` is by [site, design]. A `price` is that of money, by which changes are ranked."""

    def __init__(self, evaluator: ExactEvaluator | EstimatingEvaluator, cost: Floats) -> None:
        self.trial = evaluator.trial
        self.moved = evaluator.moved
        self.cost = cost
        self.allowed = evaluator.allowed
        self.constraints = evaluator.constraints
        self._sites = np.arange(len(self.allowed))
        self._usage = np.ascontiguousarray(self.constraints.usage.transpose(1, 2, 0))  # [site, design, constraint]

    def complete(self, trial: Trial, frozen: int | None = None) -> Trial | None:
        """Bring a solution within the constraints, then spend what is left. None if it cannot be repaired."""
        free = self.allowed & (self._sites != frozen)[:, None]
        for _ in range(2 * self.cost.size + 1):
            used = self.constraints.used(trial.designs)
            excess = self.constraints.excess(used)
            excess_after = self.constraints.excess(used + self._usage_change(trial.designs))
            if excess:
                move = self._repair(trial, np.where(free, excess - excess_after, 0))
                if move is None:
                    return None
                trial = self.moved(trial, *move)
                continue
            move = self._best_buy(trial, free & (excess_after == 0))
            if move is None:
                return trial
            filled = self.moved(trial, *move)
            if filled.value <= trial.value:  # an estimate promised too much
                return trial
            trial = filled
        return None

    def completed(self, designs: Ints) -> Trial | None:
        return self.complete(self.trial(designs))

    def best_completed(self, seeds: Iterable[Ints]) -> Trial | None:
        """The best of several solutions once each is completed."""
        trials = [trial for trial in map(self.completed, seeds) if trial is not None]
        return max(trials, key=lambda trial: trial.value, default=None)

    def exchange(self, trial: Trial, price: float, rounds: int) -> Trial:
        """Change two sites at a time for as long as that helps."""
        for _ in range(rounds):
            swapped = self._first_better_swap(trial, price)
            if swapped is None:
                break
            trial = self.complete(swapped) or trial
        return trial

    def relocate(self, trial: Trial, price: float, deadline: float = np.inf) -> Trial:
        """Undo each project in turn and spend its money elsewhere, often next door; force the near misses in."""
        while True:
            before = trial.value
            for site in np.flatnonzero(self.cost[self._sites, trial.designs] > 0).tolist():
                if time.perf_counter() > deadline:
                    return trial
                cheaper = self.allowed[site] & (self._extra_cost(trial)[site] < 0)
                for design in np.flatnonzero(cheaper).tolist():
                    trial = self._better_with(trial, site, design)
            for site, design in self._likeliest(trial, price, trial.gains > 0)[:NEAR_MISSES].tolist():
                trial = self._better_with(trial, site, design)
            trial = self.exchange(trial, price, rounds=20)
            if trial.value <= before + NOISE:
                return trial

    def without_waste(self, designs: Ints) -> Ints:
        """Undo spending that nobody gains from, which a solver with money left may allow."""
        while True:
            trial = self.trial(designs)
            used_after = self.constraints.used(designs) + self._usage_change(designs)
            harmless = self.allowed & (self.constraints.excess(used_after) == 0) & (trial.gains >= 0)
            saving = -self._extra_cost(trial) * harmless
            if saving.max() <= 0:
                return designs
            designs = self.moved(trial, *_largest(saving)).designs

    def _repair(self, trial: Trial, relief: Floats) -> Move | None:
        """The change that loses least for the excess that it removes."""
        if relief.max(initial=0) <= 0:
            return None
        return _largest(np.where(relief > 0, trial.gains / np.maximum(relief, NOISE), -np.inf))

    def _best_buy(self, trial: Trial, fits: Bools) -> Move | None:
        """The change that gains most per dollar."""
        gains = trial.gains
        useful = fits & (gains > NOISE)
        if not useful.any():
            return None
        return _largest(np.where(useful, gains / np.maximum(self._extra_cost(trial), NOISE), -np.inf))

    def _first_better_swap(self, trial: Trial, price: float) -> Trial | None:
        for up, down in self._swaps(trial, price):
            swapped = self.moved(self.moved(trial, *down), *up)
            if swapped.value > trial.value + NOISE:
                return swapped
        return None

    def _better_with(self, trial: Trial, site: int, design: int) -> Trial:
        """The solution built around this one change if it is better, or else the same."""
        forced = self.complete(self.moved(trial, site, design), frozen=site)
        if forced is None or forced.value <= trial.value + NOISE:
            return trial
        return self.complete(forced) or forced

    def _extra_cost(self, trial: Trial) -> Floats:
        return np.asarray(self.cost - self.cost[self._sites, trial.designs][:, None])

    def _usage_change(self, designs: Ints) -> Floats:
        return np.asarray(self._usage - self._usage[self._sites, designs][:, None])

    def _likeliest(self, trial: Trial, price: float, among: Bools) -> Ints:
        """Changes as rows of (site, design), those that best repay their cost first."""
        net_gain = np.where(self.allowed & among, trial.gains - price * self._extra_cost(trial), -np.inf)
        net_gain[self._sites, trial.designs] = -np.inf
        return _top(net_gain, EXCHANGE_CANDIDATES)

    def _swaps(self, trial: Trial, price: float) -> list[tuple[list[int], list[int]]]:
        """The most promising pairs of changes that keep within the constraints."""
        gains = trial.gains
        change = self._usage_change(trial.designs)
        ups = self._likeliest(trial, price, gains > 0)
        downs = self._likeliest(trial, price, gains <= 0)
        used = self.constraints.used(trial.designs) + change[*ups.T][:, None] + change[*downs.T][None]
        at_two_sites = ups[:, :1] != downs[:, 0]
        fits = at_two_sites & (self.constraints.excess(used) == 0)
        promise = np.where(fits, gains[*ups.T][:, None] + gains[*downs.T][None], -np.inf)
        return [(ups[up].tolist(), downs[down].tolist()) for up, down in _top(promise, SWAPS_TRIED)]


def _largest(table: Floats) -> tuple[int, int]:
    """The row and column of a table's largest value."""
    return divmod(int(table.argmax()), int(table.shape[1]))


def _top(table: Floats, count: int) -> Ints:
    """The rows and columns of a table's largest finite values, largest first."""
    places = np.argsort(-table, axis=None, kind="stable")[:count]
    return np.column_stack(np.divmod(places[np.isfinite(table.flat[places])], table.shape[1]))
