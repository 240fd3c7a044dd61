"""What each design would add to a solution, all other sites being as they are. The local search moves by it.

`ExactEvaluator` goes through every listed utility. `EstimatingEvaluator` uses the objective's slope and curvature at
each channel, so its work does not grow with the number of designs. Both give a solution's own value exactly, and
neither gives a bound, so an estimate can cost time but never a proof.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.presolve import Reduced
from ugs_core.utils.arrays import Floats, Ints, sum_by

# Below these many entries, recomputing every row is quicker than finding those that changed.
FEW_ENTRIES = 8000  # of a listed problem
MANY_ENTRIES = 200_000  # of one that is not listed


class _Slopes(NamedTuple):
    """The objective around one solution."""

    pull: Floats  # [row]
    slope: Floats  # [channel]
    bend: Floats  # [channel] the slope times how fast it falls


@dataclass(frozen=True, eq=False)
class Trial:
    """A solution under search."""

    designs: Ints
    worth: Floats  # [site, design] what each design adds, all other sites being as they are
    value: float
    slopes: _Slopes | None = None  # what an estimate goes on from

    @property
    def gains(self) -> Floats:
        """[site, design] what a change to each design would add."""
        return np.asarray(self.worth - self.worth[np.arange(len(self.designs)), self.designs][:, None])


class ExactEvaluator:
    """Works through every row and design in reach."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.allowed = reduced.allowed
        self.constraints = reduced.constraints
        rows = np.arange(len(reduced.weight) + 1)
        self._pair_ends = np.searchsorted(reduced.pair_row, rows)
        self._entry_ends = np.searchsorted(reduced.row, rows)
        self._entry_weight = reduced.weight[reduced.row]
        self._by_site = np.argsort(reduced.pair_site, kind="stable")
        self._site_ends = np.searchsorted(reduced.pair_site[self._by_site], np.arange(len(self.allowed) + 1))

    def trial(self, designs: Ints) -> Trial:
        return Trial(designs, self._worth(designs), self.reduced.value(designs))

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        """The trial with one site changed. Only the rows that reach the site are looked at again."""
        reduced = self.reduced
        designs = trial.designs.copy()
        designs[site] = design
        value = trial.value + float(trial.worth[site, design] - trial.worth[site, trial.designs[site]])
        rows = reduced.pair_row[self._by_site[self._site_ends[site] : self._site_ends[site + 1]]]
        # An update goes through its rows twice, so it does not pay for a site that most people reach.
        if len(reduced.row) < FEW_ENTRIES or 2 * len(rows) > len(reduced.weight):
            return Trial(designs, self._worth(designs), value)
        pairs, pairs_skipped = _ranges(self._pair_ends, rows)
        entries, _ = _ranges(self._entry_ends, rows)
        entries_by_row = self._entry_ends[rows + 1] - self._entry_ends[rows]
        pair_of = reduced.pair[entries] - np.repeat(pairs_skipped, entries_by_row)
        before = self._worth_to_rows(trial.designs, pairs, entries, pair_of)
        after = self._worth_to_rows(designs, pairs, entries, pair_of)
        return Trial(designs, trial.worth + after - before, value)

    def _worth(self, designs: Ints) -> Floats:
        everything = slice(None)
        return self.reduced.linear + self._worth_to_rows(designs, everything, everything, self.reduced.pair)

    def _worth_to_rows(self, designs: Ints, pairs: Ints | slice, entries: Ints | slice, pair_of: Ints) -> Floats:
        """[site, design] for the rows of these pairs and entries. `pair_of` is each entry's place among `pairs`."""
        reduced = self.reduced
        row = reduced.pair_row[pairs]
        chosen = reduced.pair_utility[pairs][np.arange(len(row)), designs[reduced.pair_site[pairs]]]
        pull = reduced.base + sum_by(row, chosen, len(reduced.weight))
        others = np.maximum(pull[row] - chosen, 0)
        added = welfare(others[pair_of] + reduced.utility[entries], reduced.aversion)
        added -= welfare(others, reduced.aversion)[pair_of]
        by_option = sum_by(reduced.option[entries], self._entry_weight[entries] * added, self.allowed.size)
        return by_option.reshape(self.allowed.shape)


