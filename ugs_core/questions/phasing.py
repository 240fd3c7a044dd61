"""The year in which each project of a plan is done."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.basics.errors import InputError
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.model.combine import over_years
from ugs_core.model.problem import Plan, Problem
from ugs_core.planning.problems import CITY_GAP_FACTOR, least_cost, pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.projects import designs_with, packages, whole_packages
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.given import scored
from ugs_core.settings.fields import AGES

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
    money, projects = _yearly_money(outcome), outcome.projects
    package = packages(setup.offer, projects)
    whole = whole_packages(projects, package)
    home, problems = setup.offer.sites.home[whole["site"]], {}
    for borough in setup.scope.planned:
        own = whole[home == borough]
        problems[borough] = over_years(
            pose(setup, borough, max(outcome.budgets[borough], least_cost(setup, borough)), outcome.aversion),
            own["site"].to_numpy() - setup.offer.sites.of(borough).start,
            own[list(AGES)].to_numpy(),
            own["cost"].to_numpy(),
            money[borough],
            carry_over=scenario.carry_over,
        )
    solver = Solver(scenario.change(gap=min(CITY_GAP_FACTOR * scenario.gap, 0.5), method="cuts"), stop=stop)
    plans, year, fits = _schedule(problems, solver, report), np.zeros(len(whole), int), np.ones(len(whole), bool)
    for borough, problem in problems.items():
        year[home == borough], fits[home == borough] = plans[borough].designs, _fits(problem)
    projects = projects.assign(
        year=year[package], left_out=np.select([year > 0, ~fits], ["", TOO_LARGE], NO_ROOM)[package]
    )
    designs = [
        designs_with(setup.offer, projects[projects["year"].between(1, end)]) for end in range(scenario.years + 1)
    ]
    gap = max(plan.gap for plan in plans.values())
    programme = Programme(_project_table(result.sites_of(allocation), projects), pd.DataFrame(), gap, result, designs)
    return replace(programme, years=_year_table(programme, projects, money))


def _project_table(sites: pd.DataFrame, projects: pd.DataFrame) -> pd.DataFrame:
    about = ["borough", "site_id", "name", "kind", "design", "lon", "lat"]
    table = projects.join(sites[about], "site", "inner")[[*about, "year", "cost", "left_out", "project", "work"]]
    table = table.astype({"year": "Int64"}).replace({"year": {0: pd.NA}})
    return table.sort_values(["year", "borough", "cost"], ascending=[True, True, False], ignore_index=True)


def _year_table(programme: Programme, projects: pd.DataFrame, money: Floats) -> pd.DataFrame:
    setup, rows = programme.result.setup, []
    sites, planned, years = setup.offer.sites, setup.scope.planned, setup.scenario.years
    upkeep = sites.by_borough(sites.upkeep_of(sites.today))[planned] / years
    for end in range(1, years + 1):
        done = projects[projects["year"] == end]
        spent = sum_by(sites.home[done["site"]], done["cost"].to_numpy(), sites.boroughs)[planned]
        yearly = {"for_projects": money[planned, end - 1], "projects": spent, "upkeep": upkeep}
        scores = programme.after(end).boroughs[["borough", "population", "share_today", "share"]]
        rows.append(scores.assign(year=end, **yearly, cost=spent + upkeep * setup.scenario.upkeep_in_budget))
    return pd.concat(rows, ignore_index=True)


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
