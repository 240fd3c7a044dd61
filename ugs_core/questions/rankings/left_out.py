"""The highly ranked parks that a plan does not fund, and what their best works would gain."""

from typing import NamedTuple

import numpy as np

from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.questions.rankings.further_works import GrowingPlan, Works, choices_at
from ugs_core.utils.cache import cached_step

MOST_PARKS = 10


class LeftOutPark(NamedTuple):
    site: int
    rank: int  # from 1
    works: Works | None  # of best value, on top of the plan; None if nothing on offer gains anybody
    gain_alone: float  # of those works, with nothing else done


class LeftOut(NamedTuple):
    funded: int  # how many parks the ranking funds
    dropped: int  # how many of the ranking's funded parks the plan does not fund
    first: list[LeftOutPark]
    in_neither: list[LeftOutPark]  # the top parks that neither the plan nor the ranking funds


class Appraiser:
    """An estimator of what works would gain at the parks that a plan leaves unchanged."""

    def __init__(self, plan: AllocationOutcome) -> None:
        self._sites = plan.setup.sites
        self._on_top = GrowingPlan(plan.setup, plan.designs)
        self._alone = GrowingPlan(plan.setup, self._sites.today)

    def appraised(self, site: int, rank: int) -> LeftOutPark:
        works = self._on_top.best_value(site, choices_at(site, self._sites.allowed, self._sites.mixes))
        gain = 0.0 if works is None else self._alone.appraised(site, np.array([works.design]))[0].gain
        return LeftOutPark(site, rank, works, gain)


@cached_step(keep=4)
def left_out(plan: AllocationOutcome, ranked: AllocationOutcome) -> LeftOut:
    assert ranked.ranking is not None
    sites = plan.setup.sites
    order = ranked.ranking
    appraiser = Appraiser(plan)

    def appraised(place: int) -> LeftOutPark:
        return appraiser.appraised(int(order[place]), place + 1)

    in_the_ranking = (ranked.designs != sites.today)[order]
    in_the_plan = (plan.designs != sites.today)[order]
    dropped = np.flatnonzero(in_the_ranking & ~in_the_plan)
    reach = dropped[:MOST_PARKS].max(initial=MOST_PARKS)
    passed_over = np.flatnonzero((~in_the_ranking & ~in_the_plan)[:reach])
    return LeftOut(
        funded=int(in_the_ranking.sum()),
        dropped=len(dropped),
        first=list(map(appraised, dropped[:MOST_PARKS].tolist())),
        in_neither=list(map(appraised, passed_over[:MOST_PARKS].tolist())),
    )
