"""Making a plan, or scoring one that is given."""

import threading
from collections.abc import Callable, Mapping

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning import pipeline
from ugs_core.planning.allocations import Progress
from ugs_core.planning.results.result import Result
from ugs_core.questions.calibration import flows as todays_flows
from ugs_core.questions.given import scoring as given
from ugs_core.questions.given.scoring import Design
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.scenario import Scenario


def plan(
    city: City,
    scenario: Scenario | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    scheduler: str | None = None,
) -> Result:
    """Split the budget among the boroughs, and plan each one's parks.

    Args:
        city: A city from `load_city`.
        scenario: The settings. By default the preset `paper`.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        progress: Called with a `Progress` at the start and as each problem is solved.
        stop: Set it from another thread to end the run with `Stopped`.
        scheduler: The address of a Dask scheduler to solve on.

    Returns:
        The plan under each of the scenario's allocations.

    Raises:
        InputError: If a setting does not fit the city, or no plan meets all the limits.
        SolverError: If a solve fails for another reason.
        Stopped: If `stop` was set.

    Examples:
        >>> result = plan(city, Scenario(delta=0.2, only_boroughs=["Outremont"]))
        >>> result.summary[["allocation", "status"]].to_numpy().tolist()
        [['baseline', 'optimal'], ['fair', 'optimal']]
    """
    runtime = process_runtime(workers=workers, dask_address=scheduler, stop=stop)
    return pipeline.plan(city, scenario or Scenario(), runtime, progress)


def score(
    city: City,
    designs: Mapping[str, Design],
    scenario: Scenario | None = None,
    *,
    optimum: bool = False,
    workers: int | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Score a plan of your own.

    Args:
        city: A city from `load_city`.
        designs: By site id, a design's number or the keys of its projects. Other sites stay as they are today.
        scenario: The settings. By default the preset `paper`.
        optimum: Whether to also find the best plan for what each borough spends, with no lock or cap.
        workers: How many solver processes to use. By default one for each core, up to 8; 0 stays in this process.
        stop: Set it from another thread to end the run with `Stopped`.

    Returns:
        Your plan as the allocation `given`, and with `optimum` the best one as `same_money`.

    Examples:
        >>> mine = score(city, {"H2V": 3}, scenario, optimum=True)
        >>> given, best = mine.summary["share"]
        >>> given <= best
        True
    """
    runtime = process_runtime(workers=workers, stop=stop)
    return given.score(city, designs, scenario or Scenario(), runtime, optimum=optimum)


def flows(city: City, scenario: Scenario | None = None) -> pd.DataFrame:
    """Find where the model expects people to go today.

    Args:
        city: A city from `load_city`.
        scenario: The settings. By default the preset `paper`.

    Returns:
        One row for each zone and each park or place in its reach, with the expected visitors.

    Examples:
        >>> list(flows(city).columns)
        ['zone', 'site_id', 'visitors']
    """
    runtime = process_runtime()
    return todays_flows.flows(city, scenario or Scenario(), runtime)
