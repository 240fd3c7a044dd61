"""The year in which each project of a plan is done."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats, sum_by
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.planning.each_year import in_year
from ugs_core.planning.future import discounts
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.projects import designs_with
from ugs_core.planning.results.result import Result
from ugs_core.questions.given import scored
from ugs_core.questions.schedule import schedule, yearly_money, yearly_prices


@dataclass(frozen=True, eq=False)
class Programme:
    projects: pd.DataFrame
    years: pd.DataFrame
    gap: float  # of the order, given the projects
    joint_gap: float  # what choosing projects and years together could add to the gain; NaN if all years are alike
    result: Result
    _outcomes: Sequence[Outcome]

    def after(self, year: int) -> Result:
        """The city at the end of a year, as the allocation `given`; year 0 is today."""
        if year not in range(len(self._outcomes)):
            raise InputError(
                tr(
                    "The programme has no year {year!r}. Give one from 0 to {count}.",
                    year=year,
                    count=len(self._outcomes) - 1,
                )
            )
        return replace(self.result, setup=self._outcomes[year].setup, outcomes={"given": self._outcomes[year]})


def phase(
    result: Result, allocation: str | None = None, *, stop: threading.Event | None = None, report: OnProgress = silent
) -> Programme:
    """Order a plan's projects so as to maximise its objective, summed over the people of each year."""
    outcome, years = (
        result.outcome(allocation),
        [in_year(result.setup, year) for year in range(result.scenario.years + 1)],
    )
    found = schedule(outcome, years[1:], stop, report)
    when, scenario = found.projects["year"], result.scenario
    projects = found.projects.assign(cost=found.projects["cost"] * np.append(1, yearly_prices(scenario))[when])
    projects["present_value"] = projects["cost"] * np.append(np.nan, discounts(scenario))[when]
    outcomes = [
        scored(year, designs_with(year.offer, projects[when.between(1, end)])) for end, year in enumerate(years)
    ]
    listed = _project_table(result.sites_of(allocation), projects)
    programme = Programme(listed, pd.DataFrame(), found.gap, found.joint_gap, result, outcomes)
    return replace(programme, years=_year_table(programme, projects, yearly_money(outcome)))


def _project_table(sites: pd.DataFrame, projects: pd.DataFrame) -> pd.DataFrame:
    about = ["borough", "site_id", "name", "kind", "design", "lon", "lat"]
    table = projects.join(sites[about], "site", "inner")[
        [*about, "year", "cost", "left_out", "project", "work", "present_value"]
    ]
    table = table.astype({"year": "Int64"}).replace({"year": {0: pd.NA}})
    return table.sort_values(["year", "borough", "cost"], ascending=[True, True, False], ignore_index=True)


def _year_table(programme: Programme, projects: pd.DataFrame, money: Floats) -> pd.DataFrame:
    setup, scenario, rows = programme.result.setup, programme.result.scenario, []
    sites, planned, today = setup.offer.sites, setup.scope.planned, programme.after(0).boroughs["share"]
    upkeep = np.outer(yearly_prices(scenario), sites.by_borough(sites.upkeep_of(sites.today))[planned] / scenario.years)
    for end in range(1, scenario.years + 1):
        done, scores = projects[projects["year"] == end], programme.after(end).boroughs
        spent = sum_by(sites.home[done["site"]], done["cost"].to_numpy(), sites.boroughs)[planned]
        cost = spent + upkeep[end - 1] * scenario.upkeep_in_budget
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
