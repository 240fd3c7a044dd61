"""Some boroughs as one problem, and a bound on it from solving each alone with a charge for what they share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ugs_core.model.combine import side_by_side
from ugs_core.model.constraints import Constraints
from ugs_core.model.due import least_designs, requiring
from ugs_core.model.mixes import values_of
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Status
from ugs_core.planning.city_limits import with_limits
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.utils.arrays import Bools, Floats, Ints

SMALL_ENTRIES = 400_000  # a problem of this size is solved whole if prices leave a gap


class Charged(NamedTuple):
    designs: Ints
    bound: float  # on the objective less the charge
    timed_out: bool


@dataclass(frozen=True, eq=False)
class Group:
    """The objective is the boroughs' own, weighted by their people. Arrays by site have only the group's."""

    problems: Mapping[int, Problem]  # by borough, in order
    weights: Mapping[int, float]
    sites: Ints  # their numbers in the city
    borough: Ints  # [site]
    whole: Problem  # whose last constraints are the limits that they share

    @classmethod
    def of(cls, setup: Setup, problems: Mapping[int, Problem], limits: Constraints) -> "Group":
        problems = dict(sorted(problems.items()))
        weights = {borough: weight_of(setup, borough) for borough in problems}
        sites = np.flatnonzero(np.isin(setup.sites.borough, list(problems)))
        whole = side_by_side(list(problems.values()), np.array(list(weights.values())))
        spacing = None if setup.sites.spacing is None else setup.sites.spacing.at(sites)
        whole = with_limits(replace(whole, spacing=spacing), limits, sites)
        return cls(problems, weights, sites, setup.sites.borough[sites], whole)

    def requiring(self, kinds: Bools) -> "Group":
        """With these [site, kind] replacements required."""
        problems = {borough: requiring(own, kinds[self.borough == borough]) for borough, own in self.problems.items()}
        return replace(self, problems=problems, whole=requiring(self.whole, kinds))

    @cached_property
    def least(self) -> Ints:
        return least_designs(self.whole)

    def charged(self, charge: Floats, solver: Solver) -> Charged:
        """Each borough's best designs under a [site, design] charge."""
        unavoidable = values_of(charge, self.least)
        problems = {}
        for borough, problem in self.problems.items():
            own = self.borough == borough
            beyond = (charge[own] - unavoidable[own, None]) / max(self.weights[borough], 1e-9)
            problems[borough] = replace(problem, charge=beyond, today=self.least[own])
        solutions = dict(sorted(solver.solve(problems).items()))
        bound = sum(self.weights[borough] * solution.bound for borough, solution in solutions.items())
        return Charged(
            designs=np.concatenate([solution.designs for solution in solutions.values()]),
            bound=bound - float(unavoidable.sum()),
            timed_out=any(solution.status == Status.TIME_LIMIT for solution in solutions.values()),
        )


def weight_of(setup: Setup, borough: int) -> float:
    """Its part of the people of the boroughs being planned, as the objective counts them."""
    population = setup.borough_weights
    return float(population[borough] / (population[setup.scope.planned].sum() or 1))


def within_part_of_the_gap(solver: Solver, part: float) -> Solver:
    scenario = solver.scenario
    gain_gap = None if scenario.gap_of_gain is None else part * scenario.gap_of_gain
    return solver.change(gap=part * scenario.gap, gap_of_gain=gain_gap, method="cuts")
