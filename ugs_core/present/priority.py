"""Priority residents: who they are, and what a plan gains them, in plain people."""

import numpy as np

from ugs_core.planning.points import Points
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, POINTS, WHOLE_SHARE
from ugs_core.utils.arrays import Floats
from ugs_core.utils.language import tr


def known_points(setup: Setup) -> Points:
    """For a scenario that has criteria."""
    assert setup.points is not None
    return setup.points


def has_priority(result: Result) -> bool:
    """Whether any priority residents live in the boroughs being planned."""
    setup = result.setup
    return setup.points is not None and bool(setup.scope.residents[setup.points.is_priority].sum() > 0)


def priority_meaning(setup: Setup) -> str:
    points = known_points(setup)
    residents = setup.scope.residents.sum(axis=1)
    priority = residents[points.is_priority].sum()
    return tr(
        "Priority residents are the {people} ({part}) whose homes score {least} or more of {most}.",
        people=COUNT(priority),
        part=WHOLE_SHARE(priority / residents.sum()),
        least=POINTS(points.least_for_priority),
        most=POINTS(points.most_at_a_home),
    )


def people_gained(view: PlanView, borough: int | None = None) -> Floats:
    """[home, age] in the boroughs being planned, or in one."""
    setup = view.result.setup
    gained = setup.scope.residents * (view.outcome.access.share - setup.today.share)
    return np.asarray(gained if borough is None else gained * (setup.static.people.borough == borough)[:, None])


def priority_gained(view: PlanView, borough: int | None = None) -> float:
    return float(people_gained(view, borough)[known_points(view.result.setup).is_priority].sum())


def priority_sentence(view: PlanView) -> str:
    """Nothing if there are no priority residents."""
    if not has_priority(view.result):
        return ""
    gained = tr(
        "Of the {gained} people that the plan gains, {priority} are among them.",
        gained=view.people(people_gained(view).sum()),
        priority=view.people(priority_gained(view)),
    )
    return f"{priority_meaning(view.result.setup)} {gained}"
