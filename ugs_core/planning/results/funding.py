"""Who pays for a plan, and why any of a fund is left."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ugs_core.planning.funds import Funds, counted_from_one
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.years import calendar_year
from ugs_core.settings.topics.assets import GENERAL_FUND
from ugs_core.utils.arrays import Bools
from ugs_core.utils.currency import in_currency
from ugs_core.utils.language import tr

LEAST_AMOUNT = 0.5  # less is rounding


def payments_of(outcome: AllocationOutcome) -> pd.DataFrame:
    """One row for each contract and payer: its `site`, its `year` from 1, the `fund` and the `amount`."""
    contracts = outcome.contracts
    names = np.array([GENERAL_FUND, *(fund.name for fund in outcome.setup.scenario.funds)], object)
    paid = np.column_stack([contracts["cost"] - contracts["from_funds"], outcome.paid]).round(2)
    contract, payer = np.nonzero(paid > 0)
    rows = contracts[["site", "year"]].iloc[contract].reset_index(drop=True)
    return rows.assign(fund=pd.array(names[payer], "str"), amount=paid[contract, payer])


def left_of_funds(outcome: AllocationOutcome, least_part: float = 0.0) -> Iterator[str]:
    """A sentence with the reason, for each fund of which more than this part is left."""
    funds = outcome.setup.funds
    if funds is None:
        return
    scenario = outcome.setup.scenario
    left = funds.amount - outcome.paid.sum(axis=0)
    for number in np.flatnonzero(left > np.maximum(least_part * funds.amount, LEAST_AMOUNT)).tolist():
        fund = scenario.funds[number]
        values = {
            "number": number + 1,
            "name": fund.name,
            "left": in_currency(left[number], outcome.setup.currency),
            "amount": in_currency(fund.amount, outcome.setup.currency),
            "reason": _reason(outcome, funds, number, left[number]),
        }
        if fund.last_year is not None and counted_from_one(fund.last_year, scenario) <= scenario.years:
            yield tr("Fund {number}, '{name}': {left} of its {amount} lapses. {reason}", **values)
        else:
            yield tr("Fund {number}, '{name}': {left} of its {amount} is not used. {reason}", **values)


def _reason(outcome: AllocationOutcome, funds: Funds, number: int, left: float) -> str:
    setup = outcome.setup
    scenario = setup.scenario
    sites = setup.sites
    if not funds.years[number].any():
        return tr(
            "Its years are outside the plan's, {first} to {last}. Correct them, or plan more years.",
            first=str(calendar_year(1, scenario)),
            last=str(calendar_year(scenario.years, scenario)),
        )
    if not funds.places[number].any():
        return tr("No park or site that is being planned lies where it may be used. Widen its places.")

    its_classes = funds.may_pay[:, number]
    payable = funds.cost[its_classes].sum(axis=0)  # [site, design]
    is_on_offer = sites.allowed & (payable > 0)
    if sites.mixes is not None:  # a design that is not listed has its kinds alone among those that are
        is_on_offer |= sites.mixes.usable.any(axis=1, keepdims=True) & setup.design_space.possible & (payable > 0)
    if not is_on_offer.any():
        return tr(
            "Nothing that it may pay for is on offer in its places and years. Widen its kinds or its places. A "
            "replacement is a kind of its own."
        )

    planned = funds.classes_of(outcome.designs)[its_classes].sum(axis=0)  # [site]
    is_out_of_its_years = (planned > 0) & ~np.append(False, funds.years[number])[outcome.years]
    if is_out_of_its_years.any():
        return tr(
            "Its years have no room for more of its works, in parks or in the money that pays the rest. Extend its "
            "years."
        )
    return _why_no_more(outcome, is_on_offer & (payable > planned[:, None] + LEAST_AMOUNT), left)


def _why_no_more(outcome: AllocationOutcome, further: Bools, left: float) -> str:
    """`further` is [site, design]: those of which the fund could pay more than it can of the plan's."""
    setup = outcome.setup
    sites = setup.sites
    if not further.any():
        return tr("The plan has all the works that it may pay for. Widen its kinds or its places.")
    cap = setup.scenario.parks_per_year
    if cap is not None and len(outcome.contracts) >= cap * setup.scenario.years:
        return tr("The plan has as many parks as parks_per_year allows. Raise that cap.")
    cheapest = (sites.cost - sites.cost_of(outcome.designs)[:, None])[further].min()
    if cheapest > left:
        return tr(
            "The cheapest further works that it may pay for need {cost}, and the plan has no other money to spare "
            "for them. Widen its kinds, or raise the budget.",
            cost=in_currency(cheapest, setup.currency),
        )
    return tr(
        "The further works that it may pay for gain next to nothing, break another limit, or would take the place of "
        "better ones. Widen its kinds or its places."
    )
