"""What is said of a plan's funds: who pays each contract, in which year, and what one fund is worth."""

import numpy as np
import pandas as pd

from ugs_core.planning.results.funding import payments_of
from ugs_core.planning.years import calendar_year, money_for_projects
from ugs_core.present.tables.plan import year_column
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import MONEY, ROUGH_COUNT
from ugs_core.questions.money.fund_worth import FundWorth
from ugs_core.settings.topics.assets import GENERAL_FUND
from ugs_core.utils.errors import listing, with_and
from ugs_core.utils.language import counted, tr

MOST_NAMED = 5


def has_funds(view: PlanView) -> bool:
    return view.outcome.setup.funds is not None


def _payer(name: str) -> str:
    return tr("Budget") if name == GENERAL_FUND else name


def paid_from(view: PlanView) -> pd.Series:
    """By site, its contract's payers, each with its amount if there are several."""

    def worded(rows: pd.DataFrame) -> str:
        names = rows["fund"].map(_payer)
        if len(rows) == 1:
            return str(names.iloc[0])
        amounts = (MONEY(amount, view.currency) for amount in rows["amount"])
        return " + ".join(f"{name} ({amount})" for name, amount in zip(names, amounts, strict=True))

    return pd.Series({site: worded(rows) for site, rows in payments_of(view.outcome).groupby("site")}, dtype="str")


def paid_from_column(view: PlanView, contracts: pd.DataFrame) -> list[Column]:
    """Nothing unless there are funds."""
    if not has_funds(view):
        return []
    return [Column(tr("Paid from"), paid_from(view).reindex(contracts["site"]).fillna("–"))]


def funded_contracts_table(view: PlanView) -> Table:
    """The contracts that draw on a fund."""
    rows = view.projects[view.projects["from_funds"] > 0].sort_values(["year", "rank"])
    columns = [
        *year_column(view, rows),
        Column(tr("Park"), rows["title"]),
        Column(tr("Suggested works"), rows["work"]),
        Column(tr("Cost"), rows["cost"], MONEY),
        *paid_from_column(view, rows),
    ]
    return Table(columns, view.currency)


def fund_years(view: PlanView) -> pd.DataFrame:
    """By `fund`, the budget first: its `amount`, what it pays in each year, and what is `left`."""
    setup = view.outcome.setup
    scenario = setup.scenario
    budgets = view.outcome.budgets
    to_spend = (money_for_projects(setup, budgets) - view.outcome.held_back)[setup.scope.planned].sum()
    amount = pd.Series({GENERAL_FUND: to_spend, **{fund.name: fund.amount for fund in scenario.funds}}, dtype=float)
    years = np.arange(1, scenario.years + 1)
    paid = payments_of(view.outcome).groupby(["fund", "year"])["amount"].sum().unstack(fill_value=0.0)
    paid = paid.reindex(index=amount.index, columns=years, fill_value=0.0).astype(float)
    paid.columns = [str(year) for year in calendar_year(years, scenario)]
    table = paid.assign(left=(amount - paid.sum(axis=1)).clip(lower=0).round(0))
    table.insert(0, "amount", amount)
    return table.rename_axis("fund").reset_index()


def fund_table(view: PlanView) -> Table:
    table = fund_years(view)
    names = pd.Series([*table.pop("fund").map(_payer), tr("All")])
    table.loc[len(table)] = table.sum()
    columns = [
        Column(tr("Fund"), names),
        Column(tr("For projects"), table["amount"], MONEY),
        *(Column(year, table[year], MONEY, tr("Paid in year")) for year in table.columns[1:-1]),
        Column(tr("Left"), table["left"], MONEY),
    ]
    return Table(columns, view.currency, total=True)


def worth_paragraph(worth: FundWorth, view: PlanView) -> str:
    """What an application for the fund can say."""
    if not worth.used:
        return tr("The plan does not use '{name}', so it would lose nothing without it.", name=worth.fund)
    titles = view.sites.set_index("site_id")["title"]
    contracts = worth.contracts.sort_values("amount", ascending=False, kind="stable")
    sentences = [
        counted(
            len(contracts),
            "'{name}' pays {used} towards works in {n} park: {list}.",
            "'{name}' pays {used} towards works in {n} parks: {list}.",
            name=worth.fund,
            used=MONEY(worth.used, view.currency),
            list=listing(titles[contracts["site_id"]], MOST_NAMED),
        )
    ]
    if worth.obstacle:
        return " ".join([*sentences, tr("Without it, the promises cannot be kept."), worth.obstacle])
    sentences += _people_lost(worth)
    losses = []
    if worth.parks > 0:
        losses.append(counted(worth.parks, "improve or build {n} park fewer", "improve or build {n} parks fewer"))
    if worth.replacements > 0:
        losses.append(counted(worth.replacements, "replace {n} amenity fewer", "replace {n} amenities fewer"))
    if losses:
        sentences.append(tr("The city would {list}.", list=with_and(losses)))
    dropped = contracts["site_id"][contracts["works_without"] == ""]
    if len(dropped):
        named = listing(titles[dropped], MOST_NAMED)
        sentences.append(tr("Of the parks that it pays for, these would get no works: {list}.", list=named))
    else:
        sentences.append(tr("The parks that it pays for would still get some works, from other money."))
    return " ".join(sentences)


def _people_lost(worth: FundWorth) -> list[str]:
    if round(worth.people) < -worth.tolerance:
        return [
            tr(
                "Without it, the best plan would draw about {people} more residents to a park, as visits are not all "
                "that this plan is made for.",
                people=ROUGH_COUNT(-worth.people),
            )
        ]
    if round(worth.people) <= worth.tolerance:
        return [tr("Without it, the best plan draws as many residents to a park, within the proof's tolerance.")]
    sentences = [
        tr(
            "Without it, the best plan on the same budgets would draw about {people} fewer residents to a park, by our "
            "model of visits.",
            people=ROUGH_COUNT(worth.people),
        )
    ]
    if worth.tolerance >= 1:
        sentences.append(tr("The solver's tolerance on that is about {people}.", people=ROUGH_COUNT(worth.tolerance)))
    groups = [
        (worth.children, tr("Children: about {people} fewer.", people=ROUGH_COUNT(worth.children))),
        (
            worth.most_deprived,
            tr("In the most deprived fifth: about {people} fewer.", people=ROUGH_COUNT(worth.most_deprived)),
        ),
    ]
    return sentences + [words for people, words in groups if people >= 1]
