"""A model solved whole, for when its rows tie the boroughs or the years together: a model in, a checked plan out."""

import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ugs_core.model.model import Model, verify
from ugs_core.model.rows import Plan
from ugs_core.model.solution import Solution, Status
from ugs_core.settings.topics.solver import tolerance
from ugs_core.solve.linked.by_boroughs import by_boroughs
from ugs_core.solve.linked.programme import Programme, as_assignment, as_plan
from ugs_core.solve.linked.search import QUICK_STEPS, STEPS, Search
from ugs_core.solve.scip import why_unproven
from ugs_core.solve.siting import checked
from ugs_core.utils.cache import cached_step

GOOD_ENOUGH = 2  # tolerances from the relaxation, whose bound is seldom within one of the best plan
ANY_NODES = 10**9
GOOD_NODES = 500  # of a small model's tree, where no proof is sought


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
    least: Plan,
    hints: Sequence[Plan],
    gap: float,
    gain_gap: float | None,
    time_limit: float,
    effort: Effort = Effort.PROOF,
    bound: float = np.inf,
) -> Together:
    """Return the plan of most visits, within `gap` of its value and `gain_gap` of its gain unless time runs out.

    `least` keeps the rows, and works are added to it. The plan is never worse than one of the `hints` whose works can
    be given years. `bound` is one that is known already.
    """
    began = time.perf_counter()
    today = model.value_today
    allowance = partial(tolerance, gap, gain_gap, today=today)
    search = Search(Programme.of(model), as_assignment(model, least), allowance, began + time_limit)
    search.bound = bound
    for hint in hints:
        if model.permits(hint):
            search.offer(as_assignment(model, hint))
        elif effort != Effort.FIRST_ANSWER:
            search.offer_works(hint.designs)
    # BLAS adds up long rows in another order on more threads, and the search would then take another path.
    with nullcontext() if search.is_small else threadpool_limits(1):
        _search(search, effort)
    if effort == Effort.PROOF and search.is_proven and search.is_small:
        # In a small town one contract is more than the gap, and a planner can see that another plan is better.
        search.tolerance = lambda _: 0
        search.branch(GOOD_NODES)
        search.tolerance = allowance

    status = Status.OPTIMAL if search.is_proven else why_unproven(began, time_limit)
    status = Status.PROVISIONAL if effort == Effort.FIRST_ANSWER else status
    plan = verify(model, _without_waste(model, as_plan(model, search.best), search.whole))
    return Together(plan, replace(checked(search.whole.visits, plan.designs, search.bound, status, began), today=today))


def _search(search: Search, effort: Effort) -> None:
    if search.is_proven and not search.is_small:
        return
    search.relax(QUICK_STEPS if effort == Effort.FIRST_ANSWER else STEPS)
    search.round()
    search.report("rounding")
    if effort == Effort.FIRST_ANSWER or search.is_over:
        return
    for step in _steps(search, effort):
        search.report(step)
        if search.is_over:
            return


def _steps(search: Search, effort: Effort) -> Iterator[str]:
    """Try one thing after another, from the quickest on, and yield the name of each once it is done."""
    if effort == Effort.GOOD_PLAN and not search.is_small:
        if search.bound > search.value + GOOD_ENOUGH * search.tolerance(search.value):
            search.improve()
            yield "changes"
        return
    if search.is_small or len(np.unique(search.whole.borough[search.whole.has_works])) < 2:
        search.improve()
        yield "changes"
    else:
        yield from by_boroughs(search)
    search.branch(ANY_NODES if effort == Effort.PROOF else GOOD_NODES)
    yield "tree"


def _without_waste(model: Model, plan: Plan, programme: Programme) -> Plan:
    """Undo the works that nobody gains from, which a solver with money left may allow."""
    visits = programme.visits
    change = np.abs(visits.appeal_of(plan.designs) - visits.appeal_of(model.today))
    seen = np.bincount(visits.site, (visits.nearness.T @ visits.weight) * change, len(model.today))
    for site in np.flatnonzero((seen == 0) & (plan.designs != model.today)).tolist():
        without = replace(plan, designs=np.where(np.arange(len(seen)) == site, model.today, plan.designs))
        plan = without if model.permits(without) else plan
    return plan
