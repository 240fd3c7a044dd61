"""The standard against visits."""

import pandas as pd
import plotly.graph_objects as go

from ugs_core.present.charts.style import styled
from ugs_core.present.colours import ACCENT
from ugs_core.present.words import percent
from ugs_core.utils.language import tr


def distinct_points(points: pd.DataFrame) -> pd.DataFrame:
    """The first of each run of plans that do the same."""
    return points.loc[points[["share", "meets_standard"]].round(5).drop_duplicates().index]


def trade_off_chart(points: pd.DataFrame) -> go.Figure:
    distinct = distinct_points(points)
    curve = go.Scatter(
        x=distinct["meets_standard"],
        y=distinct["share"],
        text=[percent(part, 0) for part in distinct["standard_money"]],
        mode="lines+markers+text",
        textposition="top right",
        cliponaxis=False,
        name=tr("Part of the money that may go to the standard"),
        line={"color": ACCENT},
    )
    x, y = ({"title": title, "tickformat": ".2~%"} for title in (tr("Meet the standard"), tr("Visit a park")))
    return styled(go.Figure(curve), 340, xaxis=x, yaxis=y, showlegend=True, margin_r=50)
