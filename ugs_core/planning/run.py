"""Both stages, end to end."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ugs_core.arrays import Floats, Ints
from ugs_core.city.city import City
from ugs_core.errors import NoPlanError
from ugs_core.model.problem import Plan, Problem
from ugs_core.planning.budgets import budget_table
from ugs_core.planning.citywide import CITY_GAP_FACTOR, budgets_for, city_problem
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.solving import Solver
from ugs_core.planning.study import Study
from ugs_core.scenario import BY_RULE, Scenario
from ugs_core.solve.siting import first_plan


@dataclass(frozen=True)
class Progress:
    """How far a run is, in distinct problems."""

    done: int
    total: int
    waiting: tuple[str, ...]  # boroughs not yet proven
    result: Callable[[], Result] = field(repr=False)  # the best answer so far; slow on the first call


def plan(
    city: City,
    scenario: Scenario | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    scheduler: str | None = None,
) -> Result:
    """Split the budget and plan each borough's parks.

    `workers` is the number of solver processes: by default one per core, and 0 for none.
    Setting `stop` from another thread ends the run with `Stopped`. `scheduler` is a Dask scheduler's address.
    """
    study = Study(city, scenario or Scenario())
    return Run(study, Solver(study.scenario, workers, stop, scheduler), progress).finish()


class Task(NamedTuple):
    borough: int
    budget: float
    aversion: float


class Run:
    """The splits that follow a rule come first; their plans then give the citywide ones a start to beat."""

    def __init__(self, study: Study, solver: Solver, progress: Callable[[Progress], None] | None = None) -> None:
        self.study, self.solver, self.progress = study, solver, progress
        self.table, self.names = budget_table(study), tuple(dict.fromkeys(study.scenario.allocations))
        self.posed: dict[Task, Problem] = {}
        self.plans: dict[Task, Plan] = {}
        self.firsts: dict[Task, Plan] = {}
        self.cities = {
            a: city_problem(study, self.table, a) for a in {self._aversion(n) for n in self.names if n not in BY_RULE}
        }
        self.city_plans: dict[float, Plan] = {}
        self.together: dict[float, Outcome] = {}

    def finish(self) -> Result:
        study, everywhere = self.study, range(len(self.study.names))
        self._pose(task for name in self.names if name in BY_RULE for task in self._tasks(name, study.planned))
        rivals = []
        for name in BY_RULE if self.cities else ():
            with suppress(NoPlanError):  # required projects may fit only once money moves
                rivals.append(self._pose(self._tasks(name, everywhere)))
        for solved in self.solver.each(self.posed):
            self.plans |= solved
            self._report()

        starts = [np.concatenate([self.plans[task].designs for task in tasks]) for tasks in rivals]
        loosely = replace(
            self.solver, scenario=study.scenario.change(gap=min(CITY_GAP_FACTOR * study.scenario.gap, 0.5))
        )
        for aversion, city_plan in loosely.solve(self.cities, dict.fromkeys(self.cities, starts)).items():
            self.city_plans[aversion] = city_plan
            budgets, parts = self._split(city_plan)
            problems = {borough: study.problem(borough, budgets[borough], aversion) for borough in study.planned}
            plans = self.solver.solve(problems, {borough: [parts[borough]] for borough in study.planned})
            self.together[aversion] = Outcome(study, budgets, plans, city_plan, aversion)
            self._report()
        return self.result()

    def result(self) -> Result:
        return Result(self.study, {name: self._outcome(name) for name in self.names}, self.table)

    def _outcome(self, name: str) -> Outcome:
        study, aversion = self.study, self._aversion(name)
        if name in BY_RULE:
            plans = {task.borough: self._best(task) for task in self._tasks(name, study.planned)}
            return Outcome(study, self.table[name].to_numpy(), plans, None, aversion)
        if aversion not in self.together:
            city_plan = first_plan(self.cities[aversion])
            budgets, _ = self._split(city_plan)
            plans = {b: first_plan(study.problem(b, budgets[b], aversion)) for b in study.planned}
            self.together[aversion] = Outcome(study, budgets, plans, city_plan, aversion)
        return self.together[aversion]

    def _split(self, city_plan: Plan) -> tuple[Floats, list[Ints]]:
        parts = [city_plan.designs[self.study.sites.of(borough)] for borough in range(len(self.study.names))]
        return budgets_for(self.study, self.table, city_plan.designs), parts

    def _aversion(self, name: str) -> float:
        scenario = self.study.scenario
        return scenario.inequality_aversion if name == "equity" or scenario.equity_in_boroughs else 0.0

    def _tasks(self, name: str, boroughs: Iterable[int]) -> list[Task]:
        return [Task(borough, self.table[name][borough], self._aversion(name)) for borough in boroughs]

    def _pose(self, tasks: Iterable[Task]) -> list[Task]:
        tasks = list(tasks)
        self.posed |= {task: self.study.problem(*task) for task in dict.fromkeys(tasks) if task not in self.posed}
        return tasks

    def _best(self, task: Task) -> Plan:
        if task not in self.plans and task not in self.firsts:
            self.solver.check_stop()
            self.firsts[task] = first_plan(self.posed[task])
        return self.plans.get(task) or self.firsts[task]

    def _report(self) -> None:
        if self.progress is not None:
            waiting = [self.study.names[task.borough] for task in self.posed if task not in self.plans]
            waiting += ["the city as a whole"] * (len(self.city_plans) < len(self.cities))
            done, total = len(self.plans) + len(self.city_plans), len(self.posed) + len(self.cities)
            self.progress(Progress(done, total, tuple(dict.fromkeys(waiting)), self.result))
