"""A large programme proven a borough at a time: prices for the shared rows, each borough's best at those, and so on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import values_of
from ugs_core.solve.linked.boroughs import Boroughs, solve_plainly
from ugs_core.solve.linked.combinations import Combinations, Mix
from ugs_core.solve.linked.programme import Assignment, Programme
from ugs_core.solve.linked.search import Search
from ugs_core.utils.arrays import Floats, Ints

FEW_ROWS = 3  # of a borough that is then solved as one problem
FIRST_STEP = 0.2  # of a price
LONGEST_STEP = 0.5
PATIENCE = 2  # rounds of prices that do not lower the bound
PRICE_ROUNDS = 15
LARGE = 4  # times the middling contract
FAR = 30  # times the gap that a borough may leave
LITTLE = 0.03  # of the tolerance
SETTLED = 0.15  # of the tolerance, that better prices could still take off the bound


class Thoroughness(NamedTuple):
    part: float  # of the tolerance, that the boroughs may leave together
    nodes: int  # of each one's tree


ROUNDS = (Thoroughness(0.2, 200), Thoroughness(0.1, 500), Thoroughness(0.02, 5000))


def by_boroughs(search: Search, *, is_a_half: bool = False) -> Iterator[str]:
    """Raise a relaxed search's best plan and lower its bound, and yield the name of each step once it is done."""
    boroughs = _ByBoroughs(search)
    for thoroughness in ROUNDS:
        yield from boroughs.bound(thoroughness)
        if not is_a_half or thoroughness != ROUNDS[0]:  # most halves are soon proven or split without it
            search.improve(boroughs.wanted.designs)
            yield "changes to their works"
        halves = boroughs.halves()
        if halves is not None:
            yield from _in_halves(search, halves)
            return
        boroughs.each_again(thoroughness._replace(nodes=thoroughness.nodes // 5))
        yield "each borough again"
        search.improve()
        yield "changes"


def _in_halves(search: Search, halves: list[Search]) -> Iterator[str]:
    """Take each step in the half whose bound is highest. Either may be split again."""
    steps = {half: by_boroughs(half, is_a_half=True) for half in halves}
    while True:
        for half in halves:
            search.offer(half.best)
        search.bound = min(search.bound, max([search.cutoff, *(half.bound for half in halves)]))
        yield "halves"
        if not steps:
            return
        half = max(steps, key=lambda own: own.bound)
        half.to_beat = max(search.value, search.to_beat)
        if half.is_proven or next(steps[half], None) is None:
            del steps[half]


class _ByBoroughs:
    """Steps that raise a search's best plan or lower its bound. The search must have been relaxed."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._boroughs = Boroughs(search.whole, search.relaxed)
        self._combinations = Combinations(search.whole)
        self._prices = search.relaxed.plane.prices  # those of the lowest bound so far
        self._lowest = np.inf
        self._unsolved = 0.0  # the part of that bound which is the boroughs' own gaps
        self._mix: Mix
        self.wanted = search.best  # by the boroughs, at those prices

    def bound(self, thoroughness: Thoroughness) -> Iterator[str]:
        """Lower the bound by solving the boroughs at some prices in turn, while that helps. Yield after each step."""
        search = self._search
        step = FIRST_STEP
        in_vain = 0
        for _ in range(PRICE_ROUNDS):
            before = self._lowest
            self._remember(search.best)
            self._at(
                self._prices if np.isinf(before) else self._combinations.prices_near(self._prices, step), thoroughness
            )
            yield "boroughs"
            tolerance = search.tolerance(search.value)
            designs = self._combinations.best(LITTLE * tolerance)
            if designs is not None:
                search.offer_works(designs)
            yield "their combinations"
            is_lower = self._lowest < before - LITTLE * tolerance
            if np.isfinite(before):
                step = min(1.5 * step, LONGEST_STEP) if is_lower else step / 2
            self._mix = self._combinations.mixed()
            if self._lowest - self._unsolved - self._boroughs.constant - self._mix.value < SETTLED * tolerance:
                return
            in_vain += not is_lower
            if in_vain == PATIENCE:
                return

    def _at(self, prices: Floats, thoroughness: Thoroughness) -> None:
        search = self._search
        programmes, bound = self._boroughs.at_prices(prices)
        wanted = search.best
        unsolved = 0.0
        for borough, programme in programmes.items():
            starts = [self._boroughs.part_of(plan, borough) for plan in (search.best, self.wanted)]
            found = self._solved(programme, max(starts, key=programme.value), thoroughness)
            bound += max(found.bound, found.value)
            unsolved += max(found.bound - found.value, 0)
            wanted = self._boroughs.joined(wanted, borough, found.best)
        self._remember(wanted)
        search.bound = min(search.bound, bound)
        if bound < self._lowest:
            self._lowest = bound
            self._unsolved = unsolved
            self._prices = prices
            self.wanted = wanted

    def _remember(self, plan: Assignment) -> None:
        for borough, programme in self._boroughs.unpriced.items():
            own = self._boroughs.part_of(plan, borough)
            self._combinations.add(borough, own.designs, programme.value(own))

    def each_again(self, thoroughness: Thoroughness) -> None:
        """Solve each borough in turn on what the others leave."""
        search = self._search
        for borough in self._boroughs.numbers:
            if search.is_over:
                return
            programme = self._boroughs.beside_the_others(borough, search.best)
            found = self._solved(programme, self._boroughs.part_of(search.best, borough), thoroughness)
            search.offer(self._boroughs.joined(search.best, borough, found.best))

    def _solved(self, programme: Programme, start: Assignment, thoroughness: Thoroughness) -> Search:
        slack = thoroughness.part * self._search.tolerance(self._search.value) / len(self._boroughs.numbers)
        search = Search(programme, start, lambda _: slack, self._search.deadline)
        if not len(programme.most) and programme.visits.mixes is None and len(programme.upper) <= FEW_ROWS:
            found, search.bound = solve_plainly(programme, start, slack, search.deadline)
            search.offer(found)
            return search
        search.offer(start)  # other amounts may do better at these prices
        search.relax()
        if search.bound > search.value + FAR * slack:  # a tree seldom comes upon a plan with another large contract
            search.improve()
        search.branch(thoroughness.nodes)
        return search

    def halves(self) -> list[Search] | None:
        """Return searches with fewer and with more of some large contracts than the best mix has, if that would help.

        No one price suits both, which is why the bound on them together stays high. A half that is sure to hold no
        better plan is left out.
        """
        search = self._search
        mix = self._mix
        if self._lowest - self._unsolved <= search.cutoff:
            return None  # solving the boroughs more thoroughly comes first
        sites = self._in_dispute()
        if sites is None:
            return None
        fewer = int(mix.has_works[sites].sum())
        weights = np.bincount(sites, minlength=len(mix.designs)).astype(float)
        halves = []
        for sign, count in ((-1, fewer + 1), (1, fewer)):
            least = search.least._replace(designs=search.least.designs.copy())
            likeliest = sites[np.argsort(-mix.has_works[sites], kind="stable")[:count]]
            least.designs[likeliest] = mix.designs[likeliest]
            half = search.within(search.whole.counting(sign * weights, sign * count), least)
            if np.isfinite(half.value):
                halves.append(half)
            elif not half.is_proven:  # it has no plan to start from, and yet may hold a better one
                return None
        return halves

    def _in_dispute(self) -> Ints | None:
        """Return the sites of a borough's large contracts, or else of one, of which the mix takes no whole number."""
        whole = self._search.whole
        mix = self._mix
        sites = np.arange(len(whole.today))
        wanted = mix.has_works > 0
        size = np.abs(values_of(whole.tables, mix.designs)).sum(axis=0)
        is_large = wanted & (size >= LARGE * np.median(size[wanted] if wanted.any() else 0))
        if not is_large.any():
            return None
        works = np.where(whole.visits.allowed, np.abs(whole.tables).sum(axis=0), np.inf)
        works[sites, whole.today] = np.inf
        is_always_large = np.isfinite(works.min(axis=1)) & (works.min(axis=1) >= size[is_large].min() / 2)
        alike = is_large | is_always_large
        by_borough = [np.flatnonzero(alike & (whole.borough == own)) for own in np.unique(whole.borough[is_large])]
        for groups in (by_borough, list(np.flatnonzero(is_large)[:, None])):
            counts = np.array([mix.has_works[own].sum() for own in groups])
            at_stake = np.abs(counts - counts.round()).round(6) * [size[own].max() for own in groups]
            if at_stake.any():
                return groups[int(at_stake.argmax())]
        return None
