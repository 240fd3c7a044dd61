"""A city under a scenario, as the arrays that the model and the solver work on."""

from dataclasses import replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.arrays import Bools, Floats, Ints
from ugs_core.city.city import City
from ugs_core.errors import InputError, NoPlanError, listing
from ugs_core.model.distances import Pairs, with_flat_distances
from ugs_core.model.equity import deprivation_weight
from ugs_core.model.fairness import percentile
from ugs_core.model.people import People, by_cluster, by_zone, default_clusters
from ugs_core.model.problem import ROUNDING, Limits, Problem
from ugs_core.model.scoring import Access, score_access
from ugs_core.model.sites import Sites, design_options, first_design_cost
from ugs_core.model.visits import Visits, farthest_reach, find_visits
from ugs_core.money import money
from ugs_core.planning.finder import Finder
from ugs_core.planning.locks import locked, locks
from ugs_core.planning.memory import remember
from ugs_core.planning.names import borough_number, site_numbers
from ugs_core.planning.site_table import Ground, added_sites
from ugs_core.planning.walks import walks
from ugs_core.scenario import AGES, BoroughSettings, Designs, Scenario
from ugs_core.setting_list import sections

AS_IT_IS = Designs(theta=(0,), cost=(0,))


class Study:
    """`site_table` replaces the sites that the scenario would give, to study the same ones under other settings."""

    def __init__(self, city: City, scenario: Scenario, site_table: gpd.GeoDataFrame | None = None) -> None:
        for given, kind, example in ((city, City, "load_city(path)"), (scenario, Scenario, "Scenario(delta=0.2)")):
            if not isinstance(given, kind):
                raise InputError(f"A {kind.__name__} is needed, not a {type(given).__name__}. Make one with {example}.")
        self.city, self.scenario = city, scenario
        self.names: list[str] = city.boroughs["name"].tolist()
        chosen = {borough_number(name, self.names) for name in scenario.only_boroughs}
        self.planned = sorted(chosen) or list(range(len(self.names)))
        self.stated = [BoroughSettings()] * len(self.names)
        for name, settings in scenario.boroughs.items():
            self.stated[borough_number(name, self.names)] = settings
        self.notes: list[str] = []
        self.ground = remember(city, "ground", lambda: Ground.of(city))
        self.people = self.ground.people
        self.population = self.people.population(len(self.names))
        if site_table is None:
            site_table = self.ground.table(scenario, added_sites(city, scenario), self._proposed())
        self.site_table, self.site_ids = site_table, pd.Index(site_table["id"])
        self._note_unused_layers()

    def under(self, scenario: Scenario) -> "Study":
        return Study(self.city, scenario, self.site_table)

    @cached_property
    def menus(self) -> list[Designs]:
        """Each site's list of designs."""
        by_kind = {"new": self.scenario.new, "existing": self.scenario.existing, "context": AS_IT_IS}
        menus, own = [by_kind[kind] for kind in self.site_table["kind"]], self.scenario.site_designs
        for site, menu in zip(site_numbers(own, self.site_ids, "site_designs"), own.values(), strict=True):
            menus[site] = menu
        return menus

    @cached_property
    def sites(self) -> Sites:
        table = self.site_table
        new, area = (table["kind"] == "new").to_numpy(), table["area_m2"].fillna(0).to_numpy(float)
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
            locked(allowed, self.site_ids, self.scenario),
            len(self.names),
        )

    @cached_property
    def planned_people(self) -> Floats:
        """[point, age]: the residents who count, which is nobody outside the boroughs being planned."""
        return np.asarray(self.people.count * np.isin(self.people.home, self.planned)[:, None])

    @cached_property
    def planned_sites(self) -> Bools:
        return np.isin(self.sites.home, self.planned)

    @cached_property
    def visits(self) -> Visits:
        """At every demand point: what plans are scored on."""
        return self._visits(self.people, flat=self.scenario.flat_distance)

    @cached_property
    def planning_visits(self) -> Visits:
        """At the scenario's demand level: what plans are made on."""
        scenario = self.scenario
        if scenario.demand == "points":
            return self.visits
        if scenario.distance == "table":
            raise InputError("A distance table gives distances from demand points. Set demand = points to use it.")
        if scenario.demand == "zones":
            return self._visits(remember(self.city, "zones", lambda: by_zone(self.people)), flat=True)
        counts = self._cluster_counts()
        key = ("clusters", counts.tobytes(), scenario.seed)
        people = remember(self.city, key, lambda: by_cluster(self.people, counts, scenario.seed))
        made = np.bincount(people.home, minlength=len(self.names))
        self.notes.append(f"Clusters: {listing((f'{self.names[b]} {made[b]}' for b in self.planned), 25)}.")
        return self._visits(people, flat=scenario.flat_distance)

    @cached_property
    def today(self) -> Access:
        return score_access(self.visits, self.sites.today)

    @cached_property
    def finder(self) -> Finder:
        """It depends only on how people behave and walk, so one serves every budget and lock."""
        keys = {setting.key for section in ("People", "Walking") for setting in sections()[section]}
        plain = Scenario(
            **self.scenario.model_dump(
                include=keys
                | {"existing", "new", "existing_theta_scale", "new_theta_scale", "propose_from", "propose_area_m2"}
            )
        )
        return Finder(Study(self.city, plain))

    @cached_property
    def deprivation(self) -> Floats:
        """Each point's percentile: by block if the city has it, else by its borough's factors, else NaN."""
        kinds = ("social", "material") if self.scenario.deprivation == "both" else (self.scenario.deprivation,)
        people, scores = self.people.count.sum(axis=1), self.city.demand[[f"{kind}_deprivation" for kind in kinds]]
        if scores.isna().all(axis=None):
            scores = self.city.boroughs[[f"rho_{kind}" for kind in kinds]].iloc[self.people.home]
        ranks = pd.DataFrame({name: percentile(scores[name].to_numpy(float), people) for name in scores})
        return percentile(ranks.mean(axis=1).round(12).to_numpy(), people)

    def visits_of(self, people: People) -> Visits:
        return self._visits(people, flat=False)

    def within(self, metres: float) -> Pairs:
        """Homes and sites this near each other, whatever their boroughs."""
        return walks(self.city, self.scenario, self.people, self.site_table, metres)[0]

    def least_cost(self, borough: int) -> float:
        own = self.sites.of(borough)
        return float(np.where(self.sites.allowed[own], self.sites.cost[own], np.inf).min(axis=1).sum())

    def most_new_parks(self, borough: int) -> int | None:
        own = self.stated[borough].max_new_parks
        return self.scenario.max_new_parks if own is None else own

    def problem(self, borough: int, budget: float, aversion: float = 0.0) -> Problem:
        """With an `aversion`, the objective favours the deprived and those with poor access."""
        sites, own, name = self.sites, self.sites.of(borough), self.names[borough]
        if (needed := self.least_cost(borough)) > budget * (1 + ROUNDING):
            needs, has, short = (money(x, self.city.currency, exact=True) for x in (needed, budget, needed - budget))
            forced = self.site_ids[own][sites.allowed[own].argmax(axis=1) > sites.today[own]]
            projects = (
                f" and the required projects ({listing(forced)}). Drop a lock, or raise" if len(forced) else ". Raise"
            )
            raise NoPlanError(
                f"{name} needs {needs}, {short} short: its budget is {has}, which does not "
                f"cover the maintenance of its parks{projects} its baseline or its min_budget."
            )
        limits = Limits(sites.cost[own][None], np.array([budget], float))
        if (most := self.most_new_parks(borough)) is not None:
            if len(forced := self.site_ids[own][sites.new[own] & ~sites.allowed[own, 0]]) > most:
                raise NoPlanError(
                    f"{name} may build {most} new parks, but {len(forced)} are required: {listing(forced)}. Raise "
                    "max_new_parks."
                )
            limits = limits.plus(np.outer(sites.new[own], np.arange(sites.cost.shape[1]) > 0).astype(float), most)
        problem = self.planning_visits.problem(borough, limits)
        if not aversion:
            return problem
        if np.isnan(self.deprivation).all():
            self.notes.append("There is no deprivation data, so equity favours only those with poor access.")
        people = self.planning_visits.people
        rank = people.averaged(np.nan_to_num(self.deprivation, nan=0.5))[people.of(borough)]
        weight = problem.weight * np.repeat(deprivation_weight(rank, aversion), len(AGES))
        return replace(problem, weight=weight, aversion=aversion)

    def _proposed(self) -> gpd.GeoDataFrame:
        """The finder's best spots, and any other that the scenario names."""
        scenario, ids = self.scenario, list[str]()
        named = {*locks(scenario), *scenario.site_designs} - {
            *self.ground.loaded["id"],
            *(site.id for site in scenario.added_sites),
        }
        if not scenario.propose_sites and not named:
            return self.ground.loaded[:0]
        finder, how = self.finder, (scenario.propose_sites, scenario.propose_spacing)
        if scenario.propose_sites:
            key = ("proposed", finder.today.scenario, how)
            ids = remember(
                self.city,
                key,
                lambda: [site for borough in range(len(self.names)) for site in finder.best(borough, *how)],
            )
            where = "vacant lots" if scenario.propose_from == "lots" else "areas to search, not available land"
            self.notes.append(
                f"The site finder proposed {len(ids):,} sites of {scenario.propose_area_m2:,.0f} m². They are {where}."
            )
            if not scenario.area_exponent:
                self.notes.append(
                    "Size does not count in a park's appeal (area_exponent is 0), which flatters small new parks."
                )
        return finder.spots[finder.spots["id"].isin({*ids, *named})]

    def _note_unused_layers(self) -> None:
        city, scenario = self.city, self.scenario
        if scenario.context_places and self.ground.context.empty:
            raise InputError("context_places is on, but the city has no context layer. Add one, or switch it off.")
        unused = {
            "streets": "distance = streets" * (scenario.distance == "straight"),
            "distances": "distance = table" * (scenario.distance == "straight"),
            "context": "context_places = true" * (not scenario.context_places),
        }
        self.notes += [
            f"The city's {layer} layer is not used unless {fix}."
            for layer, fix in unused.items()
            if fix and city.layer(layer) is not None
        ]
        if scenario.cross_borders:
            self.notes.append(
                "Each borough's plan is proven against its neighbours' parks as they are today; shares count all "
                "plans together."
            )

    def _cluster_counts(self) -> Ints:
        if self.scenario.clusters:
            return np.full(len(self.names), self.scenario.clusters)
        given = self.city.boroughs["clusters"].to_numpy(float)
        return np.ceil(np.where(np.isnan(given), default_clusters(self.population), given)).astype(int)

    def _visits(self, people: People, *, flat: bool) -> Visits:
        sites, farthest = self.sites, farthest_reach(self.scenario)
        pairs, notes = walks(self.city, self.scenario, people, self.site_table, farthest)
        self.notes += notes if people is self.people else []
        if not self.scenario.cross_borders:
            home = sites.home[pairs.site]
            pairs = pairs.where((people.home[pairs.point] == home) | (home == sites.boroughs))
        if flat:
            pairs = with_flat_distances(pairs, people, sites, farthest)
        return find_visits(people, sites, pairs, self.ground.usual_alpha, self.scenario)
