"""The allocations against each other: who is served, who gains, and at what price."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ugs_core.model.equity import lorenz
from ugs_core.planning.result import Result
from ugs_core.present.charts import styled
from ugs_core.present.colours import MUTED, allocation_colour
from ugs_core.present.tables import Column, Table
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, FACTOR, FINE_SHARE, METRES, SHARE, allocation_name

NOTICEABLE = 0.01  # a change in someone's chance of a visit
LABEL_SIDES = {"citywide": "bottom center", "equity": "top center"}  # these two lie close together
INDICES = {
    "worst_tenth": ("Worst-served tenth", SHARE),
    "gini": ("Inequality (Gini)", FACTOR),
    "unserved": ("No park in reach", COUNT),
}


def reference(result: Result) -> str:
    """What gains and losses are counted against."""
    return "baseline" if "baseline" in result.outcomes else "today"


def winners_and_losers(view: View) -> tuple[float, float]:
    against, people = View.of(view.result, reference(view.result)), view.result.study.planned_people.ravel()
    change = (view.outcome.access.share - against.outcome.access.share).ravel()
    return float(people[change > NOTICEABLE].sum()), float(people[change < -NOTICEABLE].sum())


def allocation_table(result: Result) -> Table:
    views = [View.of(result, name) for name in ("today", *result.outcomes)]
    table = pd.DataFrame([view.summary for view in views])
    moved = pd.DataFrame(map(winners_and_losers, views))
    moved.loc[[view.allocation in ("today", reference(result)) for view in views]] = np.nan
    against = f"People, against {allocation_name(reference(result)).lower()}"
    return Table(
        [
            Column("", table["allocation"].map(allocation_name)),
            Column("Visit a park", table["share"], FINE_SHARE),
            *(Column(title, table[name], unit) for name, (title, unit) in INDICES.items()),
            Column("L1", table["l1"], METRES, "Uneven walks"),
            Column("L2", table["l2"], METRES, "Uneven walks"),
            Column("Worst", table["worst_walk"], METRES, "Uneven walks"),
            Column("Gain", moved[0], COUNT, against),
            Column("Lose", moved[1], COUNT, against),
        ]
    )


def lorenz_chart(result: Result) -> go.Figure:
    at = np.linspace(0, 1, 201)
    figure = go.Figure(
        go.Scatter(x=[0, 1], y=[0, 1], name="Equal access", mode="lines", line={"dash": "dot", "color": MUTED})
    )
    for view in (View.of(result, name) for name in ("today", *result.outcomes)):
        curve = lorenz(view.outcome.access.share.ravel(), result.study.planned_people.ravel(), at)
        figure.add_scatter(
            x=at,
            y=curve,
            name=view.name,
            mode="lines",
            line={"color": allocation_colour(view.allocation), "width": 1.8},
        )
    x = {"title": "Residents, worst served first", "tickformat": ".0%"}
    return styled(
        figure, 380, xaxis=x, yaxis={"title": "Their part of all visits", "tickformat": ".0%"}, hovermode="x unified"
    )


def telling_index(result: Result) -> str:
    """The worst-served tenth is 0 under every split where over a tenth have no park in reach."""
    return "worst_tenth" if result.summary["worst_tenth"].any() else "gini"


def frontier_chart(result: Result, frontier: pd.DataFrame | None, index: str) -> go.Figure:
    figure = go.Figure()
    if frontier is not None:
        tips = frontier["aversion"].map("Aversion {:g}".format)
        figure.add_scatter(
            x=frontier["share"],
            y=frontier[index],
            name="Frontier",
            mode="lines+markers",
            hovertext=tips,
            line={"color": MUTED},
        )
    # Splits that give the same plan share one mark, or their names would print over each other.
    for _, alike in result.summary.groupby(["share", index], sort=False, dropna=False):
        row = next(alike.itertuples())
        marker = {"size": 13, "color": allocation_colour(row.allocation), "symbol": "diamond"}
        figure.add_scatter(
            x=[row.share],
            y=[getattr(row, index)],
            text=[", ".join(map(allocation_name, alike["allocation"]))],
            mode="markers+text",
            name="",
            marker=marker,
            textposition=LABEL_SIDES.get(row.allocation, "middle right"),
            showlegend=False,
            cliponaxis=False,
        )
    # Fairer is always up.
    y = {"title": f"{INDICES[index][0]}, fairer at the top", "tickformat": ".1%" if index == "worst_tenth" else None}
    y["rangemode"] = "nonnegative"
    y["autorange"] = None if index == "worst_tenth" else "reversed"
    x = {"title": "Residents who visit a park", "tickformat": ".1%"}
    styled(figure, 380, xaxis=x, yaxis=y, showlegend=True)
    return figure.update_layout(margin_r=70)  # room for the name beside the last mark
