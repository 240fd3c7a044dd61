"""Each borough's budget within its limits."""

import pandas as pd
import plotly.graph_objects as go

from ugs_core.planning.results.result import Result
from ugs_core.present.charts.style import by_name, label
from ugs_core.present.colours import MUTED, SERIES
from ugs_core.present.summary import final_budgets
from ugs_core.present.words import MONEY, RATIO
from ugs_core.utils.language import counted, tr


def budget_chart(result: Result) -> go.Figure | None:
    """None if there is only one budget."""
    table = result.budgets[result.setup.has_money].sort_values("rho", ascending=False, kind="stable")
    if len(table) < 2:
        return None
    final = final_budgets(result).loc[table.index]
    currency = result.setup.currency
    names = table["borough"].map(label) + table["rho"].map(lambda rho: f"  (ρ {RATIO(rho)})")

    def mark(values: pd.Series, name: str, **marker: object) -> go.Scatter:
        tips = [label(MONEY(value, currency)) for value in values]
        return go.Scatter(
            x=values, y=names, name=name, mode="markers", marker=marker, hovertext=tips, hoverinfo="text+name"
        )

    band = go.Bar(
        x=table["highest"] - table["lowest"],
        base=table["lowest"],
        y=names,
        orientation="h",
        name=tr("Allowed range"),
        marker_color="#dfe5e3",
        hoverinfo="skip",
    )
    marks = [
        mark(table["min_budget"], tr("Minimum"), symbol="line-ns", size=12, line={"width": 2, "color": MUTED}),
        mark(final["baseline"], tr("Baseline"), size=10, color=SERIES[0]),
        mark(final["fair"], tr("Fair"), size=10, color=SERIES[1], symbol="diamond"),
    ]
    axis = {
        "tickformat": "~s",
        "title": label(
            counted(
                result.scenario.years,
                "Budget over {n} year {currency}",
                "Budget over {n} years {currency}",
                currency=currency and f"({currency})",
            )
        ),
    }
    return by_name(go.Figure([band, *marks]), len(table), xaxis=axis)
