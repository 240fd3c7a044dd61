"""Sweeps as curves, a heat map or a tornado chart."""

import pandas as pd
import plotly.graph_objects as go

from ugs_core.present.charts.style import by_name, label, styled
from ugs_core.present.colours import BLUES, MUTED, SERIES, allocation_colour
from ugs_core.present.tables.sweeps import FIGURES, setting_title, solved_rows, varied
from ugs_core.present.words import RATIO, allocation_name
from ugs_core.utils.language import tr


def _title(key: str) -> str:
    return label(setting_title(key))


def sweep_chart(table: pd.DataFrame, figure: str, allocation: str) -> go.Figure:
    """One setting gives a curve per allocation; two give a heat map, and a tornado its bars, for `allocation`."""
    keys = varied(table)
    title = str(FIGURES[figure][0])
    unit = FIGURES[figure][1]
    table = solved_rows(table)
    own = table[table["allocation"] == allocation]
    axis = {"title": title, "tickformat": ".2~%" if figure in ("share", "gain", "meets_standard") else None}
    if keys == ["setting", "value"]:
        return _tornado(own, figure, axis)
    if len(keys) == 1:
        curves = [
            go.Scatter(
                x=rows[keys[0]],
                y=rows[figure],
                name=allocation_name(name),
                mode="lines+markers",
                line={"color": allocation_colour(name)},
            )
            for name, rows in table.groupby("allocation", sort=False)
        ]
        return styled(go.Figure(curves), 400, xaxis={"title": _title(keys[0])}, yaxis=axis, showlegend=True)
    grid = own.pivot_table(figure, keys[1], keys[0])
    heat = go.Heatmap(
        z=grid,
        x=grid.columns,
        y=grid.index,
        text=grid.map(unit),
        texttemplate="%{text}",
        colorscale=list(BLUES),
        showscale=False,
        hoverinfo="skip",
    )
    x, y = ({"title": _title(key), "type": "category"} for key in keys[:2])
    return styled(
        go.Figure(heat),
        420,
        xaxis=x,
        yaxis=y,
        title={"text": f"{title} ({allocation_name(allocation)})", "font": {"size": 14}},
    )


def _tornado(table: pd.DataFrame, figure: str, axis: dict[str, str | None]) -> go.Figure:
    usual = table[table["setting"] == ""][figure].mean()
    ends = table[table["setting"] != ""].groupby("setting")
    widest_first = (ends[figure].max() - ends[figure].min()).sort_values(ascending=False).index
    chart = go.Figure()
    for name, rows, colour in ((tr("Low end"), ends.first(), SERIES[0]), (tr("High end"), ends.last(), SERIES[1])):
        rows = rows.loc[widest_first]
        chart.add_bar(
            x=rows[figure] - usual,
            base=usual,
            y=rows.index.map(_title),
            orientation="h",
            name=name,
            marker_color=colour,
            text=rows["value"].map(RATIO),
            textposition="outside",
            cliponaxis=False,
            hoverinfo="text+name",
        )
    chart.add_vline(usual, line_color=MUTED)
    return by_name(chart, 2 * len(widest_first), barmode="overlay", xaxis=axis)
