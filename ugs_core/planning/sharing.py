"""Boroughs that share the city's limits, by Lagrangian decomposition.

The objective is the boroughs' own, weighted by their people. Each limit gets a price, and each borough is solved alone
with a charge for what it uses. For any prices, the limits' worth plus the boroughs' bounds is a bound on the whole.
Each round also gives every borough one more solution, and the best combination of them within the limits is the plan.
A limit is taken in only once a plan breaks it, and only the boroughs that it bears on are solved again.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ugs_core.model.combine import side_by_side
from ugs_core.model.constraints import Constraints
from ugs_core.model.due import affordable_due, least_designs, requiring
from ugs_core.model.mixes import values_of
from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.planning.city_limits import city_limits, with_crowds, with_limits
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.solve.choice import best_choice
from ugs_core.solve.siting import bound_and_prices, provisional_solution
from ugs_core.utils.arrays import Floats, Ints

ROUNDS = 6
FIRST_STEP = 1.15  # by which a price rises or falls, until the right one is bracketed
PRICE_STEPS = 6  # of the relaxation that gives the first prices
SMALL_ENTRIES = 400_000  # a problem of this size is solved whole if the rounds leave a gap
PART_OF_THE_GAP = 0.7  # that each borough may take


@dataclass(frozen=True, eq=False)
class Sharing:
    """The problems of the boroughs being planned, and the limits that they share."""

    setup: Setup
    budgets: Floats
    problems: Mapping[int, Problem]

    def solve(self, alone: Mapping[int, Solution], solver: Solver | None, starts: list[Ints]) -> Solution | None:
        """The city's designs within the limits; None if the boroughs' own solutions keep to them already.

        With no `solver`, it is a first answer. `starts` are designs of the whole city to begin from.
        """
        began = time.perf_counter()
        setup = self.setup
        designs = setup.sites.today
        for borough, solution in alone.items():
            designs[setup.sites.of(borough)] = solution.designs
        starts = [*starts, designs.copy()]
        known = city_limits(setup, self.budgets)
        taken = replace(known, usage=known.usage[:0], upper=known.upper[:0])
        shared = None
        while True:
            limits = with_crowds(known, setup, designs)
            broken = limits.used(designs) > limits.upper + 1e-10 * limits.scale
            if not broken.any():
                break
            for usage, upper in zip(limits.usage[broken], limits.upper[broken], strict=True):
                taken = taken.plus(usage, upper)
            group = _Group(self, taken)
            shared = group.solve(solver, starts)
            designs[group.sites] = shared.designs
        if shared is None:
            return None

        others = [(self.weight(borough), alone[borough]) for borough in sorted(alone) if borough not in group.boroughs]
        statuses = {shared.status, *(solution.status for _, solution in others)}
        return Solution(
            designs=designs,
            objective=shared.objective + sum(weight * solution.objective for weight, solution in others),
            bound=shared.bound + sum(weight * solution.bound for weight, solution in others),
            status=next(status for status in Status if status in statuses),
            seconds=time.perf_counter() - began,
            today=shared.today + sum(weight * solution.today for weight, solution in others),
        )

    def weight(self, borough: int) -> float:
        """Its part of the people of the boroughs being planned."""
        population = self.setup.scope.population
        return float(population[borough] / (population[self.setup.scope.planned].sum() or 1))


class _Group:
    """The boroughs that some limits bear on."""

    def __init__(self, sharing: Sharing, limits: Constraints) -> None:
        sites = sharing.setup.sites
        self.setup = sharing.setup
        self.limits = limits
        self.boroughs = [borough for borough in sorted(sharing.problems) if limits.usage[:, sites.of(borough)].any()]
        self.sites = np.flatnonzero(np.isin(sites.borough, self.boroughs))
        self.problems = {borough: sharing.problems[borough] for borough in self.boroughs}
        self.weights = {borough: sharing.weight(borough) for borough in self.boroughs}
        self.found: dict[int, dict[bytes, tuple[Ints, float]]] = {borough: {} for borough in self.boroughs}
        whole = side_by_side(list(self.problems.values()), np.array(list(self.weights.values())))
        spacing = None if sites.spacing is None else sites.spacing.at(self.sites)
        self.whole = with_limits(replace(whole, spacing=spacing), limits, self.sites)
        self.least = sites.cheapest.copy()
        if self.whole.urgency is not None:  # the limits decide which replacements fit
            due = affordable_due(self.whole)
            self.whole = requiring(self.whole, due)
            for borough, problem in self.problems.items():
                self.problems[borough] = requiring(problem, due[sites.borough[self.sites] == borough])
            self.least[self.sites] = least_designs(self.whole)

    def solve(self, solver: Solver | None, starts: list[Ints]) -> Solution:
        if solver is None:
            return provisional_solution(self.whole)
        for start in (self.least, *starts):
            for borough in self.boroughs:
                self._keep(borough, start[self.setup.sites.of(borough)])
        solution = self._by_prices(solver, starts[-1][self.sites])
        if solution.status != Status.UNPROVEN:
            return solution
        if self.whole.nearness.nnz <= SMALL_ENTRIES:
            return solver.change(method="cuts").solve({0: self.whole}, {0: [solution.designs]})[0]
        return solution

    def _by_prices(self, solver: Solver, start: Ints) -> Solution:
        scenario = solver.scenario
        gain_gap = None if scenario.gap_of_gain is None else PART_OF_THE_GAP * scenario.gap_of_gain
        tighter = solver.change(gap=PART_OF_THE_GAP * scenario.gap, gap_of_gain=gain_gap, method="cuts")
        bound, prices = bound_and_prices(self.whole, start, PRICE_STEPS)
        prices = prices[-len(self.limits.upper) :]
        today = self.whole.value_today
        too_low = np.zeros(len(prices))
        too_high = np.full(len(prices), np.inf)
        for _ in range(ROUNDS):
            used, priced_bound, timed_out = self._at_prices(prices, tighter)
            bound = min(bound, priced_bound)
            designs, value = self._best_combination()
            if bound <= value * (1 + OBJECTIVE_NOISE) + scenario.tolerance(value, today):
                return Solution(designs, value, max(bound, value), Status.OPTIMAL, 0, today)
            if timed_out:
                return Solution(designs, value, max(bound, value), Status.TIME_LIMIT, 0, today)
            is_over = used > self.limits.upper
            too_low = np.where(is_over, prices, too_low)
            too_high = np.where(is_over, too_high, prices)
            least_price = 0.01 * max(bound - today, 0) / self.limits.scale
            raised = np.maximum(prices * FIRST_STEP, least_price)
            lowered = np.where(too_low > 0, (too_low + too_high) / 2, prices / FIRST_STEP)
            prices = np.where(np.isinf(too_high), raised, lowered)
        return Solution(designs, value, max(bound, value), Status.UNPROVEN, 0, today)

    def _at_prices(self, prices: Floats, solver: Solver) -> tuple[Floats, float, bool]:
        """What the boroughs use of each limit at these prices, the bound that follows, and whether time ran out."""
        sites = self.setup.sites
        cheapest = self.least
        charge = np.tensordot(prices, self.limits.usage, 1)
        unavoidable = values_of(charge, cheapest)
        charged = {}
        for borough, problem in self.problems.items():
            own = sites.of(borough)
            beyond = (charge[own] - unavoidable[own, None]) / max(self.weights[borough], 1e-9)
            charged[borough] = replace(problem, charge=beyond, today=cheapest[own])

        designs = sites.today
        bound = float(prices @ self.limits.upper - unavoidable[self.sites].sum())
        solutions = solver.solve(charged)
        for borough, solution in sorted(solutions.items()):
            designs[sites.of(borough)] = solution.designs
            bound += self.weights[borough] * solution.bound
            self._keep(borough, solution.designs)
        timed_out = any(solution.status == Status.TIME_LIMIT for solution in solutions.values())
        return self.limits.used(designs), bound, timed_out

    def _keep(self, borough: int, designs: Ints) -> None:
        problem = self.problems[borough]
        if problem.permits(designs):
            self.found[borough][designs.tobytes()] = (designs, self.weights[borough] * problem.value(designs))

    def _best_combination(self) -> tuple[Ints, float]:
        """One of each borough's solutions, within the limits."""
        options = [list(self.found[borough].values()) for borough in self.boroughs]
        values = np.full((len(options), max(map(len, options))), np.nan)
        usage = np.zeros((len(self.limits.upper), *values.shape))
        for number, borough in enumerate(self.boroughs):
            own_usage = self.limits.usage[:, self.setup.sites.of(borough)]
            for option, (designs, value) in enumerate(options[number]):
                values[number, option] = value
                usage[:, number, option] = values_of(own_usage, designs).sum(axis=1)
        chosen = best_choice(np.nan_to_num(values), ~np.isnan(values), Constraints(usage, self.limits.upper), gap=0)
        if chosen is None:  # each borough's first solution does only what is required
            chosen = np.zeros(len(options), int)
        designs = np.concatenate([own[option][0] for own, option in zip(options, chosen, strict=True)])
        return designs, float(values_of(values, chosen).sum())
