"""The need to replace amenities, against the money for it."""

import plotly.graph_objects as go

from ugs_core.planning.results.assets import AssetPlan
from ugs_core.present.charts.style import styled
from ugs_core.present.colours import INK, SERIES
from ugs_core.utils.language import tr


def need_chart(plan: AssetPlan) -> go.Figure:
    """What is a guess is hatched or dotted."""
    years = plan.by_year
    figure = go.Figure()
    figure.add_bar(x=years["year"], y=years["need_dated"], name=tr("Due by date or condition"), marker_color=SERIES[0])
    hatched = {"color": SERIES[5], "pattern": {"shape": "/", "solidity": 0.4}}
    figure.add_bar(x=years["year"], y=years["need_undated"], name=tr("Likely, of unknown age"), marker=hatched)
    planned = years[years["in_plan"]]
    figure.add_scatter(x=planned["year"], y=planned["money"], name=tr("Replaced or held back"), line={"color": INK})
    later = years[len(planned) - 1 :]
    if len(later) > 1:
        dotted = {"color": INK, "dash": "dot"}
        figure.add_scatter(x=later["year"], y=later["money"], name=tr("If that goes on"), mode="lines", line=dotted)
    return styled(
        figure,
        300,
        barmode="stack",
        legend_traceorder="normal",
        xaxis={"title": tr("Year"), "dtick": 1},
        yaxis={"title": tr("Each year"), "tickformat": "~s"},
    )
