"""Good plans without a proof: the relaxation rounded, and the best few changes to a plan.

Both go by each option's estimated gain, with the other sites as they are in some plan. Nothing here gives a bound, so
nothing here can make a proof wrong.
"""

from typing import NamedTuple

import numpy as np

from ugs_core.solve.evaluation import EstimatingEvaluator
from ugs_core.solve.linked.linear import WHOLE, Priced, Settlement, best_whole
from ugs_core.solve.linked.packing import Packing
from ugs_core.solve.linked.programme import Assignment
from ugs_core.solve.linked.relaxation import Relaxed
from ugs_core.utils.arrays import Floats, Ints

NEAR_MISSES = 500  # works that rounding tries beyond the relaxation's own
CHANGES = 100  # works beyond the relaxation's own, among which a better plan is sought


class _Estimate(NamedTuple):
    gains: Floats  # [option]
    priced: Priced  # the relaxation on those gains
    loss: Floats  # [option] against its site's best, at those prices


class Heuristics:
    """Plans are given and returned by the relaxation's columns. Those returned have no amounts yet."""

    def __init__(self, relaxed: Relaxed) -> None:
        self._relaxed = relaxed
        self._programme = relaxed.programme
        self._options = relaxed.options
        self._evaluator = EstimatingEvaluator(relaxed.programme.visits)
        self._works = self._options.site * relaxed.point.shape[1] + self._options.design  # [option] whatever its year

    def rounded(self, least: Assignment) -> Assignment:
        """Return the relaxation's works, once the largest are settled, with all else that then fits.

        If those leave no year for one that is required, works are added to the `least` plan instead.
        """
        options = self._options
        programme = self._programme
        gains, priced, loss = self._estimate(self._relaxed.point.argmax(axis=1))
        likeliest = self._first_of_each_works(np.lexsort((loss, -priced.taken)))
        likeliest = likeliest[: np.count_nonzero(priced.taken) + NEAR_MISSES]
        self._relaxed.master.take(np.isin(self._works, self._works[priced.taken > 0]))
        taken, amounts = self._relaxed.master.dived(options.sizes(programme))
        whole = options.assignment(taken > WHOLE, programme.today, amounts)
        only_required = whole._replace(
            designs=np.where(whole.designs != programme.today, least.designs, programme.today)
        )
        settlement = Settlement(programme)
        packings = (self._with_all_required(own, least, settlement) for own in (whole, only_required))
        packing = next(filter(None, packings), None) or Packing(programme, least, settlement)

        gained = np.zeros(len(least.designs))
        is_in = options.design == packing.designs[options.site]
        gained[options.site[is_in]] = gains[is_in]
        in_the_dive = np.lexsort((-gains, -taken.round(3)))[: np.count_nonzero(taken > 1e-3)]
        for option in [*in_the_dive.tolist(), *likeliest.tolist()]:
            site = options.site[option]
            if gains[option] > gained[site] and packing.take(site, options.design[option], [options.year[option]]):
                gained[site] = gains[option]
        return packing.assignment

    def _with_all_required(self, start: Assignment, least: Assignment, settlement: Settlement) -> Packing | None:
        """Return a packing of these works and of the `least` plan's at the other sites, or None if they do not fit."""
        packing = Packing(self._programme, start, settlement)
        waiting = np.flatnonzero((start.designs == self._programme.today) & ~self._options.is_optional)
        do_fit = all(packing.take(site, least.designs[site]) for site in waiting.tolist())
        return packing if do_fit and settlement.settled(packing.assignment) else None

    def improved(self, best: Assignment, around: Ints, enough: float, seed: int) -> Assignment | None:
        """Return the plan of most estimated gain among the best plan's options, some designs, and the likeliest others.

        Gains are estimated beside the designs `around`, which need not keep the rows.
        """
        options = self._options
        gains, priced, loss = self._estimate(around)
        taken = options.in_assignment(best)
        by_loss = np.argsort(loss, kind="stable")
        by_loss = by_loss[~np.isin(self._works[by_loss], self._works[priced.taken > WHOLE])]
        likeliest = self._first_of_each_works(by_loss)[:CHANGES]
        among = taken | (priced.taken > 1 - WHOLE)
        among |= np.isin(self._works, self._works[likeliest]) & (loss <= loss[likeliest].max(initial=0))
        is_around = options.design == around[options.site]
        least_loss = np.full(len(around), np.inf)
        np.minimum.at(least_loss, options.site[is_around], loss[is_around])
        among |= is_around & (loss <= least_loss[options.site] + 1e-9 * np.abs(gains))
        some = options.only(among)
        found = best_whole(self._programme, some, gains[among], start=taken[among], enough=enough, nodes=1, seed=seed)
        return None if found.taken is None else some.assignment(found.taken, self._programme.today, np.zeros(0))

    def _estimate(self, designs: Ints) -> _Estimate:
        options = self._options
        worth = self._evaluator.trial(designs).worth
        as_today = worth[options.site, self._programme.today[options.site]]
        gains = worth[options.site, options.design] - as_today + options.gain
        priced = self._relaxed.master.priced(gains)
        return _Estimate(gains, priced, options.best_by_site(priced.net)[options.site] - priced.net)

    def _first_of_each_works(self, order: Ints) -> Ints:
        return np.asarray(order[np.sort(np.unique(self._works[order], return_index=True)[1])])
