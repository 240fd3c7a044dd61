"""Access, group by group."""

import plotly.graph_objects as go

from ugs_core.planning.results.result import Result
from ugs_core.present.charts.style import label, styled
from ugs_core.present.colours import allocation_colour
from ugs_core.present.tables.access import ACCESS_MEASURES, GROUPINGS, group_rows
from ugs_core.present.view import name_in
from ugs_core.present.words import SHARE, SMALL_AREA
from ugs_core.utils.language import tr


def measures_chart(result: Result, by: str, measure: str) -> go.Figure:
    title, unit = ACCESS_MEASURES[measure]
    figure = go.Figure()
    for allocation in ("today", *result.outcomes):
        rows = group_rows(result, allocation, by)
        figure.add_bar(
            x=rows["group"].map(label),
            y=rows[measure],
            name=name_in(result, allocation),
            text=[unit(value) for value in rows[measure]],
            textposition="none" if by == "borough" or len(result.outcomes) > 3 else "auto",
            hoverinfo="text+name+x",
            hovertext=[unit(value) for value in rows[measure]],
            marker_color=allocation_colour(allocation),
        )
    if unit is SMALL_AREA:
        figure.add_hline(result.scenario.m2_target, line_dash="dash", annotation_text=tr("Target"))
    axis = {"title": str(title), "tickformat": ".2~%" if unit is SHARE else None}
    return styled(
        figure, 480 if by == "borough" else 320, yaxis=axis, xaxis={"type": "category", "title": str(GROUPINGS[by])}
    )
