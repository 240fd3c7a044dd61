"""One problem on its own constraints, such as a borough's: a problem in, a checked solution out.

This module picks the method.

- With mixes that are not listed, `generation.py` goes around the rest.
- With a standard of access: `lexicographic.py`.
- With few designs: every utility is listed, for `cuts.py` or the paper's `milp.py`.
- With many designs, or a gap of the gain: `many_designs/`.

Each method gives its own bound. Before a solution is returned, its value and its cost are computed again from the
problem as it was given, and it is refused if it breaks a constraint or lies above its bound.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ugs_core.model.problem import Problem
from ugs_core.model.solution import OBJECTIVE_NOISE, Solution, Status, relative_gap
from ugs_core.settings.topics.solver import tolerance
from ugs_core.solve.cuts import branch_and_cut
from ugs_core.solve.evaluation import channels_by_site
from ugs_core.solve.initial_solution import InitialSolution, initial_solution
from ugs_core.solve.knapsack import Knapsack
from ugs_core.solve.lexicographic import solve_to_standard
from ugs_core.solve.many_designs.branch_and_bound import BranchAndBound, Tolerance
from ugs_core.solve.many_designs.generation import generate
from ugs_core.solve.many_designs.screening import Screening, restrict, screen
from ugs_core.solve.milp import solve_milp
from ugs_core.solve.presolve import reduce
from ugs_core.solve.scip import ScipAnswer, ScipStatus, no_plan, why_unproven
from ugs_core.utils.arrays import Ints
from ugs_core.utils.cache import cached_step
from ugs_core.utils.errors import InputError, NoPlanError, SolverError
from ugs_core.utils.language import tr

PRECISION = 1e-5  # what SCIP's tolerances can blur, as a fraction of the objective
FINE_GAP = 1e-5  # for the MILP, which knows no gap of the gain
FEW_DESIGNS = 9  # with more, listing them all costs more than screening them does
QUICK_STEPS = 3  # of the relaxation, for a first answer
ROUNDS = 3  # of column generation
QUICK_ROUNDS = 2
MOST_MIXES = (48, 4096)  # of one site, in a first try at a proof and in the last


@cached_step(keep=20_000)
def solve(
    problem: Problem,
    gap: float = 1e-4,
    gain_gap: float | None = None,
    time_limit: float = 300,
    method: str = "cuts",
    hints: Sequence[Ints] = (),
) -> Solution:
    """The best solution, within `gap` of its value and `gain_gap` of its gain unless time runs out.

    It is never worse than one of the `hints`, which are solutions to start from.
    """
    deadline = time.perf_counter() + time_limit

    def in_the_time_left(simpler: Problem, starts: Sequence[Ints] = hints) -> Solution:
        return solve(simpler, gap, gain_gap, max(deadline - time.perf_counter(), 0), method, starts)

    if problem.mixes is not None and len(problem.allowed):
        allowance = partial(tolerance, gap, gain_gap, today=problem.value_today)
        return _solve_unlisted(problem, in_the_time_left, allowance, hints)
    if problem.cover is not None:
        for_visits = partial(solve, gap=gap, gain_gap=gain_gap, method=method)
        return solve_to_standard(problem, for_visits, gap, time_limit, hints)
    if not len(problem.allowed):
        return checked(problem, np.zeros(0, int), None, Status.OPTIMAL, time.perf_counter())
    if method == "milp":
        return _solve_listed(problem, gap if gain_gap is None else min(gap, FINE_GAP), time_limit, method, hints)
    if gain_gap is None and _has_few_designs(problem):
        return _solve_listed(problem, gap, time_limit, method, hints)
    return _solve_screened(problem, partial(tolerance, gap, gain_gap, today=problem.value_today), time_limit, hints)


def solve_if_possible(*arguments: Any) -> Solution | None:
    """As `solve`, but None for a problem of which no solution is found."""
    try:
        return solve(*arguments)
    except NoPlanError:
        return None


def provisional_solution(problem: Problem) -> Solution:
    """A quick solution with a valid bound, as a rule without SCIP."""
    began = time.perf_counter()
    if not len(problem.allowed):
        return solve(problem)
    if problem.mixes is not None:
        return _solve_unlisted(problem, lambda listed, _: provisional_solution(listed), None, ())
    if problem.cover is not None:  # the covering takes SCIP, but seldom for long
        rough = solve_to_standard(problem, _provisional_from_hints, gap=0.01, time_limit=1, hints=())
        return replace(rough, status=Status.PROVISIONAL)
    start = initial_solution(reduce(problem)) if _has_few_designs(problem) else _screen_quickly(problem, ())
    if start.designs is None:
        return solve(problem)
    return checked(problem, start.designs, start.bound, Status.PROVISIONAL, began)


def _solve_unlisted(
    problem: Problem,
    solve_listed: Callable[[Problem, Sequence[Ints]], Solution],
    tolerance: Tolerance | None,
    hints: Sequence[Ints],
) -> Solution:
    """Solve on the mixes that column generation finds. With no `tolerance`, no proof is sought."""
    began = time.perf_counter()
    generated = generate(problem, hints, QUICK_ROUNDS if tolerance is None else ROUNDS)
    listing = generated.listing if problem.cover is None else generated.listing.for_a_standard(problem.cover)
    starts = [listing.columns_of(hint) for hint in hints]
    if problem.cover is not None or tolerance is None:
        found = solve_listed(listing.listed(problem), starts)
        bound = generated.bound if problem.cover is None else found.bound  # no other mix covers more
        return replace(found, designs=listing.designs_of(found.designs), bound=max(bound, found.objective))

    first = screen(listing.listed(problem), starts)
    designs = None if first.designs is None else listing.designs_of(first.designs)
    value = max(first.value, 0)
    bound = generated.bound
    if designs is not None and bound <= value + tolerance(value):
        return checked(problem, designs, bound, Status.OPTIMAL, began)
    status = Status.UNPROVEN
    for most in MOST_MIXES:
        listing, left_out = generated.able_to_beat(value + 0.98 * tolerance(value), most)
        known = [] if designs is None else [designs]
        listing = listing.with_solutions(known)
        found = solve_listed(listing.listed(problem), [listing.columns_of(own) for own in known])
        designs = listing.designs_of(found.designs)
        value = found.objective
        bound = min(bound, max(found.bound, left_out))
        if bound <= value + PRECISION * abs(value) + tolerance(value):
            status = Status.OPTIMAL
        elif found.status != Status.OPTIMAL:
            status = found.status
        else:
            continue
        break
    assert designs is not None
    return checked(problem, designs, bound, status, began)


def _has_few_designs(problem: Problem) -> bool:
    return bool(problem.allowed.shape[1] <= FEW_DESIGNS)


def _screen_quickly(problem: Problem, hints: Sequence[Ints]) -> Screening:
    return screen(problem, hints, steps=QUICK_STEPS, swaps=0)


def _provisional_from_hints(problem: Problem, time_limit: float, hints: Sequence[Ints]) -> Solution:
    if not len(problem.allowed):
        return solve(problem)
    found = _screen_quickly(problem, hints)
    if found.designs is None:
        return solve(problem, time_limit=time_limit, hints=hints)
    return checked(problem, found.designs, found.bound, Status.PROVISIONAL, time.perf_counter())


def _solve_screened(problem: Problem, tolerance: Tolerance, time_limit: float, hints: Sequence[Ints]) -> Solution:
    """Solve without listing a design's utilities until it is known to matter."""
    began = time.perf_counter()
    deadline = began + time_limit
    found = screen(problem, hints)
    designs = _any_solution(problem, time_limit) if found.designs is None else found.designs
    search = BranchAndBound(problem, designs, tolerance, deadline)
    search.run(found)
    noise = OBJECTIVE_NOISE if search.cut_short else PRECISION  # a finished proof still carries SCIP's tolerances
    proven = search.bound <= search.value * (1 + noise) + tolerance(search.value)
    status = Status.OPTIMAL if proven else why_unproven(began, time_limit)
    return checked(problem, without_waste(problem, search.designs), search.bound, status, began)


