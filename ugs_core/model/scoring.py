"""What any plan does for residents, whoever made the plan."""

from dataclasses import dataclass

import numpy as np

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
    count, row = visits.people.count, visits.row
    utility = visits.pull * visits.sites.boost[visits.site, visits.age, designs[visits.site]]
    pull = sum_by(row, utility, count.size)
    chance = utility / (1 + pull[row])
    return Access(
        share=(pull / (1 + pull)).reshape(count.shape),
        share_elsewhere=sum_by(
            row, chance * (visits.sites.home == visits.sites.boroughs)[visits.site], count.size
        ).reshape(count.shape),
        walk=sum_by(row, chance * visits.metres, count.size).reshape(count.shape),
        served=(pull > 0).reshape(count.shape),
        visitors=sum_by(visits.site, chance * count.ravel()[row], len(designs)),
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
