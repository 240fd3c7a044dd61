"""A good solution and a valid bound in milliseconds, before SCIP starts.

Frank-Wolfe steps look for the lowest plane of `tangents.py`. Each such plane lies above the objective at every
solution, and so does an average of them. The knapsack's optimum on any of them is therefore an upper bound, and the
least is kept. The solution comes from rounding the last mix, and a local search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ugs_core.solve.evaluation import ExactEvaluator
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.local_search import LocalSearch, better_of
from ugs_core.solve.presolve import Reduced
from ugs_core.solve.tangents import plane
from ugs_core.utils.arrays import Floats, Ints

FRANK_WOLFE_STEPS = 12
EXCHANGE_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class InitialSolution:
    designs: Ints | None  # None if the search found nothing within the constraints
    value: float
    bound: float
    point: Floats  # near the optimum of the relaxation, where cuts are most useful
    price: float  # of money
    search: LocalSearch


class _Plane(NamedTuple):
    """A plane above the objective, and the knapsack's fractional optimum on it."""

    constant: float
    gains: Floats  # [site, design]
    optimum: Floats  # [site, design]
    price: float
    bound: float


def initial_solution(reduced: Reduced, hints: Sequence[Ints] = ()) -> InitialSolution:
    """`hints` are solutions to start from besides its own."""
    knapsack = Knapsack(reduced.constraints, reduced.allowed)
    lowest, point = _frank_wolfe(reduced, knapsack)
    all_at_their_best = reduced.constant + float(reduced.linear.max(axis=1).sum() + reduced.row_upper_bound.sum())
    gain, packed = knapsack.whole(lowest.gains, optimistic=True)
    bound = min(lowest.bound, all_at_their_best, lowest.constant + gain)
    seeds = [point.argmax(axis=1), *hints, packed]

    search = LocalSearch(ExactEvaluator(reduced), knapsack.cost)
    found = search.best_completed(seeds) or search.completed(knapsack.cheapest())
    if found is None:
        return InitialSolution(None, -np.inf, bound, point, lowest.price, search)
    _, repacked = knapsack.whole(found.gains, optimistic=True)
    found = better_of(found, search.completed(repacked))
    designs = search.exchange(found, lowest.price, EXCHANGE_ROUNDS).designs
    return InitialSolution(designs, reduced.value(designs), bound, point, lowest.price, search)


def _frank_wolfe(reduced: Reduced, knapsack: Knapsack) -> tuple[_Plane, Floats]:
    """The plane with the lowest bound, and the mix of designs at which the steps end."""
    point = reduced.as_point(knapsack.cheapest())
    mean_constant = 0.0
    mean_gains = np.zeros(point.shape)
    planes = []
    for step in range(FRANK_WOLFE_STEPS):
        tangent = _maximised(*plane(reduced, point), knapsack)
        planes.append(tangent)
        step_size = 2 / (step + 2)
        mean_constant += step_size * (tangent.constant - mean_constant)
        mean_gains = mean_gains + step_size * (tangent.gains - mean_gains)
        point = point + step_size * (tangent.optimum - point)
    planes.append(_maximised(mean_constant, mean_gains, knapsack))  # the mean is steadier than the last
    return min(planes, key=lambda own: own.bound), point


def _maximised(constant: float, gains: Floats, knapsack: Knapsack) -> _Plane:
    optimum, price = knapsack.fractional(gains)
    return _Plane(constant, gains, optimum, price, constant + float((gains * optimum).sum()))
