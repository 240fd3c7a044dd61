"""Stage 2: from problems to each allocation's outcome, with the best answer so far on the way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ugs_core.model.problem import Problem, welfare
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.budget_constraints import budgets_for
from ugs_core.planning.funding import Funding
from ugs_core.planning.problems import Problems, Task, boroughs_interact, cover_for, looser, pose_beside
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.settling import needs_settling, settled, with_every_year, within_limits
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.topics.run import BY_RULE
from ugs_core.solve.siting import provisional_solution
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.language import tr
from ugs_core.utils.threads import WORTH_A_THREAD, thread_map

SolveBoroughs = Callable[[Mapping[int, Problem], Mapping[int, list[Ints]]], dict[int, Solution]]  # with hints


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


def solve_allocations(
    problems: Problems,
    runtime: Runtime,
    result_of: Callable[[Mapping[str, AllocationOutcome]], Result],
    progress: Callable[[Progress], None] | None,
) -> dict[str, AllocationOutcome]:
    """The splits that follow a rule come first; their solutions then give the citywide ones a start to beat."""
    solver = Solver(problems.setup.scenario, runtime)
    found = _Found(problems, runtime)
    has_funds = problems.setup.funds is not None

    def tell() -> None:
        if progress is not None:
            progress(found.progress(lambda: result_of(found.outcomes())))

    for solved in solver.each(problems.boroughs):
        for task, solution in solved.items():
            _log(runtime, f"{problems.setup.scope.names[task.borough]} on {task.budget:,.0f}", solution)
        found.boroughs |= solved
        tell()

    def with_funds(name: str) -> AllocationOutcome:
        return Funding(problems.setup, problems.budgets[name].to_numpy(), problems.aversions[name], solver).settled()

    if has_funds and found.unsettled:  # each allocation is one task, so they go side by side
        outcomes = thread_map(with_funds, found.unsettled, worth_it=runtime.workers != 0)
        found.settled = dict(zip(found.unsettled, outcomes, strict=True))
        tell()
    for name in found.unsettled:
        found.settled[name] = settled(found.alone(name), solver)
        tell()

    starts = [np.concatenate([found.boroughs[task].designs for task in tasks]) for tasks in problems.starts]
    hints = dict.fromkeys(problems.cities, starts)
    for aversion, solution in solver.change(gap=looser(solver.scenario.gap)).solve(problems.cities, hints).items():
        _log(runtime, f"The city at aversion {aversion:g}", solution)
        if has_funds:
            budgets = budgets_for(problems.setup, problems.budgets, solution.designs)
            found.cities[aversion] = Funding(problems.setup, budgets, aversion, solver).settled()
        else:
            found.cities[aversion] = with_every_year(_by_borough(problems, solution, aversion, solver.solve))
        tell()
    return found.outcomes()


def _log(runtime: Runtime, problem: str, solution: Solution) -> None:
    runtime.log.info("  %s: %s, gap %.4f %%, %.2f s", problem, solution.status, 100 * solution.gap, solution.seconds)


def _by_borough(problems: Problems, city: Solution, aversion: float, solve: SolveBoroughs) -> AllocationOutcome:
    """A citywide solution as an outcome. Each borough plans again on its budget, unless its parks serve neighbours."""
    setup = problems.setup
    budgets = budgets_for(setup, problems.budgets, city.designs)
    designs = {borough: city.designs[setup.sites.of(borough)] for borough in setup.scope.planned}
    if not boroughs_interact(setup.scenario):
        whole = np.append(city.designs, setup.sites.today[len(city.designs) :])
        boroughs = {borough: pose_beside(setup, borough, budgets, aversion, whole) for borough in designs}
        hints = {borough: [own] for borough, own in designs.items()}
        return AllocationOutcome(setup, budgets, solve(boroughs, hints), city, aversion)

    problem = problems.cities[aversion]
    assert problem.today is not None
    planned = _borough_objectives(setup, problem, city.designs)
    today = _borough_objectives(setup, problem, problem.today)
    # Only the city's objective has a bound.
    solutions = {
        borough: Solution(own, planned[borough], bound=np.nan, status=city.status, seconds=0, today=today[borough])
        for borough, own in designs.items()
    }
    return AllocationOutcome(setup, budgets, solutions, city, aversion)


def _borough_objectives(setup: Setup, city: Problem, designs: Ints) -> list[float]:
    """The city's objective, for the residents of each borough."""
    boroughs = range(len(setup.scope.names))
    if city.cover is not None:
        met = city.cover.met(designs)
        weights = [cover_for(setup, borough, city.aversion).weight for borough in boroughs]
        return [float(weights[borough] @ met[setup.static.people.of(borough)]) for borough in boroughs]
    people = setup.planned_on.people
    by_row = city.weight * welfare(city.pull(designs), city.aversion)
    by_home = by_row.reshape(people.count.shape).sum(axis=1)
    population = people.population(len(boroughs))
    totals = [by_home[people.of(borough)].sum() * population.sum() for borough in boroughs]
    return [float(totals[borough] / (population[borough] or 1)) for borough in boroughs]


