"""Phasing, which gives each project of a plan the year in which it is done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.planning.each_year import each_year
from ugs_core.planning.future import discounts
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.projects import designs_with
from ugs_core.planning.results.result import Result
from ugs_core.planning.years import yearly_prices
from ugs_core.questions.given.scoring import scored
from ugs_core.questions.years.schedule import schedule
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.arrays import Floats, sum_by
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


@dataclass(frozen=True, eq=False)
class Programme:
    """A plan's projects, year by year.

    Attributes:
        projects: One row for each project, with its `year` and its `cost` at that year's prices.
        years: One row for each borough and year, with its money and its figures.
        gap: What a better order of the same projects could add, as a fraction. Under contracts, works and years are
            chosen together, and this is the plan's own gap.
        joint_gap: What choosing projects and years together could add to the gain; NaN where it is not worked out.
            Under contracts, it is the plan's own gap of the gain.
        result: The `Result` that was put in order.
    """

    projects: pd.DataFrame
    years: pd.DataFrame
    gap: float
    joint_gap: float
    result: Result
    _outcomes: Sequence[AllocationOutcome]

    def after(self, year: int) -> Result:
        """The city at the end of a year.

        Args:
            year: From 0, which is today, to the plan's last.

        Returns:
            A result with the projects done by then, as the allocation `given`.
        """
        if year not in range(len(self._outcomes)):
            raise InputError(
                tr(
                    "The programme has no year {year!r}. Give one from 0 to {count}.",
                    year=year,
                    count=len(self._outcomes) - 1,
                )
            )
        return replace(self.result, setup=self._outcomes[year].setup, outcomes={"given": self._outcomes[year]})


def phase(result: Result, allocation: str | None, runtime: Runtime) -> Programme:
    """Order a plan's projects so as to maximise its objective, summed over the people of each year."""
    outcome = result.outcome(allocation)
    scenario = result.scenario
    found = runtime.cache.get(schedule, outcome, runtime)
    year = found.projects["year"]  # 0 for a project that is left out
    cost = found.projects["cost"]
    if not scenario.by_contract:  # a contract is at its own year's prices already
        cost = cost * np.append(1, yearly_prices(scenario))[year]
    projects = found.projects.assign(cost=cost, present_value=cost * np.append(np.nan, discounts(scenario))[year])

    outcomes = []
    for end, setup in enumerate(each_year(outcome.setup)):
        done = projects[year.between(1, end)]
        outcomes.append(scored(setup, designs_with(setup.design_space, done)))
    listed = _project_table(result.sites_of(allocation), projects)
    gaps = (found.gap, found.joint_gap)
    if scenario.by_contract:
        gaps = tuple(result.summary.set_index("allocation").loc[result.name_of(allocation), ["gap", "gap_of_gain"]])
    programme = Programme(listed, pd.DataFrame(), *gaps, result, outcomes)
    money = outcome.yearly_money
    if scenario.by_contract:
        money = _as_it_is_drawn(outcome, projects, money)
    years = _year_table(programme, projects, money)
    if outcome.held_back.any():
        years["held_back"] = outcome.held_by_year[outcome.setup.scope.planned].T.ravel()
    return replace(programme, years=years)


def _as_it_is_drawn(outcome: AllocationOutcome, projects: pd.DataFrame, money: Floats) -> Floats:
    """Return the money available by [borough, year], counting the city's money in the borough whose contracts it pays.

    What the funds pay in each year is included. Money that is never spent is shared out by what is left of each budget.
    """
    setup = outcome.setup
    sites = setup.sites
    planned = np.isin(np.arange(len(money)), setup.scope.planned)
    yearly = money[planned].sum(axis=0)
    dated = projects[projects["year"] > 0].sort_values("year", kind="stable")
    contracts = outcome.contracts.set_index("site")
    part_from_funds = (contracts["from_funds"] / contracts["cost"]).fillna(0)[dated["site"]].to_numpy()
    cost = dated["cost"].to_numpy() * (1 - part_from_funds)
    if setup.scenario.carry_over:  # the oldest money is spent first
        drawn_by = np.clip(np.cumsum(yearly)[:, None] - (np.cumsum(cost) - cost), 0, cost)
        drawn = np.diff(drawn_by, axis=0, prepend=0)
    else:
        drawn = (dated["year"].to_numpy() == np.arange(1, len(yearly) + 1)[:, None]) * cost
    borough = sites.borough[dated["site"]]
    spent = np.transpose([sum_by(borough, own, len(money)) for own in drawn])
    left = np.maximum(money.sum(axis=1) - spent.sum(axis=1), 0) * planned
    there = spent + np.outer(left / (left.sum() or 1), yearly - spent.sum(axis=0))
    np.add.at(there, (borough, dated["year"].to_numpy(int) - 1), dated["cost"].to_numpy() - cost)
    return np.asarray(there)


def _project_table(sites: pd.DataFrame, projects: pd.DataFrame) -> pd.DataFrame:
    about = ["borough", "site_id", "name", "kind", "design", "lon", "lat"]
    table = projects.join(sites[about], "site", "inner")
    table = table[[*about, "year", "cost", "left_out", "project", "work", "present_value"]]
    table = table.astype({"year": "Int64"}).replace({"year": {0: pd.NA}})
    return table.sort_values(["year", "borough", "cost"], ascending=[True, True, False], ignore_index=True)


def _year_table(programme: Programme, projects: pd.DataFrame, money: Floats) -> pd.DataFrame:
    setup = programme.result.setup
    scenario = programme.result.scenario
    rows = []
    sites = setup.sites
    planned = setup.scope.planned
    today = programme.after(0).boroughs["share"]
    upkeep = np.outer(yearly_prices(scenario), sites.by_borough(sites.upkeep_of(sites.today))[planned] / scenario.years)
    for end in range(1, scenario.years + 1):
        done = projects[projects["year"] == end]
        scores = programme.after(end).boroughs
        spent = sum_by(sites.borough[done["site"]], done["cost"].to_numpy(), sites.borough_count)[planned]
        cost = spent + upkeep[end - 1] if scenario.upkeep_in_budget else spent
        rows.append(
            scores[["borough", "population"]].assign(
                share_today=today,
                share=scores["share"],
                year=end,
                for_projects=money[planned, end - 1],
                projects=spent,
                upkeep=upkeep[end - 1],
                cost=cost,
                present_value=cost * discounts(scenario)[end - 1],
                share_nothing_done=scores["share_today"],
                meets_standard=scores["meets_standard"],
                meets_standard_nothing_done=scores["meets_standard_today"],
            )
        )
    return pd.concat(rows, ignore_index=True)
