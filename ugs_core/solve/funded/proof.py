"""A bound on all the designs that can be paid for, by outer approximation.

Each borough's visits lie below any of their tangent planes. With the search's prices, the first plane bounds every
solution, and more tightly those that hold a design which pays less than its site's best. The designs that could still
beat a cutoff go into a mixed-integer programme with the payments, in which each borough gains the least of its planes.
Its bound holds for those solutions. Each of its answers adds a plane that touches there, so the bound closes in.
Where works overlap much, planes are loose, and solving each borough alone at the prices gives a better bound.
"""

from dataclasses import replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import values_of
from ugs_core.model.payers import Payers
from ugs_core.model.problem import Problem
from ugs_core.solve.funded.boroughs import Boroughs
from ugs_core.solve.funded.programme import PaidProgramme, Prices
from ugs_core.solve.funded.search import PaidSearch
from ugs_core.solve.many_designs.relaxation import relax, tangent_plane
from ugs_core.utils.arrays import Floats, Ints, sum_by

STEPS = 8  # of the relaxation, towards the first plane
MOST_CANDIDATES = 12_000  # designs beside one of each site


def at_prices(problem: Problem, payers: Payers, prices: Prices, constraints: Constraints) -> Problem:
    """The problem with a charge in the place of its constraints. They stay, never reached, to tell kinds apart."""
    usage = np.concatenate([payers.cost, constraints.usage])
    out_of_reach = np.abs(usage).sum(axis=(1, 2)) * usage.shape[2] + 1
    charge = prices.charge(payers, constraints)
    return replace(problem, constraints=Constraints(usage, out_of_reach), charge=charge, spacing=None)


class Proof:
    """`borough` is that of each of the problem's rows. A site counts for its own borough's rows alone."""

    def __init__(self, search: PaidSearch, borough: Ints, around: Ints) -> None:
        self._search = search
        self._borough = borough
        self._planes: list[tuple[Floats, Floats]] = []
        self._touched: set[bytes] = set()
        problem = search.problem
        charge = search.prices.charge(search.payers, search.constraints)
        free = replace(problem, constraints=Constraints(np.zeros((1, *charge.shape)), np.ones(1)), charge=charge)
        self._add_plane(relax(free, problem.allowed, np.eye(charge.shape[1])[around], STEPS).point)

        constants, gains = self._planes[0]
        net = np.where(problem.allowed, gains - charge, -np.inf)
        best = net.max(axis=1, keepdims=True)
        self.bound = float(constants.sum() + best.sum()) + search.prices.worth(search.payers, search.constraints)
        self._upper_bounds = self.bound - (best - net)  # [site, design]

    def add_bounds_of(self, boroughs: Boroughs, factor: float) -> None:
        """Take in what each borough can gain at a multiple of the prices. With the charge, that is one more plane."""
        search = self._search
        charge = factor * search.prices.charge(search.payers, search.constraints)
        worth = factor * search.prices.worth(search.payers, search.constraints)
        bounds = boroughs.bounds(charge)
        if np.isfinite(bounds).all():
            self._planes.append((bounds, charge))
            self.bound = min(self.bound, float(bounds.sum()) + worth)

    def tighten(self, cutoff: float, enough: float, nodes: int, seconds: float) -> bool:
        """Lower the bound, at most to the cutoff. Returns whether another try has more to go on."""
        search = self._search
        self._touch(search.best.designs)
        too_many = np.sort(self._upper_bounds, axis=None)[: -len(self._upper_bounds) - MOST_CANDIDATES]
        cutoff = too_many.max(initial=cutoff)
        programme, offset = self._programme(cutoff)
        scale = programme.scale
        found = programme.solved(enough * scale, nodes, (cutoff - offset) * scale, seconds)
        self.bound = min(self.bound, offset + found.bound / scale)

        known = len(self._planes) + len(search.constraints.upper)
        for designs in map(programme.designs, found.solutions):
            search.consider(designs)
            self._touch(designs)
        return len(self._planes) + len(search.constraints.upper) > known

    def _programme(self, cutoff: float) -> tuple[PaidProgramme, float]:
        """Its gain is the first plane's, less an offset, and less what each borough lies below that plane."""
        search = self._search
        best = search.best.designs
        candidates = self._upper_bounds > cutoff
        candidates[np.arange(len(best)), best] = True
        site, _ = np.nonzero(candidates)
        borough = search.payers.borough

        def from_the_best(constants: Floats, gains: Floats) -> tuple[Floats, Floats]:
            there = values_of(gains, best)
            return constants + sum_by(borough, there, len(constants)), gains - there[:, None]

        first_constants, first_gains = from_the_best(*self._planes[0])
        programme = search.programme(first_gains, candidates)
        below = programme.columns(-np.ones(len(first_constants)))
        for plane in self._planes[1:]:
            constants, gains = from_the_best(*plane)
            rows = programme.rows(programme.scale * (constants - first_constants))
            programme.enter(rows, below, -1)
            programme.enter(rows[borough[site]], programme.choices, programme.scale * (first_gains - gains)[candidates])
        return programme, float(first_constants.sum())

    def _touch(self, designs: Ints) -> None:
        if designs.tobytes() not in self._touched:
            self._touched.add(designs.tobytes())
            self._add_plane(np.eye(self._upper_bounds.shape[1])[designs])

    def _add_plane(self, point: Floats) -> None:
        problem = self._search.problem
        constants, gains = tangent_plane(problem, problem.allowed, point)
        self._planes.append((sum_by(self._borough, constants, self._search.payers.may_pay.shape[1]), gains))
