"""What a solver returns, and how far from the best it can be."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ugs_core.utils.arrays import Ints

OBJECTIVE_NOISE = 1e-7  # of the objective: a bound this near is reached, for all that SCIP can tell


class Status(StrEnum):
    """What is known of a solution, from the least to the most. The values are those of the column `status`."""

    PROVISIONAL = "provisional"  # a first answer, whose proof is under way
    TIME_LIMIT = "time_limit"
    UNPROVEN = "unproven"  # the proof failed for rounding errors or its size
    BOUNDED = "bounded"  # solved on merged homes, so its gap may be wider than was asked
    SCORED = "scored"  # given, not solved
    OPTIMAL = "optimal"  # within the gap that was asked for


@dataclass(frozen=True, eq=False)
class Solution:
    """A design for each site of one problem, with an upper bound on the objective of any other."""

    designs: Ints
    objective: float
    bound: float
    status: Status
    seconds: float
    today: float = 0.0  # the objective with nothing done

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def gap_of_gain(self) -> float:
        return gap_of_gain(self.objective, self.bound, self.today)


def relative_gap(objective: float, bound: float) -> float:
    """What a better solution could add, as a part of the objective."""
    if np.isnan(bound):
        return float("nan")
    if bound <= objective:
        return 0.0
    return (bound - objective) / objective if objective > 0 else float("inf")


def gap_of_gain(objective: float, bound: float, today: float) -> float:
    """What a better solution could add, as a part of what this one adds to today's objective."""
    if bound - objective <= OBJECTIVE_NOISE * objective:
        return 0.0
    return relative_gap(objective - today, bound - today)
