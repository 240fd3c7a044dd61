"""Fit how people choose parks to what was observed."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ugs_core.basics.arrays import Floats
from ugs_core.basics.errors import listing
from ugs_core.basics.language import tr
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.city.city import City
from ugs_core.model.likelihood import BETAS, LOG_SCALE, OFFSET, maximise
from ugs_core.planning.each_year import in_year
from ugs_core.planning.offering.locks import NO_LOCKS
from ugs_core.planning.pipeline import prepare
from ugs_core.questions.calibration.choice_sets import amenities_to_fit
from ugs_core.questions.calibration.estimates import Z_95, best_fit, offset_matters
from ugs_core.questions.calibration.evidence import match_answers, match_counts
from ugs_core.questions.calibration.observations import read_observations
from ugs_core.settings.assignments import assign
from ugs_core.settings.descriptions import describe
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario

FOLDS = 5
PARAMETERS = (
    *(f"beta_{age}" for age in AGES),
    "no_choice_scale",
    "area_exponent",
    "attractiveness_exponent",
    "distance_offset",
)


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
        return assign(scenario, values | {"fit": self._record if values else None})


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
    """By maximum likelihood, from a visit survey, flows or visitor counts. Walks are measured as the scenario says."""
    with threadpool_limits(1):  # on matrices this small, threads only wait for each other
        return _calibrate(city, observations, _without_decisions(scenario or Scenario()), report)


def _without_decisions(scenario: Scenario) -> Scenario:
    """Today's visits do not depend on them."""
    return scenario.change(**NO_LOCKS, propose_sites=0, project_costs={}, objective="visits")


def _calibrate(city: City, observations: str | Path | pd.DataFrame, scenario: Scenario, report: OnProgress) -> Fit:
    setup = in_year(prepare(city, scenario, to_solve=False), 0)
    table, notes = read_observations(
        observations, {*city.demand["id"].str.upper(), *city.demand["zone"].str.upper()} - {""}
    )
    report(0, tr("Matching the observations to the city"))
    versions = [match_answers(setup, table)] if "age_group" in table else match_counts(setup, table)
    keys = [*PARAMETERS, *(f"catalogue.{kind}.effect_factor" for kind in amenities_to_fit(setup))]
    before = np.array([scenario.value_of(key) for key in keys], float)
    start = np.log(before, out=before.copy(), where=np.arange(len(keys)) == LOG_SCALE)
    report(0.1, tr("Fitting"))
    matched, found, spread = best_fit(versions, start, report)
    evidence, unknowns = matched.evidence, found.unknowns
    estimate, free = unknowns.at(found.steps), np.abs(unknowns.directions).sum(axis=0) > 0
    estimate[~free], spread = start[~free], unknowns.directions.T @ spread @ unknowns.directions
    parameters = _parameter_table(keys, before, estimate, np.where(free, Z_95 * np.sqrt(np.diag(spread)), np.nan))
    if not (free[OFFSET] or offset_matters(evidence, start)):
        parameters = parameters.drop(OFFSET).reset_index(drop=True)
    tied = (unknowns.directions[:, BETAS] != 0).all(axis=1).any()
    notes += [
        *matched.notes,
        *[tr("The data has no ages, so the three β were fitted as one.")] * bool(tied),
        *_doubts(parameters),
    ]

    fold, scores = np.random.default_rng(scenario.seed).permutation(evidence.size) % FOLDS, np.zeros(2)
    for number in range(min(FOLDS, evidence.size)):
        report(0.6 + 0.4 * number / FOLDS, tr("Testing on observations held out"))
        trained = fold != number
        refitted = unknowns.at(maximise(evidence, unknowns, found.steps, trained)[0])
        scores += [evidence.held_out(values, trained) for values in (refitted, start)]
    sites = matched.observed.index
    predicted = pd.DataFrame({"site_id": setup.offer.ids[sites], "observed": matched.observed.to_numpy()})
    predicted = predicted.assign(
        predicted=evidence.by_site(estimate)[sites], predicted_before=evidence.by_site(start)[sites]
    )
    record = {
        "parameters": np.array(keys)[free].tolist(),
        "estimates": estimate[free].tolist(),
        "covariance": spread[np.ix_(free, free)].tolist(),
    }
    after, earlier = (scores / evidence.size).tolist()
    return Fit(parameters, predicted, after, earlier, tuple(notes), record)


def _parameter_table(keys: list[str], before: Floats, estimate: Floats, reach: Floats) -> pd.DataFrame:
    columns = {"estimate": estimate, "low": estimate - reach, "high": estimate + reach}
    table = pd.DataFrame({"parameter": keys, "before": before, **columns, "identified": ~np.isnan(reach)})
    table.loc[LOG_SCALE, list(columns)] = np.exp(table.loc[LOG_SCALE, list(columns)].to_numpy(float))
    return table


def _doubts(parameters: pd.DataFrame) -> Iterator[str]:
    if len(unknown := parameters["parameter"][~parameters["identified"]]):
        yield (
            tr(
                "The data cannot identify {named}. Each keeps the scenario's value, and the other intervals assume it "
                "is right.",
                named=listing(unknown, 12),
            )
        )
    rows = parameters.itertuples()
    if outside := [
        row.parameter for row in rows if not np.isclose(within_range(row.parameter, row.estimate), row.estimate)
    ]:
        yield (
            tr(
                "The estimate of {named} is outside the allowed range, and is applied at its edge. The model may not "
                "suit this data.",
                named=listing(outside),
            )
        )
