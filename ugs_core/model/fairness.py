"""The factors of ρ: each borough's value over the city's."""

import numpy as np

from ugs_core.basics.arrays import Floats, Ints, sum_by


def percentile(values: Floats, people: Floats) -> Floats:
    """The share of people with a lower value, counting half of those who tie. NaN stays NaN."""
    known = ~np.isnan(values)
    levels, level = np.unique(values[known], return_inverse=True)
    tied = sum_by(level, people[known], len(levels))
    ranks = np.full(len(values), np.nan)
    ranks[known] = ((np.cumsum(tied) - tied / 2) / (tied.sum() or 1))[level]
    return ranks


def density_ratio(population: Floats, area: Floats) -> Floats:
    return np.asarray((population / area) / (population.sum() / area.sum()))


def indicator_ratio(values: Floats, people: Floats, home: Ints, boroughs: int) -> Floats:
    """NaN for a borough where nobody has a value."""
    if (values < 0).any():  # a score centred on zero has no meaningful ratio
        values = percentile(values, people)
    weight = people * ~np.isnan(values)
    total, counted = sum_by(home, weight * np.nan_to_num(values), boroughs), sum_by(home, weight, boroughs)
    if not total.sum():
        return np.where(counted > 0, 1.0, np.nan)
    return np.asarray(total / np.where(counted > 0, counted, np.nan) / (total.sum() / counted.sum()))
