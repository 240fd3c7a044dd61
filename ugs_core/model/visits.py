"""The gravity model: how strongly each site in reach pulls each group of people."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.memory import remember
from ugs_core.basics.threads import blocks_of_rows, side_by_side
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

    def joint_problem(self, own: slice, limits: Limits, others: Ints) -> Problem:
        """The choices at some sites, for everyone who can reach them. The rest keep their designs in `others`."""
        sites, count = self.sites, self.people.count.ravel()
        fixed = sites.appeal_of(others)
        fixed[own] = 0
        return Problem(
            count / (count.sum() or 1),
            self.nearness @ fixed.ravel(),
            self.nearness[:, own.start * AGE_GROUPS : own.stop * AGE_GROUPS],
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
        homes, own, others = self.people.of(borough), self.sites.of(borough), self.sites.appeal_of(self.sites.today)
        others[own] = 0
        ends = self.nearness.indptr[homes.start * AGE_GROUPS : homes.stop * AGE_GROUPS + 1]
        # Block by block into its place: SciPy would copy the whole three times over.
        data, channel = np.empty(ends[-1] - ends[0]), np.empty(ends[-1] - ends[0], np.int32)
        base, own_ends, filled = np.empty(len(ends) - 1), np.zeros(len(ends), np.int32), 0
        for rows, _ in blocks_of_rows(ends):
            near = self._rows(ends[rows.start : rows.stop + 1])
            base[rows], near = near @ others.ravel(), near[:, own.start * AGE_GROUPS : own.stop * AGE_GROUPS]
            data[filled : filled + near.nnz], channel[filled : filled + near.nnz] = near.data, near.indices
            own_ends[rows.start + 1 : rows.stop + 1] = filled + near.indptr[1:]
            filled += near.nnz
        shape = len(base), (own.stop - own.start) * AGE_GROUPS
        return base, csr_array((data[:filled], channel[:filled], own_ends), shape)

    def walked(self, appeal: Floats) -> Floats:
        """By row: the sum of each pull times its metres. `appeal` is by channel."""

        def summed(block: tuple[slice, slice]) -> Floats:
            rows, entries = block
            near = self._rows(self.nearness.indptr[rows.start : rows.stop + 1])
            near.data = near.data * self.metres[entries]
            return np.asarray(near @ appeal)

        return np.concatenate(side_by_side(summed, blocks_of_rows(self.nearness.indptr)))

    def _rows(self, ends: Ints) -> csr_array:
        """The rows of `nearness` between these ends."""
        whole, entries = self.nearness, slice(ends[0], ends[-1])
        return csr_array((whole.data[entries], whole.indices[entries], ends - ends[0]), (len(ends) - 1, whole.shape[1]))


def farthest_reach(scenario: Scenario) -> float:
    return max(scenario.reach_children, scenario.reach, scenario.reach_large)


def find_visits(people: People, sites: Sites, pairs: Pairs, usual_alpha: Floats, scenario: Scenario) -> Visits:
    """`pairs` are sorted by point. `usual_alpha` is each borough's mean α, which sets its no-choice utility."""
    layout = remember(pairs, "layout", lambda: _lay_out(pairs, len(people.xy)))
    data, metres = np.empty(len(layout.channel)), layout.metres

    def fill(block: _Block) -> None:
        near, score = block.pairs, np.ones(1)
        if scenario.attractiveness_exponent:
            score = sites.alpha[near.site] / usual_alpha[people.home[near.point]]
        for place, pull in zip(block.places, nearness_by_age(near, sites.area, score, scenario), strict=True):
            data[place] = pull

    side_by_side(fill, layout.blocks)
    nearness = csr_array((data, layout.channel, layout.ends), (people.count.size, len(sites.area) * AGE_GROUPS))
    if not data.all():
        nearness, metres = nearness.copy(), metres[data > 0]
        nearness.eliminate_zeros()
    return Visits(people, sites, nearness, metres)


@dataclass(frozen=True, eq=False)
class _Block:
    pairs: Pairs
    places: list[Ints]  # by age, where each pair goes among the entries


@dataclass(frozen=True, eq=False)
class _Layout:
    """No slider changes it."""

    blocks: list[_Block]
    channel: Ints
    ends: Ints
    metres: Floats


def _lay_out(pairs: Pairs, points: int) -> _Layout:
    starts = np.searchsorted(pairs.point, np.arange(points + 1, dtype=pairs.point.dtype)).astype(np.int32)
    counts, size = np.diff(starts), len(pairs.site) * AGE_GROUPS
    metres, channel = np.empty(size), np.empty(size, np.int32)

    def place(block: tuple[slice, slice]) -> _Block:
        homes, own = block
        near, step = pairs.where(own), np.repeat(counts[homes], counts[homes])
        skipped = np.repeat((AGE_GROUPS - 1) * starts[homes], counts[homes])
        first = np.arange(own.start, own.stop, dtype=np.int32) + skipped
        places = [first + age * step for age in range(AGE_GROUPS)]
        for age, entries in enumerate(places):
            metres[entries], channel[entries] = near.metres, near.site * AGE_GROUPS + age
        return _Block(near, places)

    ends = np.append(0, np.cumsum(np.repeat(counts, AGE_GROUPS))).astype(np.int32)
    return _Layout(side_by_side(place, blocks_of_rows(starts)), channel, ends, metres)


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
