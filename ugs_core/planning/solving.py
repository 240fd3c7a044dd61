"""Many problems at once, each distinct one solved once."""

import threading
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import Stopped
from ugs_core.basics.memory import Memory
from ugs_core.basics.threads import side_by_side
from ugs_core.model.problem import Plan, Problem
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.running.cluster import cluster_size, run_on_cluster
from ugs_core.solve.running.workers import run_all
from ugs_core.solve.siting import solve, solve_if_possible

K = TypeVar("K")
PROVEN: Memory[Plan] = Memory(20_000)


@dataclass(frozen=True)
class Solver:
    """How to solve: the scenario's method, gap and time limit, where to run, and when to give up."""

    scenario: Scenario
    workers: int | None = None
    stop: threading.Event | None = None
    scheduler: str | None = None

    def scenarios_at_once(self, boroughs: int) -> int:
        return 2 + cluster_size(self.scheduler) // boroughs if self.scheduler else 1

    def check_stop(self) -> None:
        if self.stop is not None and self.stop.is_set():
            raise Stopped

    def solve(self, problems: Mapping[K, Problem], hints: Mapping[K, Sequence[Ints]] | None = None) -> dict[K, Plan]:
        return {key: plan for some in self.each(problems, hints) for key, plan in some.items()}

    def each(
        self, problems: Mapping[K, Problem], hints: Mapping[K, Sequence[Ints]] | None = None, *, optional: bool = False
    ) -> Iterator[dict[K, Plan]]:
        """First the plans already known, then each other as it is proven. If `optional`, a problem may have none."""
        options: dict[str, Any] = {
            "gap": self.scenario.gap,
            "gain_gap": self.scenario.gap_of_gain,
            "time_limit": self.scenario.time_limit,
            "method": self.scenario.method,
        }
        known: dict[K, Plan] = {}
        sharing: dict[Hashable, list[K]] = {}
        hints = hints or {}
        largest_first = sorted(problems, key=lambda key: -problems[key].nearness.nnz)
        fingerprints = side_by_side(lambda key: problems[key].fingerprint(), largest_first)
        for key, fingerprint in zip(largest_first, fingerprints, strict=True):
            identity = (fingerprint, *options.values(), *(hint.tobytes() for hint in hints.get(key, ())))
            if (proven := PROVEN.get(identity)) is None:
                sharing.setdefault(identity, []).append(key)
            else:
                known[key] = proven
        yield known
        identities = list(sharing)
        tasks = [
            partial(solve_if_possible if optional else solve, problems[key], hints=hints.get(key, ()), **options)
            for key, *_ in sharing.values()
        ]
        ran = (
            run_on_cluster(tasks, self.scheduler, self.stop)
            if self.scheduler
            else run_all(tasks, self.workers, self.stop)
        )
        for number, solved in ran:
            if solved is None:
                continue
            if solved.status == "optimal":
                PROVEN.put(identities[number], solved)
            yield dict.fromkeys(sharing[identities[number]], solved)
