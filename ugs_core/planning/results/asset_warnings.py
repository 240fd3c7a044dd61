"""Warnings on what a plan leaves to wear out, and on the funds that it leaves unused."""

from collections.abc import Iterator, Mapping

from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.funding import left_of_funds
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.settings.topics.run import SPLIT_NAMES
from ugs_core.utils.currency import in_currency
from ugs_core.utils.language import counted, tr

NEARLY_ALL = 0.9  # of the likely need, held back
MUCH_LEFT = 0.1  # of a fund


def about_amenities(outcomes: Mapping[str, AllocationOutcome]) -> Iterator[str]:
    plans = {name: AssetPlan(outcome) for name, outcome in outcomes.items()}
    first = next(iter(plans.values()), None)
    if first is None or not first.outcome.setup.scenario.replaces:
        return
    if first.amenities.empty and not first.held_back:
        yield tr(
            "The data lists no amenity in these parks, so the plan sets nothing aside to replace any. Repair can take "
            "half of a city's capital. Add a layer of amenities, or set replacement_reserve."
        )
    if not first.outcome.setup.scenario.holds_the_likely_need and first.held_back < NEARLY_ALL * first.likely_need:
        yield f"{likely_need_sentence(first)} " + tr(
            "Add their dates, or change replacement_reserve, which is on the Money page under Year by year."
        )
    for name, plan in plans.items():
        if len(plan.backlog):
            yield counted(
                len(plan.backlog),
                "The {split} plan leaves {n} amenity unreplaced of the {due:,} that are due: a backlog of {cost}.",
                "The {split} plan leaves {n} amenities unreplaced of the {due:,} that are due: a backlog of {cost}.",
                split=SPLIT_NAMES.get(name, name),
                due=len(plan.due),
                cost=in_currency(plan.backlog["cost"].sum(), plan.outcome.setup.currency),
            )
            return


def likely_need_sentence(plan: AssetPlan) -> str:
    """For a plan that has amenities of unknown age."""
    currency = plan.outcome.setup.currency
    need = counted(
        len(plan.of_unknown_age),
        "{n} amenity of {count:,} has no date. Its wear over the plan's years comes to about {need}, with fees.",
        "{n} amenities of {count:,} have no date. Replacing those that wear out within the plan will likely take about "
        "{need}, with fees.",
        count=len(plan.amenities),
        need=in_currency(plan.likely_need, currency, rough=True),
    )
    sentences = [need]
    if plan.money:
        sentences.append(
            tr("That is {part:,.0f} % of the budget for projects.", part=100 * plan.likely_need / plan.money)
        )
    if plan.held_back:
        sentences.append(tr("The plan holds back {money}.", money=in_currency(plan.held_back, currency)))
    else:
        sentences.append(tr("The plan holds nothing back for them."))
    return " ".join(sentences)


def about_funds(outcomes: Mapping[str, AllocationOutcome]) -> Iterator[str]:
    """Those of the first plan that leaves much of one."""
    for name, outcome in outcomes.items():
        sentences = list(left_of_funds(outcome, MUCH_LEFT))
        if sentences:
            yield tr("In the {split} plan: {list}", split=SPLIT_NAMES.get(name, name), list=" ".join(sentences))
            return
