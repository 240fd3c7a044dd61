"""A whole city whose boroughs share their visitors, and so cannot be proven one at a time.

The solution is improved a borough at a time, which needs no proof. The bound is the whole city's: a plane that is
lifted for every design, as in `tangents.py`, lies above the objective at every solution, and any prices on the
constraints then give each design an upper bound, as in `duals.py`. Such planes cost more than those of `relaxation.py`,
but give less credit to a mix of large projects.
"""

import time
from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.problem import Problem
from ugs_core.solve.duals import pricer
from ugs_core.solve.many_designs.branch_and_bound import Tolerance
from ugs_core.solve.many_designs.screening import Screening, overall_bound, repair, restrict, screen
from ugs_core.solve.presolve import reduce
from ugs_core.solve.tangents import plane
from ugs_core.utils.arrays import Bools, Ints

PLANES = 16
FIRST_STEP_DIVISOR = 6  # the first step goes one part in this many of the way
MOST_ENTRIES = 25_000_000  # of the listed problem
SEARCH_SWAPS = 20


def tighten(
    city: Problem, found: Screening, designs: Ints, tolerance: Tolerance, deadline: float
) -> tuple[Ints, Screening]:
    """Better designs, and the screening with lower upper bounds."""

    def cutoff() -> float:
        value = city.value(designs)
        return value + tolerance(value)

    def is_over() -> bool:
        return found.bound <= cutoff() or time.perf_counter() > deadline

    if is_over():
        return designs, found
    designs = _each_borough_again(city, designs, found.price, deadline, at_a_price=True)
    if found.bound > cutoff():
        found = _lifted(city, found, designs, cutoff(), deadline)
    if not is_over():
        designs = _each_borough_again(city, designs, found.price, deadline, at_a_price=False)
    return designs, found


def _each_borough_again(city: Problem, designs: Ints, price: float, deadline: float, *, at_a_price: bool) -> Ints:
    """Each in turn plans for everyone, beside the others' designs: `at_a_price` for money, or with what is left."""
    constraints = city.constraints
    assert constraints.floor is not None
    trial = designs.copy()
    for borough, floor in enumerate(constraints.floor):
        own = constraints.usage[borough].any(axis=1)  # [site]
        if time.perf_counter() > deadline or not own.any():
            continue
        part = _part(city, own, trial, borough)
        if at_a_price:
            trial[own] = _at_price(part, trial[own], floor, price, deadline)
        else:
            trial[own] = _within(part, constraints.affordable_for(borough, trial), trial[own], deadline)
    repaired = repair(city, trial, price)
    return designs if repaired is None else max(designs, repaired, key=city.value)


def _at_price(part: Problem, start: Ints, floor: float, price: float, deadline: float) -> Ints:
    """Good designs for a borough that pays for what it draws. Up to its floor, money is its own."""
    constraints = part.constraints

    def net_value(designs: Ints) -> float:
        needed = constraints.used(designs)[: constraints.budgets].max()
        return float(part.value(designs) - price * max(needed, floor))

    found = _searched(replace(part, charge=price * constraints.usage[0]), start, deadline)
    if constraints.used(found)[0] < floor:
        found = _within(part, floor, start, deadline)
    return max(start, found, key=net_value)


def _within(part: Problem, money: float, start: Ints, deadline: float) -> Ints:
    return _searched(replace(part, constraints=part.constraints.capped(money)), start, deadline)


def _searched(part: Problem, start: Ints, deadline: float) -> Ints:
    found = screen(part, [start], swaps=SEARCH_SWAPS, relocation_seconds=deadline - time.perf_counter())
    return start if found.designs is None else found.designs


def _part(city: Problem, own: Bools, designs: Ints, borough: int) -> Problem:
    """The choices at a borough's `own` sites, for the rows that reach them, while other sites keep their designs."""
    channels = np.flatnonzero(own[city.site])
    nearness = city.nearness[:, channels]
    rows = np.flatnonzero(np.diff(nearness.indptr))
    pull_of_others = city.pull(designs) - nearness @ city.appeal_of(designs)[channels]
    number_among_own = np.cumsum(own) - 1
    return Problem(
        weight=city.weight[rows],
        base=np.maximum(pull_of_others[rows], 0),
        nearness=nearness[rows],
        site=number_among_own[city.site[channels]],
        appeal=city.appeal[channels],
        allowed=city.allowed[own],
        constraints=_constraints_on(city.constraints, own, designs, borough),
        aversion=city.aversion,
    )


def _constraints_on(city: Constraints, own: Bools, designs: Ints, borough: int) -> Constraints:
    """A borough's budgets and the other constraints that bear on its sites, less what other sites use of them."""
    assert city.floor is not None
    budgets = np.arange(borough, city.shared_rows, len(city.floor))
    others = city.shared_rows + np.flatnonzero(city.usage[city.shared_rows :, own].any(axis=(1, 2)))
    rows = np.concatenate([budgets, others])
    usage = city.usage[rows]
    used_elsewhere = usage[:, np.flatnonzero(~own), designs[~own]].sum(axis=1)
    return Constraints(usage[:, own], city.upper[rows] - used_elsewhere, budgets=city.budgets)


def _lifted(city: Problem, found: Screening, designs: Ints, cutoff: float, deadline: float) -> Screening:
    """Frank-Wolfe on the designs whose upper bounds pass the cutoff."""
    keep = found.upper_bounds > cutoff
    keep[np.arange(len(designs)), designs] = True
    if city.listed_size(keep) > MOST_ENTRIES:
        return found
    restricted = restrict(city, keep)
    reduced = reduce(restricted.problem)
    price = pricer(reduced.constraints, reduced.allowed)
    point = restricted.renumber_mix(found.point) * reduced.allowed
    point += reduced.as_point(restricted.renumber(designs)) * (1 - point.sum(axis=1, keepdims=True))

    lowest = np.full(point.shape, np.inf)
    for step in range(PLANES):
        constant, gains = plane(reduced, point)
        priced = price(gains)
        lowest = np.minimum(lowest, priced.upper_bounds(constant))
        if overall_bound(lowest) <= cutoff or time.perf_counter() > deadline:
            break
        point = point + (priced.point - point) / (FIRST_STEP_DIVISOR + step / 2)

    # These planes speak only of solutions made of kept designs. Any other holds a dropped design, and has its bound.
    among_kept = restricted.original_table(lowest, keep.shape, dropped=-np.inf)
    with_a_dropped_design = found.upper_bounds[~keep].max(initial=-np.inf)
    upper_bounds = np.minimum(found.upper_bounds, np.maximum(among_kept, with_a_dropped_design))
    return replace(found, upper_bounds=upper_bounds)
