"""A plan against the same money spent down the city's ranking."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.planning.site_kinds import SiteKind
from ugs_core.present.left_out import why_left_out
from ugs_core.present.priority import has_priority, people_gained, priority_gained
from ugs_core.present.proof import objective_meaning
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, FINE_SHARE, HECTARES, MONEY, POINTS, Unit, signed
from ugs_core.questions.money.worth import delivery
from ugs_core.questions.rankings.down_the_ranking import RANKING
from ugs_core.questions.rankings.left_out import LeftOut, left_out
from ugs_core.utils.language import tr

ALIKE = 0.01  # two figures that differ by a smaller part of the larger are about the same
MUCH_UNSPENT = 0.01
MOST_NAMED = 3


class Measure(NamedTuple):
    """One on which more is better."""

    title: str
    unit: Unit
    plan: float
    ranking: float

    @property
    def lead(self) -> int:
        """1 if the plan does better, −1 if the ranking does, and 0 if they do about as well."""
        is_alike = abs(self.plan - self.ranking) <= ALIKE * max(abs(self.plan), abs(self.ranking))
        are_nothing = self.unit(self.plan) == self.unit(self.ranking) == self.unit(0)
        return 0 if is_alike or are_nothing else int(np.sign(self.plan - self.ranking))


@dataclass(frozen=True)
class AgainstRanking:
    plan: PlanView
    ranking: PlanView

    @classmethod
    def of(cls, result: Result) -> "AgainstRanking":
        """From a result of `follow_ranking`."""
        [plan] = (name for name in result.outcomes if name != RANKING)
        return cls(PlanView(result, plan), PlanView(result, RANKING))

    @classmethod
    def between(cls, one: PlanView, other: PlanView) -> "AgainstRanking | None":
        """If one of the two is the other's money spent down a ranking."""
        for plan, ranking in ((one, other), (other, one)):
            is_its_own = ranking.result.outcomes.get(plan.allocation) is plan.outcome
            if ranking.allocation == RANKING != plan.allocation and is_its_own:
                return cls(plan, ranking)
        return None

    @cached_property
    def measures(self) -> dict[str, Measure]:
        plan, ranking = _figures(self.plan), _figures(self.ranking)
        return {key: Measure(title, unit, value, ranking[key][2]) for key, (title, unit, value) in plan.items()}

    @cached_property
    def left_out(self) -> LeftOut:
        return self.plan.cache.get(left_out, self.plan.outcome, self.ranking.outcome)

    def verdict(self) -> list[str]:
        better = [measure.title.lower() for measure in self.measures.values() if measure.lead < 0]
        return [
            self._in_all(),
            *self._for_priority_residents(),
            tr("Your ranking does better on these: {list}.", list="; ".join(better))
            if better
            else tr("Your ranking does better on none of the measures in the table."),
            *self._dropped(),
            *self._new_parks(),
            *self._unspent(),
            tr("People gained come from the model of visits that the plan was chosen by, which favours the plan."),
        ]

    def _change(self, measure: Measure) -> dict[str, str]:
        """The values of a sentence that sets the plan's gain against the ranking's."""
        more = measure.plan - measure.ranking
        part = f" ({signed(100 * more / measure.ranking)}\u00a0%)" if measure.ranking >= 1 else ""
        return {"people": self.plan.people(abs(more)), "ranking": self.plan.people(measure.ranking), "part": part}

    def _in_all(self) -> str:
        measure = self.measures["gained"]
        values = self._change(measure)
        if measure.lead > 0:
            return tr(
                "Your ranking gains about {ranking} people. On the same budgets, optimising gains {people} more{part}.",
                **values,
            )
        if measure.lead < 0:
            fewer = tr(
                "Your ranking gains about {ranking} people. On the same budgets, the plan gains {people} fewer{part}.",
                **values,
            )
            return f"{fewer} {objective_meaning(self.plan)}"
        return tr("Your ranking gains about {ranking} people, and optimising gains about as many.", **values)

    def _for_priority_residents(self) -> Iterator[str]:
        if "priority" not in self.measures:
            return
        measure = self.measures["priority"]
        values = self._change(measure)
        if measure.lead > 0:
            yield tr("Among priority residents it gains {ranking}, and the plan {people} more{part}.", **values)
        elif measure.lead < 0:
            yield tr(
                "Among priority residents it gains {ranking}, and the plan {people} fewer{part}. To favour them, "
                "raise the weight of points on the Equity page.",
                **values,
            )
        else:
            yield tr("Among priority residents it gains {ranking}, and the plan about as many.", **values)

    def _dropped(self) -> Iterator[str]:
        found = self.left_out
        if found.dropped:
            yield tr(
                "Of the {funded:,} parks that your ranking funds, the plan leaves out {count:,}. The highest: {list}.",
                funded=found.funded,
                count=found.dropped,
                list=", ".join(
                    tr("{work} (rank {rank})", work=self.plan.sites["title"][park.site], rank=COUNT(park.rank))
                    for park in found.first[:MOST_NAMED]
                ),
            )
        elif found.funded:
            yield tr("The plan has works in every park that your ranking funds.")

    def _new_parks(self) -> Iterator[str]:
        """A ranking seldom builds any, so a reader should know how much of the difference they are."""
        built = self.plan.summary["new_parks"]
        if built > self.ranking.summary["new_parks"]:
            works = self.plan.single_works
            yield tr(
                "New parks: {count:,} in the plan, which gain {people} of its people, and {other:,} in your ranking.",
                count=int(built),
                people=self.plan.people(works["gain"][works["kind"] == SiteKind.NEW].sum()),
                other=int(self.ranking.summary["new_parks"]),
            )

    def _unspent(self) -> Iterator[str]:
        less = self.plan.summary["spent"] - self.ranking.summary["spent"]
        if less > MUCH_UNSPENT * self.plan.summary["spent"]:
            yield tr(
                "Your ranking spends {money} less than the plan, as no further works in its parks fit.",
                money=MONEY(less, self.plan.currency),
            )

    def table(self) -> Table:
        measures = list(self.measures.values())
        columns = [Column(tr("Measure"), pd.Series([measure.title for measure in measures]))]
        for view, side in ((self.ranking, "ranking"), (self.plan, "plan")):
            columns.append(Column(view.name, pd.Series([measure.unit(getattr(measure, side)) for measure in measures])))
        names = {1: self.plan.name, -1: self.ranking.name, 0: tr("About the same")}
        return Table([*columns, Column(tr("Which does better"), pd.Series([names[own.lead] for own in measures]))])

    def left_out_table(self) -> Table:
        """The highest parks that get nothing in the plan, each with the reason."""
        parks = sorted([*self.left_out.first, *self.left_out.in_neither], key=lambda park: park.rank)
        sites = [park.site for park in parks]
        return Table(
            [
                Column(tr("Rank"), pd.Series([park.rank for park in parks]), COUNT),
                Column(tr("Park"), self.plan.sites["title"][sites]),
                Column(tr("Borough"), self.plan.sites["borough"][sites]),
                Column(self.ranking.name, self.ranking.sites["work"][sites]),
                Column(tr("Why the plan leaves it out"), pd.Series([why_left_out(self.plan, park) for park in parks])),
            ]
        )