class _Found:
    """The solutions so far. A provisional one stands in for each of the others when it is asked for."""

    def __init__(self, problems: Problems, runtime: Runtime) -> None:
        self.boroughs: dict[Task, Solution] = {}
        self.cities: dict[float, AllocationOutcome] = {}  # by aversion
        self.settled: dict[str, AllocationOutcome] = {}  # by allocation
        self._to_settle = [name for name in problems.aversions if name in BY_RULE and needs_settling(problems.setup)]
        self._problems = problems
        self._runtime = runtime
        self._provisional_boroughs: dict[Task, Solution] = {}
        self._provisional_cities: dict[float, AllocationOutcome] = {}

    @property
    def unsettled(self) -> list[str]:
        """The allocations whose boroughs have yet to share the city's limits and their spare money."""
        return [name for name in self._to_settle if name not in self.settled]

    def progress(self, result: Callable[[], Result]) -> Progress:
        problems = self._problems
        waiting = [problems.setup.scope.names[task.borough] for task in problems.boroughs if task not in self.boroughs]
        if len(self.cities) < len(problems.cities) or self.unsettled:
            waiting.append(tr("the city as a whole"))
        done = len(self.boroughs) + len(self.cities) + len(self.settled)
        total = len(problems.boroughs) + len(problems.cities) + len(self._to_settle)
        return Progress(done, total, tuple(dict.fromkeys(waiting)), result)

    def outcomes(self) -> dict[str, AllocationOutcome]:
        """By allocation, the best that is known now."""
        problems = self._problems
        tasks = [task for name in problems.aversions if name in BY_RULE for task in self._tasks(name)]
        unsolved = dict.fromkeys(task for task in tasks if task in problems.boroughs and task not in self.boroughs)
        if any(problems.boroughs[task].nearness.nnz > WORTH_A_THREAD for task in unsolved):
            with threadpool_limits(1):  # or BLAS's own threads take the cores
                thread_map(self._provisional_borough, unsolved)
        else:
            new = [task for task in unsolved if task not in self._provisional_boroughs]
            quick = self._runtime.map_with_help(provisional_solution, [problems.boroughs[task] for task in new])
            self._provisional_boroughs |= dict(zip(new, quick, strict=True))
        side_by_side = problems.setup.funds is not None and self._runtime.workers != 0
        outcomes = thread_map(lambda own: self._outcome(*own), problems.aversions.items(), worth_it=side_by_side)
        return dict(zip(problems.aversions, outcomes, strict=True))

    def _tasks(self, allocation: str) -> list[Task]:
        budgets = self._problems.budgets[allocation].to_numpy()
        aversion = self._problems.aversions[allocation]
        return [Task(borough, budgets[borough], aversion) for borough in self._problems.setup.scope.planned]

    def _outcome(self, allocation: str, aversion: float) -> AllocationOutcome:
        if allocation not in BY_RULE:
            return self.cities.get(aversion) or self._provisional_city(aversion)
        if allocation in self.settled:
            return self.settled[allocation]
        if self._problems.setup.funds is not None:
            return self._provisional_with_funds(self._problems.budgets[allocation].to_numpy(), aversion)
        alone = self.alone(allocation)
        if allocation not in self._to_settle:
            return alone
        solutions = {borough: replace(own, status=Status.PROVISIONAL) for borough, own in alone.solutions.items()}
        return within_limits(replace(alone, solutions=solutions), solver=None)

    def alone(self, allocation: str) -> AllocationOutcome:
        """The outcome of a split that follows a rule, with each borough solved by itself."""
        aversion = self._problems.aversions[allocation]
        solutions = {
            task.borough: self.boroughs.get(task) or self._provisional_borough(task) for task in self._tasks(allocation)
        }
        budgets = self._problems.budgets[allocation].to_numpy()
        return AllocationOutcome(self._problems.setup, budgets, solutions, aversion=aversion)

    def _provisional_borough(self, task: Task) -> Solution:
        if task not in self._provisional_boroughs:
            self._runtime.check_stop()
            self._provisional_boroughs[task] = provisional_solution(self._problems.boroughs[task])
        return self._provisional_boroughs[task]

    def _provisional_with_funds(self, budgets: Floats, aversion: float) -> AllocationOutcome:
        setup = self._problems.setup
        return with_every_year(Funding(setup, budgets, aversion, Solver(setup.scenario, self._runtime)).first_answer())

    def _provisional_city(self, aversion: float) -> AllocationOutcome:
        problems = self._problems
        if aversion not in self._provisional_cities:
            city = provisional_solution(problems.cities[aversion])
            if problems.setup.funds is None:
                outcome = _by_borough(problems, city, aversion, _solve_provisionally)
            else:
                budgets = budgets_for(problems.setup, problems.budgets, city.designs)
                outcome = self._provisional_with_funds(budgets, aversion)
            self._provisional_cities[aversion] = outcome
        return self._provisional_cities[aversion]


def _solve_provisionally(boroughs: Mapping[int, Problem], hints: object) -> dict[int, Solution]:
    return {borough: provisional_solution(problem) for borough, problem in boroughs.items()}
