"""Who would go where: the gravity model, at every home or at a coarser level."""

from functools import partial

import numpy as np

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import Phrase, tr
from ugs_core.basics.memory import remember
from ugs_core.city.city import City
from ugs_core.model.distances import Pairs, with_flat_distances
from ugs_core.model.people import People, by_cluster, by_zone, default_clusters
from ugs_core.model.sites import Sites
from ugs_core.model.visits import Visits, farthest_reach, find_visits
from ugs_core.planning.ground import ground_of
from ugs_core.planning.offering.offer import Offer
from ugs_core.planning.scope import Scope, way_of_walking
from ugs_core.planning.walks import walks_within
from ugs_core.settings.scenario import Scenario

ACROSS_BORDERS = Phrase(
    "Under a split that follows a rule, each borough's objective is its share with its neighbours' parks as they are "
    "today. Its share counts all plans together."
)


def expect_visits(city: City, scenario: Scenario, offer: Offer) -> tuple[Visits, Notes]:
    visits, notes = visits_of(ground_of(city).people, city, scenario, offer, flat=scenario.flat_distance)
    return visits, (str(ACROSS_BORDERS),) * scenario.cross_borders + notes


def group_homes(city: City, scenario: Scenario, scope: Scope, offer: Offer, visits: Visits) -> tuple[Visits, Notes]:
    """The same visits at the scenario's demand level."""
    if scenario.demand == "points":
        return visits, ()
    if way_of_walking(city, scenario) == "table":
        raise InputError(tr("A distance table gives distances from demand points. Set demand = points to use it."))
    if scenario.demand == "zones":
        zones = remember(city, "zones", lambda: by_zone(visits.people))
        return visits_of(zones, city, scenario, offer, flat=True)[0], ()
    counts = _cluster_counts(city, scenario, scope)
    key = ("clusters", counts.tobytes(), scenario.seed)
    clusters = remember(city, key, lambda: by_cluster(visits.people, counts, scenario.seed))
    made = np.bincount(clusters.home, minlength=len(scope.names))
    note = tr("Clusters: {named}.", named=listing((f"{scope.names[b]} {made[b]}" for b in scope.planned), 25))
    return visits_of(clusters, city, scenario, offer, flat=scenario.flat_distance)[0], (note,)


def visits_of(people: People, city: City, scenario: Scenario, offer: Offer, *, flat: bool) -> tuple[Visits, Notes]:
    sites, farthest = offer.sites, farthest_reach(scenario)
    pairs, notes = walks_within(city, scenario, people, offer.table, farthest)
    if not scenario.cross_borders:
        pairs = remember(pairs, ("own", sites.home.tobytes()), partial(_within_boroughs, pairs, people, sites))
    if flat:
        pairs = with_flat_distances(pairs, people, sites, farthest)
    return find_visits(people, sites, pairs, ground_of(city).usual_alpha, scenario), tuple(notes)


def _cluster_counts(city: City, scenario: Scenario, scope: Scope) -> Ints:
    if scenario.clusters:
        return np.full(len(scope.names), scenario.clusters)
    given = city.boroughs["clusters"].to_numpy(float)
    return np.ceil(np.where(np.isnan(given), default_clusters(scope.population), given)).astype(int)


def _within_boroughs(pairs: Pairs, people: People, sites: Sites) -> Pairs:
    home = sites.home[pairs.site]
    return pairs.where((people.home[pairs.point] == home) | (home == sites.boroughs))
