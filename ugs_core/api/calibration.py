"""Fitting the model of visits."""

from pathlib import Path

import pandas as pd

from ugs_core.city.city import City
from ugs_core.questions.calibration import fit
from ugs_core.questions.calibration.fit import Fit
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.progress import OnProgress, silent


def calibrate(
    city: City,
    observations: str | Path | pd.DataFrame,
    scenario: Scenario | None = None,
    *,
    report: OnProgress = silent,
) -> Fit:
    """Fit how people choose parks to observed visits, by maximum likelihood.

    Args:
        city: A city from `load_city`.
        observations: A visit survey, flows from homes to parks, or visitor counts per park: a file or a table.
        scenario: The values to start from, and how walks are measured. By default the preset `paper`.
        report: Called with the fraction done and what is going on.

    Returns:
        The estimates, and how well they predict observations that were held out.

    Examples:
        >>> made_up = flows(city, scenario.change(beta_adults=1.5))
        >>> fit = calibrate(city, made_up, scenario)
        >>> round(fit.apply(scenario).beta_adults, 1)
        1.5
    """
    runtime = process_runtime(report=report)
    return fit.calibrate(city, observations, scenario or Scenario(), runtime)
