"""Stage 2 at array level: a problem in, a checked plan out."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError, NoPlanError, SolverError
from ugs_core.basics.language import tr
from ugs_core.model.problem import BLUR, Plan, Problem, relative_gap
from ugs_core.settings.topics.solver import tolerance
from ugs_core.solve.appraisal import channels_by_site
from ugs_core.solve.cuts import branch_and_cut
from ugs_core.solve.first import first_answer
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.many_designs.joint import tighten
from ugs_core.solve.many_designs.narrowing import Narrowing
from ugs_core.solve.many_designs.purse import share_purse
from ugs_core.solve.many_designs.screening import narrow, screen
from ugs_core.solve.milp import solve_milp
from ugs_core.solve.reduced import reduce
from ugs_core.solve.scip import why_unproven
from ugs_core.solve.standard import solve_to_standard

# What SCIP's tolerances can blur, as a fraction of the objective.
PRECISION = 1e-5
FINE_GAP = 1e-5  # for the MILP, which knows no gap of the gain
FEW_DESIGNS = 9  # with more, listing them all costs more than screening them does


def solve(
    problem: Problem,
    *,
    gap: float = 1e-4,
    gain_gap: float | None = None,
    time_limit: float = 300,
    method: str = "cuts",
    hints: Sequence[Ints] = (),
) -> Plan:
    """The best plan, within `gap` of its worth and `gain_gap` of its gain unless time runs out.

    It is never worse than a hint.
    """
    began = time.perf_counter()
    if problem.cover is not None:
        return solve_to_standard(
            problem, partial(solve, gap=gap, gain_gap=gain_gap, method=method), gap, time_limit, hints
        )
    if (gain_gap is None and problem.allowed.shape[1] <= FEW_DESIGNS) or not len(problem.allowed):
        return _solve_listed(problem, gap, time_limit, method, hints)
    if method == "milp":
        return _solve_listed(problem, gap if gain_gap is None else min(gap, FINE_GAP), time_limit, method, hints)
    found = screen(problem, hints)
    if (designs := found.designs) is None:
        listed = narrow(problem, problem.allowed)  # the limits are tight: any plan will do to start from
        designs = listed.widen(_solve_listed(listed.problem, 1, time_limit, "cuts", ()).designs)
    allowance = partial(tolerance, gap, gain_gap, today=problem.value_today)
    bound, deadline = np.inf, began + time_limit
    if problem.parts and len(problem.limits.most) == sum(len(part.limits.most) for part in problem.parts):
        designs, bound = share_purse(replace(problem, parts=_as_allowed(problem)), found, designs, allowance, deadline)
    elif problem.limits.floor is not None:
        designs, found = tighten(problem, found, designs, allowance, deadline)
    search = Narrowing(problem, designs, allowance, deadline)
    search.run(replace(found, ceiling=np.minimum(found.ceiling, bound)))
    blur = BLUR if search.cut_short else PRECISION  # a finished proof still carries SCIP's tolerances
    proven = search.bound <= search.value * (1 + blur) + allowance(search.value)
    status = "optimal" if proven else why_unproven(began, time_limit)
    return _checked(problem, _without_waste(problem, search.designs), search.bound, status, began)


def first_plan(problem: Problem) -> Plan:
    """A provisional plan with a valid bound, without SCIP."""
    began = time.perf_counter()
    if not len(problem.allowed):
        return solve(problem)
    if problem.cover is not None:  # the covering takes SCIP, but seldom for long
        rough = solve_to_standard(problem, _first_from_hints, 0.01, 1, ())
        return replace(rough, status="provisional")
    start = first_answer(reduce(problem)) if problem.allowed.shape[1] <= FEW_DESIGNS else screen(problem, (), 3, 0)
    if start.designs is None:
        return solve(problem)
    return _checked(problem, start.designs, start.bound, "provisional", began)


def solve_if_possible(problem: Problem, **options: Any) -> Plan | None:
    try:
        return solve(problem, **options)
    except NoPlanError:
        return None


def _solve_listed(problem: Problem, gap: float, time_limit: float, method: str, hints: Sequence[Ints]) -> Plan:
    """With every design's utility listed for every pair."""
    began = time.perf_counter()
    if not len(problem.allowed):
        return _checked(problem, np.zeros(0, int), None, "optimal", began)
    reduced = reduce(problem)
    start = first_answer(reduced, hints)
    left = time_limit - (time.perf_counter() - began)
    designs, bound, status = None, np.inf, "timelimit"
    if left > 0 and method == "milp":
        designs, bound, status = solve_milp(problem, gap, left)
        _require_sound_milp(problem, designs, bound, status, gap, start.value)
    elif left > 0:
        designs, bound, status = branch_and_cut(reduced, start, gap, left)
    if status not in ("optimal", "gaplimit", "timelimit", "infeasible"):
        raise SolverError(tr("SCIP stopped with the status '{status}'. Run it again.", status=status))

    if designs is not None and not problem.permits(designs):
        mended = start.search.completed(designs)
        designs, status = mended.designs if mended else None, "timelimit"
    if status == "timelimit":
        found = [plan for plan in (designs, start.designs) if plan is not None]
        designs, bound = max(found, key=problem.value, default=None), min(bound, start.bound)
    elif hints and start.designs is not None and designs is not None:
        designs = max(designs, start.designs, key=problem.value)
    if designs is None and status == "timelimit" and why_unproven(began, time_limit) == "unproven":
        raise SolverError(tr("SCIP met rounding errors and found no plan. Change a budget slightly, and run it again."))
    if designs is None:
        raise NoPlanError(
            tr("No plan was found in the time allowed. Raise time_limit.")
            if status == "timelimit"
            else tr("No plan meets all the limits. Loosen one of them.")
        )
    if status == "infeasible":  # every plan was ruled out after its worth was recorded
        bound = problem.value(designs)
    designs = start.search.without_waste(designs)
    proven = status != "timelimit" or relative_gap(problem.value(designs), bound) <= gap
    return _checked(problem, designs, bound, "optimal" if proven else why_unproven(began, time_limit), began)


