"""The parks high in a ranking that a plan gives nothing, with what their best works would gain."""

from typing import NamedTuple

import numpy as np

from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.questions.further_works import GrowingPlan, Works, choices_at
from ugs_core.utils.cache import cached_step

MOST_PARKS = 10


class LeftOut(NamedTuple):
    site: int
    rank: int  # from 1
    works: Works | None  # of best value, on top of the plan; None if nothing that gains anybody is on offer
    gain_alone: float  # of those works, with nothing else done


@cached_step(keep=4)
def left_out(plan: AllocationOutcome, ranked: AllocationOutcome) -> list[LeftOut]:
    """The first of them, as far down as the ranking's own money went."""
    assert ranked.ranking is not None
    setup = plan.setup
    sites = setup.sites
    order = ranked.ranking
    funded = np.flatnonzero(ranked.designs[order] != sites.today[order])
    reached = order[: funded.max(initial=-1) + 1]
    places = np.flatnonzero(plan.designs[reached] == sites.today[reached])[:MOST_PARKS]

    on_top = GrowingPlan(setup, plan.designs)
    alone = GrowingPlan(setup, sites.today)
    parks = []
    for place in places.tolist():
        site = int(order[place])
        works = on_top.best_value(site, choices_at(site, sites.allowed, sites.mixes))
        gain = 0.0 if works is None else alone.appraised(site, np.array([works.design]))[0].gain
        parks.append(LeftOut(site, place + 1, works, gain))
    return parks
