"""Screening, or reduced-cost fixing: rule out most designs before any is listed pair by pair.

`relaxation.py` gives each design an upper bound on the solutions that hold it, and a local search among the likeliest
designs gives a solution. A design whose bound that solution reaches cannot be part of a better one. Every solution
holds one design of each site, so the largest bound at any one site is a bound on them all.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.solve.evaluation import EstimatingEvaluator
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.local_search import LocalSearch, better_of
from ugs_core.solve.many_designs.relaxation import relax
from ugs_core.solve.presolve import affordable
from ugs_core.utils.arrays import Bools, Floats, Ints

SHORTLIST = 7  # designs of each site
MOST_ALTERNATIVES = 2500  # designs of all sites, beyond one each
MOST_TO_PACK = 400  # sites


@dataclass(frozen=True, eq=False)
class Screening:
    designs: Ints | None  # None if the search found nothing within the constraints
    value: float
    upper_bounds: Floats  # [site, design] the most that a solution with this design can be worth
    point: Floats  # [site, design] the best mix
    price: float  # of money

    @property
    def bound(self) -> float:
        return overall_bound(self.upper_bounds)


def overall_bound(upper_bounds: Floats) -> float:
    """The bound on all solutions that follows from each design's."""
    return float(upper_bounds.max(axis=1).min())


@dataclass(frozen=True, eq=False)
class Restricted:
    """A problem with fewer designs, numbered afresh."""

    problem: Problem
    original: Ints  # [site, design] each design's number in the whole problem

    def original_designs(self, designs: Ints) -> Ints:
        return self.original[np.arange(len(designs)), designs]

    def original_table(self, values: Floats, shape: tuple[int, ...], dropped: float) -> Floats:
        """[site, design] values by the whole problem's numbers, with `dropped` for the designs that are not here."""
        table = np.full(shape, dropped)
        np.put_along_axis(table, self.original, values, 1)
        return table

    def renumber(self, designs: Ints) -> Ints:
        """The whole problem's designs by their numbers here. One that was dropped becomes its site's first."""
        return np.asarray(((self.original == designs[:, None]) & self.problem.allowed).argmax(axis=1))

    def renumber_mix(self, point: Floats) -> Floats:
        return np.take_along_axis(point, self.original, 1) * self.problem.allowed


def screen(
    problem: Problem,
    hints: Sequence[Ints] = (),
    *,
    steps: int = 10,
    swaps: int = 10,
    point: Floats | None = None,
    relocation_seconds: float = 0,
) -> Screening:
    """Upper bounds after `steps` of the relaxation from the mix `point`, and a solution after rounds of `swaps`."""
    allowed = affordable(problem)
    cheapest = Knapsack(problem.constraints, allowed).cheapest()
    start = np.zeros(allowed.shape) if point is None else point * allowed
    start[np.arange(len(allowed)), cheapest] += 1 - start.sum(axis=1)
    relaxed = relax(problem, allowed, start, steps)

    seeds = [relaxed.point.argmax(axis=1), *hints]
    short = restrict(problem, allowed & _shortlist(relaxed.upper_bounds, relaxed.point, [cheapest, *seeds]))
    knapsack = Knapsack(short.problem.constraints, short.problem.allowed)
    search = LocalSearch(EstimatingEvaluator(short.problem), knapsack.cost)
    found = search.best_completed(map(short.renumber, seeds)) or search.completed(short.renumber(cheapest))
    if found is None:
        return Screening(None, -np.inf, relaxed.upper_bounds, relaxed.point, relaxed.price)

    if len(allowed) <= MOST_TO_PACK:
        # Greedy filling leaves holes where projects are few and large.
        _, packed = knapsack.whole(found.gains, optimistic=False)
        found = better_of(found, search.completed(packed))
    found = search.exchange(found, relaxed.price, swaps)
    if relocation_seconds:
        found = search.relocate(found, relaxed.price, time.perf_counter() + relocation_seconds)
    designs = short.original_designs(found.designs)
    return Screening(designs, found.value, relaxed.upper_bounds, relaxed.point, relaxed.price)


def _shortlist(promise: Floats, point: Floats, solutions: Sequence[Ints]) -> Bools:
    """The designs that the search looks at: each site's most promising, and those of some solutions."""
    sites = np.arange(len(promise))
    keep = np.zeros(promise.shape, bool)
    keep[sites[:, None], np.argsort(-promise, axis=1, kind="stable")[:, :SHORTLIST]] = True
    most = len(sites) + MOST_ALTERNATIVES
    if keep.sum() > most:
        least_promise = np.partition(promise[keep], -most)[-most]
        keep &= (promise >= least_promise) | (point > 0.01)
    for designs in solutions:
        keep[sites, designs] = True
    return keep


def restrict(problem: Problem, keep: Bools) -> Restricted:
    """The problem with only these designs. Sites left with one become part of the base."""
    original = np.argsort(~keep, axis=1, kind="stable")[:, : keep.sum(axis=1).max()]
    appeal = np.take_along_axis(problem.appeal, original[problem.site], 1)
    usage = np.take_along_axis(problem.constraints.usage, original[None], 2)
    undecided = (keep.sum(axis=1) > 1)[problem.site]  # [channel]
    restricted = replace(
        problem,
        base=problem.base + problem.nearness @ (appeal[:, 0] * ~undecided),
        nearness=problem.nearness if undecided.all() else problem.nearness[:, np.flatnonzero(undecided)],
        site=problem.site[undecided],
        appeal=appeal[undecided],
        allowed=np.take_along_axis(keep, original, 1),
        constraints=replace(problem.constraints, usage=usage),
        today=None,
        charge=None if problem.charge is None else np.take_along_axis(problem.charge, original, 1),
    )
    return Restricted(restricted, original)
