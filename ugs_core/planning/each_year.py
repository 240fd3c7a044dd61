"""A setup as it stands in one year, or on average over them."""

from dataclasses import replace

import numpy as np

from ugs_core.model.scoring import score_access
from ugs_core.model.sites import Sites
from ugs_core.model.visits import Visits
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.future import Outlook, year_weights
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Floats
from ugs_core.utils.cache import cached_step
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, tr


def over_the_years(
    visits: Visits, future: Outlook, design_space: DesignSpace, scenario: Scenario
) -> tuple[Visits, Notes]:
    """The visits on which projects are chosen: with the people and the wear of all the years, averaged."""
    if not (future.changes or scenario.wear):
        if not design_space.wear.wearing_out:
            return visits, ()
        note = tr(
            "Figures are for year {year}. Gains are counted against that year with nothing done, when the amenities "
            "that are due no longer count. In the files, the columns named for today hold that too.",
            year=scenario.years,
        )
        return visits, (note,)
    note = counted(
        scenario.years,
        "Projects are chosen for the people and the parks of year {n}. Figures are for that year, and "
        "those marked as today's are for that year with nothing done.",
        "Projects are chosen for the people and the parks of all {n} years, the later counting more. "
        "Figures are for year {n}, and those marked as today's are for that year with nothing done.",
    )
    appeal = design_space.wear.appeal(np.arange(1.0, scenario.years + 1), year_weights(scenario))
    return _with(visits, people_served(future, scenario), replace(design_space.sites, appeal=appeal)), (note,)


def people_served(future: Outlook, scenario: Scenario) -> Floats:
    """[point, age] the people of all the years, averaged."""
    return np.tensordot(year_weights(scenario), future.count[1:], 1) if future.changes else future.people_in(0)


def weighed_by_points(setup: Setup) -> Setup:
    """The setup whose plans count each resident by their points."""
    if setup.weights is None:
        return setup
    people = setup.weighed(people_served(setup.future, setup.scenario))
    return replace(setup, planned_on=_with(setup.planned_on, people, setup.planned_on.sites))


def each_year(setup: Setup) -> list[Setup]:
    """The setup in each year, from year 0."""
    return setup.cache.get(_each_year, setup) if setup.changes else [setup] * (setup.scenario.years + 1)


@cached_step(keep=2)
def _each_year(setup: Setup) -> list[Setup]:
    return [in_year(setup, year) for year in range(setup.scenario.years + 1)]


def in_year(setup: Setup, year: int) -> Setup:
    """The setup with the people and the wear of that year; year 0 is today."""
    if not setup.changes:
        return setup
    count = setup.future.people_in(year)
    sites = replace(setup.sites, appeal=setup.design_space.wear.appeal_in(year))
    visits = _with(setup.visits, count, sites)
    scope = setup.scope
    residents = count * np.isin(visits.people.borough, scope.planned)[:, None]
    return replace(
        setup,
        static=replace(setup.static, people=visits.people),
        scope=replace(scope, population=visits.people.population(len(scope.names)), residents=residents),
        design_space=replace(setup.design_space, sites=sites, year=year),
        visits=visits,
        planned_on=_with(setup.planned_on, setup.weighed(count), sites),
        today=score_access(visits, sites.today),
        future=Outlook(setup.city, count[None]),
    )


def _with(visits: Visits, count: Floats, sites: Sites) -> Visits:
    """The same walks, for other people and sites. `count` is by demand point."""
    people = visits.people
    if people.mixture is not None:
        count = (people.mixture > 0) @ count
    return replace(visits, people=replace(people, count=count), sites=sites)
