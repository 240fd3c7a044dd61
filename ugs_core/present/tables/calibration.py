"""A fit, as a table and sentences."""

import pandas as pd

from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import FACTOR, RATIO
from ugs_core.questions.calibration.fit import Fit
from ugs_core.settings.descriptions import describe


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
