"""What each design would add to a plan, all other sites being as they are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.reduced import Reduced

# Below this many entries, listed or not, recomputing every row is quicker than finding those that changed.
FEW_ENTRIES, MANY_ENTRIES = 8000, 200_000


@dataclass(frozen=True, eq=False)
class Trial:
    designs: Ints
    worth: Floats  # [site, design] what each design adds, all other sites being as they are
    value: float
    state: tuple[Floats, ...] = ()  # what its appraiser needs to go on from it

    @property
    def gains(self) -> Floats:
        return np.asarray(self.worth - self.worth[np.arange(len(self.designs)), self.designs][:, None])


class Exact:
    """Works through every row and design in reach."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced, self.allowed, self.limits = reduced, reduced.allowed, reduced.limits
        rows = np.arange(len(reduced.weight) + 1)
        self._pair_ends, self._entry_ends = np.searchsorted(reduced.pair_row, rows), np.searchsorted(reduced.row, rows)
        self._entry_weight = reduced.weight[reduced.row]
        self._by_site = np.argsort(reduced.pair_site, kind="stable")
        self._site_ends = np.searchsorted(reduced.pair_site[self._by_site], np.arange(len(self.allowed) + 1))

    def trial(self, designs: Ints) -> Trial:
        everything = slice(None)
        shared = self._shared_worth(designs, everything, everything, self.reduced.pair)
        return Trial(designs, self.reduced.linear + shared, self.reduced.value(designs))

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        """Only the people who can reach the site are looked at again."""
        reduced, designs = self.reduced, trial.designs.copy()
        designs[site] = design
        value = trial.value + float(trial.worth[site, design] - trial.worth[site, trial.designs[site]])
        rows = reduced.pair_row[self._by_site[self._site_ends[site] : self._site_ends[site + 1]]]
        # An update goes through its rows twice, so it does not pay for a site that most people reach.
        if len(reduced.row) < FEW_ENTRIES or 2 * len(rows) > len(reduced.weight):
            shared = self._shared_worth(designs, slice(None), slice(None), reduced.pair)
            return Trial(designs, reduced.linear + shared, value)
        (pairs, skipped), (entries, _) = _ranges(self._pair_ends, rows), _ranges(self._entry_ends, rows)
        pair_of = reduced.pair[entries] - np.repeat(skipped, self._entry_ends[rows + 1] - self._entry_ends[rows])
        before, after = (self._shared_worth(plan, pairs, entries, pair_of) for plan in (trial.designs, designs))
        return Trial(designs, trial.worth + after - before, value)

    def _shared_worth(self, designs: Ints, pairs: Ints | slice, entries: Ints | slice, pair_of: Ints) -> Floats:
        """`pair_of` is each entry's place among `pairs`."""
        reduced = self.reduced
        row, utility = reduced.pair_row[pairs], reduced.pair_utility[pairs]
        chosen = utility[np.arange(len(row)), designs[reduced.pair_site[pairs]]]
        pull = reduced.base + sum_by(row, chosen, len(reduced.weight))
        others = np.maximum(pull[row] - chosen, 0)
        added = welfare(others[pair_of] + reduced.utility[entries], reduced.aversion)
        added -= welfare(others, reduced.aversion)[pair_of]
        return sum_by(reduced.option[entries], self._entry_weight[entries] * added, self.allowed.size).reshape(
            self.allowed.shape
        )


class Estimated:
    """Values are exact, but worths come from the slope and the bend at each channel, however many designs it has."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.allowed, self.limits = problem, problem.allowed, problem.limits
        self._channels, self._by_site = np.arange(len(problem.site)), channels_by_site(problem)
        near, self._charge = problem.nearness, 0 if problem.charge is None else problem.charge
        self._across, self._squared = near.T, csr_array((near.data**2, near.indices, near.indptr), near.shape).T
        self._by_channel = near.tocsc() if near.nnz > MANY_ENTRIES else None

    def trial(self, designs: Ints) -> Trial:
        pull = self.problem.pull(designs)
        value, slopes, bends = self._rows(slice(None), pull)
        return self._trial(
            designs, value - self.problem.charged(designs), pull, self._across @ slopes, self._squared @ bends
        )

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        """In a large problem, only the people who can reach the site are looked at again."""
        problem, designs = self.problem, trial.designs.copy()
        designs[site] = design
        if self._by_channel is None:
            return self.trial(designs)
        (pull, slope, bent), own = trial.state, np.flatnonzero(problem.site == site)
        entries, _ = _ranges(self._by_channel.indptr, own)
        change = problem.appeal[own, design] - problem.appeal[own, trial.designs[site]]
        rows, pull = self._by_channel.indices[entries], pull.copy()
        before = self._rows(rows, pull[rows])
        pull[rows] += self._by_channel.data[entries] * np.repeat(change, np.diff(self._by_channel.indptr)[own])
        value, slopes, bends = (new - old for new, old in zip(self._rows(rows, pull[rows]), before, strict=True))
        value += problem.charged(trial.designs) - problem.charged(designs)
        near = problem.nearness[rows].T
        slope = slope + near @ slopes
        near.data **= 2
        return self._trial(designs, trial.value + value, pull, slope, bent + near @ bends)

    def _rows(self, rows: Ints | slice, pull: Floats) -> tuple[Any, Any, Any]:
        weight, aversion = self.problem.weight[rows], self.problem.aversion
        slopes = weight * welfare_slope(pull, aversion)
        return float(weight @ welfare(pull, aversion)), slopes, slopes * welfare_bend(pull, aversion)

    def _trial(self, designs: Ints, value: float, pull: Floats, slope: Floats, bent: Floats) -> Trial:
        appeal = self.problem.appeal
        change = appeal - appeal[self._channels, designs[self.problem.site]][:, None]
        # Exact for a channel that one row sees.
        worth = slope[:, None] * change / np.maximum(1 + (bent / np.maximum(slope, 1e-300))[:, None] * change, 0.05)
        return Trial(designs, self._by_site @ worth - self._charge, value, (pull, slope, bent))


def channels_by_site(problem: Problem) -> csr_array:
    count = len(problem.site)
    return csr_array((np.ones(count), (problem.site, np.arange(count))), (len(problem.allowed), count))


def _ranges(ends: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The positions from ends[row] to ends[row + 1] for each row, and how many each row skips."""
    sizes = ends[rows + 1] - ends[rows]
    skipped = ends[rows] - (np.cumsum(sizes) - sizes)
    return np.arange(sizes.sum()) + np.repeat(skipped, sizes), skipped
