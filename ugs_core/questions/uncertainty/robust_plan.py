"""Finding the one plan that is best on average over the samples of a stress test."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ugs_core.model.combine import on_average, with_merged_rows
from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import pose, pose_beside
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import tr

MOST_ENTRIES = 16_000_000  # over all samples and boroughs; past this, neighbouring homes are merged
ENTRIES_AT_ONCE = 5_000_000
SMALLEST_SQUARE_METRES = 48.0
LARGEST_SQUARE_METRES = 5000


def robust_plan(robustness: Robustness, runtime: Runtime) -> Result:
    """Return the tested plan and, as the allocation `robust`, the plan that is best on average over the samples.

    The `objective` of the robust plan is that average.
    """
    result = robustness.result
    scenario = result.scenario
    outcome = result.outcome(robustness.allocation)
    groups = _merged_homes(outcome, len(robustness.scenarios))
    versions = defaultdict[int, list[Problem]](list)
    for borough, problem in _versions(robustness, runtime.during(0, 0.4)):
        if groups:
            problem = with_merged_rows(problem, groups[borough], outcome.solutions[borough].designs)
        versions[borough].append(problem)

    # A gap of the gain makes the solver screen the designs, which spares listing them for every sample.
    gain_gap = 0.5 if scenario.gap_of_gain is None else scenario.gap_of_gain
    solver = Solver(scenario, runtime.during(0.4, 0.7)).change(method="cuts", gap_of_gain=gain_gap)
    solutions = _solve_on_average(versions, outcome, solver)
    if groups and scenario.objective == "visits":
        solutions = _on_every_home(robustness, solutions, solver.scenario, runtime.during(0.7, 1))
    robust = AllocationOutcome(outcome.setup, outcome.budgets, solutions)
    return replace(result, outcomes={robustness.allocation: outcome, "robust": robust})


def _versions(robustness: Robustness, runtime: Runtime) -> Iterator[tuple[int, Problem]]:
    """Yield each borough with its problem in each sample. The budget always applies at the stated costs."""
    outcome = robustness.result.outcome(robustness.allocation)
    setup = outcome.setup
    as_stated = {
        borough: pose_beside(setup, borough, outcome.budgets, outcome.aversion, outcome.designs)
        for borough in outcome.solutions
    }
    for number, scenario in enumerate(robustness.scenarios):
        runtime.check_stop()
        runtime.report(number / len(robustness.scenarios), tr("Going through the scenarios"))
        sample = prepare_again(setup, scenario, runtime)
        for borough, stated in as_stated.items():
            problem = pose(sample, borough, np.inf, outcome.aversion)
            problem = replace(problem, constraints=stated.constraints, urgency=stated.urgency)
            yield borough, replace(problem, allowed=stated.allowed, mixes=stated.mixes)


def _solve_on_average(
    versions: dict[int, list[Problem]], outcome: AllocationOutcome, solver: Solver
) -> dict[int, Solution]:
    """Solve each borough's problem averaged over the samples.

    To limit memory, a few boroughs are solved at a time and `versions` is emptied along the way.
    """
    total = len(versions)
    solutions: dict[int, Solution] = {}
    while versions:
        doing = tr("{done} of {total} boroughs", done=len(solutions), total=total)
        solver.runtime.report(len(solutions) / total, doing)
        batch: dict[int, Problem] = {}
        entries = 0
        while versions and (len(batch) < 2 or entries < ENTRIES_AT_ONCE):
            borough, own = versions.popitem()
            batch[borough] = on_average(own)
            entries += batch[borough].nearness.nnz
        solutions |= solver.solve(batch, {borough: [outcome.solutions[borough].designs] for borough in batch})
    return solutions


def _merged_homes(outcome: AllocationOutcome, samples: int) -> dict[int, Ints]:
    """Return, by borough, the group of each row when homes are merged into grid squares.

    The squares are the smallest with which all samples fit in `MOST_ENTRIES`. The result is empty if the samples fit
    without merging.
    """
    visits = outcome.setup.planned_on
    homes = {borough: visits.people.of(borough) for borough in outcome.solutions}
    entries_by_home = np.diff(visits.nearness.indptr[::AGE_GROUPS])
    entries = sum(entries_by_home[own].sum() for own in homes.values())
    groups: dict[int, Ints] = {}
    side = SMALLEST_SQUARE_METRES
    while samples * entries > MOST_ENTRIES and side < LARGEST_SQUARE_METRES:
        entries = 0
        for borough, own in homes.items():
            _, first, square = np.unique(visits.people.xy[own] // side, axis=0, return_index=True, return_inverse=True)
            groups[borough] = by_age_group(square)
            entries += entries_by_home[own][first].sum()
        side *= 1.2
    return groups


def _on_every_home(
    robustness: Robustness, solutions: dict[int, Solution], tolerances: Scenario, runtime: Runtime
) -> dict[int, Solution]:
    """Score the solutions again on the unmerged homes. Their bounds still hold.

    A solution that now scores below the tested plan is replaced by that plan's designs.
    """
    planned = robustness.result.outcome(robustness.allocation).solutions
    means = {borough: np.zeros(3) for borough in solutions}
    for borough, problem in _versions(robustness, runtime):
        values = [
            problem.value(solutions[borough].designs),
            problem.value(planned[borough].designs),
            problem.value_today,
        ]
        means[borough] += np.array(values) / len(robustness.scenarios)

    rescored = {}
    for borough, solution in solutions.items():
        robust_value, planned_value, today = means[borough].tolist()
        designs = solution.designs if robust_value >= planned_value else planned[borough].designs
        value = max(robust_value, planned_value)
        is_within_gap = solution.bound - value <= tolerances.tolerance(value, today) + OBJECTIVE_NOISE * value
        status = solution.status if is_within_gap else Status.BOUNDED
        rescored[borough] = Solution(designs, value, max(solution.bound, value), status, solution.seconds, today)
    return rescored
