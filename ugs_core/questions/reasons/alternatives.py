"""Finding substantially different plans that do nearly as well on the same budgets."""

from dataclasses import replace

import numpy as np

from ugs_core.model.model import Model
from ugs_core.model.rows import OnWorks, Plan, Rows
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.problems import parts_of
from ugs_core.planning.required import Posed, least_plan
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.projects import projects_of
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.given.scoring import scored_solutions, shares_by_borough
from ugs_core.runtime.runtime import Runtime
from ugs_core.solve.linked.fitting import fit
from ugs_core.solve.together import Effort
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
        plan = search.next_plan(runtime.during((number - 1) / count, number / count).report, doing)
        if plan is None:
            break
        solutions = scored_solutions(outcome.setup, plan.designs)
        outcomes[f"alternative_{number}"] = AllocationOutcome(outcome.purse, outcome.limits, plan, solutions)
    return replace(result, outcomes=outcomes)


class _Search:
    """A search for plans, each of which repeats as little as possible of the earlier plans' spending on projects."""

    def __init__(self, outcome: AllocationOutcome, within: float, runtime: Runtime) -> None:
        setup = outcome.setup
        self._setup = setup
        scenario = setup.scenario.change(gap=max(setup.scenario.gap, within / 10), method="cuts")
        self._solver = Solver(scenario, runtime, Effort.GOOD_PLAN)
        self._purse = outcome.purse
        self._model = replace(outcome.limits, parts=parts_of(self._purse, outcome.aversion))
        self._least_objective = [
            part.problem.objective(outcome.designs[part.sites]) - within for part in self._model.parts
        ]
        self._least_shares = self._shares(outcome.designs) - within
        self._plans = [outcome.plan]
        self._overlaps = [_overlap(setup.design_space, outcome.designs)]

    def next_plan(self, report: OnProgress, doing: str) -> Plan | None:
        """Return the next plan, or None if no new plan is found.

        The search is a bisection on the fraction of the earlier spending that each borough may repeat.
        """
        plan = self._plans[0]
        repeated = np.full(len(self._model.parts), 0.5)
        for halving in range(HALVINGS):
            report(halving / HALVINGS, doing)
            models = {number: self._unlike(number, part, plan) for number, part in enumerate(repeated)}
            starts = {number: least_plan(model, self._purse.cost, plan) for number, model in models.items()}
            posed = {number: Posed(models[number], start) for number, start in starts.items() if start is not None}
            answers = dict(zip(posed, self._solver.best_of_each(list(posed.values())), strict=True))
            step = 1 / 2 ** (halving + 2)
            for number in models:
                changed = self._if_near_enough(plan, number, answers[number].plan) if number in answers else None
                repeated[number] += step if changed is None else -step
                plan = changed or plan
        if any(np.array_equal(plan.designs, earlier.designs) for earlier in self._plans):
            return None
        self._plans.append(plan)
        self._overlaps.append(_overlap(self._setup.design_space, plan.designs))
        return plan

    def _unlike(self, number: int, part: float, plan: Plan) -> Model:
        """Return one borough's model beside a plan, repeating at most this fraction of each earlier plan's spending."""
        is_own = self._model.borough == self._model.parts[number].borough
        repeats = [
            Rows(
                "repeats",
                (OnWorks.of(own, is_own[None], self._purse.all_years),),
                part * own.max(axis=1)[None] @ is_own,
            )
            for own in self._overlaps
        ]
        return self._model.fixing(plan.designs, ~is_own).plus(*repeats)

    def _if_near_enough(self, plan: Plan, number: int, other: Plan) -> Plan | None:
        """Return the plan with one borough's works from another, or None if those lose too much or do not fit."""
        part = self._model.parts[number]
        designs = plan.designs.copy()
        designs[part.sites] = other.designs[part.sites]
        if part.problem.objective(designs[part.sites]) < self._least_objective[number]:
            return None
        # The objective may be another figure than the share, and neighbours may use the borough's parks.
        return None if (self._shares(designs) < self._least_shares).any() else fit(self._model, designs, other, plan)

    def _shares(self, designs: Ints) -> Floats:
        return shares_by_borough(self._setup, designs)[self._setup.scope.planned]


def _overlap(design_space: DesignSpace, earlier: Ints) -> Floats:
    """Return a [site, design] table of the cost of the earlier plan's projects that each design repeats."""
    overlap = np.zeros(design_space.sites.cost.shape)
    for project in projects_of(design_space, earlier).itertuples():
        overlap[project.site, design_space.site_options[project.site].alike(project.project)] += max(project.cost, 0)
    return overlap
