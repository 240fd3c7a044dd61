"""Stage 1: the city's money shared among boroughs."""

import numpy as np
from pyscipopt import quicksum

from ugs_core.basics.arrays import Floats, sum_by
from ugs_core.basics.errors import SolverError
from ugs_core.basics.language import tr
from ugs_core.solve.scip import new_model


def band(baseline: Floats, minimum: Floats, delta: float) -> tuple[Floats, Floats]:
    """The least and the most that each borough may be given."""
    return np.maximum(minimum, (1 - delta) * baseline), (1 + delta) * baseline


def fair_budgets(baseline: Floats, minimum: Floats, rho: Floats, delta: float) -> Floats:
    """Maximise Σ ρ·b. Boroughs of equal ρ are one variable, then get one multiple of baseline."""
    low, high = band(baseline, minimum, delta)
    total = float(baseline.sum())
    if total <= 0:
        return baseline.copy()
    levels, tie = np.unique(np.round(rho, 9), return_inverse=True)
    lows, highs = sum_by(tie, low, len(levels)), sum_by(tie, high, len(levels))

    model = new_model()
    unit = total / 1e6
    given = [model.addVar(lb=a / unit, ub=b / unit) for a, b in zip(lows, highs, strict=True)]
    model.addCons(quicksum(given) <= total / unit)
    # The optimum depends on the order of ρ alone; ranks keep close values apart for the LP.
    model.setObjective(quicksum((rank + 1) * b for rank, b in enumerate(given)), "maximize")
    model.optimize()
    if model.getStatus() != "optimal":
        raise SolverError(tr("The fair split could not be computed ({model}).", model=model.getStatus()))

    budgets = np.zeros(len(baseline))
    for level, variable in enumerate(given):
        tied = tie == level
        budgets[tied] = spread(model.getVal(variable) * unit, baseline[tied], low[tied], high[tied])
    return budgets


def spread(total: float, shares: Floats, low: Floats, high: Floats) -> Floats:
    """One multiple of `shares` for all, each held within its limits, adding up to `total`."""
    moving = shares > 0
    if not moving.any() or total <= low.sum() * (1 + 1e-12):
        return low.copy()
    bends = np.unique(np.concatenate([low[moving] / shares[moving], high[moving] / shares[moving]]))
    sums = np.clip(bends[:, None] * shares, low, high).sum(axis=1)
    budgets = np.clip(np.interp(total, sums, bends) * shares, low, high)
    # Land exactly on a limit or the share itself, so that equal problems are seen to be equal.
    for exact in (low, high, np.clip(shares, low, high)):
        budgets = np.where(np.isclose(budgets, exact, rtol=1e-12, atol=0), exact, budgets)
    return np.asarray(budgets)
