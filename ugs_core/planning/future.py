"""The people of each year: growth, and developments. Plans are scored on the city of the last year."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics.arrays import Floats
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings, Notes
from ugs_core.basics.language import counted, tr
from ugs_core.basics.memory import Memory
from ugs_core.city.city import City
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.planning.ground import ground_of
from ugs_core.planning.scope import borough_number
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.years import Development, GrowthRates

CALENDAR = 1000  # a later year is one of the calendar
_FUTURES: Memory[tuple["Outlook", Notes]] = Memory(4)

# Our own margin, not a measured one: projects are chosen at this many years' inflation above the mean price.
WAITING_YEARS = 0.7


@dataclass(frozen=True, eq=False)
class Outlook:
    city: City  # with the people of the last year
    count: Floats  # [year, point, age], from year 0, which is today; only that one if nobody comes or goes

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
    return (1 + scenario.discount_rate) ** -np.arange(scenario.years, dtype=float)


def price_levels(scenario: Scenario) -> Floats:
    return (1 + scenario.inflation) ** np.arange(scenario.years, dtype=float)


def future_of(city: City, scenario: Scenario) -> tuple[Outlook, Notes]:
    city, keys = city.as_loaded, {"growth", "borough_growth", "developments", "first_year", "years"}
    if not (scenario.developments or city.layer("developments") is not None or _rates(city, scenario).any()):
        return Outlook(city, ground_of(city).people.count[None]), ()
    return _FUTURES.recall((city, scenario.model_dump_json(include=keys)), lambda: _project(city, scenario))


def _project(city: City, scenario: Scenario) -> tuple[Outlook, Notes]:
    demand, years = city.demand, np.arange(scenario.years + 1)[:, None, None]
    grown = demand[list(AGES)].to_numpy() * (1 + _rates(city, scenario)[demand["home"]]) ** years
    coming, notes = developments_of(city, scenario)
    homes = _as_homes(city, coming)
    arriving = homes[list(AGES)].to_numpy() * (years >= coming["year"].to_numpy(float)[:, None])
    demand = pd.concat([demand, homes], ignore_index=True) if len(homes) else demand
    order = np.argsort(demand["home"].to_numpy(), kind="stable")
    count, demand = np.concatenate([grown, arriving], axis=1)[:, order], demand.iloc[order].reset_index(drop=True)
    if not count[-1].sum():
        raise InputError(tr("With this growth, nobody is left in the city. Write -0.02 for a fall of 2 % a year."))
    demand[[*AGES, "people"]] = np.column_stack([count[-1], count[-1].sum(axis=1)])
    about = tr(
        "The city goes from {count:,.0f} residents to {count_2:,.0f} in year {years}, {arriving:,.0f} of them in "
        "developments. Budgets follow today's population.",
        count=count[0].sum(),
        count_2=count[-1].sum(),
        years=scenario.years,
        arriving=arriving[-1].sum(),
    )
    return Outlook(city.with_demand(demand), count), (*notes, about)


def _rates(city: City, scenario: Scenario) -> Floats:
    """[borough, age]"""

    def rate(age: str, *stated: GrowthRates) -> float:
        return next((value for own in stated for value in (getattr(own, age), own.all) if value is not None), 0.0)

    names = city.boroughs["name"].tolist()
    rates = np.tile([rate(age, scenario.growth) for age in AGES], (len(names), 1))
    for name, own in scenario.borough_growth.items():
        rates[borough_number(name, names)] = [rate(age, own, scenario.growth) for age in AGES]
    return rates


def developments_of(city: City, scenario: Scenario) -> tuple[gpd.GeoDataFrame, Notes]:
    """The planner's and the city's, with `year` counted from the plan's start."""
    table = pd.DataFrame([own.model_dump() for own in scenario.developments], columns=list(Development.model_fields))
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    table["name"] = [name or tr("Development {number}", number=number) for number, name in enumerate(table["name"], 1)]
    own = gpd.GeoDataFrame(table.assign(label=table["name"]), geometry=spots)
    placed = place_in_boroughs(own[np.isfinite(spots.x)], city.boroughs, Findings(""))
    if outside := own["name"][~own.index.isin(placed.index)].tolist():
        raise InputError(
            tr("{named} is outside every borough. Check its lon and lat, or remove it.", named=listing(outside))
        )
    coming = pd.concat([placed.assign(own=True), city.layer("developments")], ignore_index=True)
    year, own = coming["year"].astype(float), coming["own"].notna()
    if (dated := year > CALENDAR).any() and scenario.first_year is None:
        raise InputError(
            tr(
                "{named} is dated {year:.0f}, but the plan's years run from 1 to {years}. Set first_year, the calendar "
                "year of year 1.",
                named=listing(coming["name"][dated], 3),
                year=year[dated].iloc[0],
                years=scenario.years,
            )
        )
    coming["year"] = year - dated * ((scenario.first_year or 1) - 1)
    beyond = ~coming["year"].between(1, scenario.years)
    named = pd.Series(
        [tr("{name} (year {year:.0f})", name=name, year=own) for name, own in zip(coming["name"], year, strict=True)],
        coming.index,
        "str",
    )
    if (beyond & own).any():
        raise InputError(
            counted(
                scenario.years,
                "{named} is outside the {n} year planned. Change its year, plan more years, or remove it.",
                "{named} is outside the {n} years planned. Change its year, plan more years, or remove it.",
                named=listing(named[beyond & own]),
            )
        )
    note = counted(
        scenario.years,
        "Left out, being outside the {n} year planned: {named}, with {residents:,.0f} residents.",
        "Left out, being outside the {n} years planned: {named}, with {residents:,.0f} residents.",
        named=listing(named[beyond]),
        residents=coming["residents"][beyond].sum(),
    )
    return coming[~beyond].reset_index(drop=True), (note,) * bool(beyond.any())


def _as_homes(city: City, coming: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With the ages of their borough and the zone of the nearest home."""
    demand, xy = city.demand, shapely.get_coordinates(coming.geometry)
    by_age = demand.groupby("home")[list(AGES)].sum().reindex(coming["home"]).fillna(0).to_numpy()
    by_age = by_age + 1e-9 * demand[list(AGES)].sum().to_numpy()  # the city's, where nobody lives yet
    ages = by_age / by_age.sum(axis=1, keepdims=True) * coming["residents"].to_numpy(float)[:, None]
    return coming[["borough", "home", "geometry"]].assign(
        id=[f"development-{number + 1}" for number in coming.index],
        zone=demand["zone"].to_numpy()[ground_of(city).homes.query(xy)[1]],
        x=xy[:, 0],
        y=xy[:, 1],
        **dict(zip(AGES, ages.T, strict=True)),
    )


def planning_price_level(scenario: Scenario) -> float:
    """The mean over the years, and a little more, as a project may have to wait until its money is saved."""
    levels = price_levels(scenario)
    return float(min(levels.mean() * (1 + max(scenario.inflation, 0)) ** WAITING_YEARS, levels.max()))
