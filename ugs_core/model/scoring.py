"""What any plan does for residents, whoever made the plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.visits import Visits
from ugs_core.utils.arrays import Bools, Floats, Ints, sum_by


@dataclass(frozen=True, eq=False)
class Access:
    """Residents' access to parks under one plan. Each figure is by point and age, and computed on first use."""

    visits: Visits
    appeal: Floats  # [site, age]

    @cached_property
    def share(self) -> Floats:
        """The chance of visiting some park."""
        return self._pull / (1 + self._pull)

    @cached_property
    def worst_first(self) -> Ints:
        """The rows, by their share."""
        return np.argsort(self.share.ravel())

    @cached_property
    def share_elsewhere(self) -> Floats:
        """The part of it at places that no borough pays for."""
        unpaid = self.visits.sites.borough == self.visits.sites.borough_count
        return self._summed(self.visits.nearness, self.appeal * unpaid[:, None]) / (1 + self._pull)

    @cached_property
    def walk(self) -> Floats:
        """The expected walk: each site's distance times the chance of visiting it, added up."""
        return self.visits.walked(self.appeal.ravel()).reshape(self._pull.shape) / (1 + self._pull)

    @property
    def served(self) -> Bools:
        """Whether an open site is in reach."""
        return self._pull > 0

    @cached_property
    def visitors(self) -> Floats:
        """By site: the people expected to choose it."""
        staying = (self.visits.people.count / (1 + self._pull)).ravel()
        return np.asarray(((self.visits.nearness.T @ staying).reshape(self.appeal.shape) * self.appeal).sum(axis=1))

    @cached_property
    def _pull(self) -> Floats:
        return self._summed(self.visits.nearness, self.appeal)

    def _summed(self, entries: csr_array, appeal: Floats) -> Floats:
        return np.asarray(entries @ appeal.ravel()).reshape(self.visits.people.count.shape)


def score_access(visits: Visits, designs: Ints) -> Access:
    return Access(visits, visits.sites.appeal_of(designs))


def borough_means(people: People, values: Floats, boroughs: int) -> Floats:
    """[borough] the mean over its residents of values by point and age; NaN where nobody lives."""
    population = people.population(boroughs)
    sums = sum_by(np.repeat(people.borough, AGE_GROUPS), people.count.ravel() * values.ravel(), boroughs)
    return sums / np.where(population > 0, population, np.nan)


def borough_metrics(people: People, access: Access, boroughs: int) -> dict[str, Floats]:
    """Share, L1, L2, worst walk and unserved by borough; NaN per person where nobody lives."""
    borough = np.repeat(people.borough, AGE_GROUPS)
    count = people.count.ravel()
    walk = access.walk.ravel()

    def mean(values: Floats) -> Floats:
        return borough_means(people, values, boroughs)

    apart = walk - mean(walk)[borough]
    worst = np.full(boroughs, np.nan)
    np.fmax.at(worst, borough[count > 0], walk[count > 0])
    return {
        "share": mean(access.share.ravel()),
        "l1": mean(np.abs(apart)),
        "l2": np.sqrt(mean(apart**2)),
        "worst_walk": worst,
        "unserved": sum_by(borough, count * ~access.served.ravel(), boroughs),
    }
