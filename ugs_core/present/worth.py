"""What a plan is worth, in words: what it does, and then what each new visit costs."""

import math

from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, HECTARES, METRES, ROUGH_COUNT, ROUGH_MONEY, SHARE, WHOLE_SHARE, percent
from ugs_core.questions.money.worth import Delivery, VisitCost, delivery, five_minutes, visit_cost
from ugs_core.utils.language import counted, formatted, tr


def delivered(view: PlanView, borough: int | None = None) -> Delivery:
    return view.cache.get(delivery, view.outcome, borough)


def cost_of_a_visit(view: PlanView, borough: int | None = None) -> VisitCost | None:
    return view.cache.get(visit_cost, view.outcome, borough)


def near_words(done: Delivery) -> str:
    """The part of the residents, and of the priority residents, who live near works."""
    everyone = WHOLE_SHARE(done.near_works / (done.residents or 1))
    if not done.priority_residents:
        return tr("{part} live within a five-minute walk", part=everyone)
    priority = WHOLE_SHARE(done.priority_near_works / done.priority_residents)
    return tr("{part} within five minutes ({priority} of priority residents)", part=everyone, priority=priority)


def amenity_words(done: Delivery) -> str:
    return counted(
        done.replaced,
        "{n} amenity replaced, {added} added",
        "{n} amenities replaced, {added} added",
        added=COUNT(done.added),
    )


def cost_range_words(cost: VisitCost, currency: str) -> str:
    low = ROUGH_MONEY(cost.low, currency)
    high = ROUGH_MONEY(cost.high, currency)
    if math.isinf(cost.high):
        return tr("{low} or more", low=low)
    return low if low == high else tr("{low} to {high}", low=low, high=high)


def worth_sentences(view: PlanView) -> list[str]:
    """Those that need no model come first. Numbered designs have no amenities and no lives, and so get none."""
    if not view.result.scenario.catalogue:
        return []
    return list(filter(None, [f"{near_sentence(view)} {works_sentence(view)}", visit_cost_sentence(view)]))


def near_sentence(view: PlanView, borough: int | None = None) -> str:
    done = delivered(view, borough)
    near = tr(
        "{people} residents ({part}) live within a five-minute walk, {metres}, of a park that gets works.",
        people=COUNT(done.near_works),
        part=WHOLE_SHARE(done.near_works / (done.residents or 1)),
        metres=METRES(five_minutes(view.result.scenario)),
    )
    if done.priority_residents:
        part = WHOLE_SHARE(done.priority_near_works / done.priority_residents)
        near += " " + tr("So do {part} of the priority residents.", part=part)
    return near


def works_sentence(view: PlanView, borough: int | None = None) -> str:
    done = delivered(view, borough)
    return tr(
        "The parks with works cover {hectares}: {amenities}, {renewals}.",
        hectares=HECTARES(done.hectares),
        amenities=amenity_words(done),
        renewals=counted(done.renewals, "{n} park renewed", "{n} parks renewed"),
    )


def visit_cost_sentence(view: PlanView, borough: int | None = None) -> str:
    """Nothing if the plan has no such cost."""
    cost = cost_of_a_visit(view, borough)
    if cost is None:
        return ""
    return tr(
        "By our model, each new visit costs {range} over the life of the works. The US Army Corps of Engineers valued "
        "a day's recreation at 3.90 to 11.71 US dollars in 2016.",
        range=cost_range_words(cost, view.currency),
    )


def visit_cost_assumptions(view: PlanView, borough: int | None = None) -> list[str]:
    cost = cost_of_a_visit(view, borough)
    if cost is None:
        return []
    scenario = view.result.scenario
    spread = tr(
        "Each work's price is spread over its life in the catalogue, and its added upkeep is counted every year."
    )
    if scenario.discount_rate:
        spread += " " + tr("Later years are discounted at {rate}.", rate=percent(scenario.discount_rate))
    ends = tr("The range runs from half our prices to double them, apart from the costs that you stated.")
    if cost.has_effect_ranges:
        ends += " " + tr(
            "At the low end every effect is the largest that we would believe, and at the high end the smallest."
        )
    lines = [
        tr(
            "At our prices and effects, about {money} a year buys about {visits} more visits a year: {cost} each.",
            money=ROUGH_MONEY(cost.yearly_cost, view.currency),
            visits=ROUGH_COUNT(cost.yearly_visits),
            cost=ROUGH_MONEY(cost.middle, view.currency),
        ),
        tr(
            "We assume that residents make {visits} park visits a year today, and that visits rise in step with the "
            "whole city's share expected to visit, now {share}. Surveys found 22 for adults in the United States "
            "(NRPA, 2017), and about 20 in England.",
            visits=formatted(scenario.visits_per_resident, "g"),
            share=SHARE(cost.share_now),
        ),
        spread,
        ends,
        tr(
            "The value of a day out is the US Army Corps of Engineers', in US dollars of 2016. It is not "
            "converted, and a visit to a local park may be worth more or less."
        ),
        tr(
            "Only new visits count, not better ones, and nobody has measured how many are truly new. No benefit to "
            "health or cooling is claimed."
        ),
    ]
    if view.result.setup.design_space.wear.wearing_out:
        lines.append(tr("A visit that a replacement keeps from being lost counts as a new one."))
    if borough is not None:
        lines.append(tr("This sets the borough's works against its own residents' visits, wherever they go."))
    return lines
