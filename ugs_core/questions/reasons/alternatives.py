"""Finding substantially different plans that do nearly as well on the same budgets."""

from dataclasses import replace

import numpy as np

from ugs_core.model.due import with_due_first
from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.problems import pose_beside
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.projects import projects_of
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.given.scoring import scored, shares_by_borough
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress

HALVINGS = 4


def alternatives(result: Result, allocation: str | None, count: int, within: float, runtime: Runtime) -> Result:
    """Return the plan and up to `count` alternatives to it.

    In every borough, an alternative's share and objective fall short of the plan's by at most `within`.
    """
    if not (1 <= count <= 10 and 0 <= within <= 1):
        raise InputError(
            tr(
                "Asked for {count} alternatives within {within:g}. Ask for 1 to 10, within a share such as 0.005.",
                count=count,
                within=within,
            )
        )
    outcome = result.outcome(allocation)
    search = _Search(outcome, within, runtime)
    outcomes = {result.name_of(allocation): outcome}
    for number in range(1, count + 1):
        doing = tr("Looking for alternative {number}", number=number)
        designs = search.next_plan(runtime.during((number - 1) / count, number / count).report, doing)
        if designs is None:
            break
        found = scored(outcome.setup, designs)
        outcomes[f"alternative_{number}"] = replace(found, setup=outcome.setup, budgets=outcome.budgets)
    return replace(result, outcomes=outcomes)


class _Search:
    """A search for plans, each of which repeats as little as possible of the earlier plans' spending on projects."""

    def __init__(self, outcome: AllocationOutcome, within: float, runtime: Runtime) -> None:
        setup = outcome.setup
        self._setup = setup
        self._solver = Solver(setup.scenario, runtime).change(gap=max(setup.scenario.gap, within / 10), method="cuts")
        self._problems = {
            borough: with_due_first(pose_beside(setup, borough, outcome.budgets, outcome.aversion, outcome.designs))
            for borough in setup.scope.planned
        }
        self._least_objective = {
            borough: problem.objective(outcome.solutions[borough].designs) - within
            for borough, problem in self._problems.items()
        }
        self._least_shares = self._shares(outcome.designs) - within
        self._plans = [outcome.designs]
        self._overlaps = [_overlap(setup.design_space, outcome.designs)]

    def next_plan(self, report: OnProgress, doing: str) -> Ints | None:
        """Return the city's designs for the next plan, or None if no new plan is found.

        The search is a bisection on the fraction of the earlier spending that each borough may repeat.
        """
        designs = self._plans[0]
        repeated = dict.fromkeys(self._problems, 0.5)
        for halving in range(HALVINGS):
            report(halving / HALVINGS, doing)
            problems = {borough: self._unlike(borough, part) for borough, part in repeated.items()}
            solutions = self._solver.solve(problems, optional=True)
            step = 1 / 2 ** (halving + 2)
            for borough in repeated:
                changed = self._if_near_enough(designs, borough, solutions.get(borough))
                if changed is None:
                    repeated[borough] += step
                else:
                    repeated[borough] -= step
                    designs = changed
        if any(np.array_equal(designs, earlier) for earlier in self._plans):
            return None
        self._plans.append(designs)
        self._overlaps.append(_overlap(self._setup.design_space, designs))
        return designs

    def _unlike(self, borough: int, part: float) -> Problem:
        """Return the borough's problem, limited to repeating at most this fraction of each earlier plan's spending."""
        constraints = self._problems[borough].constraints
        for overlap in self._overlaps:
            own = overlap[self._setup.sites.of(borough)]
            constraints = constraints.plus(own, part * own.max(axis=1).sum())
        return replace(self._problems[borough], constraints=constraints)

    def _if_near_enough(self, designs: Ints, borough: int, solution: Solution | None) -> Ints | None:
        """Return the city's designs with this solution for one borough, or None if the solution loses too much."""
        if solution is None or solution.objective < self._least_objective[borough]:
            return None
        changed = designs.copy()
        changed[self._setup.sites.of(borough)] = solution.designs
        # The objective may be another figure than the share, and neighbours may use the borough's parks.
        return None if (self._shares(changed) < self._least_shares).any() else changed

    def _shares(self, designs: Ints) -> Floats:
        return shares_by_borough(self._setup, designs)[self._setup.scope.planned]


def _overlap(design_space: DesignSpace, earlier: Ints) -> Floats:
    """Return a [site, design] table of the cost of the earlier plan's projects that each design repeats."""
    overlap = np.zeros(design_space.sites.cost.shape)
    for project in projects_of(design_space, earlier).itertuples():
        overlap[project.site, design_space.site_options[project.site].alike(project.project)] += max(project.cost, 0)
    return overlap
