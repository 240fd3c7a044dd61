"""Column generation: a large catalogue is solved on the few mixes that can matter, and the others are never listed.

A plane of `relaxation.py`, with its prices, gives each design a net gain. Appeal and costs add up over a mix, so its
net gain does too, and `best_mixes.py` finds a site's best among all. The plane's constant plus every site's best is a
bound on all solutions, and one with a worse mix is bounded lower by the difference. So only the mixes that are near
their site's best can beat a known solution. They are listed and solved; the bound is that solve's, or that of the best
mix left out, whichever is higher.

Where one kind is as good as another in every way, some best solution never has the worse without the better. Only such
solutions are looked at, which spares telling apart the mixes of kinds that are alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.mixes import Mixes, added_by_kind, paid_once
from ugs_core.model.problem import Problem
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs.best_mixes import best_mixes
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.solve.many_designs.relaxation import Relaxed, relax
from ugs_core.solve.presolve import affordable
from ugs_core.utils.arrays import Bools, Floats, Ints

STEPS = 3  # of the relaxation, in each round
BEAM = 24  # partial mixes of a site, while looking for its best
TAKEN = 3  # mixes of a site, in each round
MOST_CELLS = 400_000  # sites × mixes


@dataclass(frozen=True, eq=False)
class Generated:
    """The mixes found so far, and the plane whose bound on all solutions is the lowest."""

    listing: Listing
    bound: float
    relaxed: Relaxed
    reached: Floats  # [site] the most that a design is known to gain on that plane
    mixes: Mixes
    beats: Bools

    def able_to_beat(self, cutoff: float, most: int) -> tuple[Listing, float]:
        """With up to `most` more mixes of each site that could pass the cutoff; and a bound on those left out."""
        net = self.relaxed.net[:, : self.listing.width]
        most = min(most, max(MOST_CELLS // len(net), BEAM))
        better = best_mixes(self.mixes, net, self.reached, most, self.beats)  # a wider beam may lower the bound
        best = np.maximum.reduce([self.reached, better.best, better.beyond])
        bound = self.relaxed.constant + float(best.sum())
        found = best_mixes(self.mixes, net, best - (bound - cutoff), most, self.beats)
        return self.listing.plus(found.designs), bound - float((best - found.beyond).min())


def generate(problem: Problem, hints: Sequence[Ints], rounds: int) -> Generated:
    """List each site's most promising mixes, relax again with them, and so on."""
    assert problem.mixes is not None
    mixes = _within_the_budget(problem, problem.mixes)
    beats = kinds_that_beat(problem, mixes)
    listing = Listing.of(problem.allowed, problem.mixes).with_solutions(hints)
    listed = listing.listed(problem)
    start = listing.columns_of(hints[0]) if hints else Knapsack(listed.constraints, listed.allowed).cheapest()
    point: Floats = np.eye(listing.allowed.shape[1])[start]
    planes = []
    for _ in range(rounds):
        listed = listing.listed(problem)
        allowed = affordable(listed)
        relaxed = relax(listed, allowed, listing.padded(point), STEPS)
        point = relaxed.point
        listed_best = np.where(allowed, relaxed.net, -np.inf).max(axis=1)
        found = best_mixes(mixes, relaxed.net[:, : listing.width], listed_best, BEAM, beats)
        reached = np.maximum(listed_best, found.best)
        bound = relaxed.constant + float(np.maximum(reached, found.beyond).sum())
        planes.append(Generated(listing, bound, relaxed, reached, mixes, beats))
        listing = listing.plus([designs[:TAKEN] for designs in found.designs])
    return replace(min(planes, key=lambda plane: plane.bound), listing=listing)


def _within_the_budget(problem: Problem, mixes: Mixes) -> Mixes:
    """With the rule that no mix costs more than the whole of the first constraint allows."""
    usage = problem.constraints.usage[0]
    need = added_by_kind(usage)
    if (usage < 0).any() or (need[mixes.usable] < 0).any():
        return mixes
    upper = problem.constraints.upper[0] + 1e-9 * problem.constraints.scale[0]
    return mixes.plus(np.maximum(need, 0), upper - paid_once(usage))


def kinds_that_beat(problem: Problem, mixes: Mixes) -> Bools:
    """[site, kind, kind] whether the first can always take the place of the second. Of two alike, the earlier can."""
    burdens = [*added_by_kind(problem.constraints.usage), *mixes.need]
    as_good = np.ones((len(mixes.usable), mixes.count, mixes.count), bool)
    for burden in burdens:
        as_good &= burden[:, :, None] <= burden[:, None, :]
    appeal = added_by_kind(problem.appeal)
    np.logical_and.at(as_good, problem.site, appeal[:, :, None] >= appeal[:, None, :])
    is_free = mixes.usable & ~mixes.required
    is_earlier = np.triu(np.ones((mixes.count, mixes.count), bool), 1)
    beats = as_good & (is_earlier | ~as_good.transpose(0, 2, 1))
    return np.asarray(beats & is_free[:, :, None] & is_free[:, None, :])
