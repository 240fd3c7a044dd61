"""From each borough's own solution to the city's plan: shared limits, pooled money, and a year for each contract."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.planning.city_limits import beside_others
from ugs_core.planning.decomposition import weight_of
from ugs_core.planning.pooling import pooled
from ugs_core.planning.problems import pose_on
from ugs_core.planning.promises import no_order_of_promises
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.planning.sharing import Sharing
from ugs_core.planning.solving import Solver
from ugs_core.solve.siting import provisional_solution
from ugs_core.utils.arrays import Ints


def needs_settling(setup: Setup) -> bool:
    """Whether anything ties the boroughs' plans together."""
    scenario = setup.scenario
    return bool(scenario.by_contract or scenario.pool_unspent or scenario.new_park_spacing)


def settled(alone: AllocationOutcome, solver: Solver) -> AllocationOutcome:
    """The outcome of boroughs that were solved alone, once they share the city's limits and their spare money."""
    outcome = within_limits(alone, solver)
    if outcome.setup.scenario.pool_unspent:
        outcome = _with_pooled_money(alone, outcome, solver)
    return with_every_year(outcome)


def _problems(outcome: AllocationOutcome) -> dict[int, Problem]:
    return {
        borough: pose_on(outcome.setup, borough, outcome.budgets, outcome.aversion) for borough in outcome.solutions
    }


def within_limits(alone: AllocationOutcome, solver: Solver | None, *starts: Ints) -> AllocationOutcome:
    """The same outcome if it keeps to the city's limits, and else the best that does. With no `solver`, a quick one."""
    setup = alone.setup
    problems = _problems(alone)
    for_visits = {borough: replace(problem, cover=None) for borough, problem in problems.items()}
    shared = Sharing(setup, alone.budgets, for_visits).solve(alone.solutions, solver, list(starts))
    return alone if shared is None else with_shared_solution(alone, problems, shared, solver)


def with_shared_solution(
    alone: AllocationOutcome, problems: Mapping[int, Problem], shared: Solution, solver: Solver | None
) -> AllocationOutcome:
    """The outcome with a solution for visits that the boroughs share."""
    setup = alone.setup
    if setup.scenario.objective == "standard":
        return replace(alone, solutions=_each_on_its_part(alone, problems, shared.designs, solver), in_parts=True)

    solutions = {}
    for borough, problem in problems.items():
        designs = shared.designs[setup.sites.of(borough)]
        seconds = alone.solutions[borough].seconds if alone.solutions else 0.0
        # Only the whole has a bound.
        solutions[borough] = Solution(
            designs, problem.value(designs), np.nan, shared.status, seconds, problem.value_today
        )
    return replace(alone, solutions=solutions, shared_solution=shared)


def _each_on_its_part(
    outcome: AllocationOutcome, problems: Mapping[int, Problem], designs: Ints, solver: Solver | None
) -> dict[int, Solution]:
    """Each borough's solution within the part of the city's limits that it has under these designs."""
    setup = outcome.setup
    parts = {
        borough: beside_others(problem, setup, outcome.budgets, setup.sites.of(borough), designs, alone=False)
        for borough, problem in problems.items()
    }
    if solver is None:
        return {borough: provisional_solution(problem) for borough, problem in parts.items()}
    return solver.solve(parts, {borough: [designs[setup.sites.of(borough)]] for borough in parts})


def _with_pooled_money(alone: AllocationOutcome, outcome: AllocationOutcome, solver: Solver) -> AllocationOutcome:
    """A borough that gains works is planned again. One that only gives keeps its solution, whose bound still holds."""
    setup = outcome.setup
    budgets, designs = pooled(setup, outcome.budgets, outcome.designs, outcome.aversion, solver)
    if np.array_equal(designs, outcome.designs):
        return outcome
    richer = replace(alone, budgets=budgets, moved=budgets - outcome.budgets)
    problems = {}
    hints = {}
    for borough, problem in _problems(richer).items():
        own = setup.sites.of(borough)
        has_more = not np.array_equal(designs[own], outcome.designs[own])
        if has_more or not problem.permits(alone.solutions[borough].designs):
            problems[borough] = problem
            hints[borough] = [designs[own]]
    solutions = {**alone.solutions, **solver.solve(problems, hints)}
    return within_limits(replace(richer, solutions=solutions), solver, designs)


def with_every_year(outcome: AllocationOutcome) -> AllocationOutcome:
    """The outcome without the contracts that fit in no year. Its bounds still hold, so its gap widens."""
    setup = outcome.setup
    if not setup.scenario.by_contract:
        return outcome
    sites = setup.sites
    waiting = setup.design_space.in_scope & (outcome.designs > sites.today) & (outcome.years == 0)
    if not waiting.any():
        return outcome

    cheapest = sites.cheapest
    if (waiting & sites.required).any():  # first without the works that were added to the promises
        waiting = sites.required & (outcome.designs != cheapest) & setup.design_space.in_scope
    if not waiting.any():
        raise no_order_of_promises(setup)
    return with_every_year(_cut_down(outcome, np.where(waiting, cheapest, outcome.designs)))


def _cut_down(outcome: AllocationOutcome, designs: Ints) -> AllocationOutcome:
    setup = outcome.setup
    scenario = setup.scenario

    def lowered(solution: Solution, own: Ints, loss: float) -> Solution:
        objective = solution.objective - loss
        allowance = scenario.tolerance(objective, solution.today) + OBJECTIVE_NOISE * objective
        is_past_it = solution.status == Status.OPTIMAL and solution.bound - objective > allowance
        return replace(
            solution, designs=own, objective=objective, status=Status.UNPROVEN if is_past_it else solution.status
        )

    solutions = {}
    city_loss = 0.0
    for borough, problem in _problems(outcome).items():
        solution = outcome.solutions[borough]
        own = designs[setup.sites.of(borough)]
        loss = problem.objective(solution.designs) - problem.objective(own)
        solutions[borough] = lowered(solution, own, loss)
        city_loss += weight_of(setup, borough) * loss
    city = outcome.city_solution
    shared = outcome.shared_solution
    return replace(
        outcome,
        solutions=solutions,
        city_solution=city and lowered(city, designs[: len(city.designs)], city_loss),
        shared_solution=shared and lowered(shared, designs, city_loss),
        cut_for_years=outcome.cut_for_years + int((designs != outcome.designs).sum()),
    )
