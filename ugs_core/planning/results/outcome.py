"""One allocation's budgets and plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ugs_core.basics.arrays import Floats, Ints
from ugs_core.model.problem import Plan
from ugs_core.model.scoring import Access, score_access
from ugs_core.planning.results.projects import needs_check_on_site, projects_of, rank_projects
from ugs_core.planning.setup import Setup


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

    @property
    def is_joint(self) -> bool:
        """Whether each borough's projects were chosen for its neighbours' visits too."""
        scenario = self.setup.scenario
        return self.city_plan is not None and scenario.cross_borders and scenario.objective == "visits"

    @cached_property
    def access(self) -> Access:
        return score_access(self.setup.visits, self.designs)

    @cached_property
    def projects(self) -> pd.DataFrame:
        return projects_of(self.setup.offer, self.designs)

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """`projects`, best value first, with the `gain` of each and whether to `check_on_site`."""
        ranked = rank_projects(self.setup, self.projects)
        return ranked.assign(check_on_site=needs_check_on_site(self.setup, ranked))
