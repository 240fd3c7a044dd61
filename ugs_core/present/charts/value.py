"""Each borough's share against its budget."""

import plotly.graph_objects as go

from ugs_core.present.charts.style import label, styled
from ugs_core.present.colours import ACCENT, INK
from ugs_core.present.words import MONEY, SHARE
from ugs_core.questions.money.value import ValueOfMoney
from ugs_core.utils.language import tr


def value_chart(value: ValueOfMoney, borough: str | None, currency: str) -> go.Figure:
    figure = go.Figure()
    for name, curve in sorted(value.curves.groupby("borough"), key=lambda item: item[0] == borough):
        line = {"color": ACCENT, "width": 3} if name == borough else {"color": "#c3ccc9", "width": 1.3}
        tips = [
            label(
                tr(
                    "{name}: {share} for {budget}",
                    name=name,
                    share=SHARE(row.share),
                    budget=MONEY(row.budget, currency),
                )
            )
            for row in curve.itertuples()
        ]
        figure.add_scatter(
            x=curve["budget"],
            y=curve["share"],
            mode="lines",
            line=line,
            name=label(name),
            showlegend=name == borough,
            hovertext=tips,
            hoverinfo="text",
        )
    now = value.boroughs
    figure.add_scatter(
        x=now["budget"],
        y=now["share"],
        mode="markers",
        name=tr("Its budget now"),
        marker={"color": INK},
        hovertext=now["borough"].map(label),
        hoverinfo="text",
    )
    return styled(
        figure,
        380,
        xaxis={"title": tr("Budget"), "tickformat": "~s"},
        yaxis={"title": tr("Share visiting a park, if planned alone"), "tickformat": ".2~%"},
    )
