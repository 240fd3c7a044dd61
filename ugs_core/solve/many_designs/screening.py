"""Rule out most designs before any is listed pair by pair, and find a plan to rule them out with."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import Problem
from ugs_core.solve.appraisal import Estimated
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs.relaxation import Relaxed, relax
from ugs_core.solve.reduced import affordable
from ugs_core.solve.search import Search

SHORTLIST, MOST_ALTERNATIVES = 7, 2500  # designs of each site, and of all
MOST_TO_PACK = 400  # sites


@dataclass(frozen=True, eq=False)
class Screening:
    designs: Ints | None  # None if the search found nothing within the limits
    value: float
    ceiling: Floats  # [site, design] the most that a plan with this design can be worth
    point: Floats  # [site, design] the best mix
    price: float  # of money

    @property
    def bound(self) -> float:
        return float(self.ceiling.max(axis=1).min())


@dataclass(frozen=True, eq=False)
class Narrowed:
    """A problem with fewer designs, numbered afresh."""

    problem: Problem
    original: Ints  # [site, design]

    def widen(self, designs: Ints) -> Ints:
        return self.original[np.arange(len(designs)), designs]

    def renumber(self, designs: Ints) -> Ints:
        """A design that was dropped becomes the site's first."""
        return np.asarray(((self.original == designs[:, None]) & self.problem.allowed).argmax(axis=1))

    def renumber_mix(self, point: Floats) -> Floats:
        return np.take_along_axis(point, self.original, 1) * self.problem.allowed


def screen(
    problem: Problem,
    hints: Sequence[Ints] = (),
    steps: int = 10,
    swaps: int = 10,
    point: Floats | None = None,
    thorough: float = 0,
) -> Screening:
    """`point` is a mix to go on from. A `thorough` search moves projects about for up to that many seconds."""
    allowed, sites = affordable(problem), np.arange(len(problem.allowed))
    cheapest = np.where(allowed, Knapsack(problem.limits, allowed).cost, np.inf).argmin(axis=1)
    start = np.zeros(allowed.shape) if point is None else point * allowed
    start[sites, cheapest] += 1 - start.sum(axis=1)
    relaxed = relax(problem, allowed, start, steps)
    seeds = [relaxed.point.argmax(axis=1), *hints]
    short = narrow(problem, _shortlist(relaxed, [cheapest, *seeds]) & allowed)
    purse = Knapsack(short.problem.limits, short.problem.allowed)
    search = Search(Estimated(short.problem), purse.cost)
    trials = [trial for seed in seeds if (trial := search.completed(short.renumber(seed)))]
    found = max(trials, key=lambda trial: trial.value, default=None) or search.completed(short.renumber(cheapest))
    if found is None:
        return Screening(None, -np.inf, relaxed.ceiling, relaxed.point, relaxed.price)
    if (
        problem.limits.floor is None and len(sites) <= MOST_TO_PACK
    ):  # greed leaves holes where projects are few and large
        packed = search.completed(purse.whole(found.gains, optimistic=False)[1])
        found = packed if packed and packed.value > found.value else found
    found = search.exchange(found, relaxed.price, swaps)
    if thorough:
        found = search.relocate(found, relaxed.price, time.perf_counter() + thorough)
    return Screening(short.widen(found.designs), found.value, relaxed.ceiling, relaxed.point, relaxed.price)


def _shortlist(relaxed: Relaxed, plans: Sequence[Ints]) -> Bools:
    """The designs that the search looks at: the likeliest of each site, less the unlikely of a large problem."""
    ceiling, sites = relaxed.ceiling, np.arange(len(relaxed.ceiling))
    keep = np.zeros(ceiling.shape, bool)
    keep[sites[:, None], np.argsort(-ceiling, axis=1, kind="stable")[:, :SHORTLIST]] = True
    if keep.sum() > (most := len(sites) + MOST_ALTERNATIVES):
        keep &= (ceiling >= np.partition(ceiling[keep], -most)[-most]) | (relaxed.point > 0.01)
    for designs in plans:
        keep[sites, designs] = True
    return keep


def narrow(problem: Problem, keep: Bools) -> Narrowed:
    """Sites left with one design become part of the base."""
    original = np.argsort(~keep, axis=1, kind="stable")[:, : keep.sum(axis=1).max()]
    appeal = np.take_along_axis(problem.appeal, original[problem.site], 1)
    undecided = (keep.sum(axis=1) > 1)[problem.site]
    narrowed = replace(
        problem,
        base=problem.base + problem.nearness @ (appeal[:, 0] * ~undecided),
        nearness=problem.nearness if undecided.all() else problem.nearness[:, np.flatnonzero(undecided)],
        site=problem.site[undecided],
        appeal=appeal[undecided],
        allowed=np.take_along_axis(keep, original, 1),
        limits=replace(problem.limits, usage=np.take_along_axis(problem.limits.usage, original[None], 2)),
        today=None,
        charge=None if problem.charge is None else np.take_along_axis(problem.charge, original, 1),
        parts=(),
    )
    return Narrowed(narrowed, original)


def improve(problem: Problem, designs: Ints, price: float) -> Ints | None:
    """These designs, brought within the limits and bettered by small changes."""
    allowed = affordable(problem)
    net = np.where(
        allowed, Estimated(problem).trial(designs).gains - price * Knapsack(problem.limits, allowed).cost, -np.inf
    )
    short = narrow(
        problem,
        _shortlist(Relaxed(np.zeros(net.shape), net - net.max(axis=1, keepdims=True), price), [designs]) & allowed,
    )
    search = Search(Estimated(short.problem), Knapsack(short.problem.limits, short.problem.allowed).cost)
    trial = search.completed(short.renumber(designs))
    return None if trial is None else short.widen(search.exchange(trial, price, 30).designs)
