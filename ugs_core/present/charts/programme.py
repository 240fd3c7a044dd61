"""A capital programme, year by year."""

import plotly.graph_objects as go

from ugs_core.present.charts.style import styled
from ugs_core.present.colours import BUILT, IMPROVED, INK, MUTED
from ugs_core.present.tables.programme import city_years
from ugs_core.questions.years.phasing import Programme
from ugs_core.utils.language import tr


def timeline_chart(programme: Programme) -> go.Figure:
    years = city_years(programme)
    projects = programme.projects
    figure = go.Figure()
    for kind, name, colour in (("existing", tr("Improvements"), IMPROVED[0]), ("new", tr("New parks"), BUILT[1])):
        spent = projects[projects["kind"] == kind].groupby("year")["cost"].sum().reindex(years["year"], fill_value=0)
        figure.add_bar(x=years["year"], y=spent.to_numpy(), name=name, marker_color=colour)
    if "held_back" in years:
        figure.add_bar(x=years["year"], y=years["held_back"], name=tr("Held back"), marker_color=MUTED)
    figure.add_scatter(
        x=years["year"], y=years["share"], name=tr("Share visiting a park"), yaxis="y2", line={"color": INK}
    )
    nothing = {"color": MUTED, "dash": "dot"}
    figure.add_scatter(
        x=years["year"], y=years["share_nothing_done"], name=tr("With nothing done"), yaxis="y2", line=nothing
    )
    shares = years[["share", "share_nothing_done"]].to_numpy()
    share = {
        "overlaying": "y",
        "side": "right",
        "tickformat": ".2~%",
        "showgrid": False,
        "automargin": True,
        "tickmode": "auto",
        "range": [max(shares.min() - 0.005, 0), min(shares.max() + 0.005, 1)],
    }
    return styled(
        figure,
        280,
        barmode="stack",
        xaxis={"title": tr("Year"), "dtick": 1},
        yaxis={"title": tr("Money"), "tickformat": "~s"},
        yaxis2=share,
    )
