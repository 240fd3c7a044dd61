"""Stage 2: from problems to each allocation's plans, with the best answer so far on the way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ugs_core.basics.arrays import Ints
from ugs_core.basics.language import tr
from ugs_core.basics.threads import WORTH_A_THREAD, side_by_side
from ugs_core.model.problem import Plan, Problem, welfare
from ugs_core.planning.problems import CITY_GAP_FACTOR, Problems, Task, boroughs_interact, budgets_for, cover_for, pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.solve.siting import first_plan


@dataclass(frozen=True)
class Progress:
    """How far a run is, in distinct problems."""

    done: int
    total: int
    waiting: tuple[str, ...]  # boroughs not yet proven
    result: Callable[[], Result] = field(repr=False)  # the best answer so far; slow on the first call


def solve_problems(
    problems: Problems,
    solver: Solver,
    result_of: Callable[[Mapping[str, Outcome]], Result],
    progress: Callable[[Progress], None] | None,
) -> dict[str, Outcome]:
    """The splits that follow a rule come first; their plans then give the citywide ones a start to beat."""
    setup, found = problems.setup, _Found(problems, solver)

    def tell() -> None:
        if progress is not None:
            waiting = [setup.scope.names[task.borough] for task in problems.boroughs if task not in found.plans]
            waiting += [tr("the city as a whole")] * (len(found.together) < len(problems.cities))
            done, total = len(found.plans) + len(found.together), len(problems.boroughs) + len(problems.cities)
            progress(Progress(done, total, tuple(dict.fromkeys(waiting)), lambda: result_of(found.outcomes())))

    for solved in solver.each(problems.boroughs):
        found.plans |= solved
        tell()
    starts = [np.concatenate([found.plans[task].designs for task in tasks]) for tasks in problems.rivals]
    loosely = replace(solver, scenario=setup.scenario.change(gap=min(CITY_GAP_FACTOR * setup.scenario.gap, 0.5)))
    for aversion, city_plan in loosely.solve(problems.cities, dict.fromkeys(problems.cities, starts)).items():
        found.together[aversion] = _by_borough(problems, city_plan, aversion, solver.solve)
        tell()
    return found.outcomes()


def _by_borough(problems: Problems, city_plan: Plan, aversion: float, solve: Callable[..., dict[int, Plan]]) -> Outcome:
    """Each borough plans again on its budget, unless its parks serve its neighbours: the city's plan then stands."""
    setup, budgets = problems.setup, budgets_for(problems.setup, problems.budgets, city_plan.designs)
    own = {borough: city_plan.designs[setup.offer.sites.of(borough)] for borough in setup.scope.planned}
    if not boroughs_interact(setup.scenario):
        boroughs = {borough: pose(setup, borough, budgets[borough], aversion) for borough in own}
        plans = solve(boroughs, {borough: [designs] for borough, designs in own.items()})
        return Outcome(setup, budgets, plans, city_plan, aversion)
    city = problems.cities[aversion]
    assert city.today is not None
    planned, today = (_borough_objectives(setup, city, designs) for designs in (city_plan.designs, city.today))
    # Only the city's objective has a bound.
    plans = {b: Plan(designs, planned[b], np.nan, city_plan.status, 0, today[b]) for b, designs in own.items()}
    return Outcome(setup, budgets, plans, city_plan, aversion)


def _borough_objectives(setup: Setup, city: Problem, designs: Ints) -> list[float]:
    """The city's objective, for the residents of each borough."""
    boroughs = range(len(setup.scope.names))
    if city.cover is not None:
        met, people = city.cover.met(designs), setup.ground.people
        return [float(cover_for(setup, b, city.aversion).weight @ met[people.of(b)]) for b in boroughs]
    people = setup.planned_on.people
    by_home = (city.weight * welfare(city.pull(designs), city.aversion)).reshape(people.count.shape).sum(axis=1)
    population = people.population(len(boroughs))
    return [float(by_home[people.of(b)].sum() * population.sum() / (population[b] or 1)) for b in boroughs]


class _Found:
    """The plans proven so far. A provisional one stands in for each of the others when it is asked for."""

    def __init__(self, problems: Problems, solver: Solver) -> None:
        self.problems, self.solver = problems, solver
        self.plans: dict[Task, Plan] = {}
        self.together: dict[float, Outcome] = {}
        self._first_plans: dict[Task, Plan] = {}
        self._first_cities: dict[float, Outcome] = {}

    def outcomes(self) -> dict[str, Outcome]:
        by_rule = {name: self._tasks(name) for name in self.problems.aversions if name in BY_RULE}
        open_tasks = dict.fromkeys(task for tasks in by_rule.values() for task in tasks if task not in self.plans)
        if any(self.problems.boroughs[task].nearness.nnz > WORTH_A_THREAD for task in open_tasks):
            with threadpool_limits(1):  # or BLAS's own threads take the cores
                side_by_side(self._first_plan, open_tasks)
        return {name: self._outcome(name, aversion) for name, aversion in self.problems.aversions.items()}

    def _tasks(self, name: str) -> list[Task]:
        budgets, aversion = self.problems.budgets[name].to_numpy(), self.problems.aversions[name]
        return [Task(borough, budgets[borough], aversion) for borough in self.problems.setup.scope.planned]

    def _outcome(self, name: str, aversion: float) -> Outcome:
        if name not in BY_RULE:
            return self.together.get(aversion) or self._first_city(aversion)
        plans = {task.borough: self.plans.get(task) or self._first_plan(task) for task in self._tasks(name)}
        return Outcome(self.problems.setup, self.problems.budgets[name].to_numpy(), plans, None, aversion)

    def _first_plan(self, task: Task) -> Plan:
        if task not in self._first_plans:
            self.solver.check_stop()
            self._first_plans[task] = first_plan(self.problems.boroughs[task])
        return self._first_plans[task]

    def _first_city(self, aversion: float) -> Outcome:
        def quickly(boroughs: Mapping[int, Problem], hints: object) -> dict[int, Plan]:
            return {borough: first_plan(problem) for borough, problem in boroughs.items()}

        if aversion not in self._first_cities:
            whole = first_plan(self.problems.cities[aversion])
            self._first_cities[aversion] = _by_borough(self.problems, whole, aversion, quickly)
        return self._first_cities[aversion]
