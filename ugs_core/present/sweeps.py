"""Sweeps as curves, a heat map or a tornado chart."""

from itertools import takewhile

import pandas as pd
import plotly.graph_objects as go

from ugs_core.present.charts import by_name, label, styled
from ugs_core.present.colours import BLUES, MUTED, SERIES, allocation_colour
from ugs_core.present.tables import Column, Table
from ugs_core.present.words import COUNT, FACTOR, FINE_SHARE, MONEY, allocation_name
from ugs_core.scenario import Scenario
from ugs_core.setting_list import describe

FIGURES = {
    "share": ("Residents who visit a park", FINE_SHARE),
    "gain": ("Gain over today", FINE_SHARE.change),
    "unserved": ("No park in reach", COUNT),
    "new_parks": ("New parks", COUNT),
    "gini": ("Inequality (Gini)", FACTOR),
}


def varied(table: pd.DataFrame) -> list[str]:
    """The columns that say which scenario a row is."""
    return list(takewhile(lambda name: name not in ("allocation", "problem"), table))


def _title(key: str) -> str:
    return label(describe(key).title if key in Scenario.model_fields else key)


def _solved(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["problem"] == ""].assign(gain=lambda rows: rows["share"] - rows["share_today"])


def sweep_table(table: pd.DataFrame, currency: str) -> Table:
    table = _solved(table)
    columns = [Column(key, table[key].astype(object).fillna("")) for key in varied(table)]
    columns += [Column("Split", table["allocation"].map(allocation_name)), Column("Spent", table["spent"], MONEY)]
    return Table(
        columns + [Column(title, table[name], unit) for name, (title, unit) in list(FIGURES.items())[:3]], currency
    )


def sweep_chart(table: pd.DataFrame, figure: str, allocation: str) -> go.Figure:
    """One setting gives a curve per allocation; two give a heat map, and a tornado its bars, for `allocation`."""
    keys, (title, unit) = varied(table), FIGURES[figure]
    table = _solved(table)
    own, axis = (
        table[table["allocation"] == allocation],
        {"title": title, "tickformat": ".1%" if figure in ("share", "gain") else None},
    )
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
        title={"text": f"{title}, {allocation_name(allocation).lower()} split", "font": {"size": 14}},
    )


def _tornado(table: pd.DataFrame, figure: str, axis: dict[str, str | None]) -> go.Figure:
    usual, ends = table[table["setting"] == ""][figure].mean(), table[table["setting"] != ""].groupby("setting")
    widest_first = (ends[figure].max() - ends[figure].min()).sort_values(ascending=False).index
    chart = go.Figure()
    for name, rows, colour in (("Low end", ends.first(), SERIES[0]), ("High end", ends.last(), SERIES[1])):
        rows = rows.loc[widest_first]
        chart.add_bar(
            x=rows[figure] - usual,
            base=usual,
            y=rows.index.map(_title),
            orientation="h",
            name=name,
            marker_color=colour,
            text=rows["value"].map("{:g}".format),
            textposition="outside",
            cliponaxis=False,
            hoverinfo="text+name",
        )
    chart.add_vline(usual, line_color=MUTED)
    return by_name(chart, 2 * len(widest_first), barmode="overlay", xaxis=axis)
