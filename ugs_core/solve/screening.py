"""Rule out most designs before any is listed pair by pair.

A plane above the objective, with a price on each limit, bounds the best plan that has any one design. A design whose
ceiling is within the tolerance of a known plan cannot lead to a plan that we need to find.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import Problem, welfare, welfare_bend, welfare_slope
from ugs_core.solve.appraisal import Estimated, channels_by_site
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.prices import pricer
from ugs_core.solve.reduced import affordable
from ugs_core.solve.search import Search

SHORTLIST = 7  # designs of each site that the search for a first plan looks at


@dataclass(frozen=True, eq=False)
class Screening:
    designs: Ints | None  # None if the search found nothing within the limits
    value: float
    ceiling: Floats  # [site, design] the most that a plan with this design can be worth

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


def screen(problem: Problem, hints: Sequence[Ints] = (), steps: int = 10, swaps: int = 10) -> Screening:
    allowed, sites = affordable(problem), np.arange(len(problem.allowed))
    cheapest = np.where(allowed, Knapsack(problem.limits, allowed).cost, np.inf).argmin(axis=1)
    point, ceiling, price = _relax(problem, allowed, cheapest, steps)
    seeds, keep = [point.argmax(axis=1), *hints], np.zeros(allowed.shape, bool)
    keep[sites[:, None], np.argsort(-ceiling, axis=1, kind="stable")[:, :SHORTLIST]] = True
    for designs in (cheapest, *seeds):
        keep[sites, designs] = True
    short = narrow(problem, keep & allowed)
    search = Search(Estimated(short.problem), Knapsack(short.problem.limits, short.problem.allowed).cost)
    trials = [trial for seed in seeds if (trial := search.completed(short.renumber(seed)))]
    found = max(trials, key=lambda trial: trial.value, default=None) or search.completed(short.renumber(cheapest))
    if found is None:
        return Screening(None, -np.inf, ceiling)
    found = search.exchange(found, price, swaps)
    return Screening(short.widen(found.designs), found.value, ceiling)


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
    )
    return Narrowed(narrowed, original)


def _relax(problem: Problem, allowed: Bools, start: Ints, steps: int) -> tuple[Floats, Floats, float]:
    """Frank-Wolfe on mixed designs: the mix that it reaches, every design's ceiling, and the price of money."""
    price, by_site, across = pricer(problem.limits, allowed), channels_by_site(problem), problem.nearness.T
    point, ceiling = np.zeros(allowed.shape), np.full(allowed.shape, np.inf)
    point[np.arange(len(start)), start] = 1
    pull, money = problem.pull(start), 0.0
    for step in range(steps):
        slopes = problem.weight * welfare_slope(pull, problem.aversion)
        constant = problem.weight @ welfare(pull, problem.aversion) - slopes @ (pull - problem.base)
        priced = price(by_site @ ((across @ slopes)[:, None] * problem.appeal))
        loss = priced.net.max(axis=1, keepdims=True) - priced.net
        ceiling, money = np.minimum(ceiling, constant + priced.bound - loss), priced.money
        mixed = np.einsum("cd,cd->c", problem.appeal, priced.point[problem.site])
        towards = problem.base + problem.nearness @ mixed - pull
        bend = 2 * (slopes * welfare_bend(pull, problem.aversion)) @ towards**2
        pace = float(np.clip(slopes @ towards / max(bend, 1e-300), 0, 1)) if step else 1.0
        point, pull = point + pace * (priced.point - point), pull + pace * towards
        if pace < 1e-6:
            break
    return point, ceiling, money
