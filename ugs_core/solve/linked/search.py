"""The search for a programme's best plan, and for a bound that proves it.

Every plan that is kept has had its rows and its value worked out again from the programme. The bound is the least of
those of the relaxation, of the boroughs and of branch-and-cut, each of which holds for all plans.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ugs_core.model.solution import OBJECTIVE_NOISE
from ugs_core.solve.linked.fitting import Fitting
from ugs_core.solve.linked.heuristics import Heuristics
from ugs_core.solve.linked.linear import Settlement
from ugs_core.solve.linked.programme import Assignment, Programme
from ugs_core.solve.linked.relaxation import Relaxed, Unlisted, relax
from ugs_core.solve.linked.tree import branch_and_cut
from ugs_core.solve.linked.unfolded import Unfolded
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.utils.arrays import Bools, Ints, last_in_row

STEPS = 8  # of the relaxation
QUICK_STEPS = 3
LISTING_ROUNDS = 3
SHORTLIST = 120  # options of a first tree, whose plan lets the second do with fewer
SHORTLIST_NODES = 100
MOST_MIXES = 256  # of one site, in a tree
KIND_NODES = 20_000
MOST_ENTRIES = 24_000_000  # of a tree's listed visits
SMALL = 60  # sites with a choice; a programme of no more goes to a tree whole
ENOUGH = 0.1  # of the tolerance, that a search for the best changes may leave

log = logging.getLogger(__name__)


class Search:
    """It starts from a plan that keeps the rows. `best` is the best one so far, and `bound` is above them all."""

    def __init__(
        self, whole: Programme, least: Assignment, tolerance: Callable[[float], float], deadline: float
    ) -> None:
        self.whole = whole
        self.tolerance = tolerance
        self.deadline = deadline
        self.best = least
        self.value = whole.value(least)
        self.bound = np.inf
        self.to_beat = -np.inf  # the value of a plan that is known outside this programme
        self.relaxed: Relaxed  # once `relax` has run
        self.least = least
        self._settlement = Settlement(whole)
        self._heuristics: Heuristics | None = None
        self._improvements = 0
        self._began = time.perf_counter()

    @property
    def cutoff(self) -> float:
        """What is worth no more than this needs no look."""
        value = max(self.value, self.to_beat)
        return value + max(0.99 * self.tolerance(value), 0.01 * OBJECTIVE_NOISE * abs(value))

    @property
    def is_proven(self) -> bool:
        value = max(self.value, self.to_beat)
        return self.bound <= value + OBJECTIVE_NOISE * abs(value) + self.tolerance(value)

    @property
    def is_over(self) -> bool:
        return self.is_proven or time.perf_counter() > self.deadline

    @property
    def is_small(self) -> bool:
        return bool(self.whole.has_works.sum() <= SMALL)

    def within(self, programme: Programme, least: Assignment) -> "Search":
        """Return the search of some of these plans, from works that need not fit. Its value is −∞ if none is found."""
        search = Search(programme, least, self.tolerance, self.deadline)
        search.value = -np.inf
        search.to_beat = max(self.value, self.to_beat)
        search.bound = self.bound
        has_a_plan = search.offer(self.best)
        search.relax()
        if not has_a_plan:
            search.round()
        if np.isinf(search.value) and not search.is_over:
            search.improve()
        return search

    def offer(self, plan: Assignment | None) -> bool:
        """Keep a plan if some amounts make it keep the rows and beat the best so far. Return whether it is kept."""
        settled = (
            None if plan is None or not self.whole.visits.permits(plan.designs) else self._settlement.settled(plan)
        )
        if settled is None or (value := self.whole.value(settled)) <= self.value:
            return False
        self.best = settled
        self.value = value
        return True

    def offer_works(self, designs: Ints) -> bool:
        """Offer these designs, in whatever years can be found for them."""
        is_better = self.whole.visits.permits(designs) and self.whole.visits.value(designs) > self.value
        return is_better and self.offer(Fitting(self.whole, designs).any())

    def relax(self, steps: int = STEPS, *others: Ints) -> None:
        """Lower the bound to the relaxation's. In a large catalogue, list the mixes that it favours too."""
        visits = self.whole.visits
        listing = Listing.of(visits.allowed, visits.mixes)
        if visits.mixes is not None:
            listing = listing.with_solutions([self.least.designs, self.best.designs, *others])
            for _ in range(LISTING_ROUNDS):
                listing, _ = Unlisted(self.whole, relax(self.whole, listing, self.best, QUICK_STEPS)).promising()
        self.relaxed = relax(self.whole, listing, self.best, steps)
        self._heuristics = None
        bound = self.relaxed.bound if visits.mixes is None else Unlisted(self.whole, self.relaxed).promising()[1]
        self.bound = min(self.bound, bound)

    def round(self) -> None:
        """Offer the relaxation, rounded."""
        self.offer(self._unlisted(self._tools().rounded(self._listed(self.least))))

    def improve(self, around: Ints | None = None) -> bool:
        """Make the best few changes to the best plan, or to some other designs. Return whether that beats the best."""
        designs = self.best.designs if around is None else around
        listing = self.relaxed.listing
        if any((listing.designs_of(listing.columns_of(own)) != own).any() for own in (designs, self.best.designs)):
            self.relax(STEPS, designs)
        self._improvements += 1
        enough = ENOUGH * self.tolerance(max(self.value, self.to_beat))
        columns = self.relaxed.listing.columns_of(designs)
        found = self._tools().improved(self._listed(self.best), columns, enough, self._improvements)
        return found is not None and self.offer(self._unlisted(found))

    def _tools(self) -> Heuristics:
        self._heuristics = self._heuristics or Heuristics(self.relaxed)
        return self._heuristics

    def _listed(self, plan: Assignment) -> Assignment:
        return plan._replace(designs=self.relaxed.listing.columns_of(plan.designs))

    def _unlisted(self, plan: Assignment) -> Assignment:
        return plan._replace(designs=self.relaxed.listing.designs_of(plan.designs))

    def branch(self, nodes: int) -> None:
        """Branch-and-cut on the options that could beat the best plan: first the likeliest, and then all."""
        has_mixes = self.whole.visits.mixes is not None
        relaxed = self.relaxed
        bounds = relaxed.bound - relaxed.loss
        if not self.is_over and (bounds > self.cutoff).sum() > 2 * SHORTLIST:
            bound = self._tree(relaxed, bounds >= np.sort(bounds)[-SHORTLIST], min(nodes, SHORTLIST_NODES))
            self.bound = self.bound if has_mixes else min(self.bound, bound)
        if self.is_over:
            return
        if has_mixes:
            listing, left_out = Unlisted(self.whole, relaxed).able_to_beat(self.cutoff, MOST_MIXES)
            if left_out > self.cutoff:
                self._branch_on_kinds(min(nodes, KIND_NODES))
                return
            relaxed = relax(self.whole, listing.with_solutions([self.best.designs]), self.best, STEPS)
        bound = self._tree(relaxed, relaxed.bound - relaxed.loss > self.cutoff, nodes)
        self.bound = min(self.bound, max(bound, left_out) if has_mixes else bound)

    def _branch_on_kinds(self, nodes: int) -> None:
        """Branch on single kinds of project, where the mixes that could beat the best plan are too many to list."""
        visits = self.whole.visits
        assert visits.mixes is not None
        if visits.rows_reached @ visits.mixes.usable.sum(axis=1) > MOST_ENTRIES:
            return
        years = self.whole.years_worth_having()
        unfolded = Unfolded(self.whole, years)
        is_kept = years[np.arange(len(years)), self.best.years]
        start = self.best._replace(years=np.where(is_kept, self.best.years, last_in_row(years)))
        search = Search(unfolded.programme, unfolded.unfolded(start), self.tolerance, self.deadline)
        search.relax(3 * STEPS)
        while not search.is_over and search.improve():
            pass
        search.branch(nodes)
        self.offer(unfolded.folded(search.best))
        self.bound = min(self.bound, search.bound)

    def _tree(self, relaxed: Relaxed, kept: Bools, nodes: int) -> float:
        """Return a bound on the plans of listed designs, by a tree on some options and the relaxation for the rest."""
        every = relaxed.options
        best_net = relaxed.best_net
        may_stay = every.is_optional & ((relaxed.bound - best_net > self.cutoff) | (best_net <= 0))
        kept = kept | ((relaxed.loss <= 0) & ~may_stay[every.site])
        options = replace(every.only(kept), is_optional=may_stay)
        of_the_rest = relaxed.bound - np.append(relaxed.loss[~kept], best_net[every.is_optional & ~may_stay]).min(
            initial=np.inf
        )
        visits = relaxed.programme.visits
        sites, _ = np.unique([options.site, options.design], axis=1)
        if visits.rows_reached[sites].sum() > MOST_ENTRIES:
            return np.inf

        def offer(taken: Bools) -> float:
            plan = options.assignment(taken, self.whole.today, np.zeros(0))
            self.offer(plan._replace(designs=relaxed.listing.designs_of(plan.designs)))
            return self.cutoff

        bound = branch_and_cut(
            relaxed.programme,
            options,
            point=relaxed.point,
            offer=offer,
            cutoff=self.cutoff,
            margin=self.cutoff - self.value,
            nodes=nodes,
            seconds=self.deadline - time.perf_counter(),
        )
        return max(bound, float(of_the_rest))

    def report(self, step: str) -> None:
        """Log how far the search is after a step."""
        gain = self.value - self.whole.visits.value_today
        gap = 100 * (self.bound - self.value) / (gain or 1)
        log.debug("  After %s: gap %.3f %% of the gain, %.2f s", step, gap, time.perf_counter() - self._began)