def _any_solution(problem: Problem, time_limit: float) -> Ints:
    """One to start from, where the constraints are too tight for the local search."""
    listed = restrict(problem, problem.allowed)
    found = _solve_listed(listed.problem, gap=1, time_limit=time_limit, method="cuts", hints=())
    return listed.original_designs(found.designs)


def _solve_listed(problem: Problem, gap: float, time_limit: float, method: str, hints: Sequence[Ints]) -> Solution:
    """Solve with every design's utility listed for every pair."""
    began = time.perf_counter()
    reduced = reduce(problem)
    start = initial_solution(reduced, hints)
    seconds_left = time_limit - (time.perf_counter() - began)
    if seconds_left <= 0:
        answer = ScipAnswer(None, np.inf, ScipStatus.TIME_LIMIT)
    elif method == "milp":
        answer = solve_milp(problem, gap, seconds_left)
        _require_sound_milp(problem, answer, gap, start.value)
    else:
        answer = branch_and_cut(reduced, start, gap, seconds_left)
    if answer.status in (ScipStatus.MEMORY_LIMIT, ScipStatus.UNKNOWN):
        raise SolverError(tr("SCIP stopped with the status '{status}'. Run it again.", status=answer.status))

    designs, bound, status = _with_the_start(problem, answer, start, has_hints=bool(hints))
    unfinished = status == ScipStatus.TIME_LIMIT
    if designs is None and unfinished and why_unproven(began, time_limit) == Status.UNPROVEN:
        raise SolverError(tr("SCIP met rounding errors and found no plan. Change a budget slightly, and run it again."))
    if designs is None:
        raise no_plan(out_of_time=unfinished)
    if status == ScipStatus.INFEASIBLE:  # every solution was ruled out after its value was recorded
        bound = problem.value(designs)
    designs = start.search.without_waste(designs)
    proven = not unfinished or relative_gap(problem.value(designs), bound) <= gap
    return checked(problem, designs, bound, Status.OPTIMAL if proven else why_unproven(began, time_limit), began)


