"""What a run returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from pyproj import Transformer

from ugs_core.basics.arrays import Floats
from ugs_core.basics.currency import currency_code
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.model.scoring import borough_metrics
from ugs_core.model.sites import hectares
from ugs_core.planning.results.measures import measure_table
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.totals import summary_row
from ugs_core.planning.results.warnings import warnings_about
from ugs_core.planning.setup import Setup
from ugs_core.planning.standards import meeting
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
    "gap_of_gain",
    "meets_standard_today",
    "meets_standard",
]
PRIORITY_COLUMNS = [
    "allocation",
    "rank",
    "borough",
    "site_id",
    "name",
    "area_m2",
    "project",
    "capital",
    "upkeep",
    "gain",
    "gain_per_million",
    "lon",
    "lat",
]


def has_project(sites: pd.DataFrame) -> pd.Series:
    """Which rows of a table of sites are built or improved."""
    return sites["design"] > (sites["kind"] == "existing")


def _parts(some: Floats, everyone: Floats) -> Floats:
    return some / np.where(everyone > 0, everyone, np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Immutable: each table is handed out as a copy."""

    setup: Setup
    _budgets: pd.DataFrame
    assumed: Notes  # what the run assumed, beyond its settings
    outcomes: Mapping[str, Outcome]

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r} for {self.city.name}: {', '.join(self.outcomes)}>"

    @property
    def city(self) -> City:
        return self.setup.city.as_loaded

    @property
    def scenario(self) -> Scenario:
        return self.setup.scenario

    @property
    def currency(self) -> str:
        """Of its amounts: the city's once its prices are set, and CAD until then."""
        return currency_code(self.setup.currency)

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

    @property
    def priorities(self) -> pd.DataFrame:
        """Each allocation's projects, by gain per dollar given those above."""
        columns = PRIORITY_COLUMNS + ["up_to_standard"] * (self.scenario.objective == "standard") + ["check_on_site"]
        return pd.concat([self.priorities_of(name)[columns] for name in self.outcomes], ignore_index=True)

    @cached_property
    def warnings(self) -> Notes:
        return warnings_about(self.setup, self.budgets, self.outcomes)

    @property
    def notes(self) -> Notes:
        """Reasons to doubt the plan, then what the run assumed beyond its settings."""
        return (*self.warnings, *self.assumed)

    def priorities_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `priorities`, with each project's `site` number, its `work` in words and `cost`."""
        ranked = self.outcome(allocation).ranked
        ranked = ranked[self.setup.offer.in_scope[ranked["site"]]].reset_index(drop=True)
        sites = self.sites_of(allocation)[["allocation", "borough", "site_id", "name", "kind", "area_m2", "lon", "lat"]]
        per_million = 1e6 * ranked["gain"] / ranked["cost"].where(ranked["cost"] > 0)
        return ranked.join(sites, "site").assign(rank=ranked.index + 1, gain_per_million=per_million)

    def name_of(self, allocation: str | None) -> str:
        """An allocation that this result has; by default its first."""
        if allocation is not None and allocation not in self.outcomes:
            raise InputError(
                tr(
                    "This result has no allocation '{allocation}'. It has {named}.",
                    allocation=allocation,
                    named=listing(self.outcomes),
                )
            )
        return allocation or next(iter(self.outcomes))

    def outcome(self, allocation: str | None) -> Outcome:
        return self.outcomes[self.name_of(allocation)]

    def sites_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `sites`, indexed by site number."""
        rows = self._sites[self._sites["allocation"] == self.name_of(allocation)]
        return rows.set_axis(np.flatnonzero(self.setup.offer.in_scope))

    @cached_property
    def _degrees(self) -> tuple[list[float], list[float]]:
        to_degrees = remember(self.city, "degrees", lambda: Transformer.from_crs(self.city.crs, 4326, always_xy=True))
        lon, lat = to_degrees.transform(*self.setup.offer.sites.xy.T.tolist())
        return lon, lat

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
                    meets_standard_today=_parts(*meeting(setup, sites.today)),
                    meets_standard=_parts(*meeting(setup, designs)),
                    **{f"{name}_today": today[name] for name in ("share", "l1", "unserved")},
                )
                .iloc[setup.scope.planned]
            )
            for name in ("objective", "bound", "gap", "gap_of_gain", "status", "seconds"):
                table[name] = [getattr(outcome.plans[borough], name) for borough in setup.scope.planned]
            table.loc[table["population"] == 0, ["objective", "bound"]] = np.nan
            tables.append(table[BOROUGH_COLUMNS])
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _sites(self) -> pd.DataFrame:
        setup, sites, table = self.setup, self.setup.offer.sites, self.setup.offer.table
        menus, (lon, lat) = setup.offer.menus, self._degrees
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
                    "design_name": [menu.design_name(r) for menu, r in zip(menus, outcome.designs, strict=True)],
                    "source": table["source"],
                    "projects": [" ".join(menu.projects[r]) for menu, r in zip(menus, outcome.designs, strict=True)],
                    "upkeep_today": sites.upkeep_of(sites.today),
                }
            )[setup.offer.in_scope]
            for allocation, outcome in self.outcomes.items()
        ]
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        by_allocation = self._boroughs.groupby("allocation", sort=False)
        return pd.DataFrame([summary_row(name, self.outcomes[name], table) for name, table in by_allocation])
