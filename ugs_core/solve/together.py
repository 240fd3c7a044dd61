"""A model solved whole, for when its rows tie the boroughs or the years together: a model in, a checked plan out."""

import time
from collections.abc import Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from ugs_core.model.model import Model, verify
from ugs_core.model.rows import Plan
from ugs_core.model.solution import Solution, Status
from ugs_core.settings.topics.solver import tolerance
from ugs_core.solve.linked.programme import Programme, as_assignment, as_plan
from ugs_core.solve.linked.search import BOROUGH_NODES, QUICK_STEPS, SMALL, STEPS, Search
from ugs_core.solve.scip import why_unproven
from ugs_core.solve.siting import checked
from ugs_core.utils.cache import cached_step


class Effort(Enum):
    FIRST_ANSWER = auto()
    GOOD_PLAN = auto()  # as good as a short search finds
    PROOF = auto()

    def cache_key(self) -> str:
        return self.name


class Together(NamedTuple):
    plan: Plan
    solution: Solution  # with the whole model's objective and bound


@cached_step(keep=200)
def solve_together(
    model: Model,
    start: Plan,
    hints: Sequence[Plan],
    gap: float,
    gain_gap: float | None,
    time_limit: float,
    effort: Effort = Effort.PROOF,
    bound: float = np.inf,
) -> Together:
    """Return the plan of most visits, within `gap` of its value and `gain_gap` of its gain unless time runs out.

    `start` keeps the rows, and works are added to it. The plan is never worse than one of the `hints` whose works can
    be given years. `bound` is one that is known already.
    """
    began = time.perf_counter()
    programme = Programme.of(model)
    today = sum(part.weight * part.problem.value_today for part in model.parts)
    search = Search(
        programme, as_assignment(model, start), partial(tolerance, gap, gain_gap, today=today), began + time_limit
    )
    search.bound = bound
    for hint in hints:
        if model.permits(hint):
            search.offer(as_assignment(model, hint))
        elif effort != Effort.FIRST_ANSWER:
            search.offer_works(hint.designs)
    if not search.is_proven:
        search.relax(QUICK_STEPS if effort == Effort.FIRST_ANSWER else STEPS)
        search.report("relaxed")
    if not search.is_proven:
        search.round()
        search.report("rounded")
    if effort == Effort.PROOF and not search.is_over:
        search.prove()
    elif effort == Effort.GOOD_PLAN and not search.is_over:
        search.improve()
        search.report("improved")
        if len(np.unique(search.relaxed.options.site)) <= SMALL:
            search.branch(BOROUGH_NODES)

    status = Status.OPTIMAL if search.is_proven else why_unproven(began, time_limit)
    plan = verify(model, _without_waste(model, as_plan(model, search.best), programme))
    solution = checked(programme.visits, plan.designs, search.bound, status, began)
    from dataclasses import replace

    return Together(
        plan, replace(solution, today=today, status=Status.PROVISIONAL if effort == Effort.FIRST_ANSWER else status)
    )


def _without_waste(model: Model, plan: Plan, programme: Programme) -> Plan:
    return plan
