"""The gravity model: how strongly each site in reach pulls each group of people."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats
from ugs_core.model.distances import Pairs
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.problem import Limits, Problem
from ugs_core.model.sites import Sites
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario

REACH_ROUNDING = 1e-6  # the reach is inclusive


@dataclass(frozen=True, eq=False)
class Visits:
    """A row is a point and an age group; a channel is a site and an age group. Ages run fastest in both."""

    people: People
    sites: Sites
    nearness: csr_array  # [row, channel] utility at an appeal of 1, over the no-choice utility
    metres: Floats  # for each entry of `nearness`

    def problem(self, borough: int, limits: Limits) -> Problem:
        """A borough's choices. Sites that are not its own count as they are today."""
        homes, own, sites = self.people.of(borough), self.sites.of(borough), self.sites
        near = self.nearness[homes.start * AGE_GROUPS : homes.stop * AGE_GROUPS]
        count, others = self.people.count[homes].ravel(), sites.appeal_of(sites.today)
        others[own] = 0
        return Problem(
            weight=count / (count.sum() or 1),
            base=near @ others.ravel(),
            nearness=near[:, own.start * AGE_GROUPS : own.stop * AGE_GROUPS],
            site=np.repeat(np.arange(own.stop - own.start), AGE_GROUPS),
            appeal=sites.appeal[own].reshape(-1, sites.appeal.shape[2]),
            allowed=sites.allowed[own],
            limits=limits,
            today=sites.today[own],
        )


def farthest_reach(scenario: Scenario) -> float:
    return max(scenario.reach_children, scenario.reach, scenario.reach_large)


def find_visits(people: People, sites: Sites, pairs: Pairs, usual_alpha: Floats, scenario: Scenario) -> Visits:
    """`pairs` are sorted by point. `usual_alpha` is each borough's mean α, which sets its no-choice utility."""
    score = sites.alpha[pairs.site] / usual_alpha[people.home[pairs.point]]
    counts = np.bincount(pairs.point, minlength=len(people.xy))
    starts = np.cumsum(counts) - counts
    size, place = len(pairs.site) * AGE_GROUPS, np.arange(len(pairs.site)) + (AGE_GROUPS - 1) * starts[pairs.point]
    data, metres, channel, step = np.empty(size), np.empty(size), np.empty(size, np.int32), counts[pairs.point]
    for age, pull in enumerate(nearness_by_age(pairs, sites.area, score, scenario)):
        data[place], metres[place], channel[place] = pull, pairs.metres, pairs.site * AGE_GROUPS + age
        place += step
    ends = np.append(0, np.cumsum(np.repeat(counts, AGE_GROUPS))).astype(np.int32)
    nearness = csr_array((data, channel, ends), (people.count.size, len(sites.area) * AGE_GROUPS))
    if not data.all():
        metres = metres[data > 0]
        nearness.eliminate_zeros()
    return Visits(people, sites, nearness, metres)


def nearness_by_age(pairs: Pairs, area: Floats, score: Floats, scenario: Scenario) -> Iterator[Floats]:
    """Each pair's pull at an appeal of 1, or 0 out of reach. `area` is by site; `score`, α over its mean, by pair."""
    grown = np.where(area >= scenario.large_park_m2, scenario.reach_large, scenario.reach)[pairs.site]
    worth = score**scenario.attractiveness_exponent / scenario.no_choice_scale
    ratio = (scenario.distance_offset + scenario.no_choice_distance) / (scenario.distance_offset + pairs.metres)
    for age in AGES:
        reach = scenario.reach_children if age == "children" else grown
        yield worth * ratio ** getattr(scenario, f"beta_{age}") * (pairs.metres <= reach + REACH_ROUNDING)
