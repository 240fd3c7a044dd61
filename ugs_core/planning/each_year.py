"""A setup as it stands in one year, or on average over them."""

from dataclasses import replace

import numpy as np

from ugs_core.basics.arrays import Floats
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import counted
from ugs_core.model.scoring import score_access
from ugs_core.model.sites import Sites
from ugs_core.model.visits import Visits
from ugs_core.planning.future import Outlook, year_weights
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.setup import Setup
from ugs_core.settings.scenario import Scenario


def over_the_years(visits: Visits, future: Outlook, offer: Offer, scenario: Scenario) -> tuple[Visits, Notes]:
    """What projects are chosen on."""
    if not (future.changes or scenario.wear):
        return visits, ()
    note = counted(
        scenario.years,
        "Projects are chosen for the people and the parks of year {n}. Figures are for that year, and "
        "those marked as today's are for that year with nothing done.",
        "Projects are chosen for the people and the parks of all {n} years, the later counting more. "
        "Figures are for year {n}, and those marked as today's are for that year with nothing done.",
    )
    appeal = offer.wear.appeal(np.arange(1.0, scenario.years + 1), year_weights(scenario))
    return _with(visits, people_served(future, scenario), replace(offer.sites, appeal=appeal)), (note,)


def people_served(future: Outlook, scenario: Scenario) -> Floats:
    """[point, age]"""
    return np.tensordot(year_weights(scenario), future.count[1:], 1) if future.changes else future.people_in(0)


def in_year(setup: Setup, year: int) -> Setup:
    """With the people and the wear of that year; year 0 is today."""
    if not setup.changes:
        return setup
    count, sites = setup.future.people_in(year), replace(setup.offer.sites, appeal=setup.offer.wear.appeal_in(year))
    visits, scope = _with(setup.visits, count, sites), setup.scope
    residents = count * np.isin(visits.people.home, scope.planned)[:, None]
    return replace(
        setup,
        ground=replace(setup.ground, people=visits.people),
        scope=replace(scope, population=visits.people.population(len(scope.names)), residents=residents),
        offer=replace(setup.offer, sites=sites),
        visits=visits,
        planned_on=_with(setup.planned_on, count, sites),
        today=score_access(visits, sites.today),
        future=Outlook(setup.city, count[None]),
    )


def _with(visits: Visits, count: Floats, sites: Sites) -> Visits:
    """`count` is by demand point."""
    mixture = visits.people.mixture
    return replace(
        visits, people=replace(visits.people, count=count if mixture is None else (mixture > 0) @ count), sites=sites
    )
