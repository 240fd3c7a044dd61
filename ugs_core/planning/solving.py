"""Many problems at once, each distinct one solved once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ugs_core.model.problem import Problem
from ugs_core.model.solution import Solution, Status
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.siting import solve, solve_if_possible
from ugs_core.utils.arrays import Ints
from ugs_core.utils.cache_keys import Call
from ugs_core.utils.threads import thread_map

K = TypeVar("K")


@dataclass(frozen=True)
class Solver:
    """Solves by the scenario's method, gaps and time limit, wherever the runtime says."""

    scenario: Scenario
    runtime: Runtime

    def change(self, **settings: Any) -> "Solver":
        return Solver(self.scenario.change(**settings), self.runtime)

    def solve(
        self, problems: Mapping[K, Problem], hints: Mapping[K, Sequence[Ints]] | None = None, *, optional: bool = False
    ) -> dict[K, Solution]:
        """The solutions, by their problems' keys. If `optional`, a problem that has none is left out."""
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

    def _arguments(self, problem: Problem, hints: Sequence[Ints]) -> tuple[Any, ...]:
        scenario = self.scenario
        return problem, scenario.gap, scenario.gap_of_gain, scenario.time_limit, scenario.method, tuple(hints)
