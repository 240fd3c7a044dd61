"""Who would go where: the gravity model, at every home or at a coarser level."""

import numpy as np

from ugs_core.city.city import City
from ugs_core.model.distances import Pairs, with_flat_distances
from ugs_core.model.people import People, by_cluster, by_zone, default_clusters
from ugs_core.model.visits import Visits, farthest_reach, find_visits, lay_out
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.scope import Scope, way_of_walking
from ugs_core.planning.static_data import static_data
from ugs_core.planning.walks import walks_within
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.arrays import Ints
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr


def expect_visits(city: City, scenario: Scenario, design_space: DesignSpace, cache: StepCache) -> tuple[Visits, Notes]:
    """The visits of every home."""
    people = static_data(city, cache).people
    visits, notes = visits_of(people, city, scenario, design_space, cache, flat=scenario.flat_distance)
    if not scenario.cross_borders:
        return visits, notes
    across_borders = tr(
        "Under a split that follows a rule, each borough's objective is its share with its neighbours' parks as they "
        "are today. Its share counts all plans together."
    )
    return visits, (across_borders, *notes)


def group_homes(
    city: City, scenario: Scenario, scope: Scope, design_space: DesignSpace, cache: StepCache
) -> tuple[Visits, Notes]:
    """The visits of zones or of clusters, as the scenario's demand level says."""
    if way_of_walking(city, scenario) == "table":
        raise InputError(tr("A distance table gives distances from demand points. Set demand = points to use it."))
    people = static_data(city, cache).people
    if scenario.demand == "zones":
        visits, _ = visits_of(cache.get(by_zone, people), city, scenario, design_space, cache, flat=True)
        return visits, ()
    clusters = cache.get(by_cluster, people, _cluster_counts(city, scenario, scope), scenario.seed)
    visits, _ = visits_of(clusters, city, scenario, design_space, cache, flat=scenario.flat_distance)
    made = np.bincount(clusters.borough, minlength=len(scope.names))
    counts = [f"{scope.names[borough]} {made[borough]}" for borough in scope.planned]
    return visits, (tr("Clusters: {list}.", list=listing(counts, 25)),)


def visits_of(
    people: People, city: City, scenario: Scenario, design_space: DesignSpace, cache: StepCache, *, flat: bool
) -> tuple[Visits, Notes]:
    """The visits of any people. With `flat`, a new site is at one distance from its zone and another from the rest."""
    sites = design_space.sites
    farthest = farthest_reach(scenario)
    pairs, notes = walks_within(city, scenario, people, design_space.table, farthest, cache)
    if not scenario.cross_borders:
        pairs = cache.get(_within_boroughs, pairs, people.borough, sites.borough, sites.borough_count)
    if flat:
        pairs = with_flat_distances(pairs, people, sites, farthest)
    layout = cache.get(lay_out, pairs, len(people.xy))
    return find_visits(people, sites, layout, static_data(city, cache).usual_alpha, scenario), tuple(notes)


def _cluster_counts(city: City, scenario: Scenario, scope: Scope) -> Ints:
    if scenario.clusters:
        return np.full(len(scope.names), scenario.clusters)
    given = city.boroughs["clusters"].to_numpy(float)
    return np.ceil(np.where(np.isnan(given), default_clusters(scope.population), given)).astype(int)


@cached_step()
def _within_boroughs(pairs: Pairs, home_borough: Ints, site_borough: Ints, no_borough: int) -> Pairs:
    """The pairs that cross no border. A place that belongs to no borough is open to all."""
    borough = site_borough[pairs.site]
    return pairs.where((home_borough[pairs.point] == borough) | (borough == no_borough))
