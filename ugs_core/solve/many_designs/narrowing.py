"""Problems with many designs: screen, split on the largest projects, and list for SCIP only what is left."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.problem import Limits, Problem
from ugs_core.solve.cuts import branch_and_cut
from ugs_core.solve.first import first_answer
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs.screening import Narrowed, Screening, narrow, screen
from ugs_core.solve.reduced import reduce

EASY_ENTRIES, MOST_ENTRIES = 150_000, 6_000_000  # of the listed problem
LARGE_PROJECT = 0.12  # of the money for projects
MOST_SPLITS, FAR = 200, 6  # nearer than this many allowances, SCIP's cuts do better than more splits
STEPS, MORE_STEPS = 10, 30


@dataclass(frozen=True, eq=False)
class _Part:
    """Some of the plans, none of which is worth more than `bound`."""

    allowed: Bools
    limits: Limits
    bound: float
    point: Floats
    rounds: int = 0  # of screening that it has had


class Narrowing:
    """`allowance` says how far from the best a plan of a given worth may be."""

    def __init__(self, problem: Problem, designs: Ints, allowance: Callable[[float], float], deadline: float) -> None:
        self.problem, self.allowance, self.deadline = problem, allowance, deadline
        self.designs, self.value = designs, problem.value(designs)
        self.bound, self.splits = self.value, 0  # of the parts that are done with
        self.cut_short = False  # whether a part was left unproven, for lack of time or for its size
        self._reach = sum_by(
            problem.site, np.bincount(problem.nearness.indices, minlength=len(problem.site)) * 1.0, len(designs)
        )

    @property
    def cutoff(self) -> float:
        return self.value + 0.99 * self.allowance(self.value)

    def run(self, first: Screening) -> None:
        waiting = self._go_on(_Part(self.problem.allowed, self.problem.limits, np.inf, first.point), first.ceiling)
        while waiting:
            waiting.sort(key=lambda part: part.bound)
            if (part := waiting.pop()).bound <= self.cutoff or time.perf_counter() > self.deadline:
                self.bound = max(self.bound, part.bound)
                self.cut_short |= part.bound > self.cutoff
            else:
                waiting += self._screen(part)

    def _screen(self, part: _Part) -> list[_Part]:
        some, large = self._narrow(part), self._entries(part.allowed) > MOST_ENTRIES
        left = (self.deadline - time.perf_counter()) / 2 if large and part.rounds > 1 else 0
        steps = MORE_STEPS if large else STEPS
        found = screen(some.problem, [some.renumber(self.designs)], steps, steps, some.renumber_mix(part.point), left)
        if found.designs is not None:
            self._offer(some.widen(found.designs))
        ceiling, point = np.full(part.allowed.shape, -np.inf), np.zeros(part.allowed.shape)
        np.put_along_axis(ceiling, some.original, found.ceiling, 1)
        np.put_along_axis(point, some.original, found.point, 1)
        return self._go_on(replace(part, point=point), ceiling)

    def _go_on(self, part: _Part, ceiling: Floats) -> list[_Part]:
        """What is left to do in a part that has just been screened."""
        ceiling = np.minimum(ceiling, part.bound)
        bound, keep = float(ceiling.max(axis=1).min()), ceiling > self.cutoff
        self.bound = max(self.bound, min(bound, ceiling[~keep].max(initial=-np.inf)))
        if bound <= self.cutoff:
            return []
        entries, before = self._entries(keep), self._entries(part.allowed)
        progress = part.bound - bound > 0.03 * (bound - self.value) or entries < 0.9 * before
        part = replace(part, allowed=keep, bound=bound, rounds=part.rounds + 1)
        far = bound - self.value > FAR * (self.cutoff - self.value) or part.rounds == 1
        if entries > EASY_ENTRIES and far and self.splits < MOST_SPLITS and (halves := _split(part)):
            self.splits += 1
            return halves
        if (entries > EASY_ENTRIES and part.rounds == 1) or (entries > MOST_ENTRIES and (progress or part.rounds < 4)):
            return [part]
        too_large = entries > 4 * MOST_ENTRIES
        self.bound = max(self.bound, bound if too_large else min(bound, self._prove(part)))
        self.cut_short |= too_large or time.perf_counter() > self.deadline
        return []

    def _prove(self, part: _Part) -> float:
        """A bound, with the part's designs listed."""
        some = self._narrow(part)
        reduced = reduce(some.problem)
        start = first_answer(reduced, [some.renumber(self.designs)])
        if start.designs is not None:
            self._offer(some.widen(start.designs))
        if start.bound <= self.cutoff or (left := self.deadline - time.perf_counter()) <= 0:
            return start.bound
        designs, bound, _ = branch_and_cut(reduced, start, 0, left, (self.value, self.cutoff - self.value))
        if designs is not None:
            self._offer(some.widen(designs))
        return min(bound, start.bound)

    def _narrow(self, part: _Part) -> Narrowed:
        return narrow(replace(self.problem, limits=part.limits), part.allowed)

    def _entries(self, allowed: Bools) -> float:
        choices = allowed.sum(axis=1)
        return float(self._reach @ (choices - 1))

    def _offer(self, designs: Ints) -> None:
        if (value := self.problem.value(designs)) > self.value and self.problem.permits(designs):
            self.designs, self.value = designs, value


def _split(part: _Part) -> list[_Part]:
    """In two, if the best mix takes part of a large project: on how many like it there are, or else on that one."""
    purse = Knapsack(part.limits, part.allowed)
    dearest = (purse.cost * ((part.point > 0.02) & (part.point < 0.98))).max()
    if dearest < LARGE_PROJECT * purse.room:
        return []
    large = purse.cost >= 0.7 * dearest
    by_site = (part.point * large).sum(axis=1)
    count, most = by_site.sum(), np.floor(by_site.sum())
    if 0.05 < count - most < 0.95:
        fewer = (
            replace(part, limits=part.limits.plus(1.0 * large, most))
            if most
            else replace(part, allowed=part.allowed & ~large)
        )
        halves = [fewer, replace(part, limits=part.limits.plus(-1.0 * large, -most - 1))]
    elif (mixed := by_site * (by_site < 0.98)).max() > 0.02:
        own = (np.arange(len(large)) == mixed.argmax())[:, None]
        halves = [replace(part, allowed=part.allowed & ~(own & other)) for other in (large, ~large)]
    else:
        return []
    return [half for half in halves if half.allowed.any(axis=1).all()]
