"""What came of one allocation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.model.scoring import Access, score_access
from ugs_core.model.solution import Solution
from ugs_core.planning.results.contracts import Contracts, contracts_of
from ugs_core.planning.results.projects import needs_check_on_site, projects_of
from ugs_core.planning.results.ranking import rank_projects
from ugs_core.planning.setup import Setup
from ugs_core.planning.years import held_back
from ugs_core.utils.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class AllocationOutcome:
    """One allocation's budgets and solutions, by borough number."""

    setup: Setup
    budgets: Floats
    solutions: Mapping[int, Solution]
    city_solution: Solution | None = None  # where budgets and projects were chosen together
    aversion: float = 0.0
    shared_solution: Solution | None = None  # where the boroughs were solved together for the limits that they share
    in_parts: bool = False  # whether each was solved within its part of those limits instead
    moved: Floats | None = None  # [borough] what pooling added to its budget
    cut_for_years: int = 0  # contracts that were dropped or cut down, as they fitted in no year
    ranking: Ints | None = None  # the sites in order, where the money was spent down a ranking

    @property
    def whole_solution(self) -> Solution | None:
        """The solution that has the bound, if that is not each borough's own."""
        return self.city_solution or self.shared_solution

    @cached_property
    def designs(self) -> Ints:
        """The designs of the whole city; a borough that was not planned stays as it is today."""
        designs = self.setup.sites.today
        for borough, solution in self.solutions.items():
            designs[self.setup.sites.of(borough)] = solution.designs
        return designs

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
    def projects(self) -> pd.DataFrame:
        return projects_of(self.setup.design_space, self.designs)

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """`projects`, best value first, with the `gain` of each and whether to `check_on_site`."""
        ranked = rank_projects(self.setup, self.projects)
        return ranked.assign(check_on_site=needs_check_on_site(self.setup, ranked))

    @cached_property
    def _contracts(self) -> Contracts:
        return contracts_of(self.setup, self.budgets, self.designs, self.ranked)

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
    def unspent(self) -> Floats:
        """[borough] what is left of its budget, apart from what is held back."""
        sites = self.setup.sites
        spent = sites.by_borough(sites.cost_of(self.designs)) - self.from_funds
        return np.asarray(self.budgets - held_back(self.setup, self.budgets) - spent)

    @cached_property
    def years(self) -> Ints:
        """[site] the year of its contract, from 1; 0 if it has none."""
        years = np.zeros(len(self.designs), int)
        years[self.contracts["site"].to_numpy(int)] = self.contracts["year"]
        return years
