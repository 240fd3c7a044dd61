"""What came of one allocation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.model.model import Model, verify
from ugs_core.model.rows import Plan
from ugs_core.model.scoring import Access, score_access
from ugs_core.model.solution import Solution
from ugs_core.planning.limits.needs import budgets_needed
from ugs_core.planning.limits.refusals import Shortfall
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.results.contracts import Contracts, contracts_of
from ugs_core.planning.results.projects import needs_check_on_site, projects_of
from ugs_core.planning.results.ranking import rank_projects
from ugs_core.planning.results.timing import as_contracts, in_best_years
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import money_for_projects
from ugs_core.utils.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class AllocationOutcome:
    """One allocation's money, plan and solutions, by borough number. A plan that breaks a limit cannot become one."""

    purse: Purse
    limits: Model  # with no objective
    plan: Plan  # with years that keep the limits; `timed` has the best ones
    solutions: Mapping[int, Solution]
    city_solution: Solution | None = None  # where budgets and projects were chosen together
    aversion: float = 0.0
    shared_solution: Solution | None = None  # where the boroughs were solved together for the limits that they share
    ranking: Ints | None = None  # the sites in order, where the money was spent down a ranking
    passed: tuple[Shortfall, ...] = ()  # the limits of the scenario that a plan which was given does not keep

    def __post_init__(self) -> None:
        verify(self.limits, self.plan)

    @property
    def whole_solution(self) -> Solution | None:
        """The solution that has the bound, if that is not each borough's own."""
        return self.city_solution or self.shared_solution

    @property
    def designs(self) -> Ints:
        """The designs of the whole city; a borough that was not planned stays as it is today."""
        return self.plan.designs

    @property
    def setup(self) -> Setup:
        return self.purse.setup

    @cached_property
    def budgets(self) -> Floats:
        """[borough] in the money of the years in which it is spent. They add up to the purse's."""
        purse = self.purse
        if not purse.is_indexed:
            return purse.budgets
        needed = budgets_needed(replace(purse, is_fixed=True), self.timed)
        left = np.zeros(len(needed))
        left[purse.boroughs] = np.maximum(purse.budgets - budgets_needed(purse, self.timed), 0)[purse.boroughs] + 1e-6
        in_all = (purse.budgets - needed)[purse.boroughs].sum()
        return np.where(left > 0, needed + left * in_all / left.sum(), purse.budgets)

    @property
    def moved(self) -> Floats | None:
        """[borough] what pooling, and with it the prices of its years, added to its budget."""
        if self.purse.moved is None and not self.purse.is_indexed:
            return None
        return np.asarray(self.budgets - self.purse.before_pooling)

    @property
    def is_joint(self) -> bool:
        """Whether each borough's projects were chosen for its neighbours' visits too."""
        scenario = self.setup.scenario
        return self.city_solution is not None and scenario.cross_borders and scenario.objective == "visits"

    @property
    def is_pooled(self) -> bool:
        """Whether what a borough cannot spend may go to the others."""
        return self.setup.scenario.pool_unspent and self.city_solution is None

    @cached_property
    def access(self) -> Access:
        return score_access(self.setup.visits, self.designs)

    @cached_property
    def _projects(self) -> pd.DataFrame:
        """At the one level of prices at which the sites' costs stand."""
        return projects_of(self.setup.design_space, self.designs)

    @cached_property
    def _ranked(self) -> pd.DataFrame:
        ranked = rank_projects(self.setup, self._projects)
        return ranked.assign(check_on_site=needs_check_on_site(self.setup, ranked))

    @cached_property
    def projects(self) -> pd.DataFrame:
        return self._at_their_prices(self._projects)

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """`projects`, best value first, with the `gain` of each and whether to `check_on_site`."""
        return self._at_their_prices(self._ranked)

    def _at_their_prices(self, projects: pd.DataFrame) -> pd.DataFrame:
        if (self.prices == 1).all():
            return projects
        prices = self.prices[projects["site"]]
        return projects.assign(**{name: (projects[name] * prices).round(4) for name in ("capital", "upkeep", "cost")})

    @cached_property
    def timed(self) -> Plan:
        """The plan with its works in the years that gain most. One that is not by contract may have none, at −1."""
        if self.setup.scenario.by_contract:
            return in_best_years(self.purse, self.limits, self.plan, self._ranked)
        return as_contracts(self.purse, self.designs, self._ranked) or replace(self.plan, years=self.plan.years - 1)

    @cached_property
    def prices(self) -> Floats:
        """[site] prices in the year of its contract, over the level at which its costs stand."""
        prices = self.purse.prices
        return np.ones(len(self.designs)) if (prices == 1).all() else prices[self.timed.years]

    @cached_property
    def cost(self) -> Floats:
        """[site] what the budgets and the funds pay there."""
        sites = self.setup.sites
        return np.asarray(sites.cost_of(self.designs) + sites.added_cost_of(self.designs) * (self.prices - 1))

    @cached_property
    def _contracts(self) -> Contracts:
        return contracts_of(self.setup, self.timed, self.ranked)

    @property
    def contracts(self) -> pd.DataFrame:
        """One row for each site that has works in the boroughs being planned, in the order of `ranked`."""
        return self._contracts.table

    @property
    def paid(self) -> Floats:
        """[contract, fund]"""
        return self._contracts.paid

    @cached_property
    def from_funds(self) -> Floats:
        """[borough] what the funds pay of its contracts."""
        by_site = np.zeros(len(self.designs))
        if self.setup.funds is not None:
            by_site[self.contracts["site"].to_numpy(int)] = self.contracts["from_funds"]
        return self.setup.sites.by_borough(by_site)

    @property
    def held_back(self) -> Floats:
        """[borough] what its budget holds back for amenities of unknown age."""
        stated = money_for_projects(self.setup, self.budgets) * (self.setup.scenario.replacement_reserve or 0)
        return np.asarray(stated + self.purse.held.sums)

    @property
    def held_by_year(self) -> Floats:
        """[borough, year]"""
        parts = np.asarray(self.purse.held.by_year) if np.any(self.purse.held.sums) else self.purse.yearly_parts
        parts = parts if parts.any() else np.ones(len(parts))
        return np.outer(self.held_back, parts / parts.sum())

    @property
    def yearly_money(self) -> Floats:
        """[borough, year] what there is for projects."""
        return self.purse.yearly_money(self.budgets)

    @property
    def unspent(self) -> Floats:
        """[borough] what is left of its budget, apart from what is held back."""
        sites = self.setup.sites
        spent = sites.by_borough(self.cost) - self.from_funds
        return np.asarray(self.budgets - self.held_back - spent)

    @cached_property
    def years(self) -> Ints:
        """[site] the year of its contract, from 1; 0 if it has none."""
        years = np.zeros(len(self.designs), int)
        years[self.contracts["site"].to_numpy(int)] = self.contracts["year"]
        return years
