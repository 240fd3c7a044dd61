"""The search for a programme's best plan, and for a bound that proves it.

Every plan that is kept has had its rows and its value worked out again from the programme. The bound is the least of
those of the relaxation, of the boroughs and of branch-and-cut, each of which holds for all plans.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ugs_core.model.solution import OBJECTIVE_NOISE
from ugs_core.solve.evaluation import EstimatingEvaluator
from ugs_core.solve.linked.boroughs import Boroughs
from ugs_core.solve.linked.fitting import Fitting
from ugs_core.solve.linked.linear import Settlement, best_whole
from ugs_core.solve.linked.packing import Packing
from ugs_core.solve.linked.programme import Assignment, Options, Programme
from ugs_core.solve.linked.relaxation import Relaxed, Unlisted, relax
from ugs_core.solve.linked.tree import branch_and_cut
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.utils.arrays import Bools, Floats, Ints

STEPS = 8  # of the relaxation
QUICK_STEPS = 3
LISTING_ROUNDS = 3
NEAR_MISSES = 400  # options that rounding tries beyond the relaxation's own
CHANGES = 250  # options among which an improvement is sought
SHORTLIST = 120  # options of a first tree, whose plan lets the second do with fewer
MOST_MIXES = 512  # of one site, in a tree
MOST_ENTRIES = 24_000_000  # of a tree's listed visits
SMALL = 60  # sites; a programme of no more goes to a tree whole
BOROUGH_NODES = 300
BOROUGHS_PART = 0.3  # of the tolerance, that the boroughs' own trees may leave

log = logging.getLogger(__name__)


class Search:
    """It starts from a plan that keeps the rows. `best` is the best one so far, and `bound` is above them all."""

    def __init__(
        self, whole: Programme, start: Assignment, tolerance: Callable[[float], float], deadline: float
    ) -> None:
        self.whole = whole
        self.tolerance = tolerance
        self.deadline = deadline
        self.best = start
        self.value = whole.value(start)
        self.bound = np.inf
        self._start = start
        self._settlement = Settlement(whole)
        self.relaxed: Relaxed

    @property
    def cutoff(self) -> float:
        """What is worth no more than this needs no look."""
        return self.value + max(0.99 * self.tolerance(self.value), 0.01 * OBJECTIVE_NOISE * abs(self.value))

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.value + OBJECTIVE_NOISE * abs(self.value) + self.tolerance(self.value)

    @property
    def is_over(self) -> bool:
        return self.is_proven or time.perf_counter() > self.deadline

    def offer(self, plan: Assignment | None) -> bool:
        """Keep a plan if some amounts make it keep the rows and beat the best so far. Return whether it is kept."""
        settled = None if plan is None else self._settlement.settled(plan)
        if settled is None or (value := self.whole.value(settled)) <= self.value:
            return False
        self.best = settled
        self.value = value
        return True

    def offer_works(self, designs: Ints) -> bool:
        """Offer these designs, in whatever years can be found for them."""
        return self.whole.visits.permits(designs) and self.offer(Fitting(self.whole, designs).any())

    def relax(self, steps: int) -> None:
        """Lower the bound to the relaxation's. In a large catalogue, list the mixes that it favours."""
        visits = self.whole.visits
        listing = Listing.of(visits.allowed, visits.mixes).with_solutions([self._start.designs, self.best.designs])
        for _ in range(0 if visits.mixes is None else LISTING_ROUNDS):
            listing, _ = Unlisted(self.whole, relax(self.whole, listing, self.best, QUICK_STEPS)).promising()
        self.relaxed = relax(self.whole, listing, self.best, steps)
        bound = self.relaxed.bound if visits.mixes is None else Unlisted(self.whole, self.relaxed).promising()[1]
        self.bound = min(self.bound, bound)

    def round(self) -> None:
        """Add the relaxation's options to the first plan, the surest first, and then those that nearly pay."""
        relaxed = self.relaxed
        options = relaxed.options
        designs = relaxed.listing.designs[options.site, options.design]
        gains = relaxed.plane.visits[options.site, options.design] + options.gain
        in_any_year = relaxed.point[options.site, options.design]
        order = np.lexsort((relaxed.loss, -relaxed.taken.round(3), -in_any_year.round(3)))
        _, first = np.unique((options.site * relaxed.point.shape[1] + options.design)[order], return_index=True)
        order = order[np.sort(first)]
        order = order[gains[order] > 0][
            : np.count_nonzero(relaxed.point[options.site[order], options.design[order]]) + NEAR_MISSES
        ]

        packing = Packing(self.whole, self._start, self._settlement)
        gained = np.full(len(self.whole.today), -np.inf)
        is_chosen = in_any_year[order] >= 0.5
        for option in [*order[is_chosen].tolist(), *order.tolist()]:
            site = options.site[option]
            if gains[option] > gained[site] and packing.take(site, int(designs[option]), [options.year[option]]):
                gained[site] = gains[option]
        self.offer(packing.assignment)

    def improve(self, *others: Ints, enough: float = 0.05, nodes: int = 1) -> bool:
        """Make the best few changes to the best plan, by their estimated gains. Return whether that helped.

        The designs of some `others` are among the changes. It stops within `enough` of the tolerance.
        """
        listing = self.relaxed.listing.with_solutions([self.best.designs, *others])
        programme = self.whole.listed(listing)
        options = self.relaxed.options if listing.mixes is None else Options.of(programme)
        best = self.best._replace(designs=listing.columns_of(self.best.designs))
        evaluator = self._evaluator if listing.mixes is None else EstimatingEvaluator(programme.visits)
        by_design = evaluator.trial(best.designs).worth
        gains = by_design[options.site, options.design] - by_design[options.site, programme.today[options.site]]
        gains += options.gain
        net = gains - self.relaxed.plane.prices @ options.usage
        taken = options.in_assignment(best)
        net_now = np.bincount(options.site[taken], net[taken], len(best.designs))

        is_another = options.design != best.designs[options.site]
        promise = np.where(is_another, net - net_now[options.site], -np.inf)
        promise = np.where(taken & options.is_optional[options.site], -net, promise)  # of dropping it
        among = np.zeros(len(net), bool)
        among[np.argsort(-promise, kind="stable")[:CHANGES]] = True
        for designs in others:
            columns = listing.columns_of(designs)
            among |= (columns != best.designs)[options.site] & (taken | (options.design == columns[options.site]))
        may_change = np.bincount(options.site[among], minlength=len(best.designs)) > 0
        among |= taken | (~is_another & may_change[options.site])
        some = replace(options.only(among), is_optional=options.is_optional & may_change)
        slack = enough * self.tolerance(self.value)
        found = best_whole(programme, some, gains[among], start=taken[among], enough=slack, nodes=nodes).taken
        return found is not None and self._offer_options(listing, some, found)

    @cached_property
    def _evaluator(self) -> EstimatingEvaluator:
        return EstimatingEvaluator(self.whole.visits)

    def _offer_options(self, listing: Listing, options: Options, taken: Bools) -> bool:
        plan = options.assignment(taken, self.whole.today, np.zeros(0))
        return self.offer(plan._replace(designs=listing.designs_of(plan.designs)))

    def branch(self, nodes: int) -> None:
        """Branch-and-cut on the options that could beat the best plan: first the likeliest, and then all."""
        for most in (SHORTLIST, None):
            if self.is_over:
                return
            relaxed = self.relaxed
            left_out = -np.inf
            if self.whole.visits.mixes is not None and most is None:
                listing, left_out = Unlisted(self.whole, relaxed).able_to_beat(self.cutoff, MOST_MIXES)
                relaxed = relax(self.whole, listing.with_solutions([self.best.designs]), self.best, STEPS)
            elif self.whole.visits.mixes is not None:
                left_out = np.inf
            bounds = relaxed.bound - relaxed.loss
            kept = bounds > self.cutoff
            if most is not None:
                if kept.sum() <= 2 * most and self.whole.visits.mixes is None:
                    continue
                kept &= bounds >= np.sort(bounds)[-most:][0]
            self.bound = min(
                self.bound, max(self._tree(relaxed, kept, nodes if most is None else min(nodes, 100)), left_out)
            )

    def _tree(self, relaxed: Relaxed, kept: Bools, nodes: int) -> float:
        """Return a bound on the plans of listed designs, by a tree on some options and the relaxation for the rest."""
        every = relaxed.options
        best_net = relaxed.best_net
        kept = (
            kept
            | (relaxed.loss <= 0) & (best_net[every.site] != 0)
            | (relaxed.loss <= 0) & ~every.is_optional[every.site]
        )
        may_stay = every.is_optional & (relaxed.bound - best_net > self.cutoff) | every.is_optional & (best_net <= 0)
        options = replace(every.only(kept), is_optional=may_stay)
        losses = np.append(relaxed.loss[~kept], best_net[every.is_optional & ~may_stay])
        of_the_rest = relaxed.bound - losses.min(initial=np.inf)
        visits = relaxed.programme.visits
        designs = np.unique(options.site * visits.allowed.shape[1] + options.design) // visits.allowed.shape[1]
        if visits.rows_reached[designs].sum() > MOST_ENTRIES:
            return np.inf

        def offer(taken: Bools) -> float:
            self._offer_options(relaxed.listing, options, taken)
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
        return max(bound, of_the_rest)

    def report(self, step: str) -> None:
        gain = self.value - self.whole.visits.value_today
        log.debug(
            "%s: gain %.7g, gap %.3f %%, %.2f",
            step,
            gain,
            100 * (self.bound - self.value) / (gain or 1),
            time.perf_counter() - self.deadline + 300,
        )

    def prove(self) -> None:
        """Improve the plan and lower the bound until they meet, time runs out, or nothing is left to try."""
        boroughs = Boroughs(self.whole)
        if not self.is_over:
            self.improve()
            self.report("improved")
        if len(boroughs.numbers) > 1 and len(np.unique(self.relaxed.options.site)) > SMALL:
            prices = self.relaxed.plane.prices
            for part in (BOROUGHS_PART, BOROUGHS_PART / 3):
                if self.is_over:
                    return
                wanted = self._bound_by(boroughs, prices, part)
                self.report("boroughs")
                if not self.is_over and not self.offer_works(wanted.designs):
                    self.improve(wanted.designs)
                self.report("recombined")
                while not self.is_over and self.improve():
                    self.report("improved")
                if not self.is_over:
                    self._each_again(boroughs, part)
                    self.report("each again")
        self.branch(-1)
        self.report("branched")

    def _bound_by(self, boroughs: Boroughs, prices: Floats, part: float) -> Assignment:
        """Lower the bound to that of the boroughs at these prices, and return what they then want."""
        programmes, bound = boroughs.at_prices(prices, self.relaxed)
        wanted = self.best
        for borough, programme in programmes.items():
            search = self._of_borough(programme, boroughs.part_of(self.best, borough), part / len(programmes))
            bound += max(search.bound, search.value)
            wanted = boroughs.joined(wanted, borough, search.best)
        self.bound = min(self.bound, bound)
        return wanted

    def _each_again(self, boroughs: Boroughs, part: float) -> None:
        """Solve each borough in turn on what the others leave."""
        for borough in boroughs.numbers:
            if self.is_over:
                return
            programme = boroughs.beside_the_others(borough, self.best)
            search = self._of_borough(programme, boroughs.part_of(self.best, borough), part / len(boroughs.numbers))
            self.offer(boroughs.joined(self.best, borough, search.best))

    def _of_borough(self, programme: Programme, start: Assignment, part: float) -> "Search":
        slack = part * self.tolerance(self.value)
        search = Search(programme, start, lambda _: slack, self.deadline)
        search.offer(start)  # its amounts may do better at these prices
        search.relax(STEPS)
        search.branch(BOROUGH_NODES)
        return search
