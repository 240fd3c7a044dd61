"""A fit, as a table, sentences and a plot."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ugs_core.checks.calibration import Fit
from ugs_core.present.charts import label, styled
from ugs_core.present.colours import ACCENT, MUTED
from ugs_core.present.tables import Column, Table
from ugs_core.present.words import FACTOR, RATIO
from ugs_core.setting_list import describe


def parameter_table(fit: Fit) -> Table:
    table = fit.parameters
    interval = [
        f"{RATIO(row.low)} to {RATIO(row.high)}" if row.identified else "Not identified" for row in table.itertuples()
    ]
    return Table(
        [
            Column("Parameter", table["parameter"].map(lambda key: describe(key).title)),
            Column("Before", table["before"], RATIO),
            Column("Fitted", table["estimate"].where(table["identified"]), RATIO),
            Column("95 % interval", pd.Series(interval)),
        ]
    )


def fit_sentences(fit: Fit) -> list[str]:
    verdict = "better" if fit.held_out > fit.held_out_before else "no better"
    score = (
        f"On observations held out of the fit, it predicts {verdict} than the values before: a log-likelihood of "
        f"{FACTOR(fit.held_out)} each, against {FACTOR(fit.held_out_before)}. Nearer zero is better."
    )
    return [score, *fit.notes]


def fit_chart(fit: Fit) -> go.Figure:
    table = fit.predicted.sort_values("predicted")
    means = table.groupby(np.arange(len(table)) * 10 // len(table))[["predicted", "observed"]].mean()
    top = table[["predicted", "observed"]].max(axis=None)
    marks = [
        go.Scatter(x=[0, top], y=[0, top], mode="lines", name="Perfect", line={"dash": "dot", "color": MUTED}),
        go.Scatter(
            x=table["predicted"],
            y=table["observed"],
            mode="markers",
            name="A park",
            hovertext=table["site_id"].map(label),
            marker={"color": "#aab3b0", "size": 5},
        ),
        go.Scatter(
            x=means["predicted"],
            y=means["observed"],
            mode="markers",
            name="Mean of a tenth of the parks",
            marker={"color": ACCENT, "size": 10},
        ),
    ]
    return styled(go.Figure(marks), 380, xaxis={"title": "Predicted visits"}, yaxis={"title": "Observed visits"})
