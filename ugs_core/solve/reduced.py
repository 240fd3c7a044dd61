"""A problem with everything that no decision changes taken out."""

from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.problem import ROUNDING, Limits, Problem, welfare


@dataclass(frozen=True, eq=False)
class Reduced:
    """Same optimum as its problem. An option is a (site, design), numbered site × designs + design.

    Only rows that two undecided sites compete for remain; the others add up to `linear`.
    """

    allowed: Bools  # [site, design]
    limits: Limits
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
    def row_ceiling(self) -> Floats:
        """What each row would gain if every site took its best design."""
        best = np.maximum.reduce(list(self.pair_utility.T))
        return self.row_gain(sum_by(self.pair_row, best, len(self.weight)))

    def chosen_utility(self, designs: Ints) -> Floats:
        return self.pair_utility[np.arange(len(self.pair_site)), designs[self.pair_site]]

    def row_gain(self, added: Floats) -> Floats:
        return self.weight * welfare(self.base + added, self.aversion) - self.at_base

    def added(self, designs: Ints) -> Floats:
        return sum_by(self.pair_row, self.chosen_utility(designs), len(self.weight))

    def value(self, designs: Ints) -> float:
        linear = self.linear[np.arange(len(designs)), designs].sum()
        return float(self.constant + linear + self.row_gain(self.added(designs)).sum())

    def as_point(self, designs: Ints) -> Floats:
        point = np.zeros(self.allowed.shape)
        point[np.arange(len(designs)), designs] = 1
        return point


def reduce(problem: Problem) -> Reduced:
    allowed, (pair_row, pair_site, pair_utility) = affordable(problem), problem.pairs()
    rows, width = len(problem.weight), allowed.shape[1]
    usable = allowed[pair_site]
    least = np.full(len(pair_site), np.inf)
    for design in range(width):
        least = np.minimum(least, np.where(usable[:, design], pair_utility[:, design], np.inf))
    base = problem.base + sum_by(pair_row, least, rows)
    at_base = problem.weight * welfare(base, problem.aversion)

    extra = (pair_utility - least[:, None]) * usable
    live = np.flatnonzero((np.einsum("pd->p", extra) > 0) & (problem.weight[pair_row] > 0))
    shared = np.bincount(pair_row[live], minlength=rows)[pair_row[live]] > 1

    def gain(row: Ints, utility: Floats) -> Floats:
        return problem.weight[row] * welfare(base[row] + utility, problem.aversion) - at_base[row]

    lone = live[~shared]
    linear = np.zeros(allowed.shape)
    for design in range(width):
        gains = gain(pair_row[lone], extra[lone, design])
        linear[:, design] = sum_by(pair_site[lone], gains, len(allowed))

    live = live[shared]
    row, site, extra = pair_row[live], pair_site[live], extra[live]
    kept, weight = _merge_twins(row, site, extra, base, problem.weight)
    number = np.full(rows, -1)
    number[kept] = np.arange(len(kept))
    keep = number[row] >= 0
    row, site, extra, base = number[row[keep]], site[keep], extra[keep], base[kept]
    pair, design_of = np.nonzero(extra)
    utility, entry_row = extra[pair, design_of], row[pair]
    kept_base = weight * welfare(base, problem.aversion)
    alone = weight[entry_row] * welfare(base[entry_row] + utility, problem.aversion)
    return Reduced(
        allowed=allowed,
        limits=problem.limits,
        aversion=problem.aversion,
        constant=float(at_base.sum()),
        linear=linear if problem.charge is None else linear - problem.charge * allowed,
        weight=weight,
        base=base,
        at_base=kept_base,
        pair_row=row,
        pair_site=site,
        pair_utility=extra,
        row=entry_row,
        pair=pair,
        option=site[pair] * width + design_of,
        utility=utility,
        alone=alone - kept_base[entry_row],
    )


def affordable(problem: Problem) -> Bools:
    """Drop the designs that break a limit even when every other site takes its least."""
    limits = problem.limits
    least = np.where(problem.allowed, limits.usage, np.inf).min(axis=2, keepdims=True)
    room = limits.most + ROUNDING * np.maximum(np.abs(limits.most), 1) - least.sum(axis=(1, 2))
    fits = problem.allowed & (limits.usage - least <= room[:, None, None]).all(axis=0)
    # With nothing affordable there is no plan at all, which is for the solver to say.
    return fits if fits.any(axis=1).all() else problem.allowed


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
