"""Finding the one plan that is best on average over the samples of a stress test."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ugs_core.model.combine import on_average, with_merged_rows
from ugs_core.model.model import Model
from ugs_core.model.people import AGE_GROUPS, by_age_group
from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import model_of, objective_of
from ugs_core.planning.required import Posed, least_plan
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Answer, Solver
from ugs_core.planning.splits import outcome_of
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.linked.fitting import fit
from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import tr

MOST_ENTRIES = 16_000_000  # over all samples and boroughs; past this, neighbouring homes are merged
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
    purse = outcome.purse
    stated = model_of(purse, outcome.aversion)
    parts = tuple(
        part._replace(problem=on_average(versions.pop(borough)))
        for borough, part in zip(outcome.setup.scope.planned, stated.parts, strict=True)
    )
    # It keeps every limit of the plan, at the stated costs, and makes the same replacements first.
    model = replace(stated, allowed=outcome.limits.allowed, mixes=outcome.limits.mixes, parts=parts)
    least = least_plan(model, purse.cost, outcome.plan) or outcome.plan
    solver.runtime.report(0, tr("Planning for the average of the scenarios"))
    answer = solver.best(Posed(model, least), [outcome.plan])
    if groups and scenario.objective == "visits":
        answer = _on_every_home(robustness, model, answer, solver.scenario, runtime.during(0.7, 1))
    robust = outcome_of(purse, model, answer, 0.0)
    return replace(result, outcomes={robustness.allocation: outcome, "robust": robust})


def _versions(robustness: Robustness, runtime: Runtime) -> Iterator[tuple[int, Problem]]:
    """Yield each borough with its problem in each sample."""
    outcome = robustness.result.outcome(robustness.allocation)
    setup = outcome.setup
    for number, scenario in enumerate(robustness.scenarios):
        runtime.check_stop()
        runtime.report(number / len(robustness.scenarios), tr("Going through the scenarios"))
        sample = prepare_again(setup, scenario, runtime)
        for borough in outcome.solutions:
            yield borough, objective_of(sample, borough, outcome.aversion)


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
    robustness: Robustness, model: Model, answer: Answer, tolerances: Scenario, runtime: Runtime
) -> Answer:
    """Score the answer again on the unmerged homes. Its bounds still hold.

    Where it now scores below the tested plan, it takes that plan's works: by borough if those fit, or else in all.
    """
    outcome = robustness.result.outcome(robustness.allocation)
    sites = outcome.setup.sites
    means = {borough: np.zeros(3) for borough in outcome.setup.scope.planned}
    for borough, problem in _versions(robustness, runtime):
        scores = [problem.value(own[sites.of(borough)]) for own in (answer.plan.designs, outcome.designs, sites.today)]
        means[borough] += np.array(scores) / len(robustness.scenarios)
    robust, planned, today = np.transpose(list(means.values()))
    weights = np.array([part.weight for part in model.parts])

    is_kept = robust >= planned
    is_kept_at = np.isin(sites.borough, np.array(list(means))[is_kept])
    plan = fit(model, np.where(is_kept_at, answer.plan.designs, outcome.designs), answer.plan, outcome.plan)
    if plan is None:
        is_kept = np.full(len(weights), weights @ robust >= weights @ planned or not model.permits(outcome.plan))
        plan = answer.plan if is_kept[0] else outcome.plan
    values = np.asarray(np.where(is_kept, robust, planned), float)

    def rescored(solution: Solution, designs: Ints, value: float, today: float) -> Solution:
        is_past_the_gap = solution.bound - value > tolerances.tolerance(value, today) + OBJECTIVE_NOISE * value
        status = Status.BOUNDED if is_past_the_gap else solution.status
        return Solution(designs, value, float(np.maximum(solution.bound, value)), status, solution.seconds, today)

    by_part = zip(answer.parts, (plan.designs[part.sites] for part in model.parts), values, today, strict=True)
    whole = answer.whole and rescored(answer.whole, plan.designs, weights @ values, weights @ today)
    return Answer(plan, [rescored(*own) for own in by_part], whole)
