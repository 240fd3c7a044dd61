"""The gravity model: how strongly each site in reach pulls each group of people."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.distances import Pairs
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.problem import Problem
from ugs_core.model.sites import Sites
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache import cached_step
from ugs_core.utils.threads import blocks_of_rows, thread_map

REACH_ROUNDING = 1e-6  # the reach is inclusive


@dataclass(frozen=True, eq=False)
class Visits:
    """A row is a point and an age group; a channel is a site and an age group. Ages run fastest in both."""

    people: People
    sites: Sites
    nearness: csr_array  # [row, channel] utility at an appeal of 1, over the no-choice utility
    metres: Floats  # for each entry of `nearness`

    def problem(self, borough: int) -> Problem:
        """A borough's choices, for its own residents. Sites that are not its own count as they are today."""
        if borough not in self._by_borough:
            self._by_borough[borough] = self._seen_from(borough)
        base, nearness = self._by_borough[borough]
        people = self.people.count[self.people.of(borough)]
        return self._problem(people, base, nearness, self.sites.of(borough))

    def joint_problem(self, own: slice, others: Ints) -> Problem:
        """The choices at some sites, for everyone who can reach them. The rest keep their designs in `others`."""
        fixed = self.sites.appeal_of(others)
        fixed[own] = 0
        base = self.nearness @ fixed.ravel()
        return self._problem(self.people.count, base, self.nearness[:, _channels(own)], own)

    def _problem(self, people: Floats, base: Floats, nearness: csr_array, own: slice) -> Problem:
        count = people.ravel()
        sites = self.sites
        return Problem(
            weight=count / (count.sum() or 1),
            base=base,
            nearness=nearness,
            site=np.repeat(np.arange(len(sites.new[own])), AGE_GROUPS),
            appeal=sites.appeal[own].reshape(-1, sites.appeal.shape[2]),
            allowed=sites.allowed[own],
            constraints=Constraints.none(sites.allowed[own].shape),
            today=sites.today[own],
            mixes=None if sites.mixes is None else sites.mixes.at(own),
        )

    @cached_property
    def _by_borough(self) -> dict[int, tuple[Floats, csr_array]]:
        """What `_seen_from` gave, so that a borough's problems at several budgets share their arrays."""
        return {}

    def _seen_from(self, borough: int) -> tuple[Floats, csr_array]:
        """For a borough's rows: the pull of other boroughs' sites, and the nearness of its own."""
        homes = self.people.of(borough)
        own = self.sites.of(borough)
        others = self.sites.appeal_of(self.sites.today)
        others[own] = 0
        ends = self.nearness.indptr[homes.start * AGE_GROUPS : homes.stop * AGE_GROUPS + 1]

        # Block by block into its place: SciPy would copy the whole three times over.
        data = np.empty(ends[-1] - ends[0])
        channel = np.empty(len(data), np.int32)
        base = np.empty(len(ends) - 1)
        own_ends = np.zeros(len(ends), np.int32)
        filled = 0
        for rows, _ in blocks_of_rows(ends):
            near = self._rows(ends[rows.start : rows.stop + 1])
            base[rows] = near @ others.ravel()
            near_own = near[:, _channels(own)]
            entries = slice(filled, filled + near_own.nnz)
            data[entries] = near_own.data
            channel[entries] = near_own.indices
            own_ends[rows.start + 1 : rows.stop + 1] = filled + near_own.indptr[1:]
            filled = entries.stop
        shape = (len(base), (own.stop - own.start) * AGE_GROUPS)
        return base, csr_array((data[:filled], channel[:filled], own_ends), shape)

    def walked(self, appeal: Floats) -> Floats:
        """By row: the sum of each pull times its metres. `appeal` is by channel."""

        def summed(block: tuple[slice, slice]) -> Floats:
            rows, entries = block
            near = self._rows(self.nearness.indptr[rows.start : rows.stop + 1])
            near.data = near.data * self.metres[entries]
            return np.asarray(near @ appeal)

        return np.concatenate(thread_map(summed, blocks_of_rows(self.nearness.indptr)))

    def _rows(self, ends: Ints) -> csr_array:
        """The rows of `nearness` between these ends."""
        whole = self.nearness
        entries = slice(ends[0], ends[-1])
        return csr_array((whole.data[entries], whole.indices[entries], ends - ends[0]), (len(ends) - 1, whole.shape[1]))


