"""The gravity model: how strongly each site in reach pulls each group of people."""

from dataclasses import dataclass

import numpy as np

from ugs_core.basics.arrays import Floats, Ints, sum_by
from ugs_core.model.distances import Pairs
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.problem import Limits, Problem
from ugs_core.model.sites import Sites
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario

REACH_ROUNDING = 1e-6  # the reach is inclusive


@dataclass(frozen=True, eq=False)
class Visits:
    """One entry for each point, age group and site in reach, in the order of the points."""

    people: People
    sites: Sites
    point: Ints
    age: Ints
    site: Ints
    metres: Floats
    appeal: Floats  # α over the mean α of the point's borough
    pull: Floats  # utility at θ = 0, over the no-choice utility

    @property
    def row(self) -> Ints:
        return self.point * AGE_GROUPS + self.age

    def problem(self, borough: int, limits: Limits) -> Problem:
        """A borough's choices. Sites that are not its own count as they are today."""
        homes, own = self.people.of(borough), self.sites.of(borough)
        near = slice(*np.searchsorted(self.point, [homes.start, homes.stop]))
        row = (self.point[near] - homes.start) * AGE_GROUPS + self.age[near]
        site, age, pull = self.site[near], self.age[near], self.pull[near]
        count = self.people.count[homes].ravel()
        mine = (site >= own.start) & (site < own.stop)
        others = site[~mine]
        fixed = pull[~mine] * self.sites.boost[others, age[~mine], self.sites.today[others]]
        return Problem(
            weight=count / (count.sum() or 1),
            base=sum_by(row[~mine], fixed, len(count)),
            row=row[mine],
            site=site[mine] - own.start,
            utility=pull[mine, None] * self.sites.boost[site[mine], age[mine]],
            allowed=self.sites.allowed[own],
            limits=limits,
        )


def farthest_reach(scenario: Scenario) -> float:
    return max(scenario.reach_children, scenario.reach, scenario.reach_large)


def find_visits(people: People, sites: Sites, pairs: Pairs, usual_alpha: Floats, scenario: Scenario) -> Visits:
    """`usual_alpha` is each borough's mean α, which sets its no-choice utility."""
    appeal = sites.alpha[pairs.site] / usual_alpha[people.home[pairs.point]]
    pair, age, pull = pulls(pairs, sites.area, appeal, scenario)
    return Visits(people, sites, pairs.point[pair], age, pairs.site[pair], pairs.metres[pair], appeal[pair], pull)


def hectares(area: Floats) -> Floats:
    """A shore or a path has no area, and counts as one hectare."""
    return np.where(area > 0, area / 1e4, 1)


def pulls(pairs: Pairs, area: Floats, appeal: Floats, scenario: Scenario) -> tuple[Ints, Ints, Floats]:
    """Each pair and age group in reach, with its pull at θ = 0. `area` is by site and `appeal` by pair."""
    grown = np.where(area >= scenario.large_park_m2, scenario.reach_large, scenario.reach)
    reach = np.column_stack([np.full(len(grown), scenario.reach_children), grown, grown])
    pair, age = np.nonzero(pairs.metres[:, None] <= reach[pairs.site] + REACH_ROUNDING)
    beta = np.array([getattr(scenario, f"beta_{name}") for name in AGES])
    worth = (
        appeal**scenario.attractiveness_exponent
        * (hectares(area) ** scenario.area_exponent)[pairs.site]
        / scenario.no_choice_scale
    )
    return pair, age, worth[pair] * ((1 + scenario.no_choice_distance) / (1 + pairs.metres[pair])) ** beta[age]
