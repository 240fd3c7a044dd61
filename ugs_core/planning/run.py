"""Both stages, end to end."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from ugs_core.arrays import Floats
from ugs_core.city.city import City
from ugs_core.model.problem import Plan
from ugs_core.planning.budgets import budget_table
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.solving import Solver
from ugs_core.planning.study import Study
from ugs_core.scenario import Scenario
from ugs_core.solve.siting import first_plan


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
    table, solver = budget_table(study), Solver(study.scenario, workers, stop)
    budgets: dict[str, Floats] = {name: table[name].to_numpy() for name in study.scenario.allocations}
    wanted = dict.fromkeys((borough, amounts[borough]) for amounts in budgets.values() for borough in study.planned)
    posed = {key: study.problem(*key) for key in wanted}
    plans: dict[tuple[int, float], Plan] = {}
    first: dict[tuple[int, float], Plan] = {}

    def result() -> Result:
        for key in posed.keys() - plans.keys() - first.keys():
            solver.check_stop()
            first[key] = first_plan(posed[key])
        best = first | plans
        outcomes = {
            name: Outcome(study, amounts, {borough: best[borough, amounts[borough]] for borough in study.planned})
            for name, amounts in budgets.items()
        }
        return Result(study, outcomes, table)

    for solved in solver.each(posed):
        plans |= solved
        if progress is not None:
            waiting = dict.fromkeys(study.names[key[0]] for key in posed if key not in plans)
            progress(Progress(len(plans), len(posed), tuple(waiting), result))
    return result()
