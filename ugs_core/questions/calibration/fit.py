"""Fit how people choose parks to what was observed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ugs_core.basics.arrays import Bools, Floats
from ugs_core.basics.errors import listing
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.city.city import City
from ugs_core.model.likelihood import FAR_OUT, Counts, Evidence, covariance, maximise
from ugs_core.planning.pipeline import prepare
from ugs_core.questions.calibration.evidence import PARAMETERS, match_counts, match_survey
from ugs_core.questions.calibration.observations import read_observations
from ugs_core.settings.descriptions import describe
from ugs_core.settings.scenario import Scenario

Z_95 = 1.959964
FOLDS = 5
# An interval that reaches farther than this from its estimate says nothing of use. The scale is in logarithms.
WIDEST = np.array([1, 1, 1, np.log(5), 1, 1])
LOGGED = np.array([name == "no_choice_scale" for name in PARAMETERS])


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: pd.DataFrame
    predicted: pd.DataFrame
    held_out: float  # log-likelihood per observation, of observations left out of the fit; higher is better
    held_out_before: float  # the same for the scenario's own values
    notes: tuple[str, ...]
    _record: dict[str, object]

    def apply(self, scenario: Scenario) -> Scenario:
        """The scenario with every identified parameter at its estimate, and with the fit to draw samples from."""
        known = self.parameters[self.parameters["identified"]]
        values = {row.parameter: round(within_range(row.parameter, row.estimate), 4) for row in known.itertuples()}
        return scenario.change(**values, fit=self._record if values else None)


def within_range(key: str, value: float) -> float:
    least, most = describe(key).range
    return float(min(max(value, least), most))


def calibrate(
    city: City,
    observations: str | Path | pd.DataFrame,
    scenario: Scenario | None = None,
    *,
    report: OnProgress = silent,
) -> Fit:
    """By maximum likelihood, from a visit survey or visitor counts. Walks and reaches are the scenario's."""
    with threadpool_limits(1):  # on matrices this small, threads only wait for each other
        return _calibrate(city, observations, scenario, report)


def _calibrate(
    city: City, observations: str | Path | pd.DataFrame, scenario: Scenario | None, report: OnProgress
) -> Fit:
    setup, table = (
        prepare(city, (scenario or Scenario()).change(propose_sites=0), to_solve=False),
        read_observations(observations),
    )
    report(0, "Matching the observations to the city")
    matched = match_counts(setup, table) if "visitors" in table else match_survey(setup, table)
    evidence, before = matched.evidence, np.array([getattr(setup.scenario, name) for name in PARAMETERS])
    start = np.log(before, out=before.copy(), where=LOGGED)
    estimate, free, spread = _identified(evidence, start, report)

    reach = np.full(len(free), np.nan)
    reach[free] = Z_95 * np.sqrt(np.diag(spread))
    columns = {"estimate": estimate, "low": estimate - reach, "high": estimate + reach}
    parameters = pd.DataFrame(
        {
            "parameter": PARAMETERS,
            "before": before,
            **{name: np.where(LOGGED, np.exp(v), v) for name, v in columns.items()},
            "identified": free,
        }
    )
    notes = list(matched.notes)
    if not free.all():
        notes.append(
            f"The data cannot identify {listing(parameters['parameter'][~free])}. Each keeps the scenario's "
            "value, and the other intervals assume it is right."
        )
    if outside := [
        row.parameter
        for row in parameters.itertuples()
        if not np.isclose(within_range(row.parameter, row.estimate), row.estimate)
    ]:
        notes.append(
            f"The estimate of {listing(outside)} is outside the allowed range, and is applied at its edge. The "
            "model may not suit this data."
        )

    fold, scores = np.random.default_rng(setup.scenario.seed).permutation(evidence.size) % FOLDS, np.zeros(2)
    for number in range(min(FOLDS, evidence.size)):
        report(0.5 + 0.5 * number / FOLDS, "Testing on observations held out")
        trained = fold != number
        scores += [
            evidence.held_out(values, trained) for values in (maximise(evidence, estimate, free, trained), start)
        ]

    def expected(values: Floats) -> Floats:
        visits = matched.expecting @ evidence.choices.chances(values)[0]
        only_shares = isinstance(evidence, Counts) or evidence.possible is not None
        return np.asarray(visits * (matched.sites["observed"].sum() / visits.sum() if only_shares else 1))

    predicted = matched.sites.assign(predicted=expected(estimate), predicted_before=expected(start)).reset_index(
        drop=True
    )
    record = {
        "parameters": list(parameters["parameter"][free]),
        "estimates": estimate[free].tolist(),
        "covariance": spread.tolist(),
    }
    after, earlier = (scores / evidence.size).tolist()
    return Fit(parameters, predicted, after, earlier, tuple(notes), dict(record))


def _identified(evidence: Evidence, start: Floats, report: OnProgress) -> tuple[Floats, Bools, Floats]:
    """Fit, and for as long as some interval is too wide, hold the widest at its start and fit again."""
    free, everything = np.ones(len(start), bool), np.ones(evidence.size, bool)
    while free.any():
        report(0.1 + 0.4 * (~free).mean(), "Fitting")
        estimate = maximise(evidence, start, free, everything)
        spread = covariance(evidence, estimate, free)
        width = Z_95 * np.sqrt(np.diag(spread)) / WIDEST[free] + 1e9 * (np.abs(estimate[free]) > FAR_OUT - 1e-3)
        if width.max() <= 1:
            return estimate, free, spread
        free[np.flatnonzero(free)[width.argmax()]] = False
    return start, free, np.zeros((0, 0))
