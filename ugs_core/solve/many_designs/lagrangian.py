"""Lagrangian decomposition: boroughs that share a budget, but no visitors, are proven one at a time.

Take the shared budget out of the constraints, and charge each borough a price for every dollar that it draws. No
solution within the budget is charged more than price × budget. So the city can do no better than that amount plus the
best net value of each borough alone, for which each borough's own upper bound stands in. Any price of 0 or more gives a
valid bound; bisection looks for the one at which the boroughs want just the budget.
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
# Of the city's tolerance, shared among the boroughs by their budgets.
FOR_THE_BOUND = 0.3
FOR_THE_SOLUTION = 0.6


def decomposes(city: Problem) -> bool:
    """Whether the shared budget is all that ties the boroughs together."""
    own_constraints = sum(len(part.constraints.upper) for part in city.parts)
    return bool(city.parts) and len(city.constraints.upper) == own_constraints


def lagrangian_decomposition(
    city: Problem, first: Screening, designs: Ints, tolerance: Tolerance, deadline: float
) -> tuple[Ints, float]:
    """The best designs found, and a bound."""
    constraints = city.constraints
    assert constraints.floor is not None
    boroughs = _boroughs(city)
    largest_budgets = constraints.upper[: len(boroughs)]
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
        budget_worth = price * constraints.total * (1 + ROUNDING)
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
    cost = constraints.usage[0]

    # Paying only for its spending never costs it more, so this bound always holds.
    charged = replace(borough, charge=price * cost)
    any_spending = _solved(charged, start, slack, deadline)
    if constraints.used(any_spending.designs)[0] >= floor:
        return any_spending.designs, any_spending.bound

    # It is lower if solutions below the floor, which pay for the floor, are bounded apart from those above it.
    up_to_floor = replace(constraints, upper=np.append(floor, constraints.upper[1:]))
    below = _solved(replace(borough, constraints=up_to_floor), any_spending.designs, slack, deadline)
    from_floor = replace(charged, constraints=constraints.plus(-cost, -floor))
    above = BranchAndBound(from_floor, below.designs, lambda _: slack, deadline)
    above.value = below.value - price * floor  # what is to be beaten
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
