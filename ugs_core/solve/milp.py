"""The paper's mixed-integer linear programme, kept as a check on the other methods.

Each row has v = 1 / (1 + U), its chance of staying home, and each option in reach has z = x·v. For a binary x, three
inequalities make z exactly that product, so the programme has the problem's own optimum and SCIP's bound is one on it.
That holds only within SCIP's tolerances, which wide utilities swamp: `siting.py` checks the answer.
"""

import time

import numpy as np
from pyscipopt import Model, quicksum

from ugs_core.model.problem import Problem
from ugs_core.solve.scip import DesignVariables, ScipAnswer, ScipStatus, new_model, run

SCALE = 100


def build_milp(problem: Problem, deadline: float = np.inf) -> tuple[Model, DesignVariables] | None:
    """The model, or None if the deadline passes while it is built."""
    model = new_model()
    choices = DesignVariables(model, problem.allowed, problem.constraints)
    width = problem.allowed.shape[1]
    _, sites, utility = problem.pairs()
    ends = problem.nearness.indptr
    terms = []
    for row in np.flatnonzero(problem.weight > 0):
        if time.perf_counter() > deadline:
            return None
        stay = model.addVar(ub=1)
        visits = [float(problem.base[row]) * stay]
        for pair in range(ends[row], ends[row + 1]):
            site = sites[pair]
            for design in np.flatnonzero(problem.allowed[site] & (utility[pair] > 0)):
                chosen = choices.variable[site * width + design]
                product = model.addVar(ub=1)
                model.addCons(product <= stay)
                model.addCons(product <= chosen)
                model.addCons(product >= stay - (1 - chosen))
                visits.append(float(utility[pair, design]) * product)
        model.addCons(stay + quicksum(visits) == 1)
        terms.append(SCALE * float(problem.weight[row]) * quicksum(visits))
    model.setObjective(quicksum(terms), "maximize")
    return model, choices


def solve_milp(problem: Problem, gap: float, seconds: float) -> ScipAnswer:
    deadline = time.perf_counter() + seconds
    built = build_milp(problem, deadline)
    if built is None:
        return ScipAnswer(None, np.inf, ScipStatus.TIME_LIMIT)
    model, choices = built
    status = run(model, gap, deadline - time.perf_counter())
    return ScipAnswer(choices.best_designs(), model.getDualbound() / SCALE, status)
