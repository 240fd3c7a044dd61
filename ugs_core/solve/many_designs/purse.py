"""Boroughs that share one purse, proven one at a time.

At any price of money, the city can do no better than the worth of the purse plus what each borough does best when it
pays that price for what it draws. So no borough's gap has to be closed together with another's.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.model.problem import ROUNDING, Problem
from ugs_core.solve.many_designs.narrowing import Narrowing
from ugs_core.solve.many_designs.screening import Screening, improve, screen

ROUNDS = 6
BOUND_SLACK, PLAN_SLACK = 0.3, 0.2  # of the allowance


def share_purse(
    problem: Problem, first: Screening, designs: Ints, allowance: Callable[[float], float], deadline: float
) -> tuple[Ints, float]:
    """The best designs found, and a bound."""
    limits, floors = problem.limits, problem.limits.floor
    assert floors is not None
    price, low, high, bound = first.price, 0.0, np.inf, first.bound
    ends = np.cumsum([len(part.allowed) for part in problem.parts])[:-1]
    for _ in range(ROUNDS):
        value = problem.value(designs)
        if bound <= value + allowance(value) or time.perf_counter() > deadline:
            break
        slacks = allowance(value) * limits.most[: len(floors)] / limits.most[: len(floors)].sum()
        own = zip(problem.parts, floors, np.split(designs, ends), slacks * BOUND_SLACK, strict=True)
        answers = [_at_price(part, floor, price, start, slack, deadline) for part, floor, start, slack in own]
        bound = min(bound, price * limits.total * (1 + ROUNDING) + sum(top for _, top in answers))
        wanted = np.concatenate([own for own, _ in answers])
        low, high = (price, high) if limits.drawn(limits.used(wanted)).sum() > limits.total else (low, price)
        price = 1.1 * price if np.isinf(high) else (low + high) / 2 if low else price / 1.1
        if (mended := improve(problem, wanted, price)) is not None:
            designs = max(designs, mended, key=problem.value)
        if bound > (value := problem.value(designs)) + allowance(value):
            designs = _each_again(problem, designs, ends, slacks * PLAN_SLACK, deadline)
    return designs, bound


def _at_price(
    part: Problem, floor: float, price: float, start: Ints, slack: float, deadline: float
) -> tuple[Ints, float]:
    """A borough's best designs when it pays for its spending, or for its floor if that is more; and a bound."""
    if not len(part.allowed):
        return start, part.value(start) - price * floor
    cost, most = part.limits.usage[0], part.limits.most
    charged = replace(part, charge=price * cost)
    designs, value, bound = _best(charged, start, slack, deadline)
    if part.limits.used(designs)[0] >= floor:
        return designs, bound
    within = replace(part, limits=replace(part.limits, most=np.append(floor, most[1:])))
    designs, value, below = _best(within, designs, slack, deadline)
    above = replace(charged, limits=part.limits.plus(-cost, -floor))
    search = Narrowing(above, designs, lambda _: slack, deadline)
    search.value = value - price * floor  # what is to be beaten
    search.bound = search.value
    search.run(screen(above))
    return search.designs, min(bound, max(below - price * floor, search.bound))


def _best(problem: Problem, start: Ints, slack: float, deadline: float) -> tuple[Ints, float, float]:
    found = screen(problem, [start])
    search = Narrowing(problem, start if found.designs is None else found.designs, lambda _: slack, deadline)
    search.run(found)
    return search.designs, search.value, search.bound


def _each_again(problem: Problem, designs: Ints, ends: Ints, slacks: Floats, deadline: float) -> Ints:
    """Each borough in turn plans on what it draws and on all that is left in the purse."""
    limits, plans = problem.limits, np.split(designs, ends)
    for number, part in enumerate(problem.parts):
        if len(part.allowed):
            money = limits.affordable_for(number, np.concatenate(plans))
            again = replace(part, limits=part.limits.capped(money))
            plans[number] = _best(again, plans[number], 3 * slacks[number], deadline)[0]
    return max(designs, *filter(problem.permits, [np.concatenate(plans)]), designs, key=problem.value)
