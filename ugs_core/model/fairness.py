"""The factors of ρ: each borough's value over the city's."""

import numpy as np

from ugs_core.utils.arrays import Floats, Ints, sum_by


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


def indicator_ratio(values: Floats, people: Floats, borough: Ints, boroughs: int) -> Floats:
    """Each borough's mean over the city's; NaN for a borough where nobody has a value."""
    if (values < 0).any():  # a score centred on zero has no meaningful ratio
        values = percentile(values, people)
    weight = people * ~np.isnan(values)
    total = sum_by(borough, weight * np.nan_to_num(values), boroughs)
    counted = sum_by(borough, weight, boroughs)
    if not total.sum():
        return np.where(counted > 0, 1.0, np.nan)
    return np.asarray(total / np.where(counted > 0, counted, np.nan) / (total.sum() / counted.sum()))
