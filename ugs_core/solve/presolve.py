"""Presolve: a problem with everything that no decision changes taken out.

Designs that can never be afforded go. The least that each site pulls joins the base. A row with one undecided site in
reach becomes a linear term, and rows with equal utilities become one. Each step keeps the value of every solution
within the constraints, so a bound on the reduced problem is a bound on the original.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ugs_core.model.constraints import ROUNDING, Constraints
from ugs_core.model.problem import Problem, welfare
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Reduced:
    """A presolved problem. An option is a (site, design), numbered site × designs + design.

    Only rows that two undecided sites compete for remain; the others add up to `linear`.
    """

    allowed: Bools  # [site, design]
    constraints: Constraints
    aversion: float
    constant: float
    linear: Floats  # [site, design]
    weight: Floats  # [row]
    base: Floats  # [row]
    at_base: Floats  # [row] weighted welfare with nothing added
    pair_row: Ints  # [pair]
    pair_site: Ints  # [pair]
    pair_utility: Floats  # [pair, design]
    row: Ints  # [entry], sorted; an entry is a pair's design that adds something
    pair: Ints  # [entry]
    option: Ints  # [entry]
    utility: Floats  # [entry]
    alone: Floats  # [entry] what it adds to the objective if nothing else is chosen

    @property
    def row_upper_bound(self) -> Floats:
        """What each row would gain if every site took its best design."""
        best = np.maximum.reduce(list(self.pair_utility.T))
        return self.row_gain(sum_by(self.pair_row, best, len(self.weight)))

    def chosen_utility(self, designs: Ints) -> Floats:
        return self.pair_utility[np.arange(len(self.pair_site)), designs[self.pair_site]]

    def row_gain(self, added: Floats) -> Floats:
        return self.weight * welfare(self.base + added, self.aversion) - self.at_base

    def added(self, designs: Ints) -> Floats:
        """[row] the pull above the base."""
        return sum_by(self.pair_row, self.chosen_utility(designs), len(self.weight))

    def value(self, designs: Ints) -> float:
        linear = self.linear[np.arange(len(designs)), designs].sum()
        return float(self.constant + linear + self.row_gain(self.added(designs)).sum())

    def as_point(self, designs: Ints) -> Floats:
        """[site, design] 1 for the chosen designs."""
        point = np.zeros(self.allowed.shape)
        point[np.arange(len(designs)), designs] = 1
        return point


class _Pairs(NamedTuple):
    """Rows and sites in reach, sorted by row."""

    row: Ints
    site: Ints
    utility: Floats  # [pair, design]

    def only(self, kept: Ints | Bools) -> "_Pairs":
        return _Pairs(self.row[kept], self.site[kept], self.utility[kept])


def reduce(problem: Problem) -> Reduced:
    allowed = affordable(problem)
    base, pairs = _above_the_least(problem, allowed)
    at_base = problem.weight * welfare(base, problem.aversion)

    undecided = np.flatnonzero((np.einsum("pd->p", pairs.utility) > 0) & (problem.weight[pairs.row] > 0))
    sites_in_reach = np.bincount(pairs.row[undecided], minlength=len(base))
    contested = sites_in_reach[pairs.row[undecided]] > 1
    linear = _linear_gains(problem, pairs.only(undecided[~contested]), base, at_base)
    if problem.charge is not None:
        linear = linear - problem.charge * allowed

    pairs, weight, base = _without_twins(pairs.only(undecided[contested]), problem.weight, base)
    pair, design = np.nonzero(pairs.utility)
    row = pairs.row[pair]
    utility = pairs.utility[pair, design]
    kept_at_base = weight * welfare(base, problem.aversion)
    return Reduced(
        allowed=allowed,
        constraints=problem.constraints,
        aversion=problem.aversion,
        constant=float(at_base.sum()),
        linear=linear,
        weight=weight,
        base=base,
        at_base=kept_at_base,
        pair_row=pairs.row,
        pair_site=pairs.site,
        pair_utility=pairs.utility,
        row=row,
        pair=pair,
        option=pairs.site[pair] * allowed.shape[1] + design,
        utility=utility,
        alone=weight[row] * welfare(base[row] + utility, problem.aversion) - kept_at_base[row],
    )


def affordable(problem: Problem) -> Bools:
    """The allowed designs, less those that break a constraint even when every other site uses its least."""
    constraints = problem.constraints
    least = constraints.least_usage(problem.allowed)
    slack = constraints.upper + ROUNDING * constraints.scale - least.sum(axis=(1, 2))
    fits = problem.allowed & (constraints.usage - least <= slack[:, None, None]).all(axis=0)
    # With nothing affordable there is no solution at all, which is for the solver to say.
    return fits if fits.any(axis=1).all() else problem.allowed


def _above_the_least(problem: Problem, allowed: Bools) -> tuple[Floats, _Pairs]:
    """Each row's pull when every site takes its least appealing design, and what each design adds to that."""
    row, site, utility = problem.pairs()
    usable = allowed[site]
    least = np.full(len(site), np.inf)
    for design in range(allowed.shape[1]):
        least = np.minimum(least, np.where(usable[:, design], utility[:, design], np.inf))
    base = problem.base + sum_by(row, least, len(problem.weight))
    return base, _Pairs(row, site, (utility - least[:, None]) * usable)


def _linear_gains(problem: Problem, alone: _Pairs, base: Floats, at_base: Floats) -> Floats:
    """[site, design] the gains of the rows that have only this one undecided site in reach."""
    row = alone.row
    linear = np.zeros(problem.allowed.shape)
    for design in range(problem.allowed.shape[1]):
        gains = problem.weight[row] * welfare(base[row] + alone.utility[:, design], problem.aversion) - at_base[row]
        linear[:, design] = sum_by(alone.site, gains, len(linear))
    return linear


def _without_twins(pairs: _Pairs, weight: Floats, base: Floats) -> tuple[_Pairs, Floats, Floats]:
    """The pairs of distinct rows only, numbered afresh, with those rows' weights and bases."""
    kept, kept_weight = _merge_twins(pairs.row, pairs.site, pairs.utility, base, weight)
    number = np.full(len(weight), -1)
    number[kept] = np.arange(len(kept))
    renumbered = pairs._replace(row=number[pairs.row])
    return renumbered.only(renumbered.row >= 0), kept_weight, base[kept]


def _merge_twins(row: Ints, site: Ints, extra: Floats, base: Floats, weight: Floats) -> tuple[Ints, Floats]:
    """One row for each set of rows with the same utilities, such as children and seniors."""
    if not len(row):
        return row, np.zeros(0)
    code = _mix(site.astype(np.uint64) + np.uint64(1))
    for design in range(extra.shape[1]):
        code = _mix(code ^ np.ascontiguousarray(extra[:, design]).view(np.uint64))
    starts = np.flatnonzero(np.diff(row, prepend=-1))
    rows = row[starts]
    code = np.add.reduceat(code, starts) + _mix(base[rows].view(np.uint64))
    _, first, twin = np.unique(code, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return rows[first[order]], sum_by(twin, weight[rows], len(first))[order]


def _mix(bits: np.ndarray) -> np.ndarray:
    """The SplitMix64 finaliser: a 64-bit hash in which every input bit moves every output bit."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))
