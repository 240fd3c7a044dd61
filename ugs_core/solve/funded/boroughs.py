"""One borough at a time, by the usual methods. Unlike planes and estimates, they see how its works overlap."""

import time
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.constraints import Constraints
from ugs_core.model.due import least_designs
from ugs_core.model.mixes import values_of
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution
from ugs_core.solve.funded.payments import exhausted_sources, most_paid
from ugs_core.solve.funded.search import PaidSearch
from ugs_core.solve.siting import solve
from ugs_core.utils.arrays import Floats, Ints

CUT_ROUNDS = 4
LOOSEST_GAP = 0.5


@dataclass(frozen=True, eq=False)
class Boroughs:
    """`borough` is that of each of the problem's rows. Together they may leave `enough` of the objective."""

    search: PaidSearch
    borough: Ints
    enough: float
    deadline: float

    def bounds(self, charge: Floats) -> Floats:
        """[borough] on its visits less this [site, design] charge."""
        search = self.search
        bounds = np.zeros(search.payers.may_pay.shape[1])
        for borough in np.union1d(self.borough, search.payers.borough).tolist():
            own = search.payers.borough == borough
            least = least_designs(search.problem)[own]
            unavoidable = values_of(charge[own], least)
            free = Constraints(np.zeros((1, *charge[own].shape)), np.ones(1))
            problem = replace(self._part(borough, free), charge=charge[own] - unavoidable[:, None], today=least)
            bounds[borough] = self._solve(problem, least).bound - unavoidable.sum()
        return bounds

    def improve(self) -> None:
        """Plan each again, on all the money and the limits that the others leave."""
        search = self.search
        for borough in np.intersect1d(self.borough, search.payers.borough).tolist():
            own = search.payers.borough == borough
            designs = search.best.designs.copy()
            start = designs[own]
            to_others = np.delete(most_paid(search.payers, designs), borough, axis=1).sum(axis=(1, 2))
            left = np.maximum(search.payers.amount - to_others, 0) * search.payers.may_pay[:, borough].any(axis=1)
            payers = replace(
                search.payers, cost=search.payers.cost[:, own], borough=search.payers.borough[own], amount=left
            )
            constraints = Constraints(payers.cost.sum(axis=0)[None], left.sum(keepdims=True))
            for usage, upper in zip(search.constraints.usage, search.constraints.upper, strict=True):
                if usage[own].any():
                    constraints = constraints.plus(usage[own], upper - values_of(usage, designs)[~own].sum())
            for _ in range(CUT_ROUNDS):
                if not constraints.hold(start):  # by rounding
                    break
                designs[own] = self._solve(self._part(borough, constraints), start).designs
                broken = exhausted_sources(payers, designs[own])
                if not broken:
                    search.consider(designs)
                    break
                for sources in broken:
                    constraints = payers.with_cut(constraints, sources)

    def _part(self, borough: int, constraints: Constraints) -> Problem:
        whole = self.search.problem
        rows = np.flatnonzero(self.borough == borough)
        sites = np.flatnonzero(self.search.payers.borough == borough)
        channels = np.flatnonzero(np.isin(whole.site, sites))
        return Problem(
            weight=whole.weight[rows],
            base=whole.base[rows],
            nearness=whole.nearness[rows][:, channels],
            site=np.searchsorted(sites, whole.site[channels]),
            appeal=whole.appeal[channels],
            allowed=whole.allowed[sites],
            constraints=constraints,
            aversion=whole.aversion,
            spacing=None if whole.spacing is None else whole.spacing.at(sites),
        )

    def _solve(self, problem: Problem, start: Ints) -> Solution:
        gap = min(self.enough / max(self.search.best.value, 1e-300), LOOSEST_GAP)
        return solve(problem, gap, time_limit=max(self.deadline - time.perf_counter(), 0), hints=[start])