def _figures(view: PlanView) -> dict[str, tuple[str, Unit, float]]:
    """By key, each measure's title, unit and value."""
    setup = view.result.setup
    gained = people_gained(view)
    done = view.cache.get(delivery, view.outcome, None)
    figures = {
        "gained": (tr("People gained"), view.people, gained.sum()),
        "children": (tr("Children gained"), view.people, gained[:, 0].sum()),
        "seniors": (tr("Seniors gained"), view.people, gained[:, 2].sum()),
        "near": (tr("Residents within five minutes of works"), COUNT, done.near_works),
    }
    if has_priority(view.result):
        figures["priority"] = (tr("Priority residents gained"), view.people, priority_gained(view))
        figures["priority near"] = (
            tr("Priority residents within five minutes of works"),
            COUNT,
            done.priority_near_works,
        )
    figures["parks"] = (tr("Parks with works"), COUNT, done.improved_parks + done.new_parks)
    if setup.points is not None:
        points = setup.points.at_sites[view.changed_sites.index]
        figures["points"] = (tr("Average points of the parks with works"), POINTS, points.sum() / max(len(points), 1))
    figures["hectares"] = (tr("Area of the parks with works"), HECTARES, done.hectares)
    if setup.design_space.assets.replacements:
        figures["replaced"] = (tr("Amenities replaced"), COUNT, done.replaced)
    if view.for_standard:
        met = view.summary["meets_standard"] - view.summary["meets_standard_today"]
        figures["standard"] = (tr("Rise in the share that meets the standard"), FINE_SHARE.change, met)
    worst = view.summary["worst_tenth"] - view.summary["worst_tenth_today"]
    figures["worst"] = (tr("Rise in the worst-served tenth's chance of a visit"), FINE_SHARE.change, worst)
    return figures
