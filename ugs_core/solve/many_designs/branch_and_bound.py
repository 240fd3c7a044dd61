"""Branch-and-bound over screenings: screen, branch on the largest projects, and list for SCIP only what is left.

A node is a set of solutions. Screening drops its designs that cannot beat the best solution by the tolerance. If it is
still too large to list, it is split in two, and otherwise it goes to `cuts.py`.

Every solution ends up behind a dropped design or in a closed node, as a split leaves none out. `bound` is raised to the
upper bound of each of those, so it lies above them all, also when time runs out.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.problem import Problem
from ugs_core.solve.cuts import Target, branch_and_cut
from ugs_core.solve.initial_solution import initial_solution
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs.screening import Restricted, Screening, overall_bound, restrict, screen
from ugs_core.solve.presolve import reduce
from ugs_core.utils.arrays import Bools, Floats, Ints

# Sizes of a node once it is listed.
EASY_ENTRIES = 150_000  # SCIP is quicker than another screening
MANY_ENTRIES = 6_000_000  # screening goes on for as long as it helps
MOST_ENTRIES = 24_000_000  # it is not listed at all

LARGE_PROJECT = 0.12  # of the money for projects
MOST_SPLITS = 200
FAR = 6  # tolerances; nearer to the bound than this, SCIP's cuts do better than more splits
STEPS = 10  # of the relaxation and the search
MORE_STEPS = 30  # for a node with many entries

Tolerance = Callable[[float], float]  # how far from the best a solution of a given value may be


@dataclass(frozen=True, eq=False)
class _Node:
    """Some of the solutions, none of which is worth more than `bound`."""

    allowed: Bools
    constraints: Constraints
    bound: float
    point: Floats  # [site, design] the best mix
    screenings: int = 0


class BranchAndBound:
    """Starts from the solution `designs`. After `run`, that is the best one found, and `bound` is above them all."""

    def __init__(self, problem: Problem, designs: Ints, tolerance: Tolerance, deadline: float) -> None:
        self.problem = problem
        self.tolerance = tolerance
        self.deadline = deadline
        self.designs = designs
        self.value = problem.value(designs)
        self.bound = self.value  # of all that is closed so far
        self.splits = 0
        self.cut_short = False  # whether a node was left unproven, for lack of time or for its size

    @property
    def cutoff(self) -> float:
        """What is worth no more than this needs no look."""
        return self.value + 0.99 * self.tolerance(self.value)

    def run(self, first: Screening) -> None:
        root = _Node(self.problem.allowed, self.problem.constraints, np.inf, first.point)
        waiting = self._after_screening(root, first.upper_bounds)
        while waiting:
            waiting.sort(key=lambda node: node.bound)
            node = waiting.pop()
            if node.bound <= self.cutoff:
                self._close(node.bound)
            elif self._seconds_left() < 0:
                self._close(node.bound)
                self.cut_short = True
            else:
                waiting += self._screen(node)

    def _close(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def _seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def _screen(self, node: _Node) -> list[_Node]:
        restricted = self._restricted(node)
        is_large = self.problem.listed_size(node.allowed) > MANY_ENTRIES
        steps = MORE_STEPS if is_large else STEPS
        found = screen(
            restricted.problem,
            [restricted.renumber(self.designs)],
            steps=steps,
            swaps=steps,
            point=restricted.renumber_mix(node.point),
            relocation_seconds=self._seconds_left() / 2 if is_large and node.screenings > 1 else 0,
        )
        self._keep_if_best(restricted, found.designs)
        upper_bounds = restricted.original_table(found.upper_bounds, node.allowed.shape, dropped=-np.inf)
        point = restricted.original_table(found.point, node.allowed.shape, dropped=0.0)
        return self._after_screening(replace(node, point=point), upper_bounds)

    def _after_screening(self, node: _Node, upper_bounds: Floats) -> list[_Node]:
        """Drop the designs that cannot beat the cutoff. Returns the nodes that are then left of this one."""
        upper_bounds = np.minimum(upper_bounds, node.bound)
        bound = overall_bound(upper_bounds)
        keep = upper_bounds > self.cutoff
        self._close(min(bound, upper_bounds[~keep].max(initial=-np.inf)))
        if bound <= self.cutoff:
            return []

        screened = replace(node, allowed=keep, bound=bound, screenings=node.screenings + 1)
        halves = _split(screened) if self._is_worth_splitting(screened) else []
        if halves:
            self.splits += 1
            return halves
        if self._is_worth_screening_again(node, screened):
            return [screened]
        too_large = self.problem.listed_size(keep) > MOST_ENTRIES
        self._close(bound if too_large else min(bound, self._bound_by_cuts(screened)))
        if too_large or self._seconds_left() < 0:
            self.cut_short = True
        return []

    def _is_worth_splitting(self, node: _Node) -> bool:
        if self.splits >= MOST_SPLITS or self.problem.listed_size(node.allowed) <= EASY_ENTRIES:
            return False
        return node.screenings == 1 or node.bound - self.value > FAR * (self.cutoff - self.value)

    def _is_worth_screening_again(self, before: _Node, after: _Node) -> bool:
        size = self.problem.listed_size(after.allowed)
        if size > EASY_ENTRIES and after.screenings == 1:
            return True
        bound_fell = before.bound - after.bound > 0.03 * (after.bound - self.value)
        size_fell = size < 0.9 * self.problem.listed_size(before.allowed)
        return size > MANY_ENTRIES and (bound_fell or size_fell or after.screenings < 4)

    def _bound_by_cuts(self, node: _Node) -> float:
        """A bound on the node, with its designs listed."""
        restricted = self._restricted(node)
        reduced = reduce(restricted.problem)
        start = initial_solution(reduced, [restricted.renumber(self.designs)])
        self._keep_if_best(restricted, start.designs)
        seconds = self._seconds_left()
        if start.bound <= self.cutoff or seconds <= 0:
            return start.bound
        target = Target(self.value, margin=self.cutoff - self.value)
        answer = branch_and_cut(reduced, start, gap=0, seconds=seconds, target=target)
        self._keep_if_best(restricted, answer.designs)
        return min(answer.bound, start.bound)

    def _restricted(self, node: _Node) -> Restricted:
        return restrict(replace(self.problem, constraints=node.constraints), node.allowed)

    def _keep_if_best(self, restricted: Restricted, found: Ints | None) -> None:
        if found is None:
            return
        designs = restricted.original_designs(found)
        value = self.problem.value(designs)
        if value > self.value and self.problem.permits(designs):
            self.designs = designs
            self.value = value


def _split(node: _Node) -> list[_Node]:
    """Two nodes, if the best mix takes part of a large project; otherwise none."""
    knapsack = Knapsack(node.constraints, node.allowed)
    in_part = (node.point > 0.02) & (node.point < 0.98)
    dearest = (knapsack.cost * in_part).max()
    if dearest < LARGE_PROJECT * knapsack.capacity:
        return []
    large = knapsack.cost >= 0.7 * dearest
    by_site = (node.point * large).sum(axis=1)
    partly_by_site = by_site * (by_site < 0.98)
    if 0.05 < by_site.sum() % 1 < 0.95:
        halves = _split_on_count(node, large, np.floor(by_site.sum()))
    elif partly_by_site.max() > 0.02:
        halves = _split_on_site(node, large, int(partly_by_site.argmax()))
    else:
        return []
    return [half for half in halves if half.allowed.any(axis=1).all()]


def _split_on_count(node: _Node, large: Bools, count: float) -> list[_Node]:
    """At most `count` large projects, and more than that."""
    if count:
        at_most = replace(node, constraints=node.constraints.plus(1.0 * large, count))
    else:
        at_most = replace(node, allowed=node.allowed & ~large)
    more = replace(node, constraints=node.constraints.plus(-1.0 * large, -count - 1))
    return [at_most, more]


def _split_on_site(node: _Node, large: Bools, site: int) -> list[_Node]:
    """No large project at this site, and one."""
    without = node.allowed.copy()
    without[site] &= ~large[site]
    with_one = node.allowed.copy()
    with_one[site] &= large[site]
    return [replace(node, allowed=without), replace(node, allowed=with_one)]
