"""The most people up to a standard, and then the most visits that keep them there."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.model.cover import Cover
from ugs_core.model.problem import Plan, Problem
from ugs_core.solve.covering import Covering, Gaps, closed_by, find_gaps
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.reduced import affordable

MOST_TIES = 12
FINEST_GAP = 1e-4  # of the people gained
MOST_LIMIT_CELLS = 1_500_000


def solve_to_standard(
    problem: Problem, for_visits: Callable[..., Plan], gap: float, time_limit: float, hints: Sequence[Ints]
) -> Plan:
    """Its objective and bound are the standard's. `for_visits` solves a problem that has none."""
    assert problem.cover is not None and problem.today is not None
    began, cover, plain = time.perf_counter(), problem.cover, replace(problem, cover=None)
    allowed, limits = affordable(problem), problem.limits
    if cover.money < 1:
        purse = Knapsack(limits, allowed)
        limits = limits.plus(purse.cost, cover.money * purse.room)
        allowed = affordable(replace(problem, limits=limits))

    def left() -> float:
        return time_limit - (time.perf_counter() - began)

    gaps = find_gaps(cover, allowed)
    bound, proven, plans = gaps.already, True, []
    if gaps.needs:
        covering = Covering(cover, gaps, allowed, limits)
        designs, bound, proven = covering.most(min(gap, FINEST_GAP), left())
        ties = [designs]
        while proven and len(ties) < MOST_TIES and (other := covering.tied(ties[-1], left())) is not None:
            ties.append(other)
        for designs in ties:
            kept = _keeping(plain, cover, gaps, designs)
            starts = [designs, *filter(kept.permits, hints)]
            plans.append(for_visits(kept, time_limit=max(left(), 0), hints=starts))
    best = max(plans or [for_visits(plain, time_limit=time_limit, hints=hints)], key=lambda plan: plan.objective)
    covered, status = cover.value(best.designs), best.status if proven else "time_limit"
    return Plan(
        best.designs, covered, max(bound, covered), status, time.perf_counter() - began, cover.value(problem.today)
    )


def _keeping(problem: Problem, cover: Cover, gaps: Gaps, designs: Ints) -> Problem:
    """With only the plans that close every gap that these designs do."""
    closed = closed_by(cover, gaps, designs)
    wanted = {frozenset(assets) for gap in np.flatnonzero(closed) for assets in gaps.needs[gap]}
    sets: list[frozenset[int]] = []
    for assets in sorted(wanted, key=lambda assets: (len(assets), sorted(assets))):
        if not any(smaller <= assets for smaller in sets):
            sets.append(assets)
    if sum(len(assets) > 1 for assets in sets) * problem.allowed.size > MOST_LIMIT_CELLS:
        there = cover.gives[np.arange(len(cover.site)), designs[cover.site]]
        sets = [frozenset([min(asset for asset in assets if there[asset])]) for assets in sets]
    allowed, usages = problem.allowed.copy(), []
    for some in map(sorted, sets):
        giving = np.zeros(allowed.shape, bool)
        np.logical_or.at(giving, cover.site[some], cover.gives[some])
        if len(sites := np.unique(cover.site[some])) == 1:
            allowed[sites] &= giving[sites]
        else:
            usages.append(-1.0 * giving[None])
    usage, most = np.concatenate([problem.limits.usage, *usages]), np.append(problem.limits.most, [-1.0] * len(usages))
    return replace(problem, allowed=allowed, limits=replace(problem.limits, usage=usage, most=most))
