"""How evenly access is shared among people."""

import numpy as np

from ugs_core.utils.arrays import Floats

# The weight of the most deprived over the least is exp(aversion × this).
DEPRIVATION_SLOPE = 0.25


def deprivation_weight(rank: Floats, aversion: float) -> Floats:
    """1 for someone of middling or unknown deprivation. `rank` runs from 0 to 1."""
    return np.asarray(np.exp(aversion * DEPRIVATION_SLOPE * (np.nan_to_num(rank, nan=0.5) - 0.5)))


def _accumulated(values: Floats, people: Floats) -> tuple[Floats, Floats]:
    """From the worst served up: the part of all people so far, and their values summed per head of everyone."""
    order = slice(None) if (np.diff(values) >= 0).all() else np.argsort(values)
    weight = people[order] / (people.sum() or np.nan)
    return np.append(0, np.cumsum(weight)), np.append(0, np.cumsum(weight * values[order]))


def lorenz(values: Floats, people: Floats, at: Floats) -> Floats:
    """The part of all access that the worst-served part `at` of the people have."""
    part, summed = _accumulated(values, people)
    return np.asarray(np.interp(at, part, summed) / (summed[-1] or np.nan))


def gini(values: Floats, people: Floats) -> float:
    part, summed = _accumulated(values, people)
    return float(1 - 2 * np.trapezoid(summed, part) / summed[-1]) if summed[-1] else 0.0


def worst_tenth(values: Floats, people: Floats) -> float:
    """The mean value of the worst-served tenth of the people."""
    return float(np.interp(0.1, *_accumulated(values, people)) / 0.1)
