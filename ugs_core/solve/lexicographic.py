"""Two objectives in order: the most people up to a standard, and then the most visits that keep them there.

The first is the maximal covering of `covering.py`. The second is an ordinary problem, with constraints that keep closed
every shortfall that the covering closed; it is solved for each of a few tied coverings. The objective and the bound
that come back are the covering's, and the second step cannot lower what is covered. No bound is claimed on visits.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.solve.covering import Covering, CoveringAnswer, Shortfalls, find_shortfalls
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.presolve import affordable
from ugs_core.utils.arrays import Bools, Ints

MOST_TIES = 12
WIDEST_GAP = 1e-4  # of the people gained
MOST_CONSTRAINT_CELLS = 1_500_000


def solve_to_standard(
    problem: Problem, for_visits: Callable[..., Solution], gap: float, time_limit: float, hints: Sequence[Ints]
) -> Solution:
    """`for_visits` solves a problem that has no standard."""
    assert problem.cover is not None and problem.today is not None
    began = time.perf_counter()
    cover = problem.cover
    plain = replace(problem, cover=None)

    def seconds_left() -> float:
        return time_limit - (time.perf_counter() - began)

    allowed, constraints = _within_its_money(problem, cover)
    shortfalls = find_shortfalls(cover, allowed)
    if shortfalls.needs:
        covering = Covering(cover, shortfalls, allowed, constraints)
        answer = covering.maximise_cover(min(gap, WIDEST_GAP), seconds_left())
        solutions = []
        for designs in _ties(covering, answer, seconds_left):
            kept = _keeping(plain, cover, shortfalls, designs)
            starts = [designs, *filter(kept.permits, hints)]
            solutions.append(for_visits(kept, time_limit=max(seconds_left(), 0), hints=starts))
        best = max(solutions, key=lambda solution: solution.objective)
    else:
        best = for_visits(plain, time_limit=time_limit, hints=hints)
        answer = CoveringAnswer(best.designs, shortfalls.already, proven=True)

    covered = cover.value(best.designs)
    return Solution(
        designs=best.designs,
        objective=covered,
        bound=max(answer.bound, covered),
        status=best.status if answer.proven else Status.TIME_LIMIT,
        seconds=time.perf_counter() - began,
        today=cover.value(problem.today),
    )


def _within_its_money(problem: Problem, cover: Cover) -> tuple[Bools, Constraints]:
    """The designs and constraints of the covering, which may have only a part of the money."""
    allowed = affordable(problem)
    if cover.money >= 1:
        return allowed, problem.constraints
    knapsack = Knapsack(problem.constraints, allowed)
    constraints = problem.constraints.plus(knapsack.cost, cover.money * knapsack.capacity)
    return affordable(replace(problem, constraints=constraints)), constraints


def _ties(covering: Covering, answer: CoveringAnswer, seconds_left: Callable[[], float]) -> list[Ints]:
    """The covering's designs, and others that cover as much."""
    ties = [answer.designs]
    while answer.proven and len(ties) < MOST_TIES:
        other = covering.tied(ties[-1], seconds_left())
        if other is None:
            break
        ties.append(other)
    return ties


def _keeping(problem: Problem, cover: Cover, shortfalls: Shortfalls, designs: Ints) -> Problem:
    """The problem with only the solutions that close every shortfall that these designs do."""
    there = cover.assets_of(designs)
    needs = _needs_to_keep(shortfalls, there)
    if sum(len(need) > 1 for need in needs) * problem.allowed.size > MOST_CONSTRAINT_CELLS:
        # Too many to leave a choice: each need keeps one of the assets that meet it now.
        needs = [[min(asset for asset in need if there[asset])] for need in needs]

    allowed = problem.allowed.copy()
    at_least_one = []
    for need in needs:
        meets = np.zeros(allowed.shape, bool)
        np.logical_or.at(meets, cover.site[need], cover.gives[need])
        sites = np.unique(cover.site[need])
        if len(sites) == 1:
            allowed[sites] &= meets[sites]
        else:
            at_least_one.append(-1.0 * meets[None])
    usage = np.concatenate([problem.constraints.usage, *at_least_one])
    upper = np.append(problem.constraints.upper, [-1.0] * len(at_least_one))
    return replace(problem, allowed=allowed, constraints=replace(problem.constraints, usage=usage, upper=upper))


def _needs_to_keep(shortfalls: Shortfalls, there: Bools) -> list[list[int]]:
    """The needs of the closed shortfalls, less those that are met whenever another is."""
    closed = np.flatnonzero(shortfalls.closed_by(there))
    wanted = {frozenset(need) for shortfall in closed for need in shortfalls.needs[shortfall]}
    kept: list[frozenset[int]] = []
    for need in sorted(wanted, key=lambda need: (len(need), sorted(need))):
        if not any(smaller <= need for smaller in kept):
            kept.append(need)
    return [sorted(need) for need in kept]
