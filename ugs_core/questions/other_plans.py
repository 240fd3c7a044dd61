"""Really different plans that do nearly as well on the same budgets."""

import threading
from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.problem import Problem
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.problems import pose
from ugs_core.planning.results.projects import projects_of
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.questions.given import scored

HALVINGS = 4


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
            tr(
                "Asked for {count} alternatives within {within:g}. Ask for 1 to 10, within a share such as 0.005.",
                count=count,
                within=within,
            )
        )
    setup, outcome = result.setup, result.outcome(allocation)
    solver = Solver(
        result.scenario.change(gap=max(result.scenario.gap, within / 10), method="cuts"), None, stop, scheduler
    )
    problems = {b: pose(setup, b, outcome.budgets[b], outcome.aversion) for b in setup.scope.planned}
    cities, least = [outcome.designs], _shares(setup, outcome.designs) - within

    ours = {b: problem.objective(outcome.plans[b].designs) for b, problem in problems.items()}
    overlaps = [_overlap(setup.offer, outcome.designs)]

    def unlike(borough: int, kept: float) -> Problem:
        own, bounded = setup.offer.sites.of(borough), problems[borough].limits
        for overlap in overlaps:
            bounded = bounded.plus(overlap[own], kept * overlap[own].max(axis=1).sum())
        return replace(problems[borough], limits=bounded)

    for number in range(count):
        designs, kept = outcome.designs.copy(), dict.fromkeys(problems, 0.5)
        for halving in range(HALVINGS):
            report((number + halving / HALVINGS) / count, tr("Looking for alternative {number}", number=number + 1))
            found = {
                b: p
                for some in solver.each({b: unlike(b, kept[b]) for b in problems}, optional=True)
                for b, p in some.items()
            }
            for borough in problems:
                near = borough in found and found[borough].objective >= ours[borough] - within
                if near:  # the objective may be another figure, and neighbours may use the borough's parks
                    tried = designs.copy()
                    tried[setup.offer.sites.of(borough)] = found[borough].designs
                    if near := not (_shares(setup, tried) < least).any():
                        designs = tried
                kept[borough] += (-1 if near else 1) / 2 ** (halving + 2)
        if any(np.array_equal(designs, earlier) for earlier in cities):
            break
        cities.append(designs)
        overlaps.append(_overlap(setup.offer, designs))
    others = {
        f"alternative_{n}": replace(scored(setup, d), budgets=outcome.budgets) for n, d in enumerate(cities[1:], 1)
    }
    return replace(result, outcomes={result.name_of(allocation): outcome, **others})


def _shares(setup: Setup, designs: Ints) -> Floats:
    return np.array([plan.objective for plan in scored(setup, designs).plans.values()])


def _overlap(offer: Offer, earlier: Ints) -> Floats:
    """[site, design]: the money of the earlier plan's projects that a design repeats."""
    overlap = np.zeros(offer.sites.cost.shape)
    for project in projects_of(offer, earlier).itertuples():
        overlap[project.site, offer.menus[project.site].alike(project.project)] += max(project.cost, 0)
    return overlap
