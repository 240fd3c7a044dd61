"""Predicted against observed visits."""

import numpy as np
import plotly.graph_objects as go

from ugs_core.present.charts.style import label, styled
from ugs_core.present.colours import ACCENT, MUTED
from ugs_core.questions.calibration.fit import Fit
from ugs_core.utils.language import tr


def fit_chart(fit: Fit) -> go.Figure:
    table = fit.predicted.sort_values("predicted")
    means = table.groupby(np.arange(len(table)) * 10 // len(table))[["predicted", "observed"]].mean()
    top = table[["predicted", "observed"]].max(axis=None)
    marks = [
        go.Scatter(x=[0, top], y=[0, top], mode="lines", name=tr("Perfect"), line={"dash": "dot", "color": MUTED}),
        go.Scatter(
            x=table["predicted"],
            y=table["observed"],
            mode="markers",
            name=tr("A park"),
            hovertext=table["site_id"].map(label),
            marker={"color": "#aab3b0", "size": 5},
        ),
        go.Scatter(
            x=means["predicted"],
            y=means["observed"],
            mode="markers",
            name=tr("Mean of a tenth of the parks"),
            marker={"color": ACCENT, "size": 10},
        ),
    ]
    return styled(
        go.Figure(marks), 380, xaxis={"title": tr("Predicted visits")}, yaxis={"title": tr("Observed visits")}
    )