def _require_sound_milp(
    problem: Problem, designs: Ints | None, bound: float, status: str, gap: float, known: float
) -> None:
    """Utilities that span many orders of magnitude drown in the MILP's tolerances, and it then errs either way."""
    value = -np.inf if designs is None else problem.value(designs)
    too_low = max(known, value) > 0 and bound < max(known, value) * (1 - PRECISION)
    if too_low or (status in ("optimal", "gaplimit") and relative_gap(value, bound) > gap + PRECISION):
        raise InputError(
            tr("The paper's MILP loses its precision on utilities this wide, as with a high β. Set method = cuts.")
        )


def _checked(problem: Problem, designs: Ints, bound: float | None, status: str, began: float) -> Plan:
    """Recompute the plan's worth and cost from the original arrays."""
    value = problem.value(designs)
    bound = value if bound is None else bound
    if not problem.permits(designs) or bound < value * (1 - PRECISION) - 1e-12:
        raise SolverError(
            tr(
                "The solver's plan failed its recheck (worth {value:.8g}, bound {bound:.8g}). Please report this with "
                "the scenario file.",
                value=value,
                bound=bound,
            )
        )
    designs.setflags(write=False)
    return Plan(designs, value, max(bound, value), status, time.perf_counter() - began, problem.value_today)


def _first_from_hints(problem: Problem, time_limit: float, hints: Sequence[Ints]) -> Plan:
    found = screen(problem, hints, 3, 0) if len(problem.allowed) else None
    if found is None or found.designs is None:
        return solve(problem, time_limit=time_limit, hints=hints)
    return _checked(problem, found.designs, found.bound, "provisional", time.perf_counter())


def _without_waste(problem: Problem, designs: Ints) -> Ints:
    """Undo spending that nobody gains from, which a solver with money left may allow."""
    seen = problem.nearness.T @ problem.weight > 0
    now = problem.appeal[np.arange(len(problem.site)), designs[problem.site]]
    as_good = channels_by_site(problem) @ (1.0 * ((problem.appeal < now[:, None]) & seen[:, None])) == 0
    cost = np.where(problem.allowed & as_good, Knapsack(problem.limits, problem.allowed).cost, np.inf)
    for site in np.flatnonzero(cost.min(axis=1) < cost[np.arange(len(designs)), designs]):
        cheaper = np.where(np.arange(len(designs)) == site, cost[site].argmin(), designs)
        designs = cheaper if problem.permits(cheaper) else designs
    return designs


def _as_allowed(city: Problem) -> tuple[Problem, ...]:
    """The boroughs, with any design that was ruled out for the city ruled out for them."""
    allowed = np.split(city.allowed, np.cumsum([len(part.allowed) for part in city.parts])[:-1])
    return tuple(replace(part, allowed=own) for part, own in zip(city.parts, allowed, strict=True))
