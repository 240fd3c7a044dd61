"""A programme taken apart by borough (Lagrangian decomposition).

A row that bears on one borough stays in that borough's programme. A row that bears on several gets a price, and each
borough pays for what it uses. Residents who reach the choices of several boroughs are replaced by a plane above their
visits. Both changes can only raise the value of a plan that keeps the rows. So the shared rows' worth, the plane's
constant and the boroughs' own bounds add up to a bound on the whole.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.problem import Problem
from ugs_core.solve.linked.programme import SHARED, Assignment, Options, Programme
from ugs_core.solve.linked.relaxation import Relaxed
from ugs_core.solve.many_designs.branch_and_bound import BranchAndBound
from ugs_core.solve.many_designs.relaxation import Planes
from ugs_core.solve.many_designs.screening import screen
from ugs_core.utils.arrays import Bools, Floats, Ints, common_value


class Boroughs:
    """The boroughs of a programme that have anything to choose."""

    def __init__(self, whole: Programme, relaxed: Relaxed) -> None:
        """The plane for the residents whom boroughs share touches at the relaxation's best mix."""
        self._relaxed = relaxed
        self._whole = whole
        self._is_open = whole.has_works
        self.numbers: list[int] = np.union1d(whole.borough[self._is_open], whole.amount_borough).tolist()
        self.is_shared = whole.row_borough == SHARED  # [row]

    @cached_property
    def _home_borough(self) -> Ints:
        """[row of visits] the one borough whose choices it reaches, or `SHARED`."""
        visits = self._whole.visits
        near = visits.nearness
        counts = self._is_open[visits.site][near.indices]
        row = np.repeat(np.arange(near.shape[0]), np.diff(near.indptr))[counts]
        borough = self._whole.borough[visits.site][near.indices[counts]]
        return common_value(row, borough, near.shape[0], SHARED)

    @cached_property
    def _apart(self) -> tuple[Programme, dict[int, Problem], float]:
        """The programme with that plane as a linear gain, each borough's own visits, and the plane's constant."""
        whole = self._whole
        relaxed = self._relaxed
        shared_visits = _of_rows(relaxed.programme.visits, self._home_borough == SHARED)
        planes = Planes(shared_visits, shared_visits.allowed)
        plane = planes.at(planes.position(relaxed.point))
        gains = planes.gains(plane)[:, : relaxed.listing.width]
        as_today = gains[np.arange(len(gains)), whole.today]
        visits = {
            borough: self._visits(borough, self._home_borough == borough, whole.today) for borough in self.numbers
        }
        constant = float(plane.constants.sum() + as_today.sum())
        return whole.gaining(gains - as_today[:, None]) if gains.any() else whole, visits, constant

    def at_prices(self, prices: Floats) -> tuple[dict[int, Programme], float]:
        """Return each borough's programme, and the constant that their values add up with."""
        whole = self._whole
        with_the_plane, visits, constant = self._apart
        prices = prices * self.is_shared
        priced = with_the_plane.at_prices(prices)
        programmes = {
            borough: priced.only(borough, own, whole.row_borough == borough, whole.upper)
            for borough, own in visits.items()
        }
        return programmes, float(prices @ whole.limit) + constant

    @cached_property
    def unpriced(self) -> dict[int, Programme]:
        return self.at_prices(np.zeros(len(self.is_shared)))[0]

    @property
    def constant(self) -> float:
        """What the unpriced values add up with."""
        return self._apart[2]

    def beside_the_others(self, borough: int, plan: Assignment) -> Programme:
        """Return one borough's programme on what the others leave, while they keep their part of this plan."""
        whole = self._whole
        own = self.part_of(plan, borough)
        others = self.joined(
            plan, borough, Assignment(whole.today[whole.sites_of(borough)], own.years, 0 * own.amounts)
        )
        left = whole.upper - whole.matrix @ whole.cells(others) - whole.paying @ others.amounts
        reaches = whole.visits.nearness @ (whole.borough[whole.visits.site] == borough).astype(float) > 0
        visits = self._visits(borough, reaches, plan.designs)
        return whole.only(borough, visits, self.is_shared | (whole.row_borough == borough), left)

    def part_of(self, plan: Assignment, borough: int) -> Assignment:
        sites = self._whole.sites_of(borough)
        return Assignment(plan.designs[sites], plan.years[sites], plan.amounts[self._whole.amount_borough == borough])

    def joined(self, plan: Assignment, borough: int, part: Assignment) -> Assignment:
        """Return the plan with one borough's part replaced."""
        designs = plan.designs.copy()
        years = plan.years.copy()
        amounts = plan.amounts.copy()
        sites = self._whole.sites_of(borough)
        designs[sites] = part.designs
        years[sites] = part.years
        amounts[self._whole.amount_borough == borough] = part.amounts
        return Assignment(designs, years, amounts)

    def _visits(self, borough: int, rows: Bools, designs: Ints) -> Problem:
        """Return the visits of some rows as one borough's problem, while the other sites have these designs."""
        visits = _of_rows(self._whole.visits, rows).with_choices_at(self._whole.borough == borough, designs)
        sites = self._whole.sites_of(borough)
        allowed = visits.allowed[sites]
        return Problem(
            weight=visits.weight,
            base=visits.base,
            nearness=visits.nearness,
            site=visits.site - sites.start,
            appeal=visits.appeal,
            allowed=allowed,
            constraints=Constraints.none(allowed.shape),
            aversion=visits.aversion,
            today=self._whole.today[sites],
            mixes=None if visits.mixes is None else visits.mixes.at(sites),
        )


def _of_rows(visits: Problem, rows: Bools) -> Problem:
    kept = np.flatnonzero(rows)
    return replace(visits, weight=visits.weight[kept], base=visits.base[kept], nearness=visits.nearness[kept])


def solve_plainly(programme: Programme, start: Assignment, slack: float, deadline: float) -> tuple[Assignment, float]:
    """Return the best plan of a programme that has no amounts, and a bound, by the methods for one problem.

    Each option becomes a design of its own. Those methods are far quicker than a tree where the rows are few.
    """
    options = Options.of(programme)
    sites = np.arange(len(programme.today))
    column = 1 + np.arange(len(options.site)) - np.searchsorted(options.site, options.site)
    shape = (len(sites), column.max(initial=0) + 1)

    def table(values: np.ndarray, as_today: np.ndarray | float) -> np.ndarray:
        laid_out = np.zeros((*values.shape[:-1], *shape), values.dtype)
        laid_out[..., 0] = as_today
        laid_out[..., options.site, column] = values
        return laid_out

    designs = table(options.design, programme.today)
    visits = programme.visits
    rows = np.unique(options.usage.indices)
    usage = table(options.usage[rows].toarray(), 0)
    problem = replace(
        visits,
        appeal=np.take_along_axis(visits.appeal, designs[visits.site], 1),
        allowed=table(np.ones(len(column), bool), options.is_optional),
        constraints=Constraints(usage, programme.upper[rows]) if len(rows) else Constraints.none(shape),
        charge=table(-options.gain, 0),
        today=None,
    )
    first = (table(options.in_assignment(start), 0)).argmax(axis=1)
    found = screen(problem, [first])
    search = BranchAndBound(problem, first if found.designs is None else found.designs, lambda _: slack, deadline)
    search.run(found)
    return options.assignment(search.designs[options.site] == column, programme.today, start.amounts), search.bound
