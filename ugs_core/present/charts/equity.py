"""How evenly visits are shared, and the price of fairness."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ugs_core.model.equity import lorenz
from ugs_core.planning.results.result import Result
from ugs_core.present.charts.style import styled
from ugs_core.present.colours import MUTED, allocation_colour
from ugs_core.present.tables.equity import INDICES
from ugs_core.present.view import PlanView
from ugs_core.present.words import allocation_name
from ugs_core.utils.language import tr

LORENZ_APART = 0.015  # of all visits: about twice the width of a line
LEAST_POINTS = 3
LABEL_SIDES = {"baseline": "middle left", "citywide": "bottom center", "equity": "top center"}  # they lie close


def lorenz_chart(result: Result) -> go.Figure | None:
    """None if the curves would lie on top of each other."""
    at = np.linspace(0, 1, 201)
    views = [PlanView.of(result, name) for name in ("today", *result.outcomes)]
    curves = [lorenz(view.outcome.access.share.ravel(), result.setup.scope.residents.ravel(), at) for view in views]
    if not np.ptp(curves, axis=0).max() >= LORENZ_APART:
        return None
    figure = go.Figure(
        go.Scatter(x=[0, 1], y=[0, 1], name=tr("Equal access"), mode="lines", line={"dash": "dot", "color": MUTED})
    )
    for view, curve in zip(views, curves, strict=True):
        figure.add_scatter(
            x=at,
            y=curve,
            name=view.name,
            mode="lines",
            line={"color": allocation_colour(view.allocation), "width": 1.8},
        )
    x = {"title": tr("Residents, worst served first"), "tickformat": ".0%"}
    return styled(
        figure,
        380,
        xaxis=x,
        yaxis={"title": tr("Their part of all visits"), "tickformat": ".0%"},
        hovermode="x unified",
    )


def telling_index(result: Result) -> str:
    """The worst-served tenth is 0 under every split where over a tenth have no park in reach."""
    return "worst_tenth" if result.summary["worst_tenth"].any() else "gini"


def has_a_shape(result: Result, frontier: pd.DataFrame | None, index: str) -> bool:
    """Whether the splits and the frontier give enough distinct points for a chart."""
    points = pd.concat([result.summary, frontier])[["share", index]].round(5).drop_duplicates()
    return len(points) >= LEAST_POINTS


def frontier_chart(result: Result, frontier: pd.DataFrame | None, index: str) -> go.Figure:
    figure = go.Figure()
    if frontier is not None:
        tips = frontier["aversion"].map(lambda aversion: tr("Aversion {aversion:g}", aversion=aversion))
        figure.add_scatter(
            x=frontier["share"],
            y=frontier[index],
            name=tr("Frontier"),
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
    y = {
        "title": tr("{index}, fairer at the top", index=INDICES[index][0]),
        "tickformat": ".2%" if index == "worst_tenth" else None,
    }
    y["rangemode"] = "nonnegative"
    y["autorange"] = None if index == "worst_tenth" else "reversed"
    x = {"title": tr("Residents who visit a park"), "tickformat": ".2%"}
    styled(figure, 380, xaxis=x, yaxis=y, showlegend=True)
    return figure.update_layout(margin_r=70)  # room for the name beside the last mark
