"""What money buys."""

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, FINE_SHARE, MONEY, SHARE
from ugs_core.questions.money.value import ValueOfMoney
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import tr


def basis(scenario: Scenario) -> str:
    """Empty when these figures are made as the scenario's own plans are."""
    for_visits = (
        scenario.objective == "visits" and not scenario.equity_in_boroughs and "equity" not in scenario.allocations
    )
    caveats = []
    if scenario.demand != "points" or not for_visits:
        caveats.append(
            tr(
                "These figures are for the highest share, planned on every home. A plan for a standard, on grouped "
                "homes or with priority for the worst served can reach a lower share for the same money."
            )
        )
    if scenario.cross_borders:
        caveats.append(
            tr("A borough's figures here leave out what its residents gain from projects in other boroughs.")
        )
    if scenario.by_contract and (scenario.parks_per_year or scenario.yearly_budgets or not scenario.carry_over):
        caveats.append(tr("Each borough is planned alone here, free of the limits on each year's parks and money."))
    if scenario.search_area_share < 1:
        caveats.append(tr("These figures have no cap on the money for sites still to be found."))
    return " ".join(caveats)


def value_table(value: ValueOfMoney, view: PlanView) -> Table:
    table = value.boroughs.sort_values("visitors_next_million", ascending=False)
    in_the_plan = table["borough"].map(view.boroughs.set_index("borough")["share"])
    columns = [
        Column(tr("Borough"), table["borough"]),
        Column(tr("Budget"), table["budget"], MONEY),
        Column(tr("In this plan"), in_the_plan, SHARE, tr("Share")),
        Column(tr("Planned alone"), table["share"], SHARE, tr("Share")),
        Column(tr("Share"), table["share_next_million"], FINE_SHARE.change, tr("The next million buys")),
        Column(tr("Visitors"), table["visitors_next_million"], COUNT, tr("The next million buys")),
        Column(tr("At no loss"), table["unspent"], MONEY, tr("Could give back")),
        Column(tr("Losing 0.1 pt of share"), table["of_little_use"], MONEY, tr("Could give back")),
    ]
    return Table(columns, view.currency)


def target_table(least: pd.DataFrame, budgets: pd.DataFrame, currency: str) -> Table:
    table = least.merge(budgets, on="borough")
    columns = [
        Column(tr("Borough"), table["borough"]),
        Column(tr("Least budget"), table["least_budget"], MONEY),
        Column(tr("Against its budget"), table["least_budget"] - table["budget"], MONEY.change),
        Column(tr("Highest share, planned alone"), table["share_at_most"], SHARE),
    ]
    return Table(columns, currency)
