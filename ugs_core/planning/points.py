"""The points of each home and each site, and what they make a resident count for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.model.points import POINT_DIGITS, among_visitors, usual_priority
from ugs_core.model.visits import Visits
from ugs_core.planning.criteria import Score, scores_of
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.future import Outlook
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.cache import StepCache
from ugs_core.utils.findings import Notes


@dataclass(frozen=True, eq=False)
class Points:
    """A home has its area's points. A site has its own, and the mean of those of its visitors who have a figure."""

    scores: list[Score]  # by home or by site
    design_space: DesignSpace
    visits: Visits

    @property
    def of_homes(self) -> list[Score]:
        return [score for score in self.scores if not score.is_of_parks]

    @cached_property
    def at_homes(self) -> Floats:
        """[home] a blank adds nothing."""
        nothing = np.zeros(len(self.visits.people.count))
        return np.asarray(np.nansum([nothing, *(score.points for score in self.of_homes)], axis=0).round(POINT_DIGITS))

    @property
    def most_at_a_home(self) -> float:
        return sum(score.criterion.most_points for score in self.of_homes)

    @property
    def most_at_a_site(self) -> float:
        return sum(score.criterion.most_points for score in self.scores)

    @cached_property
    def weights(self) -> Floats | None:
        """[home] what each resident counts for in the objective; None if all count the same."""
        extra = self.design_space.decided.points_weight
        if not extra or not self.at_homes.any():
            return None
        return np.asarray(1 + extra * self.at_homes / self.most_at_a_home)

    @cached_property
    def least_for_priority(self) -> float:
        stated = self.design_space.decided.priority_points
        return stated or usual_priority(self.at_homes, self.visits.people.count.sum(axis=1))

    @property
    def is_priority(self) -> Bools:
        """[home]"""
        return self.at_homes >= self.least_for_priority

    @cached_property
    def by_criterion(self) -> pd.DataFrame:
        """Each site's points, with a column for each criterion; NaN where it has no figure."""
        columns = {}
        for score in self.scores:
            if score.is_of_parks:
                columns[score.criterion.title] = score.points
                continue
            by_home = np.column_stack([np.nan_to_num(score.points), np.isfinite(score.points)])
            total, visitors = among_visitors(self.visits, by_home).T
            columns[score.criterion.title] = (total / np.where(visitors > 0, visitors, np.nan)).round(POINT_DIGITS + 3)
        return pd.DataFrame(columns)

    @cached_property
    def at_sites(self) -> Floats:
        """[site]"""
        return np.asarray(self.by_criterion.sum(axis=1).round(POINT_DIGITS).to_numpy(float))

    @cached_property
    def order(self) -> Ints:
        """The sites of the boroughs being planned, from the top score down. Of equals, the most visited is first."""
        visitors = among_visitors(self.visits, np.ones((len(self.at_homes), 1)))[:, 0]
        order = np.lexsort((-visitors, -self.at_sites))
        return np.asarray(order[self.design_space.in_scope[order]])

    @cached_property
    def ranks(self) -> pd.Series:
        """By site, from 1. Only parks that exist have one."""
        parks = self.order[~self.design_space.sites.new[self.order]]
        return pd.Series(np.arange(1, len(parks) + 1), parks, "Int64").reindex(range(len(self.at_sites)))


def points_of(
    future: Outlook, design_space: DesignSpace, visits: Visits, cache: StepCache
) -> tuple[Points | None, Notes]:
    """None if the scenario has no criteria."""
    city = future.city.as_loaded
    scores, notes = scores_of(city, design_space.decided, cache)
    if not scores:
        return None, ()
    is_a_park = (design_space.table["kind"] == SiteKind.EXISTING).to_numpy()
    park = np.where(is_a_park, pd.Index(city.parks["id"]).get_indexer(design_space.ids), -1)

    def placed(score: Score) -> Score:
        if score.is_of_parks:
            values = np.append(score.values, np.nan)[park]
            return replace(score, values=values, points=np.append(score.points, np.nan)[park])
        home = slice(None) if future.as_loaded is None else future.as_loaded
        return replace(score, values=score.values[home], points=score.points[home])

    return Points(list(map(placed, scores)), design_space, visits), notes
