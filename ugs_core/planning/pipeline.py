"""The whole way from a city to a result. Each step makes an immutable value, and notes on what it assumed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import geopandas as gpd

from ugs_core.city.city import City
from ugs_core.model.scoring import score_access
from ugs_core.planning.allocations import Progress, about_allocations, solve_allocations
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.designs.design_space import make_design_space
from ugs_core.planning.each_year import over_the_years, weighed_by_points
from ugs_core.planning.finder import gather_sites
from ugs_core.planning.funds import deprivation_at, funds_of
from ugs_core.planning.future import future_of
from ugs_core.planning.missed import urgency_of
from ugs_core.planning.points import points_of
from ugs_core.planning.results.point_warnings import about_blanks
from ugs_core.planning.results.result import Result
from ugs_core.planning.scope import require_types, scope_of
from ugs_core.planning.setup import Setup
from ugs_core.planning.static_data import static_data
from ugs_core.planning.visits import expect_visits, group_homes
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.findings import Notes


def plan(
    city: City, scenario: Scenario, runtime: Runtime, progress: Callable[[Progress], None] | None = None
) -> Result:
    """Split the budget and plan each borough's parks."""
    return plan_from(prepare(city, scenario, runtime), runtime, progress)


def prepare(
    city: City, scenario: Scenario, runtime: Runtime, sites: gpd.GeoDataFrame | None = None, *, to_solve: bool = True
) -> Setup:
    """The steps before money. `sites` replaces those that the scenario would give. Homes are grouped if `to_solve`."""
    require_types(city, scenario)
    cache = runtime.cache
    with runtime.timed("People"):
        future, future_notes = future_of(city, scenario, cache)
        city = future.city
        static = static_data(city, cache)
        scope = scope_of(city, scenario, static.people)

    site_notes: Notes = ()
    if sites is None:
        with runtime.timed("Sites"):
            sites, site_notes = gather_sites(city, scenario, cache)
    with runtime.timed("Designs"):
        design_space, design_notes = make_design_space(city, scenario, scope, sites, cache)
    with runtime.timed("Walks and visits"):
        visits, walk_notes = expect_visits(city, scenario, design_space, cache)

    with runtime.timed("Points"):
        points, point_notes = points_of(future, design_space, visits, cache)

    grouped = visits
    level_notes: Notes = ()
    if to_solve and scenario.demand != "points":
        with runtime.timed("Grouping homes"):
            grouped, level_notes = group_homes(city, scenario, scope, design_space, cache)
    planned_on, year_notes = over_the_years(grouped, future, design_space, scenario)
    setup = Setup(
        city=city,
        scenario=scenario,
        static=static,
        scope=scope,
        design_space=design_space,
        visits=visits,
        planned_on=planned_on,
        today=score_access(visits, design_space.sites.today),
        future=future,
        notes=(*future_notes, *year_notes, *site_notes, *design_notes, *walk_notes, *level_notes, *point_notes),
        cache=cache,
        urgency=urgency_of(design_space, visits) if to_solve else None,
        points=points,
    )
    setup = weighed_by_points(replace(setup, notes=(*setup.notes, *about_blanks(setup, many=False))))
    return _with_funds(setup) if scenario.funds else setup


def _with_funds(setup: Setup) -> Setup:
    deprivation = None
    if any(fund.most_deprived for fund in setup.scenario.funds):
        deprivation = deprivation_at(setup.sites.xy, setup.static.people, setup.deprivation)
    return replace(setup, funds=funds_of(setup.design_space, setup.scope, deprivation, setup.points))


def plan_from(setup: Setup, runtime: Runtime, progress: Callable[[Progress], None] | None = None) -> Result:
    """The steps from money on."""
    with runtime.timed("Budgets"):
        budgets, budget_notes = split_budget(setup)
    result_of = partial(Result, setup, budgets, (*setup.notes, *budget_notes, *about_allocations(setup)))
    with runtime.timed("Solving"):
        return result_of(solve_allocations(setup, budgets, runtime, result_of, progress))


def prepare_again(setup: Setup, scenario: Scenario, runtime: Runtime) -> Setup:
    """The same sites under other settings: the finder does not propose anew."""
    return prepare(setup.city, scenario, runtime, setup.design_space.table)
