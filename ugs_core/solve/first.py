"""A good plan and a valid bound in milliseconds, before SCIP starts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.solve.appraisal import Exact, Trial
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.reduced import Reduced
from ugs_core.solve.search import Search
from ugs_core.solve.tangents import plane

FRANK_WOLFE_STEPS = 12


@dataclass(frozen=True, eq=False)
class Start:
    designs: Ints | None  # None if the search found nothing within the limits
    value: float
    bound: float
    point: Floats  # near the optimum of the relaxation, where cuts are most useful
    price: float
    search: Search


def first_answer(reduced: Reduced, hints: Sequence[Ints] = ()) -> Start:
    knapsack = Knapsack(reduced.limits, reduced.allowed)
    search = Search(Exact(reduced), knapsack.cost)
    cheapest = np.where(reduced.allowed, knapsack.cost, np.inf).argmin(axis=1)
    point = reduced.as_point(cheapest)

    # Frank-Wolfe. An average of valid planes is valid, and steadier than the last one.
    bound, best, price = np.inf, (0.0, reduced.linear), 0.0
    mean_constant, mean_gains = 0.0, np.zeros(point.shape)
    for step in range(FRANK_WOLFE_STEPS):
        constant, gains = plane(reduced, point)
        pace = 2 / (step + 2)
        mean_constant += pace * (constant - mean_constant)
        mean_gains = mean_gains + pace * (gains - mean_gains)
        corner, rate = knapsack.fractional(gains)
        if (top := constant + float((gains * corner).sum())) < bound:
            bound, best, price = top, (constant, gains), rate
        point = point + pace * (corner - point)
    corner, rate = knapsack.fractional(mean_gains)
    if (top := mean_constant + float((mean_gains * corner).sum())) < bound:
        bound, best, price = top, (mean_constant, mean_gains), rate

    seeds = [point.argmax(axis=1), *hints]
    if reduced.limits.floor is None:
        top, packed = knapsack.whole(best[1], optimistic=True)
        bound = min(bound, best[0] + top)
        seeds.append(packed)
    bound = min(bound, reduced.constant + float(reduced.linear.max(axis=1).sum() + reduced.row_ceiling.sum()))
    trials = [trial for seed in seeds if (trial := search.completed(seed))]
    if not (found := max(trials, key=_value, default=None) or search.completed(cheapest)):
        return Start(None, -np.inf, bound, point, price, search)
    if reduced.limits.floor is None:
        found = max(found, search.completed(knapsack.whole(found.gains, optimistic=True)[1]) or found, key=_value)
    designs = search.exchange(found, price, rounds=20).designs
    return Start(designs, reduced.value(designs), bound, point, price, search)


def _value(trial: Trial) -> float:
    return trial.value
