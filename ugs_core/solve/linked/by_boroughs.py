"""A large programme proven a borough at a time: prices for the shared rows, each borough's best at those, and so on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ugs_core.model.mixes import values_of
from ugs_core.solve.linked.boroughs import Boroughs, solve_plainly
from ugs_core.solve.linked.combinations import Combinations
from ugs_core.solve.linked.programme import Assignment, Programme
from ugs_core.solve.linked.search import Search
from ugs_core.utils.arrays import Floats, Ints

FEW_ROWS = 3  # of a borough that is then solved as one problem
LARGE = 4  # times the middling contract
FIRST_STEP = 0.2  # of a price
LONGEST_STEP = 0.5
PATIENCE = 3  # rounds of prices
PRICE_ROUNDS = 15
LITTLE = 0.03  # of the tolerance


class Thoroughness(NamedTuple):
    part: float  # of the tolerance, that the boroughs may leave together
    nodes: int  # of each one's tree


ROUNDS = (Thoroughness(0.2, 200), Thoroughness(0.1, 500), Thoroughness(0.02, 5000))


def by_boroughs(search: Search) -> Iterator[str]:
    """Raise a relaxed search's best plan and lower its bound, and yield the name of each step once it is done."""
    boroughs = _ByBoroughs(search)
    for thoroughness in ROUNDS:
        yield from boroughs.bound(thoroughness)
        halves = boroughs.halves()
        if halves is not None:
            yield from _in_halves(search, halves)
            return
        search.improve(boroughs.wanted.designs)
        yield "changes to their works"
        boroughs.each_again(thoroughness._replace(nodes=thoroughness.nodes // 5))
        yield "each borough again"
        search.improve()
        yield "changes"


def _in_halves(search: Search, halves: list[Search]) -> Iterator[str]:
    """Take each step in the half whose bound is highest. Either may be split again."""
    steps = {half: by_boroughs(half) for half in halves}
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
        self._rounds: list[Ints] = []  # the designs that were wanted in each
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
            is_better = designs is not None and search.offer_works(designs)
            yield "their combinations"
            is_lower = self._lowest < before - LITTLE * tolerance
            if np.isfinite(before):
                step = min(1.5 * step, LONGEST_STEP) if is_lower else step / 2
            if not (is_lower or is_better) and self._large_contract() is not None:
                return
            if not (is_lower or is_better or in_vain):  # the plan, and not the bound, may be what is short
                is_better = search.improve(self.wanted.designs)
                yield "changes to their works"
            in_vain = 0 if is_lower or is_better else in_vain + 1
            if in_vain == PATIENCE:
                return

    def _at(self, prices: Floats, thoroughness: Thoroughness) -> None:
        search = self._search
        programmes, bound = self._boroughs.at_prices(prices)
        wanted = search.best
        for borough, programme in programmes.items():
            starts = [self._boroughs.part_of(plan, borough) for plan in (search.best, self.wanted)]
            found = self._solved(programme, max(starts, key=programme.value), thoroughness)
            bound += max(found.bound, found.value)
            wanted = self._boroughs.joined(wanted, borough, found.best)
        self._remember(wanted)
        self._rounds.append(wanted.designs)
        search.bound = min(search.bound, bound)
        if bound < self._lowest:
            self._lowest = bound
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
        search.branch(thoroughness.nodes)
        return search

    def halves(self) -> list[Search] | None:
        """Return searches with and without the largest contract that comes and goes, or None if none is large.

        No one price suits both, which is why the bound on them together stays high. A half that is sure to hold no
        better plan is left out.
        """
        search = self._search
        whole = search.whole
        contract = self._large_contract()
        if contract is None:
            return None
        site, design = contract
        halves = []
        for is_done in (True, False):
            least = search.least._replace(designs=search.least.designs.copy())
            least.designs[site] = design if is_done else whole.today[site]
            half = search.within(whole.deciding(site, has_works=is_done), least)
            if np.isfinite(half.value):
                halves.append(half)
            elif not half.is_proven:  # it has no plan to start from, and yet may hold a better one
                return None
        return halves

    def _large_contract(self) -> tuple[int, int] | None:
        """Return the site and the design of the largest contract that comes and goes, if it is large."""
        whole = self._search.whole
        designs = np.array([self._search.best.designs, *self._rounds])
        has_works = designs != whole.today
        is_ever_wanted = has_works.any(axis=0)
        comes_and_goes = is_ever_wanted & ~has_works.all(axis=0)
        works = designs.max(axis=0)
        size = np.abs(values_of(whole.tables, works)).sum(axis=0)
        site = int((size * comes_and_goes).argmax())
        is_large = comes_and_goes[site] and size[site] >= LARGE * np.median(size[is_ever_wanted])
        return (site, int(works[site])) if is_large else None
