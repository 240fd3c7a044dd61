"""Both stages, end to end."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from ugs_core.arrays import Floats
from ugs_core.city.city import City
from ugs_core.errors import Stopped
from ugs_core.model.problem import Plan, Problem
from ugs_core.planning.budgets import budget_table
from ugs_core.planning.memory import Memory
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.study import Study
from ugs_core.scenario import Scenario
from ugs_core.solve.siting import first_plan, solve
from ugs_core.solve.workers import run_all

K = TypeVar("K")
PROVEN: Memory[Plan] = Memory(20_000)


@dataclass(frozen=True)
class Progress:
    """How far a run is, in distinct borough problems."""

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
) -> Result:
    """Split the budget and plan each borough's parks.

    `workers` is the number of solver processes: by default one per core, and 0 for none.
    Setting `stop` from another thread ends the run with `Stopped`.
    """
    study = Study(city, scenario or Scenario())
    table = budget_table(study)
    budgets: dict[str, Floats] = {name: table[name].to_numpy() for name in study.scenario.allocations}
    wanted = dict.fromkeys((borough, amounts[borough]) for amounts in budgets.values() for borough in study.planned)
    posed = {key: study.problem(*key) for key in wanted}
    plans: dict[tuple[int, float], Plan] = {}
    first: dict[tuple[int, float], Plan] = {}

    def result() -> Result:
        for key in posed.keys() - plans.keys() - first.keys():
            if stop is not None and stop.is_set():
                raise Stopped
            first[key] = first_plan(posed[key])
        best = first | plans
        outcomes = {
            name: Outcome(study, amounts, {borough: best[borough, amounts[borough]] for borough in study.planned})
            for name, amounts in budgets.items()
        }
        return Result(study, outcomes, table)

    for solved in solve_each(posed, study.scenario, workers, stop):
        plans |= solved
        if progress is not None:
            waiting = dict.fromkeys(study.names[key[0]] for key in posed if key not in plans)
            progress(Progress(len(plans), len(posed), tuple(waiting), result))
    return result()


def solve_each(
    problems: Mapping[K, Problem], scenario: Scenario, workers: int | None, stop: threading.Event | None
) -> Iterator[dict[K, Plan]]:
    """First the plans already known, then each other as it is proven. Equal problems are solved once."""
    known: dict[K, Plan] = {}
    sharing: dict[Hashable, list[K]] = {}
    for key, problem in sorted(problems.items(), key=lambda item: -len(item[1].row)):
        identity = (problem.fingerprint(), scenario.method, scenario.gap, scenario.time_limit)
        if (proven := PROVEN.get(identity)) is None:
            sharing.setdefault(identity, []).append(key)
        else:
            known[key] = proven
    yield known
    settings = partial(solve, gap=scenario.gap, time_limit=scenario.time_limit, method=scenario.method)
    identities = list(sharing)
    tasks = [partial(settings, problems[keys[0]]) for keys in sharing.values()]
    for number, solved in run_all(tasks, workers, stop):
        if solved.status == "optimal":
            PROVEN.put(identities[number], solved)
        yield dict.fromkeys(sharing[identities[number]], solved)
