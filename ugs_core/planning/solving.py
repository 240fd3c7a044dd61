"""Solving models and their parts, wherever the runtime says, and each only once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from ugs_core.model.model import Part
from ugs_core.model.problem import Problem
from ugs_core.model.rows import Plan
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.required import Posed
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.apart import comes_apart, problems_apart, sites_in_rows
from ugs_core.solve.linked.fitting import fit
from ugs_core.solve.siting import provisional_solution, solve, solve_if_possible
from ugs_core.solve.standard import solve_to_standard_together
from ugs_core.solve.together import Effort, Together, solve_together
from ugs_core.utils.arrays import Bools, Ints
from ugs_core.utils.cache_keys import Call
from ugs_core.utils.threads import WORTH_A_THREAD, thread_map

K = TypeVar("K")

ROUNDS_APART = 20  # in each of which the parts take in the rows that they broke


class Answer(NamedTuple):
    """A model's plan, with what is known of it."""

    plan: Plan
    parts: list[Solution]  # one for each part of the objective
    whole: Solution | None = None  # if they were solved together; only this then has a bound


@dataclass(frozen=True)
class Solver:
    """Solves by the scenario's method, gaps and time limit, wherever the runtime says."""

    scenario: Scenario
    runtime: Runtime
    effort: Effort = Effort.PROOF

    def change(self, **settings: Any) -> "Solver":
        return replace(self, scenario=self.scenario.change(**settings))

    def best(self, posed: Posed, hints: Sequence[Plan] = (), known: Mapping[int, Solution] | None = None) -> Answer:
        """Return a model's best plan, which is no worse than any of the `hints` that it allows.

        `known` holds solutions that are the best for some of its parts alone, by the part's number.
        """
        model = posed.model
        bound = np.inf
        if comes_apart(model):
            designs, solutions = self._apart(posed, hints, dict(known or {}))
            plan = fit(model, designs, *hints)
            is_stuck = self.effort == Effort.PROOF and any(own.status == Status.UNPROVEN for own in solutions)
            if plan is not None and not is_stuck:
                return Answer(plan, solutions)
            hints = hints if plan is None else [plan, *hints]
            bound = sum(part.weight * own.bound for part, own in zip(model.parts, solutions, strict=True))
        plan, whole = self._together(posed, hints, bound)
        return Answer(plan, [part_solution(part, plan, whole.status) for part in model.parts], whole)

    def best_of_each(self, posed: Sequence[Posed], hints: Sequence[Plan] = ()) -> list[Answer]:
        """Return the best plan of each of several models, which are solved side by side."""
        return thread_map(lambda own: self.best(own, hints), posed, worth_it=self.runtime.workers != 0)

    def _apart(self, posed: Posed, hints: Sequence[Plan], known: dict[int, Solution]) -> tuple[Ints, list[Solution]]:
        """Solve each part alone, and again with any row that seldom binds once its solution breaks it."""
        model = posed.model
        designs = posed.least.designs.copy()
        solutions = known
        taken: dict[str, Bools] = {}
        numbers = list(range(len(model.parts)))
        for _ in range(ROUNDS_APART):
            some = replace(model, parts=tuple(model.parts[number] for number in numbers))
            unsolved = {
                number: problem
                for number, problem in zip(numbers, problems_apart(some, taken), strict=True)
                if number not in solutions or not problem.permits(solutions[number].designs)
            }
            starts = {
                number: list(filter(problem.permits, (hint.designs[model.parts[number].sites] for hint in hints)))
                for number, problem in unsolved.items()
            }
            solutions |= self.solve(unsolved, starts)
            for number in numbers:
                designs[model.parts[number].sites] = solutions[number].designs
            broken = {rows: rows.excess(model.put_off(designs)) > 0 for rows in model.rows if rows.seldom_bind}
            crowded = [own for rows, among in broken.items() for own in sites_in_rows(model, rows, among)]
            if not crowded or (taken and not unsolved):
                break
            if self.effort == Effort.FIRST_ANSWER:
                return _thinned(posed, designs, crowded, solutions)
            taken = {rows.name: among | taken.get(rows.name, False) for rows, among in broken.items()}
            is_crowded = np.bincount(np.concatenate(crowded), minlength=len(designs)) > 0
            numbers = [number for number, part in enumerate(model.parts) if is_crowded[part.sites].any()]
        return designs, [solutions[number] for number in range(len(model.parts))]

    def _together(self, posed: Posed, hints: Sequence[Plan], bound: float) -> Together:
        scenario = self.scenario
        has_a_standard = any(part.problem.cover is not None for part in posed.model.parts)
        method = solve_to_standard_together if has_a_standard else solve_together
        arguments = (
            posed.model,
            posed.least,
            tuple(hints),
            scenario.gap,
            scenario.gap_of_gain,
            scenario.time_limit,
            self.effort,
            bound,
        )
        call = Call.of(method, *arguments)
        found: Together | None = self.runtime.cache.lookup(call)
        if found is None and self.effort == Effort.FIRST_ANSWER:  # sending it to a worker would take as long
            found = method(*arguments)
        elif found is None:
            [(_, found)] = self.runtime.run_all([partial(method, *arguments)])
        if found.solution.status != Status.TIME_LIMIT:
            self.runtime.cache.store(call, found)
        return found

    def solve(
        self, problems: Mapping[K, Problem], hints: Mapping[K, Sequence[Ints]] | None = None, *, optional: bool = False
    ) -> dict[K, Solution]:
        """The solutions, by their problems' keys. If `optional`, a problem that has none is left out."""
        if self.effort == Effort.FIRST_ANSWER:
            return dict(zip(problems, self._provisional(list(problems.values())), strict=True))
        solutions: dict[K, Solution] = {}
        for some in self.each(problems, hints, optional=optional):
            solutions |= some
        return solutions

    def each(
        self, problems: Mapping[K, Problem], hints: Mapping[K, Sequence[Ints]] | None = None, *, optional: bool = False
    ) -> Iterator[dict[K, Solution]]:
        """As `solve`, but in parts: first the solutions that are cached, then each other as it ends."""
        cache = self.runtime.cache
        largest_first = sorted(problems, key=lambda key: -problems[key].nearness.nnz)
        arguments = {key: self._arguments(problems[key], (hints or {}).get(key, ())) for key in largest_first}
        calls = thread_map(lambda own: Call.of(solve, *own), arguments.values())

        cached: dict[K, Solution] = {}
        unsolved: dict[Call, list[K]] = {}
        for key, call in zip(arguments, calls, strict=True):
            solution = cache.lookup(call)
            if solution is None:
                unsolved.setdefault(call, []).append(key)
            else:
                cached[key] = solution
        yield cached

        waiting = list(unsolved.items())
        tasks = [partial(solve_if_possible if optional else solve, *arguments[keys[0]]) for _, keys in waiting]
        for number, solution in self.runtime.run_all(tasks):
            if solution is None:
                continue
            call, keys = waiting[number]
            if solution.status == Status.OPTIMAL:  # another try may get further than any other
                cache.store(call, solution)
            yield dict.fromkeys(keys, solution)

    def _provisional(self, problems: list[Problem]) -> list[Solution]:
        if not any(problem.nearness.nnz > WORTH_A_THREAD for problem in problems):
            return self.runtime.map_with_help(provisional_solution, problems)
        with threadpool_limits(1):  # or BLAS's own threads take the cores
            return thread_map(provisional_solution, problems)

    def _arguments(self, problem: Problem, hints: Sequence[Ints]) -> tuple[Any, ...]:
        scenario = self.scenario
        return problem, scenario.gap, scenario.gap_of_gain, scenario.time_limit, scenario.method, tuple(hints)


def part_solution(part: Part, plan: Plan, status: Status) -> Solution:
    """Return a part's share of a plan as a solution with no bound."""
    problem = part.problem
    assert problem.today is not None
    designs = plan.designs[part.sites]
    return Solution(designs, problem.objective(designs), np.nan, status, 0.0, problem.objective(problem.today))


def _thinned(
    posed: Posed, designs: Ints, crowded: list[Ints], solutions: Mapping[int, Solution]
) -> tuple[Ints, list[Solution]]:
    """Return a first answer that keeps the works at only one of each set of `crowded` sites. Its bounds still hold."""
    least = posed.least.designs
    for sites in crowded:
        dropped = sites[designs[sites] != least[sites]][1:]
        designs[dropped] = least[dropped]
    thinned = []
    for number, part in enumerate(posed.model.parts):
        own = designs[part.sites]
        objective = part.problem.objective(own)
        thinned.append(replace(solutions[number], designs=own, objective=objective, status=Status.PROVISIONAL))
    return designs, thinned
