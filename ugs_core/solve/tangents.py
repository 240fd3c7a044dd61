"""Lifted tangents: planes that lie above the objective at every solution.

A row adds φ(z) for extra pull z, where φ is concave and φ(0) = 0. So its tangent c + s·z at any level T lies above it.
An option whose utility a exceeds T may take the smaller coefficient φ(a) − c in place of s·a: with that option chosen,
the row's pull is past T, and whatever else is chosen adds at a slope below s. Options are chosen whole or not at all,
so the plane still lies above every solution, and its maximum under the constraints is an upper bound.

Unlike a plain tangent, it does not reward a sliver of a large new park, and its coefficients never exceed the row's
weight, however wide the range of utilities.
"""

import numpy as np

from ugs_core.model.problem import welfare_slope
from ugs_core.solve.presolve import Reduced
from ugs_core.utils.arrays import Floats, sum_by

NEWTON_STEPS = 6


def tangents(reduced: Reduced, point: Floats) -> tuple[Floats, Floats]:
    """The lowest lifted tangent of each row at `point`: constants by row, slopes by entry."""
    level = _best_level(reduced, point)
    slope = reduced.weight * welfare_slope(reduced.base + level, reduced.aversion)
    constant = reduced.row_gain(level) - slope * level
    row = reduced.row
    below = reduced.utility <= level[row]
    return constant, np.where(below, slope[row] * reduced.utility, reduced.alone - constant[row])


def plane(reduced: Reduced, point: Floats) -> tuple[float, Floats]:
    """One plane above the whole objective: a constant and a gain per site and design."""
    constant, slopes = tangents(reduced, point)
    gains = sum_by(reduced.option, slopes, reduced.linear.size).reshape(reduced.linear.shape)
    return reduced.constant + float(constant.sum()), reduced.linear + gains


def _best_level(reduced: Reduced, point: Floats) -> Floats:
    """Solve T = Σ x·min(a, T) in each row, where the tangent is lowest. Any T is valid."""
    amount = point.ravel()[reduced.option]
    used = np.flatnonzero(amount > 1e-9)
    row = reduced.row[used]
    utility = reduced.utility[used]
    amount = amount[used]
    rows = len(reduced.weight)
    pull = utility * amount
    level = sum_by(row, pull, rows)
    count_before = 0
    for _ in range(NEWTON_STEPS):
        above = utility > level[row]
        count = int(np.count_nonzero(above))
        if count == count_before:
            break
        count_before = count
        level = newton_step(level, sum_by(row, pull * ~above, rows), sum_by(row, amount * above, rows))
    return level


def newton_step(level: Floats, pull_below: Floats, amount_above: Floats) -> Floats:
    """By row, a level nearer the T for which T = pull_below + amount_above·T."""
    rest = 1 - amount_above
    solved = pull_below / np.maximum(rest, 1e-9)
    return np.where(rest > 1e-9, np.minimum(level, solved), level)
