"""A fit, as a table and sentences."""

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import FACTOR, RATIO
from ugs_core.questions.calibration.fit import Fit
from ugs_core.settings.descriptions import describe
from ugs_core.utils.language import tr


def parameter_table(fit: Fit) -> Table:
    table = fit.parameters
    interval = [
        tr("{low} to {high}", low=RATIO(row.low), high=RATIO(row.high)) if row.identified else tr("Not identified")
        for row in table.itertuples()
    ]
    return Table(
        [
            Column(tr("Parameter"), table["parameter"].map(lambda key: describe(key).title)),
            Column(tr("Before"), table["before"], RATIO),
            Column(tr("Fitted"), table["estimate"].where(table["identified"]), RATIO),
            Column(tr("95 % interval"), pd.Series(interval)),
        ]
    )


def fit_sentences(fit: Fit) -> list[str]:
    verdict = tr("On observations held out of the fit, it predicts no better than the values before.")
    if fit.held_out > fit.held_out_before:
        verdict = tr("On observations held out of the fit, it predicts better than the values before.")
    score = tr(
        "The log-likelihood is {held_out} each, against {held_out_before}. Nearer zero is better.",
        held_out=FACTOR(fit.held_out),
        held_out_before=FACTOR(fit.held_out_before),
    )
    return [f"{verdict} {score}", *fit.notes]