def _with_the_start(problem: Problem, answer: ScipAnswer, start: InitialSolution, *, has_hints: bool) -> ScipAnswer:
    """SCIP's answer, repaired if it breaks a constraint, and with the initial solution where that does better."""
    designs, bound, status = answer
    if designs is not None and not problem.permits(designs):
        repaired = start.search.completed(designs)
        designs = None if repaired is None else repaired.designs
        status = ScipStatus.TIME_LIMIT  # SCIP's proof was of the solution before its repair
    if status == ScipStatus.TIME_LIMIT:
        found = [own for own in (designs, start.designs) if own is not None]
        return ScipAnswer(max(found, key=problem.value, default=None), min(bound, start.bound), status)
    if has_hints and designs is not None and start.designs is not None:
        designs = max(designs, start.designs, key=problem.value)
    return ScipAnswer(designs, bound, status)


def _require_sound_milp(problem: Problem, answer: ScipAnswer, gap: float, known_value: float) -> None:
    """Utilities that span many orders of magnitude drown in the MILP's tolerances, and it then errs either way."""
    value = -np.inf if answer.designs is None else problem.value(answer.designs)
    best_known = max(known_value, value)
    bound_too_low = best_known > 0 and answer.bound < best_known * (1 - PRECISION)
    value_too_low = answer.status.closed_the_gap and relative_gap(value, answer.bound) > gap + PRECISION
    if bound_too_low or value_too_low:
        raise InputError(
            tr("The paper's MILP loses its precision on utilities this wide, as with a high β. Set method = cuts.")
        )


def checked(problem: Problem, designs: Ints, bound: float | None, status: Status, began: float) -> Solution:
    """The solution, with its value and cost computed again from the original arrays."""
    value = problem.value(designs)
    bound = value if bound is None else bound
    if not problem.permits(designs) or bound < value - PRECISION * abs(value) - 1e-12:
        raise SolverError(
            tr(
                "The solver's plan failed its recheck (worth {value:.8g}, bound {bound:.8g}). Please report this with "
                "the scenario file.",
                value=value,
                bound=bound,
            )
        )
    designs.setflags(write=False)
    return Solution(designs, value, max(bound, value), status, time.perf_counter() - began, problem.value_today)


def without_waste(problem: Problem, designs: Ints) -> Ints:
    """Undo spending that nobody gains from, which a solver with money left may allow."""
    is_seen = problem.nearness.T @ problem.weight > 0  # [channel]
    loses_appeal = (problem.appeal < problem.appeal_of(designs)[:, None]) & is_seen[:, None]
    as_good = channels_by_site(problem) @ loses_appeal.astype(float) == 0  # [site, design]
    cost = np.where(problem.allowed & as_good, Knapsack(problem.constraints, problem.allowed).cost, np.inf)
    for site in np.flatnonzero(cost.min(axis=1) < cost[np.arange(len(designs)), designs]):
        cheaper = designs.copy()
        cheaper[site] = cost[site].argmin()
        if problem.permits(cheaper):
            designs = cheaper
    return designs
