"""The year in which each project of a plan is done."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.combine import over_years
from ugs_core.model.problem import Plan, Problem
from ugs_core.planning.problems import CITY_GAP_FACTOR, least_cost, pose
from ugs_core.planning.result import Outcome, Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.given import scored

TOO_LARGE, NO_ROOM = "too large for any year", "no room left in any year"
# Fitting everything in with no carry-over is bin packing, which can be slow to prove impossible.
PACKING_SECONDS = 5


@dataclass(frozen=True, eq=False)
class Programme:
    projects: pd.DataFrame
    years: pd.DataFrame
    gap: float
    result: Result
    _designs: Sequence[Ints]

    def after(self, year: int) -> Result:
        """The city at the end of a year, as the allocation `given`; year 0 is today."""
        if year not in range(len(self._designs)):
            raise InputError(f"The programme has no year {year!r}. Give one from 0 to {len(self._designs) - 1}.")
        return replace(self.result, outcomes={"given": scored(self.result.setup, self._designs[year])})


def phase(
    result: Result, allocation: str | None = None, *, stop: threading.Event | None = None, report: OnProgress = silent
) -> Programme:
    """Order a plan's projects so as to maximise the share summed over the years."""
    setup, outcome, scenario = result.setup, result.outcome(allocation), result.scenario
    sites, today, final = setup.offer.sites, setup.offer.sites.today, outcome.designs
    upkeep, money = sites.by_borough(sites.cost_of(today)), _yearly_money(outcome)
    problems = {
        b: over_years(
            pose(setup, b, max(outcome.budgets[b], least_cost(setup, b)), outcome.aversion),
            today[sites.of(b)],
            final[sites.of(b)],
            money[b],
            carry_over=scenario.carry_over,
        )
        for b in setup.scope.planned
    }
    solver = Solver(scenario.change(gap=min(CITY_GAP_FACTOR * scenario.gap, 0.5), method="cuts"), stop=stop)
    plans, year = _schedule(problems, solver, report), np.zeros(len(today), int)
    fits = np.ones(len(today), bool)
    for borough, problem in problems.items():
        own = np.flatnonzero((final != today) & (sites.home == borough))
        year[own], fits[own] = plans[borough].designs, _fits(problem)
    designs = [np.where((year > 0) & (year <= end), final, today) for end in range(scenario.years + 1)]

    table, cost = result.sites_of(allocation), sites.cost_of(final) - sites.cost_of(today)
    columns = ["borough", "site_id", "name", "kind", "design", "lon", "lat"]
    left_out = np.select([year > 0, ~fits], ["", TOO_LARGE], NO_ROOM)
    projects = table[columns].join(pd.DataFrame({"year": pd.array(year, "Int64"), "cost": cost, "left_out": left_out}))
    projects = projects[(final != today)[projects.index]].replace({"year": {0: pd.NA}})
    projects = projects.sort_values(["year", "borough", "cost"], ascending=[True, True, False], ignore_index=True)

    programme, rows = Programme(projects, pd.DataFrame(), max(plan.gap for plan in plans.values()), result, designs), []
    for end in range(1, scenario.years + 1):
        spent = sites.by_borough(cost * (year == end))[setup.scope.planned]
        yearly = {
            "for_projects": money[setup.scope.planned, end - 1],
            "projects": spent,
            "upkeep": upkeep[setup.scope.planned] / scenario.years,
        }
        scores = programme.after(end).boroughs[["borough", "population", "share_today", "share"]]
        rows.append(scores.assign(year=end, **yearly, cost=spent + yearly["upkeep"]))
    return replace(programme, years=pd.concat(rows, ignore_index=True))


def _yearly_money(outcome: Outcome) -> Floats:
    """[borough, year]: what there is for projects. The city's amounts are shared by money above upkeep."""
    setup, given = outcome.setup, np.array(outcome.setup.scenario.yearly_budgets)
    years, sites = setup.scenario.years, setup.offer.sites
    room = np.maximum(outcome.budgets - sites.by_borough(sites.cost_of(sites.today)), 0)
    if not len(given):
        return np.outer(room, np.full(years, 1 / years))
    if len(given) != years:
        raise InputError(
            f"yearly_budgets has {len(given)} amounts, but the plan covers {years} years. Give one for each year."
        )
    return np.outer(room / (room.sum() or 1), given)


def _fits(problem: Problem) -> np.ndarray:
    """Whether each project alone can be paid for in some year."""
    limits = problem.limits
    return np.asarray((limits.excess(limits.usage[:, :, 1:].transpose(1, 2, 0)) == 0).any(axis=1))


def _schedule(problems: dict[int, Problem], solver: Solver, report: OnProgress) -> dict[int, Plan]:
    """Every project that fits some year is done, if they can all be; otherwise those that serve most."""
    scenario, plans = solver.scenario, dict[int, Plan]()
    if not scenario.carry_over:
        solver = replace(solver, scenario=scenario.change(time_limit=min(scenario.time_limit, PACKING_SECONDS)))
    complete = {b: replace(p, allowed=np.column_stack([~_fits(p), p.allowed[:, 1:]])) for b, p in problems.items()}
    for tried in (complete, problems):
        for solved in solver.each({b: problem for b, problem in tried.items() if b not in plans}, optional=True):
            plans |= solved
            report(len(plans) / len(problems), f"{len(plans)} of {len(problems)} boroughs put in order")
    return plans
