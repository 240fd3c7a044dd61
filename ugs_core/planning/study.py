"""A city under a scenario, as the arrays that the model and the solver work on."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ugs_core.arrays import Floats, Ints
from ugs_core.city.city import City
from ugs_core.errors import InputError, listing
from ugs_core.model.distances import joined, straight_pairs, with_flat_distances
from ugs_core.model.people import People, by_cluster, by_zone, default_clusters
from ugs_core.model.problem import ROUNDING, Limits, Problem
from ugs_core.model.scoring import Access, score_access
from ugs_core.model.sites import Sites, design_options, first_design_cost, shift_attractiveness
from ugs_core.model.visits import Visits, farthest_reach, find_visits
from ugs_core.money import money
from ugs_core.planning.memory import remember
from ugs_core.planning.names import borough_number, site_numbers
from ugs_core.scenario import AGES, BoroughSettings, Designs, Scenario


class Study:
    def __init__(self, city: City, scenario: Scenario) -> None:
        self.city, self.scenario = city, scenario
        self.names: list[str] = city.boroughs["name"].tolist()
        chosen = {borough_number(name, self.names) for name in scenario.only_boroughs}
        self.planned = sorted(chosen) or list(range(len(self.names)))
        self.stated = [BoroughSettings()] * len(self.names)
        for name, settings in scenario.boroughs.items():
            self.stated[borough_number(name, self.names)] = settings
        self.notes: list[str] = []
        self.zones, self.people = remember(city, "people", lambda: _people(city))
        self.population = self.people.population(len(self.names))
        self.site_table, self.usual_alpha = remember(
            city, "sites", lambda: _loaded_sites(city, self.zones, self.people)
        )

    @cached_property
    def menus(self) -> list[Designs]:
        """Each site's list of designs."""
        scenario, table = self.scenario, self.site_table
        menus = [scenario.new if kind == "new" else scenario.existing for kind in table["kind"]]
        own = site_numbers(scenario.site_designs, pd.Index(table["id"]), "site_designs")
        for site, menu in zip(own, scenario.site_designs.values(), strict=True):
            menus[site] = menu
        return menus

    @cached_property
    def sites(self) -> Sites:
        table = self.site_table
        new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].to_numpy(float)
        stated = table["cost"].to_numpy(float)
        first = np.where(np.isnan(stated), first_design_cost(area, new, self.scenario), stated)
        cost, boost, allowed = design_options(self.menus, first, new, self.scenario)
        return Sites(
            table[["x", "y"]].to_numpy(float),
            area,
            table["alpha"].to_numpy(float),
            table["home"].to_numpy(int),
            table["zone_number"].to_numpy(int),
            new,
            cost,
            boost,
            allowed,
        )

    @cached_property
    def visits(self) -> Visits:
        """At every demand point: what plans are scored on."""
        return self._visits(self.people, flat=self.scenario.flat_distance)

    @cached_property
    def planning_visits(self) -> Visits:
        """At the scenario's demand level: what plans are made on."""
        scenario = self.scenario
        if scenario.demand == "zones":
            return self._visits(by_zone(self.people), flat=True)
        if scenario.demand == "clusters":
            counts = self._cluster_counts()
            key = ("clusters", counts.tobytes(), scenario.seed)
            people = remember(self.city, key, lambda: by_cluster(self.people, counts, scenario.seed))
            made = np.bincount(people.home, minlength=len(self.names))
            self.notes.append(f"Clusters: {listing((f'{self.names[b]} {made[b]}' for b in self.planned), 25)}.")
            return self._visits(people, flat=scenario.flat_distance)
        return self.visits

    @cached_property
    def today(self) -> Access:
        return score_access(self.visits, self.sites.today)

    def least_cost(self, borough: int) -> float:
        own = self.sites.of(borough)
        return float(np.where(self.sites.allowed[own], self.sites.cost[own], np.inf).min(axis=1).sum())

    def problem(self, borough: int, budget: float) -> Problem:
        if (needed := self.least_cost(borough)) > budget * (1 + ROUNDING):
            needs, has, short = (money(x, self.city.currency, exact=True) for x in (needed, budget, needed - budget))
            raise InputError(
                f"{self.names[borough]} needs {needs}, {short} short: its budget is {has}, which does not "
                "cover the maintenance of its parks. Raise its baseline or its min_budget."
            )
        cost = self.sites.cost[self.sites.of(borough)]
        return self.planning_visits.problem(borough, Limits(cost[None], np.array([budget], float)))

    def _cluster_counts(self) -> Ints:
        if self.scenario.clusters:
            return np.full(len(self.names), self.scenario.clusters)
        given = self.city.boroughs["clusters"].to_numpy(float)
        return np.ceil(np.where(np.isnan(given), default_clusters(self.population), given)).astype(int)

    def _visits(self, people: People, *, flat: bool) -> Visits:
        sites, farthest = self.sites, farthest_reach(self.scenario)
        pairs = straight_pairs(people.xy, sites.xy, farthest, self.scenario.detour)
        pairs = joined(pairs.where(people.home[pairs.point] == sites.home[pairs.site]))
        if flat:
            pairs = with_flat_distances(pairs, people, sites, farthest)
        return find_visits(people, sites, pairs, self.usual_alpha, self.scenario)


def _people(city: City) -> tuple[pd.Index, People]:
    demand = city.demand
    zone, zones = pd.factorize(demand["zone"], sort=True)
    xy, count = (np.ascontiguousarray(demand[list(columns)], float) for columns in ("xy", AGES))
    return zones, People(xy, count, demand["home"].to_numpy(int), zone)


def _loaded_sites(city: City, zones: pd.Index, people: People) -> tuple[gpd.GeoDataFrame, Floats]:
    """The city's own sites, and each borough's mean α. No scenario moves either."""
    table = pd.concat([city.parks.assign(kind="existing"), city.candidates.assign(kind="new")])
    table = table.sort_values("home", kind="stable", ignore_index=True)
    table["alpha"] = shift_attractiveness(table["attractiveness"].to_numpy(float))
    nearest = KDTree(people.xy).query(table[["x", "y"]].to_numpy(float))[1]
    named = zones.get_indexer(table["zone"])
    table["zone_number"] = np.where(named >= 0, named, people.zone[nearest])
    usual = table.groupby("home")["alpha"].mean().reindex(range(len(city.boroughs)))
    return table, usual.fillna(table["alpha"].mean()).fillna(1).to_numpy(float)
