"""The whole way from a city to a result. Each step makes an immutable value, and notes on what it assumed."""

import threading
from collections.abc import Callable
from functools import partial

import geopandas as gpd

from ugs_core.city.city import City
from ugs_core.model.scoring import score_access
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.each_year import over_the_years
from ugs_core.planning.finder import gather_sites
from ugs_core.planning.future import future_of
from ugs_core.planning.ground import ground_of
from ugs_core.planning.offering.offer import make_offer
from ugs_core.planning.plans import Progress, solve_problems
from ugs_core.planning.problems import pose_problems
from ugs_core.planning.results.result import Result
from ugs_core.planning.scope import require_types, scope_of
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.visits import expect_visits, group_homes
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
    """Split the budget and plan each borough's parks.

    `workers` is the number of solver processes: by default one per core up to 8, and 0 for none.
    Setting `stop` from another thread ends the run with `Stopped`. `scheduler` is a Dask scheduler's address.
    """
    setup = prepare(city, scenario or Scenario())
    return plan_from(setup, Solver(setup.scenario, workers, stop, scheduler), progress)


def prepare(city: City, scenario: Scenario, sites: gpd.GeoDataFrame | None = None, *, to_solve: bool = True) -> Setup:
    """`sites` replaces those that the scenario would give. Homes are grouped only if it is `to_solve`."""
    require_types(city, scenario)
    future, future_notes = future_of(city, scenario)
    city, scope = future.city, scope_of(future.city, scenario)
    sites, site_notes = gather_sites(city, scenario) if sites is None else (sites, ())
    offer, offer_notes = make_offer(city, scenario, scope, sites)
    visits, walk_notes = expect_visits(city, scenario, offer)
    grouped, level_notes = group_homes(city, scenario, scope, offer, visits) if to_solve else (visits, ())
    planned_on, year_notes = over_the_years(grouped, future, offer, scenario)
    today = score_access(visits, offer.sites.today)
    notes = (*future_notes, *year_notes, *site_notes, *offer_notes, *walk_notes, *level_notes)
    return Setup(city, scenario, ground_of(city), scope, offer, visits, planned_on, today, future, notes)


def plan_from(setup: Setup, solver: Solver, progress: Callable[[Progress], None] | None = None) -> Result:
    budgets, budget_notes = split_budget(setup)
    problems, problem_notes = pose_problems(setup, budgets)
    result_of = partial(Result, setup, budgets, (*setup.notes, *budget_notes, *problem_notes))
    return result_of(solve_problems(problems, solver, result_of, progress))


def prepare_again(setup: Setup, scenario: Scenario) -> Setup:
    """The same sites under other settings: the finder does not propose anew."""
    return prepare(setup.city, scenario, setup.offer.table)
