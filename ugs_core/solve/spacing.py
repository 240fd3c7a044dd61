"""Keeping new parks apart, by adding a constraint only where a solution has two too near.

A problem with some of those constraints allows more solutions, so its bound holds for the whole.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.model.spacing import built_among


def kept_apart(problem: Problem, solve: Callable[[Problem], Solution], rounds: int) -> Solution:
    """`solve` takes a problem with no spacing. After that many rounds, or out of time, parks too near are dropped."""
    spacing = problem.spacing
    assert spacing is not None
    relaxed = replace(problem, spacing=None)
    seconds = 0.0
    for _ in range(rounds):
        solution = solve(relaxed)
        seconds += solution.seconds
        crowds = spacing.crowds(solution.designs)
        if not crowds:
            return replace(solution, seconds=seconds)
        if solution.status == Status.TIME_LIMIT:
            break
        constraints = relaxed.constraints
        for crowd in crowds:
            constraints = constraints.plus(built_among(crowd, problem.allowed.shape[1]), 1)
        relaxed = replace(relaxed, constraints=constraints)

    designs = solution.designs.copy()
    for first, second in spacing.pairs(designs > 0):
        designs[second] = np.where(designs[first], 0, designs[second])
    status = Status.UNPROVEN if solution.status == Status.OPTIMAL else solution.status
    return replace(solution, designs=designs, objective=problem.objective(designs), status=status, seconds=seconds)
