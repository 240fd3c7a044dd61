"""The people of each year: growth, and developments. Plans are scored on the city of the last year."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ugs_core.city.city import City
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.planning.developments import developments_of
from ugs_core.planning.scope import borough_number
from ugs_core.planning.static_data import static_data
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.years import GrowthRates
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr

# Our own margin, not a measured one: projects are chosen at this many years' inflation above the mean price.
WAITING_YEARS = 0.7


@dataclass(frozen=True, eq=False)
class Outlook:
    """The people of each year."""

    city: City  # with the people of the last year
    count: Floats  # [year, point, age], from year 0, which is today; only that one if nobody comes or goes
    as_loaded: Ints | None = None  # [point] its number in the city as it was loaded; for a development, the nearest's

    @property
    def changes(self) -> bool:
        return len(self.count) > 1

    def people_in(self, year: int) -> Floats:
        return np.asarray(self.count[min(year, len(self.count) - 1)])


def year_weights(scenario: Scenario) -> Floats:
    """[year], from year 1: how much the people of each count in choosing projects. More is built by the later ones."""
    weight = np.arange(1, scenario.years + 1) * discounts(scenario)
    return np.asarray(weight / weight.sum())


def discounts(scenario: Scenario) -> Floats:
    """[year], from year 1: what a dollar or a visit of that year counts for today."""
    return (1 + scenario.discount_rate) ** -np.arange(scenario.years, dtype=float)


def price_levels(scenario: Scenario) -> Floats:
    """[year], from year 1: prices over today's."""
    return (1 + scenario.inflation) ** np.arange(scenario.years, dtype=float)


def future_of(city: City, scenario: Scenario, cache: StepCache) -> tuple[Outlook, Notes]:
    city = city.as_loaded
    rates = _growth_rates(city, scenario)
    if not scenario.developments and city.layer("developments") is None and not rates.any():
        return Outlook(city, static_data(city, cache).people.count[None]), ()
    developments, notes = developments_of(city, scenario.developments, scenario.first_year, scenario.years)
    arrivals = developments[["borough", BOROUGH_INDEX, "year", "residents", "geometry"]]
    outlook = cache.get(_project, city, rates, arrivals, scenario.years, cache)
    about = tr(
        "The city goes from {residents_today:,.0f} residents to {residents_then:,.0f} in year {years}, "
        "{arriving:,.0f} of them in developments. Budgets follow today's population.",
        residents_today=outlook.count[0].sum(),
        residents_then=outlook.count[-1].sum(),
        years=scenario.years,
        arriving=float(arrivals["residents"].sum()),
    )
    return outlook, (*notes, about)


@cached_step(keep=4)
def _project(city: City, rates: Floats, arrivals: gpd.GeoDataFrame, years: int, cache: StepCache) -> Outlook:
    demand = city.demand
    year = np.arange(years + 1)[:, None, None]
    grown = demand[list(AGES)].to_numpy() * (1 + rates[demand[BOROUGH_INDEX]]) ** year
    new_homes = _as_homes(city, arrivals, static_data(city, cache).homes)
    arrived = new_homes[list(AGES)].to_numpy() * (year >= arrivals["year"].to_numpy(float)[:, None])
    if len(new_homes):
        demand = pd.concat([demand, new_homes], ignore_index=True)

    by_borough = np.argsort(demand[BOROUGH_INDEX].to_numpy(), kind="stable")
    count = np.concatenate([grown, arrived], axis=1)[:, by_borough]
    if not count[-1].sum():
        raise InputError(tr("With this growth, nobody is left in the city. Write -0.02 for a fall of 2 % a year."))
    demand = demand.iloc[by_borough].reset_index(drop=True)
    demand[[*AGES, "people"]] = np.column_stack([count[-1], count[-1].sum(axis=1)])
    nearest = static_data(city, cache).homes.query(new_homes[["x", "y"]].to_numpy(float))[1]
    as_loaded = np.append(np.arange(grown.shape[1]), nearest)[by_borough]
    return Outlook(city.with_demand(demand), count, as_loaded)


def _growth_rates(city: City, scenario: Scenario) -> Floats:
    """[borough, age]"""
    names = city.boroughs["name"].tolist()
    rates = np.tile([_first_stated(age, scenario.growth) for age in AGES], (len(names), 1))
    for name, own in scenario.borough_growth.items():
        rates[borough_number(name, names)] = [_first_stated(age, own, scenario.growth) for age in AGES]
    return rates


def _first_stated(age: str, *tables: GrowthRates) -> float:
    """The rate for an age group, or else for all ages, from the first table that gives either."""
    for table in tables:
        for rate in (getattr(table, age), table.all):
            if rate is not None:
                return float(rate)
    return 0.0


def _as_homes(city: City, arrivals: gpd.GeoDataFrame, homes: KDTree) -> gpd.GeoDataFrame:
    """Developments as demand points, with the ages of their borough and the zone of the nearest home."""
    demand = city.demand
    xy = shapely.get_coordinates(arrivals.geometry)
    by_borough = demand.groupby(BOROUGH_INDEX)[list(AGES)].sum()
    age_mix = by_borough.reindex(arrivals[BOROUGH_INDEX]).fillna(0).to_numpy()
    age_mix = age_mix + 1e-9 * demand[list(AGES)].sum().to_numpy()  # the city's, where nobody lives yet
    people = age_mix / age_mix.sum(axis=1, keepdims=True) * arrivals["residents"].to_numpy(float)[:, None]
    return arrivals[["borough", BOROUGH_INDEX, "geometry"]].assign(
        id=[f"development-{number + 1}" for number in arrivals.index],
        zone=demand["zone"].to_numpy()[homes.query(xy)[1]],
        x=xy[:, 0],
        y=xy[:, 1],
        **dict(zip(AGES, people.T, strict=True)),
    )


def planning_price_level(scenario: Scenario) -> float:
    """The prices at which projects are chosen: the years' mean, and a little more, as a project may have to wait."""
    levels = price_levels(scenario)
    return float(min(levels.mean() * (1 + max(scenario.inflation, 0)) ** WAITING_YEARS, levels.max()))
