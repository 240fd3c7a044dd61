"""How much a plan loses if the guesses are wrong."""

import plotly.graph_objects as go

from ugs_core.present.charts.style import styled
from ugs_core.present.colours import ACCENT
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.utils.language import tr


def regret_chart(robustness: Robustness) -> go.Figure:
    bars = go.Histogram(x=robustness.samples["regret"] * 100, marker_color=ACCENT, nbinsx=20)
    return styled(
        go.Figure(bars),
        260,
        xaxis={"title": tr("Points of share lost by keeping this plan"), "rangemode": "tozero"},
        yaxis={"title": tr("Scenarios")},
        bargap=0.05,
    )
