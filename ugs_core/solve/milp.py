"""The paper's linearisation: v = 1 / (1 + U) for each row and z = x·v for each option in reach."""

import time

import numpy as np
from pyscipopt import Model, quicksum

from ugs_core.basics.arrays import Ints
from ugs_core.model.problem import Problem
from ugs_core.solve.scip import DesignVariables, new_model, run

SCALE = 100


def build_milp(problem: Problem, deadline: float = np.inf) -> tuple[Model, DesignVariables] | None:
    """The model, or None if the deadline passes while it is built."""
    model = new_model()
    choices = DesignVariables(model, problem.allowed, problem.limits)
    width = problem.allowed.shape[1]
    (_, sites, utility), ends = problem.pairs(), problem.nearness.indptr
    terms = []
    for row in np.flatnonzero(problem.weight > 0):
        if time.perf_counter() > deadline:
            return None
        stay = model.addVar(ub=1)
        visits = [float(problem.base[row]) * stay]
        for pair in range(ends[row], ends[row + 1]):
            site = sites[pair]
            for design in np.flatnonzero(problem.allowed[site] & (utility[pair] > 0)):
                chosen, both = choices.variable[site * width + design], model.addVar(ub=1)
                model.addCons(both <= stay)
                model.addCons(both <= chosen)
                model.addCons(both >= stay - (1 - chosen))
                visits.append(float(utility[pair, design]) * both)
        model.addCons(stay + quicksum(visits) == 1)
        terms.append(SCALE * float(problem.weight[row]) * quicksum(visits))
    model.setObjective(quicksum(terms), "maximize")
    return model, choices


def solve_milp(problem: Problem, gap: float, seconds: float) -> tuple[Ints | None, float, str]:
    """The best designs found, the bound, and SCIP's status."""
    deadline = time.perf_counter() + seconds
    if (built := build_milp(problem, deadline)) is None:
        return None, np.inf, "timelimit"
    model, choices = built
    run(model, gap, deadline - time.perf_counter())
    designs = choices.point(model.getBestSol()).argmax(axis=1) if model.getNSols() else None
    return designs, model.getDualbound() / SCALE, str(model.getStatus())
