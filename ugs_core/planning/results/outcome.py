"""What came of one allocation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ugs_core.model.scoring import Access, score_access
from ugs_core.model.solution import Solution
from ugs_core.planning.results.projects import needs_check_on_site, projects_of
from ugs_core.planning.results.ranking import rank_projects
from ugs_core.planning.setup import Setup
from ugs_core.utils.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class AllocationOutcome:
    """One allocation's budgets and solutions, by borough number."""

    setup: Setup
    budgets: Floats
    solutions: Mapping[int, Solution]
    city_solution: Solution | None = None  # where budgets and projects were chosen together
    aversion: float = 0.0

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
