"""Lagrangian decomposition: boroughs that share a budget, but no visitors, are proven one at a time.

With no visitors in common, the city's value is the sum of its boroughs'. Each borough draws on the budget B for its
spending, or for its floor if that is more, and the draws may add up to B at most. So for any price p ≥ 0,

    Σ value  ≤  Σ value + p·(B − Σ draw)  =  p·B + Σ (value − p·draw).

Letting each borough maximise its own net value, value − p·draw, can only raise the right side, and so can putting an
upper bound in place of that maximum. Every price thus gives a valid bound, and the lowest is kept. The search for the
price at which the boroughs want just B only makes it tighter; `branch_and_bound.py` closes whatever gap is left.
"""

import time
from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import ROUNDING
from ugs_core.model.problem import Problem
from ugs_core.solve.many_designs.branch_and_bound import BranchAndBound, Tolerance
from ugs_core.solve.many_designs.screening import Screening, repair, screen
from ugs_core.utils.arrays import Floats, Ints

ROUNDS = 6
# Parts of the city's tolerance, which together must leave some for the price being inexact. A borough's slack is its
# share, by budget, of such a part: how far from its own optimum it may stop.
FOR_THE_BOUND = 0.3
FOR_THE_SOLUTION = 0.6


def decomposes(city: Problem) -> bool:
    """Whether the shared budget is all that ties the boroughs together.

    A city has `parts` only if they share no visitors. A constraint beyond theirs may span several.
    """
    own_constraints = sum(len(part.constraints.upper) for part in city.parts)
    return bool(city.parts) and len(city.constraints.upper) == own_constraints


def lagrangian_decomposition(
    city: Problem, first: Screening, designs: Ints, tolerance: Tolerance, deadline: float
) -> tuple[Ints, float]:
    """The best designs found, and a bound."""
    constraints = city.constraints
    assert constraints.floor is not None
    boroughs = _boroughs(city)
    largest_budgets = constraints.upper[: len(boroughs)]  # each borough's budget comes first
    bound = first.bound
    price = first.price
    too_low = 0.0
    too_high = np.inf

    def is_proven() -> bool:
        value = city.value(designs)
        return bound <= value + tolerance(value)

    for _ in range(ROUNDS):
        if is_proven() or time.perf_counter() > deadline:
            break
        slacks = tolerance(city.value(designs)) * largest_budgets / largest_budgets.sum()
        starts = _by_borough(city, designs)
        answers = [
            _at_price(borough, floor, price, start, FOR_THE_BOUND * slack, deadline)
            for borough, floor, start, slack in zip(boroughs, constraints.floor, starts, slacks, strict=True)
        ]
        budget_worth = price * constraints.total * (1 + ROUNDING)  # as much as the constraints let through
        bound = min(bound, budget_worth + sum(own_bound for _, own_bound in answers))

        wanted = np.concatenate([own_designs for own_designs, _ in answers])
        if constraints.drawn(constraints.used(wanted)).sum() > constraints.total:
            too_low = price
        else:
            too_high = price
        price = _next_price(price, too_low, too_high)

        repaired = repair(city, wanted, price)
        if repaired is not None:
            designs = max(designs, repaired, key=city.value)
        if not is_proven():
            designs = _each_borough_again(city, boroughs, designs, FOR_THE_SOLUTION * slacks, deadline)
    return designs, bound


def _by_borough(city: Problem, by_site: np.ndarray) -> list[np.ndarray]:
    return np.split(by_site, np.cumsum([len(part.allowed) for part in city.parts])[:-1])


def _boroughs(city: Problem) -> list[Problem]:
    """The city's parts, with any design that was ruled out for the city ruled out for them."""
    allowed = _by_borough(city, city.allowed)
    return [replace(part, allowed=own) for part, own in zip(city.parts, allowed, strict=True)]


def _next_price(price: float, too_low: float, too_high: float) -> float:
    """Step by a tenth until the right price is bracketed, and then bisect. A price of 0 stays, and gains nothing."""
    if np.isinf(too_high):
        return 1.1 * price
    if not too_low:
        return price / 1.1
    return (too_low + too_high) / 2


def _at_price(
    borough: Problem, floor: float, price: float, start: Ints, slack: float, deadline: float
) -> tuple[Ints, float]:
    """A borough's best designs when it pays for its spending, or for its floor if that is more; and a bound."""
    if not len(borough.allowed):
        return start, borough.value(start) - price * floor
    constraints = borough.constraints
    cost = constraints.usage[0]  # a borough's first constraint is its budget

    # Spending is never more than the draw, so charging for spending alone overstates the net value: a valid bound.
    charged = replace(borough, charge=price * cost)
    any_spending = _solved(charged, start, slack, deadline)
    if constraints.used(any_spending.designs)[0] >= floor:
        return any_spending.designs, any_spending.bound

    # A tighter one is the larger of two: on solutions up to the floor, which pay for the floor, and on those from it.
    up_to_floor = replace(constraints, upper=np.append(floor, constraints.upper[1:]))
    below = _solved(replace(borough, constraints=up_to_floor), any_spending.designs, slack, deadline)
    from_floor = replace(charged, constraints=constraints.plus(-cost, -floor))  # spending ≥ floor
    # The search starts from the best solution below the floor, only as a value to beat. `run` raises its bound over
    # every solution that it passes over, so that bound holds from any start.
    above = BranchAndBound(from_floor, below.designs, lambda _: slack, deadline)
    above.value = below.value - price * floor
    above.bound = above.value
    above.run(screen(from_floor))
    either_side = max(below.bound - price * floor, above.bound)
    return above.designs, min(any_spending.bound, either_side)


def _solved(problem: Problem, start: Ints, slack: float, deadline: float) -> BranchAndBound:
    found = screen(problem, [start])
    search = BranchAndBound(problem, start if found.designs is None else found.designs, lambda _: slack, deadline)
    search.run(found)
    return search


def _each_borough_again(city: Problem, boroughs: list[Problem], designs: Ints, slacks: Floats, deadline: float) -> Ints:
    """The designs, or better ones: each borough in turn plans on what it draws and all that is left of the budget."""
    own_designs = _by_borough(city, designs)
    for number, borough in enumerate(boroughs):
        if not len(borough.allowed):
            continue
        money = city.constraints.affordable_for(number, np.concatenate(own_designs))
        with_that_money = replace(borough, constraints=borough.constraints.capped(money))
        own_designs[number] = _solved(with_that_money, own_designs[number], slacks[number], deadline).designs
    replanned = np.concatenate(own_designs)
    return max(designs, replanned, key=city.value) if city.permits(replanned) else designs
