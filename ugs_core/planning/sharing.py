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

from ugs_core.model.constraints import Constraints
from ugs_core.model.due import affordable_due
from ugs_core.model.mixes import values_of
from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.planning.city_limits import city_limits, with_crowds
from ugs_core.planning.decomposition import SMALL_ENTRIES, Group, weight_of, within_part_of_the_gap
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.solve.choice import best_choice
from ugs_core.solve.siting import bound_and_prices, provisional_solution
from ugs_core.utils.arrays import Floats, Ints

ROUNDS = 6
FIRST_STEP = 1.15  # by which a price rises or falls, until the right one is bracketed
PRICE_STEPS = 6  # of the relaxation that gives the first prices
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
            search = _Search(self, taken)
            shared = search.solve(solver, starts)
            designs[search.group.sites] = shared.designs
        if shared is None:
            return None

        others = [
            (weight_of(setup, borough), alone[borough]) for borough in sorted(alone) if borough not in search.found
        ]
        statuses = {shared.status, *(solution.status for _, solution in others)}
        return Solution(
            designs=designs,
            objective=shared.objective + sum(weight * solution.objective for weight, solution in others),
            bound=shared.bound + sum(weight * solution.bound for weight, solution in others),
            status=next(status for status in Status if status in statuses),
            seconds=time.perf_counter() - began,
            today=shared.today + sum(weight * solution.today for weight, solution in others),
        )


class _Search:
    """For the boroughs that some limits bear on."""

    def __init__(self, sharing: Sharing, limits: Constraints) -> None:
        sites = sharing.setup.sites
        problems = {
            borough: own for borough, own in sharing.problems.items() if limits.usage[:, sites.of(borough)].any()
        }
        group = Group.of(sharing.setup, problems, limits)
        if group.whole.urgency is not None:  # the limits decide which replacements fit
            group = group.requiring(affordable_due(group.whole))
        self.group = group
        self.limits = replace(limits, usage=limits.usage[:, group.sites])
        self.found: dict[int, dict[bytes, tuple[Ints, float]]] = {borough: {} for borough in group.problems}

    def solve(self, solver: Solver | None, starts: list[Ints]) -> Solution:
        whole = self.group.whole
        if solver is None:
            return provisional_solution(whole)
        starts = [start[self.group.sites] for start in starts]
        for start in (self.group.least, *starts):
            self._keep(start)
        solution = self._by_prices(solver, starts[-1])
        if solution.status != Status.UNPROVEN:
            return solution
        if whole.nearness.nnz <= SMALL_ENTRIES:
            return solver.change(method="cuts").solve({0: whole}, {0: [solution.designs]})[0]
        return solution

    def _by_prices(self, solver: Solver, start: Ints) -> Solution:
        scenario = solver.scenario
        tighter = within_part_of_the_gap(solver, PART_OF_THE_GAP)
        bound, prices = bound_and_prices(self.group.whole, start, PRICE_STEPS)
        prices = prices[-len(self.limits.upper) :]
        today = self.group.whole.value_today
        too_low = np.zeros(len(prices))
        too_high = np.full(len(prices), np.inf)
        for _ in range(ROUNDS):
            charged = self.group.charged(np.tensordot(prices, self.limits.usage, 1), tighter)
            self._keep(charged.designs)
            bound = min(bound, charged.bound + float(prices @ self.limits.upper))
            designs, value = self._best_combination()
            if bound <= value * (1 + OBJECTIVE_NOISE) + scenario.tolerance(value, today):
                return Solution(designs, value, max(bound, value), Status.OPTIMAL, 0, today)
            if charged.timed_out:
                return Solution(designs, value, max(bound, value), Status.TIME_LIMIT, 0, today)
            is_over = self.limits.used(charged.designs) > self.limits.upper
            too_low = np.where(is_over, prices, too_low)
            too_high = np.where(is_over, too_high, prices)
            least_price = 0.01 * max(bound - today, 0) / self.limits.scale
            raised = np.maximum(prices * FIRST_STEP, least_price)
            lowered = np.where(too_low > 0, (too_low + too_high) / 2, prices / FIRST_STEP)
            prices = np.where(np.isinf(too_high), raised, lowered)
        return Solution(designs, value, max(bound, value), Status.UNPROVEN, 0, today)

    def _keep(self, designs: Ints) -> None:
        for borough, problem in self.group.problems.items():
            own = designs[self.group.borough == borough]
            if problem.permits(own):
                self.found[borough][own.tobytes()] = (own, self.group.weights[borough] * problem.value(own))

    def _best_combination(self) -> tuple[Ints, float]:
        """One of each borough's solutions, within the limits."""
        options = [list(own.values()) for own in self.found.values()]
        values = np.full((len(options), max(map(len, options))), np.nan)
        usage = np.zeros((len(self.limits.upper), *values.shape))
        for number, borough in enumerate(self.found):
            own_usage = self.limits.usage[:, self.group.borough == borough]
            for option, (designs, value) in enumerate(options[number]):
                values[number, option] = value
                usage[:, number, option] = values_of(own_usage, designs).sum(axis=1)
        chosen = best_choice(np.nan_to_num(values), ~np.isnan(values), Constraints(usage, self.limits.upper), gap=0)
        if chosen is None:  # each borough's first solution does only what is required
            chosen = np.zeros(len(options), int)
        designs = np.concatenate([own[option][0] for own, option in zip(options, chosen, strict=True)])
        return designs, float(values_of(values, chosen).sum())
