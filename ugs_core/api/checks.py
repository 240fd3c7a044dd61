"""Testing a plan against other guesses."""

import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.results.result import Result
from ugs_core.questions.reasons import alternatives as other_plans
from ugs_core.questions.uncertainty import robust_plan as on_average
from ugs_core.questions.uncertainty import stress as sampling
from ugs_core.questions.uncertainty import sweeps
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.progress import OnProgress, silent


def sweep(
    city: City,
    scenario: Scenario,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    folder: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> pd.DataFrame:
    """Plan at several values of some settings.

    Args:
        city: A city from `load_city`.
        scenario: The settings to vary from.
        vary: By setting, the values to try, in every combination. With none it is a tornado: each of the scenario's
            `ranges` alone, at each end.
        folder: Where each scenario's result is kept, so that the same call goes on where it stopped.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        scheduler: The address of a Dask scheduler to solve on.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        The summary of each plan, with a column for each key of `vary`, or `setting` and `value` for a tornado. Where
        there is no plan, the column `problem` says why.

    Examples:
        >>> table = sweep(city, scenario.change(allocations=["fair"]), {"delta": [0, 0.3]})
        >>> table["delta"].tolist()
        [0.0, 0.3]
    """
    runtime = process_runtime(workers=workers, dask_address=scheduler, stop=stop, report=report)
    return sweeps.sweep(city, scenario, vary, runtime, folder)


def stress(
    result: Result,
    allocation: str | None = None,
    samples: int = 30,
    *,
    from_fit: bool = False,
    folder: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Robustness:
    """Plan again under settings drawn from the scenario's `ranges`.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        samples: How many sets of settings to draw.
        from_fit: Whether to draw from the scenario's fit, for the settings that it has.
        folder: Where each scenario's result is kept, so that the same call goes on where it stopped.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        scheduler: The address of a Dask scheduler to solve on.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        What the plan loses in each sample, and how often each project is chosen.

    Examples:
        >>> tested = stress(result, samples=3)
        >>> len(tested.samples), bool((tested.samples["regret"] >= 0).all())
        (3, True)
    """
    runtime = process_runtime(workers=workers, dask_address=scheduler, stop=stop, report=report)
    return sampling.stress(result, allocation, samples, runtime, from_fit=from_fit, folder=folder)


def robust_plan(
    robustness: Robustness,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Result:
    """Find the one plan that is best on average over the samples, on the same budgets.

    Args:
        robustness: A result of `stress`.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        scheduler: The address of a Dask scheduler to solve on.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        The plan that was tested, and that one as the allocation `robust`, whose `objective` is its mean.

    Examples:
        >>> robust_plan(stress(result, samples=3)).summary["allocation"].tolist()
        ['baseline', 'robust']
    """
    runtime = process_runtime(workers=workers, dask_address=scheduler, stop=stop, report=report)
    return on_average.robust_plan(robustness, runtime)


def alternatives(
    result: Result,
    allocation: str | None = None,
    count: int = 3,
    within: float = 0.005,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    report: OnProgress = silent,
) -> Result:
    """Find really different plans that do nearly as well on the same budgets.

    Each keeps as little as it can, to a sixteenth, of the project money of the plan and of the alternatives before it.

    Args:
        result: A result of `plan`.
        allocation: Which of the result's allocations. By default its first.
        count: How many to look for, up to 10.
        within: How much of its share and objective any borough may lose.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        scheduler: The address of a Dask scheduler to solve on.
        stop: Set it from another thread to end the run with `Stopped`.
        report: Called with the fraction done and what is going on.

    Returns:
        The plan, and those found as the allocations `alternative_1` and on.

    Examples:
        >>> alternatives(result, count=1, within=0.02).summary["allocation"].tolist()
        ['baseline', 'alternative_1']
    """
    runtime = process_runtime(workers=workers, dask_address=scheduler, stop=stop, report=report)
    return other_plans.alternatives(result, allocation, count, within, runtime)
