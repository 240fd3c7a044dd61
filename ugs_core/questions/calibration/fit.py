"""Fit how people choose parks to what was observed."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ugs_core.city.city import City
from ugs_core.model.likelihood import BETAS, LOG_SCALE, OFFSET, Evidence, maximise
from ugs_core.planning.designs.locks import without_locks
from ugs_core.planning.each_year import in_year
from ugs_core.planning.pipeline import prepare
from ugs_core.planning.setup import Setup
from ugs_core.questions.calibration.answers import match_answers
from ugs_core.questions.calibration.choice_sets import amenities_to_fit
from ugs_core.questions.calibration.counts import match_counts
from ugs_core.questions.calibration.estimates import Z_95, Estimate, best_fit, offset_matters
from ugs_core.questions.calibration.evidence import Matched
from ugs_core.questions.calibration.observations import read_observations
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.assignments import assign
from ugs_core.settings.descriptions import within_range
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr
from ugs_core.utils.progress import OnProgress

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
    """How people choose parks, as fitted to observations.

    Attributes:
        parameters: One row for each parameter, with its estimate, its 95 % interval and whether it is `identified`.
        predicted: One row for each park, with its visitors as observed and as predicted.
        held_out: The log-likelihood per observation, of observations left out of the fit. Higher is better.
        held_out_before: The same for the scenario's own values.
        notes: Sentences on what was left out, assumed or doubted.
    """

    parameters: pd.DataFrame
    predicted: pd.DataFrame
    held_out: float
    held_out_before: float
    notes: tuple[str, ...]
    _record: dict[str, object]

    def apply(self, scenario: Scenario) -> Scenario:
        """Put the fit into a scenario.

        Args:
            scenario: The one to start from.

        Returns:
            A copy with every identified parameter at its estimate, and with the fit to draw samples from.
        """
        known = self.parameters[self.parameters["identified"]]
        values = {row.parameter: round(within_range(row.parameter, row.estimate), 4) for row in known.itertuples()}
        return assign(scenario, values | {"fit": self._record if values else None})


def calibrate(city: City, observations: str | Path | pd.DataFrame, scenario: Scenario, runtime: Runtime) -> Fit:
    """Fit by maximum likelihood, from a visit survey, flows or visitor counts."""
    with threadpool_limits(1):  # on matrices this small, threads only wait for each other
        return _calibrate(city, observations, _without_decisions(scenario), runtime)


def _without_decisions(scenario: Scenario) -> Scenario:
    """Return the scenario without its locks and other planning choices, which do not affect today's visits."""
    return without_locks(scenario).change(propose_sites=0, project_costs={}, objective="visits")


def _calibrate(city: City, observations: str | Path | pd.DataFrame, scenario: Scenario, runtime: Runtime) -> Fit:
    setup = in_year(prepare(city, scenario, runtime, to_solve=False), 0)
    names_of_homes = {*city.demand["id"].str.upper(), *city.demand["zone"].str.upper()} - {""}
    table, notes = read_observations(observations, names_of_homes)
    runtime.report(0, tr("Matching the observations to the city"))
    versions = [match_answers(setup, table)] if "age_group" in table else match_counts(setup, table)

    keys = [*PARAMETERS, *(f"catalogue.{kind}.effect_factor" for kind in amenities_to_fit(setup))]
    before = np.array([scenario.value_of(key) for key in keys], float)
    start = before.copy()
    start[LOG_SCALE] = np.log(start[LOG_SCALE])
    runtime.report(0.1, tr("Fitting"))
    matched, found, step_covariance = best_fit(versions, start, runtime.report)

    directions = found.unknowns.directions
    is_fitted = np.abs(directions).sum(axis=0) > 0
    estimate = np.where(is_fitted, found.unknowns.at(found.steps), start)
    covariance = directions.T @ step_covariance @ directions
    half_widths = np.where(is_fitted, Z_95 * np.sqrt(np.diag(covariance)), np.nan)
    parameters = _parameter_table(keys, before, estimate, half_widths)
    if not is_fitted[OFFSET] and not offset_matters(matched.evidence, start):
        parameters = parameters.drop(OFFSET).reset_index(drop=True)

    notes += matched.notes
    if (directions[:, BETAS] != 0).all(axis=1).any():
        notes.append(tr("The data has no ages, so the three β were fitted as one."))
    notes += _doubts(parameters)
    held_out, held_out_before = _cross_validated(matched.evidence, found, start, scenario.seed, runtime.report)
    record: dict[str, object] = {
        "parameters": np.array(keys)[is_fitted].tolist(),
        "estimates": estimate[is_fitted].tolist(),
        "covariance": covariance[np.ix_(is_fitted, is_fitted)].tolist(),
    }
    predicted = _predicted(setup, matched, estimate, start)
    return Fit(parameters, predicted, held_out, held_out_before, tuple(notes), record)


def _cross_validated(evidence: Evidence, found: Estimate, start: Floats, seed: int, report: OnProgress) -> list[float]:
    """Return the mean log-likelihood of held-out observations, under a fit to the others and under `start`."""
    fold = np.random.default_rng(seed).permutation(evidence.size) % FOLDS
    scores = np.zeros(2)
    for number in range(min(FOLDS, evidence.size)):
        report(0.6 + 0.4 * number / FOLDS, tr("Testing on observations held out"))
        trained = fold != number
        steps, _ = maximise(evidence, found.unknowns, found.steps, trained)
        scores += [evidence.held_out(found.unknowns.at(steps), trained), evidence.held_out(start, trained)]
    return [float(score) for score in scores / evidence.size]


def _predicted(setup: Setup, matched: Matched, estimate: Floats, start: Floats) -> pd.DataFrame:
    sites = matched.observed.index
    return pd.DataFrame(
        {
            "site_id": setup.design_space.ids[sites],
            "observed": matched.observed.to_numpy(),
            "predicted": matched.evidence.by_site(estimate)[sites],
            "predicted_before": matched.evidence.by_site(start)[sites],
        }
    )


def _parameter_table(keys: list[str], before: Floats, estimate: Floats, half_widths: Floats) -> pd.DataFrame:
    columns = {"estimate": estimate, "low": estimate - half_widths, "high": estimate + half_widths}
    table = pd.DataFrame({"parameter": keys, "before": before, **columns, "identified": ~np.isnan(half_widths)})
    table.loc[LOG_SCALE, list(columns)] = np.exp(table.loc[LOG_SCALE, list(columns)].to_numpy(float))
    return table


def _doubts(parameters: pd.DataFrame) -> Iterator[str]:
    unknown = parameters["parameter"][~parameters["identified"]]
    if len(unknown):
        yield tr(
            "The data cannot identify {list}. Each keeps the scenario's value, and the other intervals assume it is "
            "right.",
            list=listing(unknown, 12),
        )
    estimates = zip(parameters["parameter"], parameters["estimate"], strict=True)
    outside = [key for key, value in estimates if not np.isclose(within_range(key, value), value)]
    if outside:
        yield tr(
            "The estimate of {list} is outside the allowed range, and is applied at its edge. The model may not suit "
            "this data.",
            list=listing(outside),
        )
