"""The gravity model: how strongly each site in reach pulls each group of people."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.memory import remember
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
        own, sites, count = self.sites.of(borough), self.sites, self.people.count[self.people.of(borough)].ravel()
        if borough not in self._seen:
            self._seen[borough] = self._seen_from(borough)
        return Problem(
            count / (count.sum() or 1),
            *self._seen[borough],
            site=np.repeat(np.arange(own.stop - own.start), AGE_GROUPS),
            appeal=sites.appeal[own].reshape(-1, sites.appeal.shape[2]),
            allowed=sites.allowed[own],
            limits=limits,
            today=sites.today[own],
        )

    @cached_property
    def _seen(self) -> dict[int, tuple[Floats, csr_array]]:
        return {}

    def _seen_from(self, borough: int) -> tuple[Floats, csr_array]:
        """The pull of other sites, and the nearness of its own."""
        homes, own, whole = self.people.of(borough), self.sites.of(borough), self.nearness
        ends = whole.indptr[homes.start * AGE_GROUPS : homes.stop * AGE_GROUPS + 1]
        entries, others = slice(ends[0], ends[-1]), self.sites.appeal_of(self.sites.today)
        near = csr_array((whole.data[entries], whole.indices[entries], ends - ends[0]), (len(ends) - 1, whole.shape[1]))
        others[own] = 0
        return near @ others.ravel(), near[:, own.start * AGE_GROUPS : own.stop * AGE_GROUPS]

    @cached_property
    def walked(self) -> csr_array:
        """`nearness` times the metres."""
        near = self.nearness
        return csr_array((near.data * self.metres, near.indices, near.indptr), near.shape)


def farthest_reach(scenario: Scenario) -> float:
    return max(scenario.reach_children, scenario.reach, scenario.reach_large)


def find_visits(people: People, sites: Sites, pairs: Pairs, usual_alpha: Floats, scenario: Scenario) -> Visits:
    """`pairs` are sorted by point. `usual_alpha` is each borough's mean α, which sets its no-choice utility."""
    layout = remember(pairs, "layout", lambda: _lay_out(pairs, len(people.xy)))
    score = (
        sites.alpha[pairs.site] / usual_alpha[people.home][pairs.point]
        if scenario.attractiveness_exponent
        else np.ones(1)
    )
    data, metres = np.empty(len(layout.channel)), layout.metres
    for place, pull in zip(layout.places, nearness_by_age(pairs, sites.area, score, scenario), strict=True):
        data[place] = pull
    nearness = csr_array((data, layout.channel, layout.ends), (people.count.size, len(sites.area) * AGE_GROUPS))
    if not data.all():
        nearness, metres = nearness.copy(), metres[data > 0]
        nearness.eliminate_zeros()
    return Visits(people, sites, nearness, metres)


@dataclass(frozen=True, eq=False)
class _Layout:
    """Where each pair goes among the entries. No slider changes it."""

    places: list[Ints]  # by age
    channel: Ints
    ends: Ints
    metres: Floats


def _lay_out(pairs: Pairs, points: int) -> _Layout:
    counts, size = np.bincount(pairs.point, minlength=points).astype(np.int32), len(pairs.site) * AGE_GROUPS
    skipped = (AGE_GROUPS - 1) * (np.cumsum(counts, dtype=np.int32) - counts)
    first, step = np.arange(len(pairs.site), dtype=np.int32) + np.repeat(skipped, counts), np.repeat(counts, counts)
    places, metres, channel = (
        [first + age * step for age in range(AGE_GROUPS)],
        np.empty(size),
        np.empty(size, np.int32),
    )
    for age, place in enumerate(places):
        metres[place], channel[place] = pairs.metres, pairs.site * AGE_GROUPS + age
    return _Layout(places, channel, np.append(0, np.cumsum(np.repeat(counts, AGE_GROUPS))).astype(np.int32), metres)


def nearness_by_age(pairs: Pairs, area: Floats, score: Floats, scenario: Scenario) -> Iterator[Floats]:
    """Each pair's pull at an appeal of 1, or 0 out of reach. `area` is by site; `score`, α over its mean, by pair."""
    grown: Floats | float = scenario.reach
    if scenario.reach != scenario.reach_large:
        grown = np.where(area >= scenario.large_park_m2, scenario.reach_large, scenario.reach)[pairs.site]
    worth = score**scenario.attractiveness_exponent / scenario.no_choice_scale
    ratio = (scenario.distance_offset + scenario.no_choice_distance) / (scenario.distance_offset + pairs.metres)
    by_beta = cache(lambda beta: worth * ratio**beta)
    for age in AGES:
        reach = scenario.reach_children if age == "children" else grown
        yield by_beta(getattr(scenario, f"beta_{age}")) * (pairs.metres <= reach + REACH_ROUNDING)
