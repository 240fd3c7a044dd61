"""What a run returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from pyproj import Transformer

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.model.equity import gini, worst_tenth
from ugs_core.model.problem import Plan, relative_gap
from ugs_core.model.scoring import Access, borough_metrics, score_access
from ugs_core.model.visits import hectares
from ugs_core.planning.measures import measure_table
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario

BOROUGH_COLUMNS = [
    "allocation",
    "borough",
    "population",
    "min_budget",
    "budget",
    "spent",
    "share_today",
    "share",
    "bound",
    "gap",
    "status",
    "l1",
    "l2",
    "worst_walk",
    "unserved",
    "seconds",
    "objective",
    "l1_today",
    "unserved_today",
    "improved_parks",
    "new_parks",
]
ADDED_UP = ["population", "min_budget", "budget", "spent", "unserved", "unserved_today", "improved_parks", "new_parks"]
AVERAGED = ["share_today", "share", "objective", "bound", "l1_today", "l1", "l2"]
WORST_STATUS_FIRST = ("provisional", "time_limit", "scored", "optimal")


def has_project(sites: pd.DataFrame) -> pd.Series:
    """Which rows of a table of sites are built or improved."""
    return sites["design"] > (sites["kind"] == "existing")


@dataclass(frozen=True, eq=False)
class Outcome:
    """One allocation's budgets and plans, by borough number."""

    setup: Setup
    budgets: Floats
    plans: Mapping[int, Plan]
    city_plan: Plan | None = None  # where budgets and projects were chosen together
    aversion: float = 0.0

    @cached_property
    def designs(self) -> Ints:
        """For the whole city; a borough that was not planned stays as it is today."""
        designs = self.setup.offer.sites.today
        for borough, plan in self.plans.items():
            designs[self.setup.offer.sites.of(borough)] = plan.designs
        return designs

    @cached_property
    def access(self) -> Access:
        return score_access(self.setup.visits, self.designs)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Immutable: each table is handed out as a copy."""

    setup: Setup
    _budgets: pd.DataFrame
    notes: Notes  # what the run assumed, beyond its settings
    outcomes: Mapping[str, Outcome]

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r} for {self.city.name}: {', '.join(self.outcomes)}>"

    @property
    def city(self) -> City:
        return self.setup.city

    @property
    def scenario(self) -> Scenario:
        return self.setup.scenario

    @property
    def budgets(self) -> pd.DataFrame:
        return self._budgets.copy()

    @property
    def boroughs(self) -> pd.DataFrame:
        return self._boroughs.copy()

    @property
    def sites(self) -> pd.DataFrame:
        return self._sites.copy()

    @property
    def summary(self) -> pd.DataFrame:
        """One row per allocation, over the boroughs planned. Per-person figures are weighted by population."""
        return self._summary.copy()

    @property
    def measures(self) -> pd.DataFrame:
        """Today and under each allocation, for the city and by borough, age group and fifth of deprivation."""
        return self._measures.copy()

    def name_of(self, allocation: str | None) -> str:
        """An allocation that this result has; by default its first."""
        if allocation is not None and allocation not in self.outcomes:
            raise InputError(f"This result has no allocation '{allocation}'. It has {listing(self.outcomes)}.")
        return allocation or next(iter(self.outcomes))

    def outcome(self, allocation: str | None) -> Outcome:
        return self.outcomes[self.name_of(allocation)]

    def sites_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `sites`, indexed by site number."""
        rows = self._sites[self._sites["allocation"] == self.name_of(allocation)]
        return rows.set_axis(np.flatnonzero(self.setup.offer.in_scope))

    @cached_property
    def _measures(self) -> pd.DataFrame:
        plans = {name: (outcome.designs, outcome.access) for name, outcome in self.outcomes.items()}
        return measure_table(self.setup, {"today": (self.setup.offer.sites.today, self.setup.today), **plans})

    @cached_property
    def _boroughs(self) -> pd.DataFrame:
        setup, count = self.setup, len(self.setup.scope.names)
        sites, today = setup.offer.sites, borough_metrics(setup.ground.people, setup.today, count)
        tables = []
        for allocation, outcome in self.outcomes.items():
            designs = outcome.designs
            table = (
                pd.DataFrame(borough_metrics(setup.ground.people, outcome.access, count))
                .assign(
                    allocation=allocation,
                    borough=setup.scope.names,
                    population=setup.scope.population,
                    min_budget=self._budgets["min_budget"],
                    budget=outcome.budgets,
                    spent=sites.by_borough(sites.cost_of(designs)),
                    improved_parks=sites.by_borough(1.0 * (~sites.new & (designs > 1))).astype(int),
                    new_parks=sites.by_borough(1.0 * (sites.new & (designs > 0))).astype(int),
                    **{f"{name}_today": today[name] for name in ("share", "l1", "unserved")},
                )
                .iloc[setup.scope.planned]
            )
            for name in ("objective", "bound", "gap", "status", "seconds"):
                table[name] = [getattr(outcome.plans[borough], name) for borough in setup.scope.planned]
            table.loc[table["population"] == 0, ["objective", "bound"]] = np.nan
            tables.append(table[BOROUGH_COLUMNS])
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _sites(self) -> pd.DataFrame:
        setup, sites, table = self.setup, self.setup.offer.sites, self.setup.offer.table
        to_degrees = remember(self.city, "degrees", lambda: Transformer.from_crs(self.city.crs, 4326, always_xy=True))
        lon, lat = to_degrees.transform(sites.xy[:, 0].tolist(), sites.xy[:, 1].tolist())
        tables = [
            pd.DataFrame(
                {
                    "allocation": allocation,
                    "borough": table["borough"],
                    "site_id": table["id"],
                    "name": table["name"],
                    "kind": table["kind"],
                    "design": outcome.designs,
                    "cost": sites.cost_of(outcome.designs),
                    "lon": lon,
                    "lat": lat,
                    "area_m2": sites.area,
                    "cost_today": sites.cost_of(sites.today),
                    "visitors_today": setup.today.visitors,
                    "visitors": outcome.access.visitors,
                    "visitors_per_ha": outcome.access.visitors / hectares(sites.area),
                    "design_name": [
                        menu.names[r - 1] if menu.names and r else ""
                        for menu, r in zip(setup.offer.menus, outcome.designs, strict=True)
                    ],
                    "source": table["source"],
                }
            )[setup.offer.in_scope]
            for allocation, outcome in self.outcomes.items()
        ]
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        rows, setup = [], self.setup
        counted = setup.scope.residents.ravel()
        for allocation, table in self._boroughs.groupby("allocation", sort=False):
            outcome, weight = self.outcomes[allocation], table["population"] / table["population"].sum()
            row = {"allocation": allocation, **{name: table[name].sum() for name in ADDED_UP}}
            row |= table[AVERAGED].mul(weight, axis=0).sum(min_count=1).to_dict()
            statuses = list(table["status"])
            if outcome.city_plan is not None:
                statuses.append(outcome.city_plan.status)
                if len(setup.scope.planned) == len(setup.scope.names):  # the bound over every split, not just this one
                    row["bound"] = max(outcome.city_plan.bound, row["objective"])
            row["worst_walk"], row["status"] = table["worst_walk"].max(), min(statuses, key=WORST_STATUS_FIRST.index)
            row["gap"] = relative_gap(row["objective"], row["bound"]) if weight.notna().any() else 0.0
            for suffix, access in (("_today", setup.today), ("", outcome.access)):
                row[f"gini{suffix}"] = gini(access.share.ravel(), counted)
                row[f"worst_tenth{suffix}"] = worst_tenth(access.share.ravel(), counted)
            rows.append(row)
        return pd.DataFrame(rows)
