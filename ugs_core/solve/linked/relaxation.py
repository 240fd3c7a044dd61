"""The continuous relaxation of a programme, and from it an upper bound on every plan that takes a given option.

Frank-Wolfe steps look for the best mix of options. Each makes a plane that lies above the visits, and a linear
programme on that plane gives each row a price. No plan within the rows gains more than their worth at those prices,
plus each site's best net gain. A plan that takes a worse option is bounded lower by the difference.

A mix of projects that is not listed has a net gain too, which adds up over its kinds. So each site's best are found
without listing the rest, and the bound holds for them all.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ugs_core.solve.linked.linear import Master
from ugs_core.solve.linked.programme import Assignment, Options, Programme
from ugs_core.solve.many_designs.best_mixes import best_mixes
from ugs_core.solve.many_designs.generation import BEAM, MOST_CELLS, TAKEN, kinds_that_beat
from ugs_core.solve.many_designs.listing import Listing
from ugs_core.solve.many_designs.relaxation import SMALLEST_STEP, Planes, line_search
from ugs_core.utils.arrays import Floats, sum_by


class Plane(NamedTuple):
    """No plan is worth more than `constant`, plus the `net` gains of its options."""

    constant: float
    net: Floats  # [option]
    visits: Floats  # [site, design] the part of that which is the plane's own
    prices: Floats  # [row]


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The relaxation on the listed designs, whose numbers are the listing's columns."""

    listing: Listing
    programme: Programme
    options: Options
    taken: Floats  # [option] the best mix
    plane: Plane  # the one with the lowest bound
    master: Master

    @cached_property
    def best_net(self) -> Floats:
        """[site]"""
        return self.options.best_by_site(self.plane.net)

    @cached_property
    def bound(self) -> float:
        """The bound on the plans of listed designs."""
        return self.plane.constant + float(self.best_net.sum())

    @cached_property
    def loss(self) -> Floats:
        """[option] by how much it lowers the bound."""
        return np.asarray(self.best_net[self.options.site] - self.plane.net)

    @cached_property
    def point(self) -> Floats:
        """[site, design] the best mix, whatever the years."""
        return as_point(self.programme, self.options, self.taken)


def relax(whole: Programme, listing: Listing, start: Assignment, steps: int) -> Relaxed:
    """Take Frank-Wolfe steps from a plan that keeps the rows, and whose designs are listed."""
    programme = whole.listed(listing)
    start = start._replace(designs=listing.columns_of(start.designs))
    options = Options.of(programme)
    taken = options.in_assignment(start).astype(float)
    master = Master(programme, options, taken > 0)
    planes = Planes(programme.visits, programme.visits.allowed)
    position = planes.position(as_point(programme, options, taken))
    linear = programme.linear_gain(start)
    sites = np.arange(len(start.designs))
    found = []
    for _ in range(steps):
        tangent = planes.at(position)
        visits = planes.gains(tangent)
        as_today = visits[sites, programme.today]
        visits = visits - as_today[:, None]
        priced = master.priced(visits[options.site, options.design] + options.gain)
        constant = float(tangent.constants.sum() + as_today.sum()) + programme.worth(priced.prices)
        found.append(Plane(constant, priced.net, visits, priced.prices))

        direction = position.towards(planes.position(as_point(programme, options, priced.taken)))
        rise = float(options.gain @ priced.taken + programme.amount_gains @ priced.amounts) - linear
        step = line_search(planes, tangent, position, direction, rise)
        position = position.moved(direction, step)
        taken += step * (priced.taken - taken)
        linear += step * rise
        if step < SMALLEST_STEP:
            break
    lowest = min(found, key=lambda plane: plane.constant + options.best_by_site(plane.net).sum())
    return Relaxed(listing, programme, options, taken, lowest, master)


def as_point(programme: Programme, options: Options, taken: Floats) -> Floats:
    """Return the [site, design] mix in which each site stays as it is for the part that it does not take."""
    shape = programme.visits.allowed.shape
    point = sum_by(options.site * shape[1] + options.design, taken, shape[0] * shape[1]).reshape(shape)
    point[np.arange(shape[0]), programme.today] += 1 - point.sum(axis=1)
    return point


class Unlisted:
    """The mixes of projects that a relaxation did not list, at its prices."""

    def __init__(self, whole: Programme, relaxed: Relaxed) -> None:
        assert whole.visits.mixes is not None
        self._mixes = whole.visits.mixes
        self._relaxed = relaxed
        self._beats = kinds_that_beat(whole.as_burdens(), self._mixes)
        self._open = whole.open_years.T
        self._net = relaxed.plane.visits[:, : relaxed.listing.width] + whole.net_by_year(relaxed.plane.prices)

    def promising(self) -> tuple[Listing, float]:
        """Return the listing with each site's few best mixes, and a bound on all plans."""
        listing, best = self._above(self._relaxed.best_net, BEAM, TAKEN)[:2]
        return listing, self._relaxed.plane.constant + float(best.sum())

    def able_to_beat(self, cutoff: float, most: int) -> tuple[Listing, float]:
        """Return the listing with up to `most` mixes of a site that could pass the cutoff, and a bound on the rest."""
        most = min(most, max(MOST_CELLS // self._open.size, BEAM))
        best = self._above(self._relaxed.best_net, most, 0)[1]
        bound = self._relaxed.plane.constant + float(best.sum())
        listing, _, beyond = self._above(best - (bound - cutoff), most, most)
        return listing, bound - float((best - beyond).min())

    def _above(self, floor: Floats, most: int, taken: int) -> tuple[Listing, Floats, Floats]:
        """List mixes above a floor. Also return, by site, the most that any can gain, and any that was not found."""
        listing = self._relaxed.listing
        best = floor
        beyond = np.full(len(floor), -np.inf)
        for net, is_open in zip(self._net, self._open, strict=True):
            found = best_mixes(self._mixes, net, np.where(is_open, floor, np.inf), most, self._beats)
            listing = listing.plus([designs[:taken] for designs in found.designs])
            beyond = np.maximum(beyond, np.where(is_open, found.beyond, -np.inf))
            best = np.maximum.reduce([best, found.best, beyond])
        return listing, best, beyond
