"""The line under each slider: what moving it does, under the present settings."""

from collections.abc import Sequence
from typing import NamedTuple

from ugs_core.model.visits import farthest_reach
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import tr


class Effect(NamedTuple):
    text: str
    is_surprising: bool = False  # it does nothing here, or the opposite of what one expects


def of_delta(on_view: Sequence[str], *, has_one_budget: bool) -> Effect:
    """`on_view` are the allocations that the page shows."""
    if has_one_budget:
        return Effect(tr("No effect here: there is only one budget."), True)
    if set(on_view) == {"baseline"}:
        return Effect(tr("No effect on Baseline. It acts on Fair."), True)
    return Effect(tr("Higher: more money may move between boroughs."))


def of_budget(scenario: Scenario) -> Effect:
    if scenario.stated_total is not None:
        return Effect(tr("Follows the money in total, and moves it."))
    return Effect(tr("Higher: more money, and so more works."))


def of_beta(scenario: Scenario) -> Effect:
    """Staying home counts as a park at `no_choice_distance`, so a higher β favours every park that is nearer."""
    if scenario.no_choice_distance > farthest_reach(scenario):
        text = tr(
            "Here higher means more visits: staying home counts as a park {metres:,.0f} m away.",
            metres=scenario.no_choice_distance,
        )
        return Effect(text, True)
    return Effect(tr("Higher: people keep to the nearest parks."))


def of_theta(scenario: Scenario) -> Effect:
    if scenario.catalogue:
        return Effect(tr("Higher: works draw more people. 1 is our guess."))
    return Effect(tr("Higher: that design draws more people."))


def of_staying_home() -> Effect:
    return Effect(tr("Higher: fewer visits, with or without the plan."))
