"""Stage 2: from problems to each allocation's outcome, with the best answer so far on the way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.splits import Citywide, Split, plan_the_city
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.solve.apart import comes_apart, problems_apart
from ugs_core.solve.together import Effort
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr
from ugs_core.utils.threads import thread_map


@dataclass(frozen=True)
class Progress:
    """How far a run of `plan` is.

    Attributes:
        done: How many distinct problems are solved.
        total: How many there are.
        waiting: The names of the boroughs that are not yet proven.
        result: A function that gives the best `Result` so far. Its first call is slow.
    """

    done: int
    total: int
    waiting: tuple[str, ...]
    result: Callable[[], Result] = field(repr=False)


class _Task(NamedTuple):
    """What tells one borough's problem from another."""

    borough: int
    budget: float
    aversion: float
    replacements: bytes


def about_allocations(setup: Setup) -> Notes:
    scenario = setup.scenario
    notes: Notes = ()
    if any(_aversion(scenario, name) for name in scenario.allocations) and np.isnan(setup.deprivation).all():
        notes = (tr("There is no deprivation data, so equity favours only those with poor access."),)
    if setup.funds is not None and not setup.is_whole_city:
        notes += (tr("The boroughs being planned have the whole of each fund to themselves."),)
    return notes


def _aversion(scenario: Scenario, allocation: str) -> float:
    return scenario.inequality_aversion if allocation == "equity" or scenario.equity_in_boroughs else 0.0


def solve_allocations(
    setup: Setup,
    budgets: pd.DataFrame,
    runtime: Runtime,
    result_of: Callable[[Mapping[str, AllocationOutcome]], Result],
    progress: Callable[[Progress], None] | None,
) -> dict[str, AllocationOutcome]:
    """The splits that follow a rule come first; their plans then give the citywide ones a start to beat."""
    run = _Run(setup, budgets, Solver(setup.scenario, runtime))

    def tell() -> None:
        if progress is not None:
            progress(run.progress(lambda: result_of(run.outcomes())))

    for solved in run.solver.each(run.problems):
        for task, solution in solved.items():
            _log(runtime, f"{setup.scope.names[task.borough]} on {task.budget:,.0f}", solution)
        run.solved |= solved
        tell()
    for names in (list(run.splits), list(run.cities)):
        thread_map(run.finish, names, worth_it=runtime.workers != 0)
        if run.unfinished.intersection(names):
            tell()
    return run.outcomes()


def _log(runtime: Runtime, problem: str, solution: Solution) -> None:
    runtime.log.info("  %s: %s, gap %.4f %%, %.2f s", problem, solution.status, 100 * solution.gap, solution.seconds)


class _Run:
    """The allocations of one scenario. A first answer stands in for each until it is finished."""

    def __init__(self, setup: Setup, budgets: pd.DataFrame, solver: Solver) -> None:
        scenario = setup.scenario
        self.solver = solver
        self._setup = setup
        self._aversions = {str(name): _aversion(scenario, name) for name in scenario.allocations}
        self.splits: dict[str, Split] = {}
        self.cities: dict[str, Citywide] = {}
        for name, aversion in self._aversions.items():
            if name in BY_RULE:
                self.splits[name] = Split.of(setup, budgets[name].to_numpy(), aversion)
            else:
                self.cities[name] = Citywide.of(setup, budgets, aversion)

        # The boroughs of the models that come apart are solved first, so that each is shown as it ends.
        self._posed = {name: split.posed() for name, split in self.splits.items() if comes_apart(split.model)}
        self._tasks: dict[str, list[_Task]] = {name: [] for name in self.splits}
        self.problems: dict[_Task, Problem] = {}
        for name, own in self._posed.items():
            for borough, problem in zip(setup.scope.planned, problems_apart(own.model), strict=True):
                required = problem.allowed if problem.mixes is None else problem.mixes.required
                task = _Task(borough, problem.constraints.upper[0], self._aversions[name], required.tobytes())
                self._tasks[name].append(task)
                self.problems.setdefault(task, problem)
        self.solved: dict[_Task, Solution] = {}
        self._provisional: dict[_Task, Solution] = {}
        self._first_answers: dict[str, AllocationOutcome] = {}
        self._finished: dict[str, AllocationOutcome] = {}
        are_tied = scenario.by_contract or scenario.pool_unspent or scenario.new_park_spacing
        are_tied = are_tied or scenario.search_area_share < 1
        self.unfinished = {*self.cities, *(self.splits if are_tied else ())}  # once their boroughs are solved

    def finish(self, name: str) -> None:
        self._finished[name] = outcome = self._planned(name, self.solver)
        if outcome.whole_solution is not None:
            _log(self.solver.runtime, f"The city under {name}", outcome.whole_solution)

    def progress(self, result: Callable[[], Result]) -> Progress:
        waiting = [self._setup.scope.names[task.borough] for task in self.problems if task not in self.solved]
        finished = self.unfinished.intersection(self._finished)
        if finished != self.unfinished:
            waiting.append(tr("the city as a whole"))
        total = len(self.problems) + len(self.unfinished)
        return Progress(len(self.solved) + len(finished), total, tuple(dict.fromkeys(waiting)), result)

    def outcomes(self) -> dict[str, AllocationOutcome]:
        """By allocation, the best that is known now."""
        quick = replace(self.solver, effort=Effort.FIRST_ANSWER)
        known = self.solved.keys() | self._provisional.keys()
        self._provisional |= quick.solve({task: own for task, own in self.problems.items() if task not in known})

        def best_known(name: str) -> AllocationOutcome:
            if name in self._finished:
                return self._finished[name]
            if name not in self.unfinished:
                return self._planned(name, quick)
            first = self._first_answers.get(name) or _as_provisional(self._planned(name, quick))
            if first.whole_solution is not None:  # the boroughs' own solutions will not change it
                self._first_answers[name] = first
            return first

        names = list(self._aversions)
        return dict(zip(names, thread_map(best_known, names, worth_it=self.solver.runtime.workers != 0), strict=True))

    def _planned(self, name: str, solver: Solver) -> AllocationOutcome:
        if name in self.cities:
            hints = [self._finished[other].plan for other in self.splits if other in self._finished]
            return plan_the_city(self.cities[name], solver, hints)
        known = [self.solved.get(task) or self._provisional[task] for task in self._tasks[name]]
        return self.splits[name].planned(solver, self._posed.get(name), dict(enumerate(known)))


def _as_provisional(outcome: AllocationOutcome) -> AllocationOutcome:
    solutions = {borough: replace(own, status=Status.PROVISIONAL) for borough, own in outcome.solutions.items()}
    return replace(outcome, solutions=solutions)
