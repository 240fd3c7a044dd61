"""What is said of a capital plan: its years, its pooled money, and how firm it is."""

from typing import NamedTuple

import pandas as pd

from ugs_core.model.solution import Status
from ugs_core.planning.results.result import Result
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, GROWTH, ROUGH_COUNT, ROUGH_MONEY, SHARE
from ugs_core.questions.uncertainty.firmness import QUICK_SAMPLES, gain_range, times_funded
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.topics.projects import kind_name
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import listing
from ugs_core.utils.language import counted, tr, translated

FIRM = 0.9  # of the samples
CLOSE_CALL = 0.5
MOST_NAMED = 3


class Firmness(NamedTuple):
    """What fills in behind a capital plan's first answer."""

    times_funded: Ints | None  # [site]
    sentences: list[str]


def firmness(view: PlanView, runtime: Runtime) -> Firmness:
    """For a plan that is by contract and was solved; of any other it says nothing."""
    if not view.by_contract or view.summary["status"] == Status.SCORED:
        return Firmness(None, [])
    times = times_funded(view.outcome, runtime)
    return Firmness(times, list(filter(None, [_how_firm(view, times), _without_a_range(view)])))


def _how_firm(view: PlanView, times: Ints | None) -> str:
    if times is None or view.projects.empty:
        return ""
    own = times[view.projects["site"]] / QUICK_SAMPLES
    return tr(
        "We planned again under {samples} other guesses. Parks funded in at least {least} of those plans: {firm} of "
        "this plan's {count}. In fewer than half of them: {loose}. Take each park's works as a suggestion.",
        samples=QUICK_SAMPLES,
        least=round(FIRM * QUICK_SAMPLES),
        firm=COUNT((own >= FIRM).sum()),
        count=COUNT(len(own)),
        loose=COUNT((own < CLOSE_CALL).sum()),
    )


def _without_a_range(view: PlanView) -> str:
    """Such kinds would pass for surer than the others."""
    scenario = view.result.scenario
    planned = set(view.single_works["project"])
    fixed = [
        translated(kind_name(key, kind))
        for key, kind in scenario.catalogue.items()
        if key in planned and f"catalogue.{key}.effect_factor" not in scenario.ranges
    ]
    return tr("These effects have no range, so they never vary: {list}.", list=listing(fixed)) if fixed else ""


def funded_words(times: int) -> str:
    return tr("{times} of {samples}", times=times, samples=QUICK_SAMPLES)


def timing_of_contracts(result: Result) -> str:
    order = tr(
        "Works, years and payments are chosen together, for the gain once all is built. Where the limits leave a "
        "choice, the years are set to bring the gain early, with each borough near its own pace. A lower rank may "
        "come first where it fits that year's money."
    )
    if result.scenario.replacement == "first" and result.setup.design_space.assets.replacements:
        order += " " + tr("From the year when a replacement is due, it has first call on the money, whatever its rank.")
    if result.setup.weights is not None:
        order += " " + tr("Here a gain counts for more where residents have points.")
    return order


def year_words(year: object, view: PlanView) -> str:
    """A contract's `year`."""
    return str(year) if view.result.scenario.first_year else tr("Year {year}", year=year)


def range_words(view: PlanView, borough: int | None = None) -> str:
    """The range of the people gained, such as "6,000 to 41,000"; "" if it has none."""
    span = gain_range(view.outcome, borough) if view.by_contract else None
    return "" if span is None else tr("{low} to {high}", low=ROUGH_COUNT(span[0]), high=ROUGH_COUNT(span[1]))


def range_sentence(view: PlanView) -> str:
    words = range_words(view)
    if not words:
        return ""
    ends = tr(
        "With every effect at the low end of its range, or at the high end, it gains {range} people.", range=words
    )
    return f"{ends} {_without_a_range(view)}".strip()


def moved_sentence(view: PlanView) -> str:
    """What pooling moved, from whom and to whom; "" if nothing."""
    if "moved" not in view.boroughs or not view.summary["moved"] > 0:
        return ""
    moved = view.boroughs.set_index("borough")["moved"].sort_values()

    def named(amounts: pd.Series) -> str:
        each = (f"{name} ({ROUGH_MONEY(amount, view.currency)})" for name, amount in amounts[amounts >= 1].items())
        return listing(each, MOST_NAMED)

    values = {
        "money": ROUGH_MONEY(view.summary["moved"], view.currency),
        "givers": named(-moved),
        "receivers": named(moved[::-1]),
    }
    sentence = tr("Pooling moved {money} that was left over, from {givers} to {receivers}.", **values)
    if view.outcome.purse.is_indexed:
        sentence = tr(
            "Pooling moved {money}, from {givers} to {receivers}. That includes what a borough is given when its works "
            "fall in dearer years, or gives back when they fall in cheaper ones.",
            **values,
        )
    return f"{sentence} {past_the_limit_sentence(view)}".strip()


def pooled_past_the_limit(view: PlanView) -> pd.Series:
    """Return each change from a baseline budget that pooling took past δ, by borough number and the largest first."""
    if "moved" not in view.boroughs:
        return pd.Series(dtype=float)
    change = view.boroughs["budget"] / view.result.budgets["baseline"][view.boroughs.index] - 1
    is_past = change.abs().round(3) > view.result.scenario.delta  # as it is shown, to a tenth of a percent
    return change[is_past & (view.boroughs["moved"] != 0)].sort_values(key=abs, ascending=False)


def past_the_limit_sentence(view: PlanView) -> str:
    """Name the boroughs that pooling took past δ, or return "" if there are none."""
    past = pooled_past_the_limit(view)
    if past.empty:
        return ""
    names = view.boroughs["borough"]
    return counted(
        len(past),
        "After pooling, {n} borough is more than {delta} from its baseline budget: {list}.",
        "After pooling, {n} boroughs are more than {delta} from their baseline budgets: {list}.",
        delta=SHARE(view.result.scenario.delta),
        list=listing((f"{names[borough]} ({GROWTH(change)})" for borough, change in past.items()), MOST_NAMED),
    )


def pooling_sentences(result: Result) -> list[str]:
    """Say what pooling moved under each split."""
    sentences = []
    for name in result.outcomes:
        view = PlanView(result, name)
        moved = moved_sentence(view)
        if moved:
            sentences.append(tr("{name} split. {proof}", name=view.name, proof=moved))
    return sentences
