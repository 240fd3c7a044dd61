"""What any plan does for residents, whoever made the plan."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Bools, Floats, Ints, sum_by
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.visits import Visits


@dataclass(frozen=True, eq=False)
class Access:
    share: Floats  # [point, age] the chance of visiting some park
    share_elsewhere: Floats  # [point, age] the part of it at places that no borough pays for
    walk: Floats  # [point, age] Σ p·d
    served: Bools  # [point, age] has an open site in reach
    visitors: Floats  # [site] people expected to choose it


def score_access(visits: Visits, designs: Ints) -> Access:
    count, sites, near = visits.people.count, visits.sites, visits.nearness
    appeal = sites.appeal_of(designs)
    pull = (near @ appeal.ravel()).reshape(count.shape)
    elsewhere = near @ (appeal * (sites.home == sites.boroughs)[:, None]).ravel()
    walked = csr_array((near.data * visits.metres, near.indices, near.indptr), near.shape) @ appeal.ravel()
    return Access(
        share=pull / (1 + pull),
        share_elsewhere=elsewhere.reshape(count.shape) / (1 + pull),
        walk=walked.reshape(count.shape) / (1 + pull),
        served=pull > 0,
        visitors=((near.T @ (count / (1 + pull)).ravel()).reshape(appeal.shape) * appeal).sum(axis=1),
    )


def borough_metrics(people: People, access: Access, boroughs: int) -> dict[str, Floats]:
    """Share, L1, L2, worst walk and unserved by borough; NaN per person where nobody lives."""
    home, count, walk = np.repeat(people.home, AGE_GROUPS), people.count.ravel(), access.walk.ravel()
    population = people.population(boroughs)

    def mean(values: Floats) -> Floats:
        return sum_by(home, count * values, boroughs) / np.where(population > 0, population, np.nan)

    apart = walk - mean(walk)[home]
    worst = np.full(boroughs, np.nan)
    np.fmax.at(worst, home[count > 0], walk[count > 0])
    return {
        "share": mean(access.share.ravel()),
        "l1": mean(np.abs(apart)),
        "l2": np.sqrt(mean(apart**2)),
        "worst_walk": worst,
        "unserved": sum_by(home, count * ~access.served.ravel(), boroughs),
    }
