"""What each design would add to a plan, all other sites being as they are."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.reduced import Reduced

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
        if len(reduced.row) < FEW_ENTRIES:
            return Trial(
                designs, reduced.linear + self._shared_worth(designs, slice(None), slice(None), reduced.pair), value
            )
        rows = reduced.pair_row[self._by_site[self._site_ends[site] : self._site_ends[site + 1]]]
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
        self._across, self._channels = problem.nearness.T, np.arange(len(problem.site))
        self._squared = self._across.power(2)
        self._by_site = channels_by_site(problem)

    def trial(self, designs: Ints) -> Trial:
        problem = self.problem
        now = problem.appeal[self._channels, designs[problem.site]]
        pull = problem.base + problem.nearness @ now
        slopes = problem.weight * welfare_slope(pull, problem.aversion)
        slope, bent = self._across @ slopes, self._squared @ (slopes * welfare_bend(pull, problem.aversion))
        change, bend = problem.appeal - now[:, None], bent / np.maximum(slope, 1e-300)
        # Exact for a channel that one row sees.
        worth = slope[:, None] * change / np.maximum(1 + bend[:, None] * change, 0.05)
        return Trial(designs, self._by_site @ worth, float(problem.weight @ welfare(pull, problem.aversion)))

    def moved(self, trial: Trial, site: int, design: int) -> Trial:
        designs = trial.designs.copy()
        designs[site] = design
        return self.trial(designs)


def channels_by_site(problem: Problem) -> csr_array:
    count = len(problem.site)
    return csr_array((np.ones(count), (problem.site, np.arange(count))), (len(problem.allowed), count))


def _ranges(ends: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The positions from ends[row] to ends[row + 1] for each row, and how many each row skips."""
    sizes = ends[rows + 1] - ends[rows]
    skipped = ends[rows] - (np.cumsum(sizes) - sizes)
    return np.arange(sizes.sum()) + np.repeat(skipped, sizes), skipped