def _channels(sites: slice) -> slice:
    return slice(sites.start * AGE_GROUPS, sites.stop * AGE_GROUPS)


def farthest_reach(scenario: Scenario) -> float:
    return max(scenario.reach_children, scenario.reach, scenario.reach_large)


@dataclass(frozen=True, eq=False)
class _Block:
    pairs: Pairs
    places: list[Ints]  # by age, where each pair goes among the entries


@dataclass(frozen=True, eq=False)
class Layout:
    """The sparsity pattern of `Visits.nearness`. It depends on the walks alone, so it outlasts a move of a slider."""

    blocks: list[_Block]
    channel: Ints  # [entry]
    ends: Ints  # [row + 1]
    metres: Floats  # [entry]


def find_visits(people: People, sites: Sites, layout: Layout, usual_alpha: Floats, scenario: Scenario) -> Visits:
    """Fill a layout with each pair's nearness. `usual_alpha`, each borough's mean α, sets its no-choice utility."""
    data = np.empty(len(layout.channel))
    metres = layout.metres

    def fill(block: _Block) -> None:
        near = block.pairs
        score = np.ones(1)
        if scenario.attractiveness_exponent:
            score = sites.alpha[near.site] / usual_alpha[people.borough[near.point]]
        for place, pull in zip(block.places, nearness_by_age(near, sites.area, score, scenario), strict=True):
            data[place] = pull

    thread_map(fill, layout.blocks)
    nearness = csr_array((data, layout.channel, layout.ends), (people.count.size, len(sites.area) * AGE_GROUPS))
    if not data.all():  # some pairs are out of one age group's reach
        metres = metres[data > 0]
        nearness = nearness.copy()
        nearness.eliminate_zeros()
    return Visits(people, sites, nearness, metres)


@cached_step()
def lay_out(pairs: Pairs, points: int) -> Layout:
    """An entry for each pair and age group. `pairs` are sorted by point."""
    starts = np.searchsorted(pairs.point, np.arange(points + 1, dtype=pairs.point.dtype)).astype(np.int32)
    counts = np.diff(starts)
    metres = np.empty(len(pairs.site) * AGE_GROUPS)
    channel = np.empty(len(metres), np.int32)

    def place(block: tuple[slice, slice]) -> _Block:
        homes, own = block
        near = pairs.where(own)
        row_length = np.repeat(counts[homes], counts[homes])
        # The homes before this one have a row for each further age group.
        skipped = np.repeat((AGE_GROUPS - 1) * starts[homes], counts[homes])
        first = np.arange(own.start, own.stop, dtype=np.int32) + skipped
        places = [first + age * row_length for age in range(AGE_GROUPS)]
        for age, entries in enumerate(places):
            metres[entries] = near.metres
            channel[entries] = near.site * AGE_GROUPS + age
        return _Block(near, places)

    ends = np.append(0, np.cumsum(np.repeat(counts, AGE_GROUPS))).astype(np.int32)
    return Layout(thread_map(place, blocks_of_rows(starts)), channel, ends, metres)


def nearness_by_age(pairs: Pairs, area: Floats, score: Floats, scenario: Scenario) -> Iterator[Floats]:
    """Each pair's pull at an appeal of 1, or 0 out of reach. `area` is by site; `score`, α over its mean, by pair."""
    adult_reach: Floats | float = scenario.reach
    if scenario.reach != scenario.reach_large:
        adult_reach = np.where(area >= scenario.large_park_m2, scenario.reach_large, scenario.reach)[pairs.site]
    attraction = score**scenario.attractiveness_exponent / scenario.no_choice_scale
    ratio = (scenario.distance_offset + scenario.no_choice_distance) / (scenario.distance_offset + pairs.metres)
    by_beta = cache(lambda beta: attraction * ratio**beta)
    for age in AGES:
        reach = scenario.reach_children if age == "children" else adult_reach
        yield by_beta(getattr(scenario, f"beta_{age}")) * (pairs.metres <= reach + REACH_ROUNDING)