class EstimatingEvaluator:
    """Works from the slope and the bend at each channel, however many designs it has."""

    def __init__(self, problem: Problem) -> None:
        near = problem.nearness
        self.problem = problem
        self.allowed = problem.allowed
        self.constraints = problem.constraints
        self._by_site = channels_by_site(problem)
        self._charge = 0 if problem.charge is None else problem.charge
        self._transposed = near.T
        self._squared = csr_array((near.data**2, near.indices, near.indptr), near.shape).T
        self._by_channel = near.tocsc() if near.nnz > MANY_ENTRIES else None

    def trial(self, designs: Ints) -> Trial:
        pull = self.problem.pull(designs)
        value, slopes, bends = self._of_rows(slice(None), pull)
        around = _Slopes(pull, self._transposed @ slopes, self._squared @ bends)
        return self._estimated(designs, value - self.problem.charged(designs), around)

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        """The trial with one site changed. In a large problem, only the rows that reach it are looked at again."""
        problem = self.problem
        designs = trial.designs.copy()
        designs[site] = design
        if self._by_channel is None or trial.slopes is None:
            return self.trial(designs)
        channels = np.flatnonzero(problem.site == site)
        entries, _ = _ranges(self._by_channel.indptr, channels)
        rows = self._by_channel.indices[entries]
        appeal_change = problem.appeal[channels, design] - problem.appeal[channels, trial.designs[site]]
        rows_by_channel = np.diff(self._by_channel.indptr)[channels]

        pull = trial.slopes.pull.copy()
        value_before, slopes_before, bends_before = self._of_rows(rows, pull[rows])
        pull[rows] += self._by_channel.data[entries] * np.repeat(appeal_change, rows_by_channel)
        value_after, slopes_after, bends_after = self._of_rows(rows, pull[rows])
        gain = value_after - value_before
        gain += problem.charged(trial.designs) - problem.charged(designs)

        near = problem.nearness[rows].T
        slope = trial.slopes.slope + near @ (slopes_after - slopes_before)
        near.data **= 2
        bend = trial.slopes.bend + near @ (bends_after - bends_before)
        return self._estimated(designs, trial.value + gain, _Slopes(pull, slope, bend))

    def _of_rows(self, rows: Ints | slice, pull: Floats) -> tuple[float, Floats, Floats]:
        """The value of some rows, and each one's slope and bend."""
        weight = self.problem.weight[rows]
        aversion = self.problem.aversion
        slopes = weight * welfare_slope(pull, aversion)
        return float(weight @ welfare(pull, aversion)), slopes, slopes * welfare_bend(pull, aversion)

    def _estimated(self, designs: Ints, value: float, around: _Slopes) -> Trial:
        change = self.problem.appeal - self.problem.appeal_of(designs)[:, None]
        curvature = around.bend / np.maximum(around.slope, 1e-300)
        # Exact for a channel that one row sees.
        worth = around.slope[:, None] * change / np.maximum(1 + curvature[:, None] * change, 0.05)
        return Trial(designs, self._by_site @ worth - self._charge, value, around)


def channels_by_site(problem: Problem) -> csr_array:
    """[site, channel] 1 where the channel is the site's, for adding up by site."""
    count = len(problem.site)
    return csr_array((np.ones(count), (problem.site, np.arange(count))), (len(problem.allowed), count))


def _ranges(ends: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The positions from ends[row] to ends[row + 1] for each row, and how many each row skips."""
    sizes = ends[rows + 1] - ends[rows]
    skipped = ends[rows] - (np.cumsum(sizes) - sizes)
    return np.arange(sizes.sum()) + np.repeat(skipped, sizes), skipped
