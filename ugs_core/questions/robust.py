"""The one plan that is best on average over the samples."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.combine import on_average, with_merged_rows
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.problem import BLUR, Plan, Problem
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.robustness import Robustness

MOST_ENTRIES = 16_000_000  # over all samples and boroughs; past this, neighbouring homes are merged
ENTRIES_AT_ONCE = 5_000_000


def robust_plan(
    robustness: Robustness,
    *,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Result:
    """The plan that is best on average over the samples, as the allocation `robust`, with that `objective`."""
    result, count = robustness.result, len(robustness.scenarios)
    setup, outcome, scenario = result.setup, result.outcome(robustness.allocation), result.scenario
    # A gap of the gain makes the solver screen the designs, which spares listing them for every sample.
    gain_gap = 0.5 if scenario.gap_of_gain is None else scenario.gap_of_gain
    solver = Solver(scenario.change(method="cuts", gap_of_gain=gain_gap), None, stop, scheduler)
    groups, versions, plans = _merged_homes(outcome, count), defaultdict[int, list[Problem]](list), dict[int, Plan]()
    for borough, problem in _versions(robustness, (0, 0.4), solver, report):
        designs = outcome.plans[borough].designs
        versions[borough].append(with_merged_rows(problem, groups[borough], designs) if groups else problem)
    while versions:
        report(
            0.4 + 0.3 * len(plans) / len(outcome.plans),
            tr("{count} of {count_2} boroughs", count=len(plans), count_2=len(outcome.plans)),
        )
        some: dict[int, Problem] = {}
        while versions and (len(some) < 2 or sum(p.nearness.nnz for p in some.values()) < ENTRIES_AT_ONCE):
            borough, own = versions.popitem()
            some[borough] = on_average(own)
        plans |= solver.solve(some, {borough: [outcome.plans[borough].designs] for borough in some})
    if groups and scenario.objective == "visits":
        plans = _rescored(robustness, plans, solver, report)
    return replace(result, outcomes={robustness.allocation: outcome, "robust": Outcome(setup, outcome.budgets, plans)})


def _versions(
    robustness: Robustness, span: tuple[float, float], solver: Solver, report: OnProgress
) -> Iterator[tuple[int, Problem]]:
    """Each borough's problem in each sample, within its budget at the stated costs."""
    setup, outcome = robustness.result.setup, robustness.result.outcome(robustness.allocation)
    as_priced = {borough: pose(setup, borough, outcome.budgets[borough]).limits for borough in outcome.plans}
    for fraction, scenario in zip(np.linspace(*span, len(robustness.scenarios)), robustness.scenarios, strict=True):
        solver.check_stop()
        report(fraction, tr("Going through the scenarios"))
        sample = prepare_again(setup, scenario)
        for borough, limits in as_priced.items():
            yield borough, replace(pose(sample, borough, np.inf, outcome.aversion), limits=limits)


def _merged_homes(outcome: Outcome, samples: int) -> dict[int, Ints]:
    """By borough, a group for each row: squares just large enough. Empty if all the rows fit."""
    visits = outcome.setup.planned_on
    homes = {borough: visits.people.of(borough) for borough in outcome.plans}
    by_home = np.diff(visits.nearness.indptr[::AGE_GROUPS])
    entries, step, groups = sum(by_home[own].sum() for own in homes.values()), 40.0, dict[int, Ints]()
    while samples * entries > MOST_ENTRIES and (step := step * 1.2) < 5000:
        entries = 0
        for borough, own in homes.items():
            _, first, square = np.unique(visits.people.xy[own] // step, axis=0, return_index=True, return_inverse=True)
            groups[borough] = (square[:, None] * AGE_GROUPS + np.arange(AGE_GROUPS)).ravel()
            entries += by_home[own][first].sum()
    return groups


def _rescored(robustness: Robustness, plans: dict[int, Plan], solver: Solver, report: OnProgress) -> dict[int, Plan]:
    """On every home. The bounds still hold, and a plan that the merging flattered gives way to the one we had."""
    outcome, worth = robustness.result.outcome(robustness.allocation), {borough: np.zeros(3) for borough in plans}
    for borough, problem in _versions(robustness, (0.7, 1), solver, report):
        values = (
            problem.value(plans[borough].designs),
            problem.value(outcome.plans[borough].designs),
            problem.value_today,
        )
        worth[borough] += np.array(values) / len(robustness.scenarios)
    rescored = {}
    for borough, plan in plans.items():
        ours, before, today = worth[borough].tolist()
        designs, value = (plan.designs, ours) if ours >= before else (outcome.plans[borough].designs, before)
        status = (
            plan.status if plan.bound - value <= solver.scenario.tolerance(value, today) + BLUR * value else "bounded"
        )
        rescored[borough] = Plan(designs, value, max(plan.bound, value), status, plan.seconds, today)
    return rescored
