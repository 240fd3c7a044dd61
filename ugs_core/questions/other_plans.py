"""Plans worth having beside the optimum, on the same budgets: a robust one, and really different ones."""

import threading
from dataclasses import replace

import numpy as np

from ugs_core.basics import limits
from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.combine import on_average
from ugs_core.model.problem import Plan, Problem
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import pose
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.questions.given import scored
from ugs_core.questions.robustness import Robustness

PAIRS_AT_ONCE = 6_000_000
HALVINGS = 4


def robust_plan(
    robustness: Robustness,
    *,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Result:
    """The plan that is best on average over the samples, as the allocation `robust`, with that `objective`."""
    result, count = robustness.result, len(robustness.scenarios)
    setup, outcome = result.setup, result.outcome(robustness.allocation)
    solver = Solver(result.scenario.change(method="cuts"), None, stop, scheduler)
    size = (
        count
        * np.bincount(setup.planned_on.people.home[setup.planned_on.point], minlength=len(setup.scope.names))[
            setup.scope.planned
        ]
    )
    limits.refuse_above(size.max(), limits.PAIRS, "point-site pairs", "Take fewer samples, or set demand = clusters.")
    plans: dict[int, Plan] = {}
    batch = np.cumsum(size) // PAIRS_AT_ONCE  # a few boroughs at a time, for memory's sake
    for boroughs in np.split(np.array(setup.scope.planned), np.flatnonzero(np.diff(batch)) + 1):
        versions: dict[int, list[Problem]] = {borough: [] for borough in boroughs.tolist()}
        for scenario in robustness.scenarios:
            report(len(plans) / len(setup.scope.planned), f"{len(plans)} of {len(setup.scope.planned)} boroughs")
            sample = prepare_again(setup, scenario)
            for borough, problems in versions.items():
                problems.append(pose(sample, borough, outcome.budgets[borough], outcome.aversion))
        hints = {borough: [outcome.plans[borough].designs] for borough in versions}
        plans |= solver.solve({borough: on_average(versions.pop(borough)) for borough in hints}, hints)
    return replace(result, outcomes={robustness.allocation: outcome, "robust": Outcome(setup, outcome.budgets, plans)})


def alternatives(
    result: Result,
    allocation: str | None = None,
    count: int = 3,
    within: float = 0.005,
    *,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Result:
    """Plans `alternative_1` and on, each within `within` of the plan's share and objective in every borough.

    Each keeps as little as it can, to a sixteenth, of the project money of the plan and of the alternatives before it.
    """
    if not (1 <= count <= 10 and 0 <= within <= 1):
        raise InputError(
            f"Asked for {count} alternatives within {within:g}. Ask for 1 to 10, within a share such as 0.005."
        )
    setup, outcome = result.setup, result.outcome(allocation)
    solver = Solver(
        result.scenario.change(gap=max(result.scenario.gap, within / 10), method="cuts"), None, stop, scheduler
    )
    problems = {b: pose(setup, b, outcome.budgets[b], outcome.aversion) for b in setup.scope.planned}
    cities, least = [outcome.designs], _shares(setup, outcome.designs) - within

    def unlike(borough: int, kept: float) -> Problem:
        own, bounded = setup.offer.sites.of(borough), problems[borough].limits
        for earlier in cities:
            overlap = _overlap(setup.offer.sites.cost[own], setup.offer.sites.today[own], earlier[own])
            bounded = bounded.plus(overlap, kept * overlap.max(axis=1).sum())
        return replace(problems[borough], limits=bounded)

    for number in range(count):
        designs, kept = outcome.designs.copy(), dict.fromkeys(problems, 0.5)
        for halving in range(HALVINGS):
            report((number + halving / HALVINGS) / count, f"Looking for alternative {number + 1}")
            found = {
                b: p
                for some in solver.each({b: unlike(b, kept[b]) for b in problems}, optional=True)
                for b, p in some.items()
            }
            for borough in problems:
                near = borough in found and found[borough].objective >= outcome.plans[borough].objective - within
                if near:  # the objective may be another figure, and neighbours may use the borough's parks
                    tried = designs.copy()
                    tried[setup.offer.sites.of(borough)] = found[borough].designs
                    if near := not (_shares(setup, tried) < least).any():
                        designs = tried
                kept[borough] += (-1 if near else 1) / 2 ** (halving + 2)
        if any(np.array_equal(designs, earlier) for earlier in cities):
            break
        cities.append(designs)
    others = {
        f"alternative_{n}": replace(scored(setup, d), budgets=outcome.budgets) for n, d in enumerate(cities[1:], 1)
    }
    return replace(result, outcomes={result.name_of(allocation): outcome, **others})


def _shares(setup: Setup, designs: Ints) -> Floats:
    return np.array([plan.objective for plan in scored(setup, designs).plans.values()])


def _overlap(cost: Floats, today: Ints, earlier: Ints) -> Floats:
    """[site, design]: the earlier plan's project money that a design shares by working on the same site."""
    sites = np.arange(len(today))
    money = np.maximum(cost[sites, earlier] - cost[sites, today], 0)
    return np.asarray(money[:, None] * (np.arange(cost.shape[1]) > today[:, None]))
