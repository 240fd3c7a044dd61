"""What a plan does for the amenities that its boroughs own, and what they will need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.planning.holding_back import likely_need
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.years import calendar_year, money_for_projects
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.arrays import Floats, sum_by

LONG_VIEW_YEARS = 10
GRADES = ("good", "fair", "poor")


@dataclass(frozen=True, eq=False)
class AssetPlan:
    """Needs are at the amenities' own prices, or else ours with fees. A contract's set-up is not in them."""

    outcome: AllocationOutcome

    @cached_property
    def amenities(self) -> pd.DataFrame:
        """The rows of `Assets.table`, with the years in which each is `due` and `replaced`, from 1, or NaN."""
        outcome = self.outcome
        design_space = outcome.setup.design_space
        table = design_space.assets.table
        table = table[design_space.in_scope[table["site"].to_numpy(int)]]
        replaced = np.full(len(table), np.nan)
        for row in np.flatnonzero(table["in_contract"]):
            site = table["site"].iloc[row]
            if replacement_key(table["kind"].iloc[row]) in design_space.site_options[site].done(outcome.designs[site]):
                replaced[row] = outcome.years[site] or np.nan
        return table.assign(due=np.maximum(table["ends"], 1), replaced=replaced)

    @property
    def due(self) -> pd.DataFrame:
        """Those that are due within the plan."""
        return self.amenities[self.amenities["due"] <= self.outcome.setup.scenario.years]

    @property
    def backlog(self) -> pd.DataFrame:
        """Those of them that it does not replace."""
        return self.due[self.due["replaced"].isna()]

    @property
    def of_unknown_age(self) -> pd.DataFrame:
        """Those with no date that are not known to be poor, unless the plan replaces them."""
        return self.amenities[self.amenities["due"].isna() & self.amenities["replaced"].isna()]

    @property
    def likely_need(self) -> float:
        """Of those, within the plan, if their ages are spread evenly over their lives."""
        setup = self.outcome.setup
        return float(likely_need(setup)[setup.scope.planned].sum())

    @property
    def held_back(self) -> float:
        return float(self.outcome.held_back[self.outcome.setup.scope.planned].sum())

    @property
    def money(self) -> float:
        """All that the budgets have for projects."""
        setup = self.outcome.setup
        return float(money_for_projects(setup, self.outcome.budgets)[setup.scope.planned].sum())

    @property
    def horizon(self) -> int:
        """The years of the long view."""
        return max(LONG_VIEW_YEARS, self.outcome.setup.scenario.years)

    @property
    def overdue(self) -> float:
        """The cost of those that are past their life or poor already."""
        return float(self.amenities["cost"][self.amenities["ends"] < 1].sum())

    @property
    def steady_sum(self) -> float:
        """The yearly money that leaves the backlog no larger at the end of the long view than it is today."""
        return (float(np.sum(self._need(self.amenities))) - self.overdue) / self.horizon

    @property
    def long_run_sum(self) -> float:
        """The yearly money that replaces each amenity once in each of its lives."""
        return _yearly_wear(self.amenities)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """Need against money. After the plan, money is assumed to go on at its yearly average."""
        scenario = self.outcome.setup.scenario
        dated, undated = self._need(self.amenities)
        done = self.amenities.dropna(subset="replaced")
        money = sum_by(done["replaced"].to_numpy(int) - 1, done["cost"].to_numpy(float), scenario.years)
        money = money + self.outcome.held_by_year[self.outcome.setup.scope.planned].sum(axis=0)
        money = np.append(money, np.full(self.horizon - scenario.years, money.mean()))
        year = np.arange(1, self.horizon + 1)
        columns = {
            "year": calendar_year(year, scenario),
            "in_plan": year <= scenario.years,
            "need_dated": dated,
            "need_undated": undated,
            "money": money,
            "unmet": np.maximum(np.cumsum(dated + undated - money), 0),
        }
        return pd.DataFrame(columns)

    @cached_property
    def by_kind(self) -> pd.DataFrame:
        """What an asset management plan asks of each kind, with the need of each year."""
        setup = self.outcome.setup
        rows = []
        for kind in setup.scenario.catalogue:
            own = self.amenities[self.amenities["kind"] == kind]
            if own.empty:
                continue
            need = np.add(*self._need(own))
            rows.append(
                {
                    "kind": kind,
                    "count": len(own),
                    "replacement_value": own["cost"].sum(),
                    "life": own["life"].mean(),
                    "dated": own["installed"].count(),
                    "average_age": (setup.design_space.assets.first_year - own["installed"]).clip(lower=0).mean(),
                    **{grade: (own["condition"] == grade).sum() for grade in GRADES},
                    "not_assessed": (~own["condition"].isin(GRADES)).sum(),
                    "due": (own["due"] <= setup.scenario.years).sum(),
                    "replaced": own["replaced"].count(),
                    **{f"need_{year}": amount for year, amount in zip(self.by_year["year"], need, strict=True)},
                }
            )
        return pd.DataFrame(rows)

    def _need(self, amenities: pd.DataFrame) -> tuple[Floats, Floats]:
        """[year] of those with a known year, which are due again after each life; and the likely need of the others."""
        due = amenities["due"].fillna(amenities["replaced"]).to_numpy(float)
        is_known = ~np.isnan(due)
        known = amenities[is_known]
        year = np.floor(due[is_known, None] + np.outer(known["life"].clip(lower=1), np.arange(self.horizon)))
        cost = np.broadcast_to(known["cost"].to_numpy(float)[:, None], year.shape)
        in_view = year <= self.horizon
        dated = sum_by(year[in_view].astype(int) - 1, cost[in_view], self.horizon)
        return dated, np.full(self.horizon, _yearly_wear(amenities[~is_known]))


def _yearly_wear(amenities: pd.DataFrame) -> float:
    return float((amenities["cost"] / amenities["life"]).sum())
