"""One option for each item, when gains simply add up: a small mixed-integer programme."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from ugs_core.model.constraints import Constraints
from ugs_core.solve.scip import new_model
from ugs_core.utils.arrays import Bools, Floats, Ints


def best_choice(gains: Floats, allowed: Bools, constraints: Constraints, gap: float, nodes: int = 500) -> Ints | None:
    """[item] the options that gain most, as near to `gap` as so many nodes get; None if none is found that fit.

    A limit on nodes, unlike one on time, gives the same answer on every machine.
    """
    if not allowed.any(axis=1).all():
        return None
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParam("branching/pscost/priority", 1_000_000)  # strong branching costs more than it saves here
    model.setParams({"limits/gap": gap, "limits/totalnodes": nodes, "numerics/feastol": 1e-7})
    above_least = gains - np.where(allowed, gains, np.inf).min(axis=1, keepdims=True)
    objective = above_least / max(above_least[allowed].max(initial=0), 1e-300)
    chosen = {
        (item, option): model.addVar(vtype="B", obj=objective[item, option])
        for item, option in np.argwhere(allowed).tolist()
    }
    for item, own in enumerate(allowed):
        model.addCons(quicksum(chosen[item, option] for option in np.flatnonzero(own).tolist()) == 1)
    for usage, upper, scale in zip(constraints.usage, constraints.upper, constraints.scale, strict=True):
        terms = (usage[key] / scale * variable for key, variable in chosen.items() if usage[key])
        model.addCons(quicksum(terms) <= upper / scale)
    model.setMaximize()
    model.optimize()

    for solution in model.getSols():  # best first; SCIP's tolerance may have let one past a limit
        options = np.array([option for (_, option), variable in chosen.items() if solution[variable] > 0.5], int)
        if constraints.hold(options):
            return options
    return None
