"""What money buys."""

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT, FINE_SHARE, MONEY, SHARE
from ugs_core.questions.value import Value
from ugs_core.settings.scenario import Scenario


def basis(scenario: Scenario) -> str:
    """Empty when these figures are made as the scenario's own plans are."""
    for_visits = (
        scenario.objective == "visits" and not scenario.equity_in_boroughs and "equity" not in scenario.allocations
    )
    if scenario.demand == "points" and for_visits:
        return ""
    return (
        "These figures are for the highest share, planned on every home. A plan for a standard, on grouped homes or "
        "with priority for the worst served can reach a lower share for the same money."
    )


def value_table(value: Value, currency: str) -> Table:
    table = value.boroughs.sort_values("visitors_next_million", ascending=False)
    columns = [
        Column("Borough", table["borough"]),
        Column("Budget", table["budget"], MONEY),
        Column("Share", table["share"], SHARE),
        Column("Share", table["share_next_million"], FINE_SHARE.change, "The next million buys"),
        Column("Visitors", table["visitors_next_million"], COUNT, "The next million buys"),
        Column("At no loss", table["unspent"], MONEY, "Could give back"),
        Column("Losing 0.1 pt of share", table["of_little_use"], MONEY, "Could give back"),
    ]
    return Table(columns, currency)


def target_table(least: pd.DataFrame, budgets: pd.DataFrame, currency: str) -> Table:
    table = least.merge(budgets, on="borough")
    columns = [
        Column("Borough", table["borough"]),
        Column("Least budget", table["least_budget"], MONEY),
        Column("Against its budget", table["least_budget"] - table["budget"], MONEY.change),
        Column("Most that money can buy", table["share_at_most"], SHARE),
    ]
    return Table(columns, currency)
