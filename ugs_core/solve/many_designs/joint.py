"""A whole city whose boroughs share their visitors, and so cannot be proven one at a time.

The plan is bettered a borough at a time, which needs no proof. The bound is the whole city's: a plane that is lifted
for every design, as in `tangents.py`, lies above the objective at every plan, and any prices on the limits then give
each design a ceiling. Such planes cost more than those of `relaxation.py`, but give less credit to a mix of large
projects.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Bools, Floats, Ints
from ugs_core.model.problem import Limits, Problem
from ugs_core.solve.many_designs.screening import Screening, improve, narrow, screen
from ugs_core.solve.prices import pricer
from ugs_core.solve.reduced import reduce
from ugs_core.solve.tangents import plane

PLANES, FIRST_PACE = 16, 6  # the first step goes one part in this many of the way
MOST_ENTRIES = 25_000_000  # of the listed problem
SEARCH_STEPS, SEARCH_SWAPS = 10, 20


def tighten(
    problem: Problem, first: Screening, designs: Ints, allowance: Callable[[float], float], deadline: float
) -> tuple[Ints, Screening]:
    """Better designs, and lower ceilings."""

    def cutoff() -> float:
        value = problem.value(designs)
        return value + allowance(value)

    def is_over(found: Screening) -> bool:
        return found.bound <= cutoff() or time.perf_counter() > deadline

    if is_over(first):
        return designs, first
    found = first
    designs = _each_borough_again(problem, designs, found, deadline, at_a_price=True)
    if found.bound > cutoff():
        found = _lifted(problem, found, designs, cutoff(), deadline)
    if not is_over(found):
        designs = _each_borough_again(problem, designs, found, deadline, at_a_price=False)
    return designs, found


def _each_borough_again(
    problem: Problem, designs: Ints, found: Screening, deadline: float, *, at_a_price: bool
) -> Ints:
    """Each in turn plans for everyone, beside the others' plans: `at_a_price` for money, or with what is left over."""
    limits, trial = problem.limits, designs.copy()
    assert limits.floor is not None
    for borough in range(len(limits.floor)):
        own = limits.usage[borough].any(axis=1)
        if time.perf_counter() > deadline or not own.any():
            continue
        part = _part(problem, own, trial, borough)
        if at_a_price:
            trial[own] = _at_price(part, trial[own], limits.floor[borough], found.price, deadline)
        else:
            money = limits.affordable_for(borough, trial)
            trial[own] = _searched(replace(part, limits=part.limits.capped(money)), trial[own], deadline)
    mended = improve(problem, trial, found.price)
    return designs if mended is None else max(designs, mended, key=problem.value)


def _at_price(part: Problem, start: Ints, floor: float, price: float, deadline: float) -> Ints:
    """A borough's best designs when it pays for what it draws. Up to its floor, money is its own."""

    def net(designs: Ints) -> float:
        return part.value(designs) - price * max(part.limits.used(designs)[: part.limits.budgets].max(), floor)

    charged = _searched(replace(part, charge=price * part.limits.usage[0]), start, deadline)
    if part.limits.used(charged)[0] >= floor:
        return max(start, charged, key=net)
    at_floor = _searched(replace(part, limits=part.limits.capped(floor)), start, deadline)
    return max(start, at_floor, key=net)


def _searched(part: Problem, start: Ints, deadline: float) -> Ints:
    found = screen(part, [start], SEARCH_STEPS, SEARCH_SWAPS, thorough=deadline - time.perf_counter())
    return start if found.designs is None else found.designs


def _part(problem: Problem, own: Bools, designs: Ints, borough: int) -> Problem:
    """The choices at a borough's `own` sites, for the rows that reach them, under the limits that bear on them."""
    limits = problem.limits
    assert limits.floor is not None
    channels = np.flatnonzero(own[problem.site])
    nearness = problem.nearness[:, channels]
    rows = np.flatnonzero(np.diff(nearness.indptr))
    appeal = problem.appeal[channels]
    base = problem.pull(designs) - nearness @ appeal[np.arange(len(channels)), designs[problem.site[channels]]]

    budgets = np.arange(borough, limits.drawing, len(limits.floor))
    others = limits.drawing + np.flatnonzero(limits.usage[limits.drawing :, own].any(axis=(1, 2)))
    bearing = np.concatenate([budgets, others])
    elsewhere = limits.usage[bearing][:, np.flatnonzero(~own), designs[~own]].sum(axis=1)
    own_limits = Limits(limits.usage[bearing][:, own], limits.most[bearing] - elsewhere, budgets=limits.budgets)
    site = (np.cumsum(own) - 1)[problem.site[channels]]
    return Problem(
        problem.weight[rows],
        np.maximum(base[rows], 0),
        nearness[rows],
        site,
        appeal,
        problem.allowed[own],
        own_limits,
        problem.aversion,
    )


def _lifted(problem: Problem, found: Screening, designs: Ints, cutoff: float, deadline: float) -> Screening:
    """Frank-Wolfe on the designs whose ceilings pass the cutoff. A plan with any other keeps that one's ceiling."""
    keep = found.ceiling > cutoff
    keep[np.arange(len(designs)), designs] = True
    reach = np.bincount(problem.site[problem.nearness.indices], minlength=len(designs))
    if reach @ (keep.sum(axis=1) - 1) > MOST_ENTRIES:
        return found
    some = narrow(problem, keep)
    reduced = reduce(some.problem)
    price = pricer(reduced.limits, reduced.allowed)
    point = some.renumber_mix(found.point) * reduced.allowed
    point += reduced.as_point(some.renumber(designs)) * (1 - point.sum(axis=1, keepdims=True))
    lowest = np.full(point.shape, np.inf)
    for step in range(PLANES):
        constant, gains = plane(reduced, point)
        priced = price(gains)
        lowest = np.minimum(lowest, priced.ceilings(constant))
        if lowest.max(axis=1).min() <= cutoff or time.perf_counter() > deadline:
            break
        point = point + (priced.point - point) / (FIRST_PACE + step / 2)
    among_kept: Floats = np.full(keep.shape, -np.inf)
    np.put_along_axis(among_kept, some.original, lowest, 1)
    dropped = found.ceiling[~keep].max(initial=-np.inf)
    return replace(found, ceiling=np.minimum(found.ceiling, np.maximum(among_kept, dropped)))
