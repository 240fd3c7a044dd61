"""Planes that lie above the objective at every plan.

A row adds φ(z) for extra pull z; φ is concave with φ(0) = 0. Its tangent at level T is c + s·z.
An option whose utility a exceeds T may take the smaller coefficient φ(a) − c in place of s·a,
because whatever else is chosen then adds at a slope below s. These lifted tangents do not reward
a sliver of a large new park, as plain ones do, and their coefficients never exceed the row's
weight, however wide the range of utilities.
"""

import numpy as np

from ugs_core.basics.arrays import Floats, sum_by
from ugs_core.model.problem import welfare_slope
from ugs_core.solve.reduced import Reduced

NEWTON_STEPS = 6


def tangents(reduced: Reduced, point: Floats) -> tuple[Floats, Floats]:
    """The lowest lifted tangent of each row at `point`: constants by row, slopes by entry."""
    level = _water_level(reduced, point)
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


def _water_level(reduced: Reduced, point: Floats) -> Floats:
    """Solve T = Σ x·min(a, T) in each row, where the tangent is lowest. Any T is valid."""
    amount = point.ravel()[reduced.option]
    used = np.flatnonzero(amount > 1e-9)
    row, utility, amount = reduced.row[used], reduced.utility[used], amount[used]
    rows, pull = len(reduced.weight), utility * amount
    level = sum_by(row, pull, rows)
    count = 0
    for _ in range(NEWTON_STEPS):
        above = utility > level[row]
        if count == (count := int(np.count_nonzero(above))):
            break
        room = 1 - sum_by(row, amount * above, rows)
        lower = sum_by(row, pull * ~above, rows) / np.maximum(room, 1e-9)
        level = np.where(room > 1e-9, np.minimum(level, lower), level)
    return level
