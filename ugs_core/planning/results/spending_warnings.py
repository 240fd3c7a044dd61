"""Warnings on how a plan uses its money and its years, each with what to do about it."""

from collections.abc import Iterator, Mapping

import numpy as np

from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.years import calendar_year
from ugs_core.settings.topics.run import SPLIT_NAMES
from ugs_core.utils.arrays import Floats
from ugs_core.utils.currency import in_currency
from ugs_core.utils.language import tr

MUCH_UNSPENT = 0.1
MUCH_MOVED = 0.1
MANY_PARKS = 30e-6  # in a year, for each resident


def about_unspent(outcomes: Mapping[str, AllocationOutcome]) -> str:
    for name, outcome in outcomes.items():
        setup = outcome.setup
        planned = setup.scope.planned
        left = outcome.unspent[planned]
        if left.sum() > MUCH_UNSPENT * outcome.budgets[planned].sum():
            return tr(
                "The {split} plan leaves {money} unspent, most of all in {where}. {cause}",
                split=SPLIT_NAMES.get(name, name),
                money=in_currency(left.sum(), setup.currency),
                where=setup.scope.names[planned[left.argmax()]],
                cause=_cause_and_cure(outcome, float(left.sum())),
            )
    return ""


def about_moved(outcomes: Mapping[str, AllocationOutcome]) -> str:
    for name, outcome in outcomes.items():
        moved = 0 if outcome.moved is None else outcome.moved.clip(min=0).sum()
        total = outcome.budgets[outcome.setup.scope.planned].sum()
        if moved > MUCH_MOVED * total:
            return tr(
                "In the {split} plan, {part:.0f} % of the money moves from boroughs that cannot spend it, so the "
                "split says little about who gets what. Plan more years, or switch off pool_unspent.",
                split=SPLIT_NAMES.get(name, name),
                part=100 * moved / total,
            )
    return ""


def _cause_and_cure(outcome: AllocationOutcome, left: float) -> str:
    setup = outcome.setup
    scenario = setup.scenario
    sites = setup.sites
    has_works = outcome.designs > sites.today
    cap = scenario.parks_per_year
    if cap is not None and has_works.sum() >= cap * scenario.years:
        return tr("It has as many parks as parks_per_year allows. Raise that cap, or lower the budget.")
    if scenario.by_contract and not scenario.carry_over:
        return tr("Each year's money limits it. Allow carry_over, or raise the money of some years.")
    if scenario.by_contract and scenario.yearly_budgets:
        return tr("Each year's money limits it. Give yearly_budgets that add up to the budget.")
    if scenario.new_park_reserve:
        cause = tr("What is left is reserved for new parks or buys no project that is on offer.")
        return f"{cause} " + tr("Lower new_park_reserve to use it.")

    on_offer = sites.allowed & sites.has_works & (setup.design_space.in_scope & ~has_works)[:, None]
    cheapest = sites.added_cost[on_offer].min(initial=np.inf)
    if left < cheapest < np.inf:
        cure = tr(
            "The cheapest at another park costs {cost}: raise the budget, or plan more years.",
            cost=in_currency(cheapest, setup.currency),
        )
    elif cheapest <= left and not scenario.pool_unspent and len(setup.scope.planned) > 1:
        cure = tr("Switch on pool_unspent to use it in other boroughs.")
    else:
        cure = tr("Add kinds to the catalogue or sites for new parks, or lower the budget.")
    return tr("What is left buys no project that is on offer.") + f" {cure}"


def about_the_years(outcomes: Mapping[str, AllocationOutcome]) -> Iterator[str]:
    """For plans by contract: limits that a given plan does not keep, and a workload that few departments manage."""
    for name, outcome in outcomes.items():
        for rows, plan in outcome.passed:
            yield from _about_a_passed_limit(outcome, SPLIT_NAMES.get(name, name), rows.name, rows.excess(plan))
    busiest = max((np.bincount(outcome.years)[1:].max(initial=0) for outcome in outcomes.values()), default=0)
    if busiest > 1:
        scope = next(iter(outcomes.values())).setup.scope
        usual = MANY_PARKS * scope.population[scope.planned].sum()
        if busiest > usual:
            yield tr(
                "The busiest year has works in {count:,} parks, which is more than 30 for each million residents. "
                "New York finishes 8 to 14. Set parks_per_year to what your department can run.",
                count=busiest,
            )


def _about_a_passed_limit(outcome: AllocationOutcome, split: str, name: str, excess: Floats) -> Iterator[str]:
    if name == "yearly money":
        yield tr(
            "In no order does the {split} plan fit the money of each year. In the best, year {year} is {money} short.",
            split=split,
            year=str(calendar_year(int(excess.argmax()) + 1, outcome.setup.scenario)),
            money=in_currency(excess.max(), outcome.setup.currency),
        )
    elif name == "parks per year":
        yield tr(
            "The {split} plan does not keep to parks_per_year. Contracts over that cap: {count:,.0f}.",
            split=split,
            count=excess.sum(),
        )
    else:
        yield tr("The {split} plan does not keep to the limit '{name}'.", split=split, name=name)
