"""Stage 1: the city's money shared among boroughs.

The fair split is the linear programme max Σ ρ·b, with each budget b within its band and their sum within the total.
SCIP solves it exactly, so it needs no bound. Ties in ρ would leave it free to favour one borough at random, so tied
boroughs are one variable, and share their money in proportion to their baselines.
"""

import numpy as np
from pyscipopt import quicksum

from ugs_core.solve.scip import ScipStatus, new_model
from ugs_core.utils.arrays import Floats, sum_by
from ugs_core.utils.errors import SolverError
from ugs_core.utils.language import tr


def band(baseline: Floats, minimum: Floats, delta: float | Floats) -> tuple[Floats, Floats]:
    """The least and the most that each borough may be given."""
    return np.maximum(minimum, (1 - delta) * baseline), (1 + delta) * baseline


def fair_budgets(baseline: Floats, minimum: Floats, rho: Floats, delta: float | Floats) -> Floats:
    """[borough] the budgets that maximise Σ ρ·b."""
    low, high = band(baseline, minimum, delta)
    total = float(baseline.sum())
    if total <= 0:
        return baseline.copy()
    levels, tie = np.unique(np.round(rho, 9), return_inverse=True)
    lows = sum_by(tie, low, len(levels))
    highs = sum_by(tie, high, len(levels))

    model = new_model()
    unit = total / 1e6
    given = [model.addVar(lb=least / unit, ub=most / unit) for least, most in zip(lows, highs, strict=True)]
    model.addCons(quicksum(given) <= total / unit)
    # The optimum depends on the order of ρ alone; ranks keep close values apart for the LP.
    model.setObjective(quicksum((rank + 1) * b for rank, b in enumerate(given)), "maximize")
    model.optimize()
    if model.getStatus() != ScipStatus.OPTIMAL:
        raise SolverError(tr("The fair split could not be computed ({status}).", status=model.getStatus()))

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
    # The sum is piecewise linear in the multiple, and bends where a borough meets one of its limits.
    bends = np.unique(np.concatenate([low[moving] / shares[moving], high[moving] / shares[moving]]))
    sums = np.clip(bends[:, None] * shares, low, high).sum(axis=1)
    budgets = np.clip(np.interp(total, sums, bends) * shares, low, high)
    # Land exactly on a limit or the share itself, so that equal problems are seen to be equal.
    for exact in (low, high, np.clip(shares, low, high)):
        budgets = np.where(np.isclose(budgets, exact, rtol=1e-12, atol=0), exact, budgets)
    return np.asarray(budgets)
