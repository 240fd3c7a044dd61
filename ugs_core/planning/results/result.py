"""What a run returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.model.scoring import borough_metrics
from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.funding import payments_of
from ugs_core.planning.results.losses import held_back_rows
from ugs_core.planning.results.measures import measure_table
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.tables import borough_rows, site_rows
from ugs_core.planning.results.totals import summary_row
from ugs_core.planning.results.warnings import warnings_about
from ugs_core.planning.setup import Setup
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.planning.years import calendar_year
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.criteria import PARK_COLUMNS
from ugs_core.utils.currency import currency_code
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr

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


CAPITAL_PLAN_COLUMNS = [
    *("allocation", "rank", "borough", "site_id", "name", "area_m2", "works", "year"),
    *("capital", "upkeep", "gain", "points", "lon", "lat", "site_to_find"),
]
ASSET_COLUMNS = ["allocation", "site_id", "name", "kind", "installed", "due", "replaced", "cost"]
HELD_BACK_COLUMNS = ["allocation", "borough", "year", "amount", "likely_need", "inspect_first"]
FUNDING_COLUMNS = ["allocation", "site_id", "fund", "amount"]


def has_project(sites: pd.DataFrame) -> pd.Series:
    """Which rows of a table of sites are built or improved."""
    return sites["design"] > (sites["kind"] == SiteKind.EXISTING)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A plan under each allocation. It cannot be changed, and each table is handed out as a copy.

    Attributes:
        capital_plan: One row for each allocation and park that has works, with their year and cost, best value first.
        assets: One row for each allocation and amenity, with the years in which it is due and replaced.
        funding: One row for each allocation, contract and fund that pays towards it. The general fund is `budget`.
        held_back: One row for each allocation, borough and year that holds money back for amenities of unknown age.
        points: One row for each site, with its points by each criterion and in all, the top score first.
        priorities: Each allocation's projects, best value first.
        boroughs: One row for each allocation and borough.
        sites: One row for each allocation and site.
        budgets: One row for each borough, with its ρ and its money under each split.
        measures: Access today and under each allocation, by borough, age and deprivation.
        summary: One row for each allocation.
        warnings: Sentences with reasons to doubt the plan.
        notes: The warnings, and then what the run assumed beyond its settings.
        scenario: The `Scenario` that was planned.
        city: The `City` that was planned.
        currency: The code of its amounts' currency: the city's once its prices are set, and CAD until then.
    """

    setup: Setup
    _budgets: pd.DataFrame
    assumed: Notes  # what the run assumed, beyond its settings
    outcomes: Mapping[str, AllocationOutcome]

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
        """The code of its amounts' currency."""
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
        for_a_standard = ["up_to_standard"] if self.scenario.objective == "standard" else []
        columns = [*PRIORITY_COLUMNS, *for_a_standard, "check_on_site"]
        return pd.concat([self.priorities_of(name)[columns] for name in self.outcomes], ignore_index=True)

    @property
    def capital_plan(self) -> pd.DataFrame:
        """Each allocation's contracts, by gain per dollar given those above."""
        return pd.concat([self.contracts_of(name)[CAPITAL_PLAN_COLUMNS] for name in self.outcomes], ignore_index=True)

    @property
    def assets(self) -> pd.DataFrame:
        """The amenities of the catalogue's kinds in the boroughs planned. What is overdue is due in the first year."""
        tables = []
        for name, outcome in self.outcomes.items():
            table = self._at_sites(AssetPlan(outcome).amenities, name)
            years = {key: calendar_year(table[key], self.scenario) for key in ("due", "replaced")}
            tables.append(table.assign(**years)[ASSET_COLUMNS])
        years_as_numbers = dict.fromkeys(("installed", "due", "replaced"), "Int64")
        return pd.concat(tables, ignore_index=True).astype(years_as_numbers)

    @property
    def funding(self) -> pd.DataFrame:
        """Each contract's amounts add up to its capital and its added upkeep."""
        tables = [self._at_sites(payments_of(outcome), name) for name, outcome in self.outcomes.items()]
        return pd.concat(tables, ignore_index=True)[FUNDING_COLUMNS]

    @property
    def held_back(self) -> pd.DataFrame:
        """Each amount stands beside the year's `likely_need`, and the borough's parks to `inspect_first`."""
        called = self.setup.design_space.called
        tables = []
        for name, outcome in self.outcomes.items():
            rows = self.setup.cache.get(held_back_rows, outcome)
            named = pd.array(["; ".join(map(called, sites)) for sites in rows["sites"]], "str")
            tables.append(rows.assign(allocation=name, inspect_first=named)[HELD_BACK_COLUMNS])
        return pd.concat(tables, ignore_index=True)

    @property
    def points(self) -> pd.DataFrame:
        """Blank where a criterion has no figure. Sites for new parks have no rank. Without criteria it has no rows."""
        points = self.setup.points
        if points is None:
            return pd.DataFrame(columns=PARK_COLUMNS)
        sites = self.sites_of(None)[["site_id", "name"]]
        table = sites.join(points.by_criterion.assign(points=points.at_sites, rank=points.ranks))
        return table.loc[points.order].reset_index(drop=True)

    def _at_sites(self, table: pd.DataFrame, allocation: str) -> pd.DataFrame:
        return table.join(self.sites_of(allocation)[["allocation", "site_id", "name"]], "site")

    @cached_property
    def warnings(self) -> Notes:
        return warnings_about(self.setup, self.budgets, self.outcomes)

    def warnings_of(self, allocation: str | None) -> Notes:
        """Return the warnings that are true of one allocation's plan."""
        name = self.name_of(allocation)
        return warnings_about(self.setup, self.budgets, {name: self.outcomes[name]})

    @property
    def notes(self) -> Notes:
        """Reasons to doubt the plan, then what the run assumed beyond its settings."""
        return (*self.warnings, *self.assumed)

    def priorities_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `priorities`, with each project's `site` number, its `work` in words and `cost`."""
        ranked = self.outcome(allocation).ranked
        ranked = ranked[self.setup.design_space.in_scope[ranked["site"]]].reset_index(drop=True)
        return self._ranked_at_sites(ranked, allocation)

    def contracts_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `capital_plan`, with each `site` number, its `work` in words and `cost`."""
        contracts = self.outcome(allocation).contracts
        year = contracts["year"].astype("Int64").where(contracts["year"] > 0)
        points = np.nan if self.setup.points is None else self.setup.points.at_sites[contracts["site"].to_numpy(int)]
        dated = contracts.assign(year=calendar_year(year, self.scenario), points=points)
        return self._ranked_at_sites(dated, allocation)

    def _ranked_at_sites(self, ranked: pd.DataFrame, allocation: str | None) -> pd.DataFrame:
        sites = self.sites_of(allocation)[["allocation", "borough", "site_id", "name", "kind", "area_m2", "lon", "lat"]]
        per_million = 1e6 * ranked["gain"] / ranked["cost"].where(ranked["cost"] > 0)
        to_find = self.setup.design_space.to_find[ranked["site"].to_numpy(int)]
        return ranked.join(sites, "site").assign(
            rank=ranked.index + 1, gain_per_million=per_million, site_to_find=to_find
        )

    def name_of(self, allocation: str | None) -> str:
        """An allocation that this result has; by default its first."""
        if allocation is not None and allocation not in self.outcomes:
            raise InputError(
                tr(
                    "This result has no allocation '{allocation}'. It has {list}.",
                    allocation=allocation,
                    list=listing(self.outcomes),
                )
            )
        return allocation or next(iter(self.outcomes))

    def outcome(self, allocation: str | None) -> AllocationOutcome:
        return self.outcomes[self.name_of(allocation)]

    def sites_of(self, allocation: str | None) -> pd.DataFrame:
        """One allocation's rows of `sites`, indexed by site number."""
        rows = self._sites[self._sites["allocation"] == self.name_of(allocation)]
        return rows.set_axis(np.flatnonzero(self.setup.design_space.in_scope))

    @cached_property
    def _measures(self) -> pd.DataFrame:
        plans = {name: (outcome.designs, outcome.access) for name, outcome in self.outcomes.items()}
        return measure_table(self.setup, {"today": (self.setup.sites.today, self.setup.today), **plans})

    @cached_property
    def _boroughs(self) -> pd.DataFrame:
        setup = self.setup
        today = borough_metrics(setup.static.people, setup.today, len(setup.scope.names))
        minimum = self._budgets["min_budget"].to_numpy()
        tables = [borough_rows(name, outcome, minimum, today) for name, outcome in self.outcomes.items()]
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _sites(self) -> pd.DataFrame:
        return pd.concat([site_rows(name, outcome) for name, outcome in self.outcomes.items()], ignore_index=True)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        by_allocation = self._boroughs.groupby("allocation", sort=False)
        return pd.DataFrame([summary_row(name, self.outcomes[name], table) for name, table in by_allocation])
