"""Residents as arrays, and the coarser demand levels made from them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ugs_core.utils.arrays import Floats, Ints, sum_by
from ugs_core.utils.cache import cached_step

AGE_GROUPS = 3


@dataclass(frozen=True, eq=False)
class People:
    """Where residents live, and how many there are of each age."""

    xy: Floats  # [point, 2]
    count: Floats  # [point, age]
    borough: Ints  # [point] ascending
    zone: Ints  # [point]
    mixture: csr_array | None = None  # [point, demand point] at a coarser level: where its people came from

    def of(self, borough: int) -> slice:
        """The points of one borough."""
        first, end = np.searchsorted(self.borough, [borough, borough + 1])
        return slice(int(first), int(end))

    def averaged(self, values: Floats) -> Floats:
        """Values given by demand point, at this level."""
        return values if self.mixture is None else np.asarray(self.mixture @ values)

    def population(self, boroughs: int) -> Floats:
        return sum_by(self.borough, self.count.sum(axis=1), boroughs)


def by_age_group(numbers: Ints) -> Ints:
    """The rows of some points, or the channels of some sites: one for each age group."""
    return (numbers[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()


@cached_step()
def by_zone(people: People) -> People:
    """One point for each zone."""
    return _merge(people, people.zone)


def default_clusters(population: Floats) -> Ints:
    return np.clip(np.round(population / 700), 50, 250).astype(int)


@cached_step()
def by_cluster(people: People, clusters: Ints, seed: int) -> People:
    """Population-weighted k-means within each borough."""
    from sklearn.cluster import KMeans  # slow to load, and needed at this level only
    from threadpoolctl import threadpool_limits

    label = np.zeros(len(people.borough), int)
    for borough, wanted in enumerate(clusters):
        points = np.arange(len(label))[people.of(borough)]
        points = points[people.count[points].sum(axis=1) > 0]
        places, place = np.unique(people.xy[points], axis=0, return_inverse=True)
        if len(places) > wanted:
            weight = sum_by(place, people.count[points].sum(axis=1), len(places))
            # Threads add up in varying order, which would move the centres from run to run.
            with threadpool_limits(1):
                means = KMeans(int(wanted), n_init=1, random_state=seed).fit(places, sample_weight=weight)
            place = means.labels_[place]
        label[points] = place
    return _merge(people, label)


def _merge(people: People, label: Ints) -> People:
    """One point for each label in each borough, at its people's weighted centre."""
    weight = people.count.sum(axis=1)
    lived = np.flatnonzero(weight > 0)
    keys, group = np.unique(np.column_stack([people.borough, label])[lived], axis=0, return_inverse=True)

    def total(values: Floats) -> Floats:
        return np.column_stack([sum_by(group, column, len(keys)) for column in values[lived].T])

    count = total(people.count)
    zone = _most_populous(group, people.zone[lived], weight[lived])
    xy = total(people.xy * weight[:, None]) / count.sum(axis=1, keepdims=True)
    mixture = csr_array((weight[lived] / count.sum(axis=1)[group], (group, lived)), (len(keys), len(weight)))
    return People(xy, count, keys[:, 0], zone, mixture)


def _most_populous(group: Ints, zone: Ints, people: Floats) -> Ints:
    """For each group of points, the zone in which most of its people live."""
    pairs, pair = np.unique(np.column_stack([group, zone]), axis=0, return_inverse=True)
    largest_last = pairs[np.argsort(sum_by(pair, people, len(pairs)), kind="stable")]
    chosen = np.zeros(group.max(initial=-1) + 1, int)
    chosen[largest_last[:, 0]] = largest_last[:, 1]
    return chosen
