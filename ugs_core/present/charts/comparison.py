"""Two plans, borough by borough."""

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ugs_core.present.charts.style import by_name, label
from ugs_core.present.colours import LOSS_TO_GAIN
from ugs_core.present.tables.comparison import MEASURES, Comparison
from ugs_core.utils.language import tr


def comparison_chart(comparison: Comparison, measure: str) -> go.Figure:
    table = comparison.boroughs
    currency = comparison.currency
    title, unit = MEASURES[measure]
    names = table["borough"].map(label)
    figure = make_subplots(
        cols=2, shared_yaxes=True, subplot_titles=[str(title), tr("Change")], horizontal_spacing=0.04
    )
    for side, name, symbol in zip(("left", "right"), comparison.names, ("circle", "diamond"), strict=True):
        values = table[f"{measure}_{side}"]
        tips = [label(unit(value, currency)) for value in values]
        marker = {"size": 10, "symbol": symbol, "opacity": 0.85}
        figure.add_scatter(
            x=values, y=names, name=label(name), mode="markers", marker=marker, hovertext=tips, hoverinfo="text+y+name"
        )
    change = table[f"{measure}_change"]
    better = change * (1 if measure in ("budget", "share") else -1) > 0
    figure.add_bar(
        x=change,
        y=names,
        orientation="h",
        showlegend=False,
        hoverinfo="skip",
        row=1,
        col=2,
        textposition="auto",
        text=[label(unit.change(value, currency)) if value else "" for value in change],
        marker_color=[LOSS_TO_GAIN[-1 if good else 0] for good in better],
    )
    figure.update_xaxes(tickformat={"share": ".2~%", "budget": "~s"}.get(measure), col=1)
    figure.update_xaxes(showticklabels=False, col=2)
    return by_name(figure, len(table))
