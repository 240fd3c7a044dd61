"""Developments: housing that brings new residents in a given year."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.settings.topics.years import Development
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings, Notes
from ugs_core.utils.language import counted, tr

CALENDAR = 1000  # a later year is one of the calendar


def developments_of(
    city: City, planned: Sequence[Development], first_year: int | None, years: int
) -> tuple[gpd.GeoDataFrame, Notes]:
    """Those that the planner gives and the city's own, within the plan's years. `year` counts from its start."""
    coming = pd.concat([_placed(city, planned).assign(own=True), city.layer("developments")], ignore_index=True)
    stated_year = coming["year"].astype(float)
    coming["year"] = _years_of_the_plan(coming["name"], stated_year, first_year, years)
    outside = ~coming["year"].between(1, years)
    if not outside.any():
        return coming, ()

    def named(rows: pd.Series) -> str:
        pairs = zip(coming["name"][rows], stated_year[rows], strict=True)
        return listing(tr("{name} (year {year:.0f})", name=name, year=year) for name, year in pairs)

    refused = outside & coming["own"].notna()
    if refused.any():
        raise InputError(
            counted(
                years,
                "{list} is outside the {n} year planned. Change its year, plan more years, or remove it.",
                "{list} is outside the {n} years planned. Change its year, plan more years, or remove it.",
                list=named(refused),
            )
        )
    note = counted(
        years,
        "Left out, being outside the {n} year planned: {list}, with {residents:,.0f} residents.",
        "Left out, being outside the {n} years planned: {list}, with {residents:,.0f} residents.",
        list=named(outside),
        residents=coming["residents"][outside].sum(),
    )
    return coming[~outside].reset_index(drop=True), (note,)


def _placed(city: City, planned: Sequence[Development]) -> gpd.GeoDataFrame:
    """The planner's developments, each in its borough."""
    table = pd.DataFrame([own.model_dump() for own in planned], columns=list(Development.model_fields))
    spots = gpd.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326).to_crs(city.crs)
    table["name"] = [name or tr("Development {number}", number=number) for number, name in enumerate(table["name"], 1)]
    given = gpd.GeoDataFrame(table.assign(label=table["name"]), geometry=spots)
    placed = place_in_boroughs(given[np.isfinite(spots.x)], city.boroughs, Findings(""))
    outside = given["name"][~given.index.isin(placed.index)]
    if len(outside):
        raise InputError(
            tr("{list} is outside every borough. Check its lon and lat, or remove it.", list=listing(outside))
        )
    return placed


def _years_of_the_plan(names: pd.Series, stated: pd.Series, first_year: int | None, years: int) -> pd.Series:
    is_calendar = stated > CALENDAR
    if not is_calendar.any():
        return stated
    if first_year is None:
        raise InputError(
            tr(
                "{list} is dated {year:.0f}, but the plan's years run from 1 to {years}. Set first_year, the calendar "
                "year of year 1.",
                list=listing(names[is_calendar], 3),
                year=stated[is_calendar].iloc[0],
                years=years,
            )
        )
    return stated.mask(is_calendar, stated - first_year + 1)
