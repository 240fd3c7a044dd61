"""Plotly charts of budgets and comparisons."""

import html

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ugs_core.city.city import City
from ugs_core.planning.result import Result
from ugs_core.present.colours import INK, LOSS_TO_GAIN, MUTED, SERIES
from ugs_core.present.comparison import MEASURES, Comparison
from ugs_core.present.words import MONEY, escape, printable


def label(text: object) -> str:
    """Plotly reads some HTML in its labels, and mathematics between dollar signs."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def styled(figure: go.Figure, height: int, **layout: object) -> go.Figure:
    figure.update_layout(
        template="plotly_white",
        height=height,
        colorway=SERIES,
        font={"color": INK, "size": 12},
        margin={"l": 10, "r": 10, "t": 55, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "yref": "container"},
    )
    figure.update_xaxes(automargin=True)
    figure.update_yaxes(automargin=True)
    return figure.update_layout(**layout)


def by_name(figure: go.Figure, rows: int, **layout: object) -> go.Figure:
    """Style a chart that has one row per named thing, the first on top."""
    return styled(figure, 130 + 22 * rows, **layout).update_yaxes(autorange="reversed", type="category", dtick=1)


def comparison_chart(comparison: Comparison, measure: str) -> go.Figure:
    table, currency = comparison.boroughs, comparison.left.city.currency
    (title, unit), names = MEASURES[measure], table["borough"].map(label)
    figure = make_subplots(cols=2, shared_yaxes=True, subplot_titles=[title, "Change"], horizontal_spacing=0.04)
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
    figure.update_xaxes(tickformat={"share": ".0%", "budget": "~s"}.get(measure), col=1)
    figure.update_xaxes(showticklabels=False, col=2)
    return by_name(figure, len(table))


def budget_chart(result: Result) -> go.Figure:
    table, currency = result.budgets.sort_values("rho", ascending=False, kind="stable"), result.city.currency
    names = table["borough"].map(label) + table["rho"].map("  (ρ {:.2f})".format)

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
        name="Allowed range",
        marker_color="#dfe5e3",
        hoverinfo="skip",
    )
    marks = [
        mark(table["min_budget"], "Minimum", symbol="line-ns", size=12, line={"width": 2, "color": MUTED}),
        mark(table["baseline"], "Baseline", size=10, color=SERIES[0]),
        mark(table["fair"], "Fair", size=10, color=SERIES[1], symbol="diamond"),
    ]
    axis = {
        "tickformat": "~s",
        "title": label(f"Budget over {result.scenario.years} years {currency and f'({currency})'}"),
    }
    return by_name(go.Figure([band, *marks]), len(table), xaxis=axis)


def chart_page(figure: go.Figure, city: City) -> bytes:
    """A chart as a page that opens offline."""
    heading = f"<h2>{escape(city.name)}</h2><p>{escape(city.notice)}</p>"
    chart = figure.to_html(full_html=False, include_plotlyjs=True)
    return f'<!doctype html><meta charset="utf-8"><body style="font-family:sans-serif">{heading}{chart}'.encode()
