"""The line of the programme for the money that is held back for amenities of unknown age."""

import numpy as np
import pandas as pd

from ugs_core.model.solution import Status
from ugs_core.planning.holding_back import MOST_HELD
from ugs_core.planning.results.losses import held_back_rows
from ugs_core.present.contracts import year_words
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import MONEY, ROUGH_MONEY, WHOLE_SHARE
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, tr

HELD_BACK = Phrase("Held back for amenities of unknown age")


def held_back_sentence(view: PlanView) -> str:
    """Say what the plan holds back, beside the likely need, or return "" if there is neither to speak of."""
    plan = view.assets
    is_by_need = view.result.scenario.holds_the_likely_need and plan.likely_need > 0
    if not (plan.held_back or is_by_need) or view.summary["status"] == Status.SCORED:
        return ""
    amounts = {"money": MONEY(plan.held_back, view.currency), "need": ROUGH_MONEY(plan.likely_need, view.currency)}
    sentences = [tr("The plan holds back {money} to replace amenities of unknown age as they wear out.", **amounts)]
    if plan.likely_need:
        sentences.append(tr("They will likely need about {need}.", **amounts))
    if is_by_need and plan.held_back < plan.likely_need * (1 - 1e-6):
        sentences.append(
            tr(
                "A borough holds back at most {part} of the money that it starts with, and its promises and known "
                "replacements come first.",
                part=WHOLE_SHARE(MOST_HELD),
            )
        )
    return " ".join(sentences)


def held_back_table(view: PlanView) -> Table:
    """Return a row for each borough, with a column for each year and the parks to inspect first."""
    rows = view.cache.get(held_back_rows, view.outcome)
    if rows.empty:
        return Table([Column(tr("Borough"), rows["borough"])])
    by_borough = rows.groupby("borough", sort=False)
    amounts = rows.pivot(index="borough", columns="year", values="amount").fillna(0).loc[rows["borough"].unique()]
    need = by_borough["likely_need"].first() * view.result.scenario.years

    def with_total(values: pd.Series) -> pd.Series:
        return pd.Series(np.append(values, values.sum()))

    columns = [
        Column(tr("Borough"), pd.Series([*amounts.index, tr("All")])),
        *(Column(year_words(year, view), with_total(amounts[year]), MONEY) for year in amounts),
        Column(tr("In all"), with_total(amounts.sum(axis=1)), MONEY),
        Column(tr("Likely need"), with_total(need), ROUGH_MONEY),
        Column(tr("Inspect these first"), pd.Series([*(_named(view, own) for own in by_borough["sites"].first()), ""])),
    ]
    return Table(columns, view.currency, total=True)


def inspection_sentence(view: PlanView, borough: str) -> str:
    """Name a borough's parks to inspect first, or return "" if it holds nothing back for any."""
    rows = view.cache.get(held_back_rows, view.outcome)
    sites = next(iter(rows["sites"][rows["borough"] == borough]), ())
    return tr("Inspect these first: {list}.", list=_named(view, sites)) if sites else ""


def _named(view: PlanView, sites: tuple[int, ...]) -> str:
    return listing(view.sites["title"][list(sites)]) if sites else ""
