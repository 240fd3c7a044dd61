"""Where people live: three age groups at each of many points."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.overlaps import without_totals
from ugs_core.city.schema import BOROUGH_INDEX, INDICATORS
from ugs_core.city.shapes import MUCH, affected, in_parks
from ugs_core.files.join import TOTALS
from ugs_core.files.text import fold
from ugs_core.settings.fields import AGES
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import about_files, counted, tr

ASSUMED_AGE_MIX = np.array([0.16, 0.68, 0.16])
SPACING_METRES = 100
SMALL_CELL_M2 = 260**2
MOST_POINTS_PER_AREA = 2500


def count_people(rows: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """The rows with `children`, `adults`, `seniors` and `people`, none of them blank."""
    given = rows.reindex(columns=[*AGES, "population", "children_pct", "seniors_pct"]).astype(float)
    ages = given[list(AGES)].copy()
    total = given["population"]
    percent = given[["children_pct", "seniors_pct"]]
    if 0 < percent.max(axis=None) <= 1:
        notes.add(FindingKind.ASSUMED, tr("Every age percentage is 1 or less, so they are read as fractions."))
        percent = percent * 100
    for age in ("children", "seniors"):
        ages[age] = ages[age].fillna(total * percent[f"{age}_pct"] / 100)

    for whole in (100, 1):
        summed = ages.sum(axis=1, skipna=False)[total > 0].dropna()
        if (
            len(summed)
            and ((summed / whole - 1).abs() < 0.03).mean() > 0.9
            and ((summed / total - 1).abs() > 0.1).any()
        ):
            notes.add(
                FindingKind.ASSUMED,
                tr("The age groups add up to {sum} in each row, so they are read as parts of `population`.", sum=whole),
            )
            ages = ages.div(ages.sum(axis=1), axis=0).mul(total, axis=0)
    known = ages.sum(axis=1)
    blanks = ages.isna()
    if (over := blanks.any(axis=1) & (known > total * 1.001 + 10 * percent.isna().all(axis=1))).any():
        raise InputError(
            tr(
                "The age groups add up to more than the population in {list}. Correct them.",
                list=listing(rows["label"][over]),
            )
        )
    rest = (total - known).clip(lower=0)
    ages = ages.mask(blanks & (blanks.sum(axis=1) == 1).to_numpy()[:, None], rest, axis=0)
    complete = ages.dropna().sum().to_numpy()
    mix = complete / complete.sum() if complete.all() else ASSUMED_AGE_MIX
    parts = ages.isna() * mix
    guessed = ages.isna().any(axis=1) & (rest > 0)
    ages = ages.fillna(parts.div(parts.sum(axis=1), axis=0).mul(rest, axis=0))
    rows = rows.assign(**ages.fillna(0), people=ages.sum(axis=1))

    if guessed.any():
        children, adults, seniors = mix
        shown = tr(
            "{children:.0%} children, {adults:.0%} adults, {seniors:.0%} seniors",
            children=children,
            adults=adults,
            seniors=seniors,
        )
        shown = (
            tr("the city's age mix ({age_shares})", age_shares=shown)
            if complete.all()
            else tr("an assumed age mix ({age_shares})", age_shares=shown)
        )
        where = tr("every row") if guessed.all() else affected(rows[guessed])
        if blanks[guessed].all(axis=None):
            notes.add(FindingKind.ASSUMED, tr("No ages, so {age_mix} in {where}.", age_mix=shown, where=where))
        else:
            notes.add(
                FindingKind.ASSUMED,
                tr("The age groups that are missing follow {age_mix} in {where}.", age_mix=shown, where=where),
            )
    if (blank := ages.isna().any(axis=1)).any():
        notes.add(
            FindingKind.ASSUMED,
            tr("Blank or suppressed counts are taken as 0 in {list}.", list=listing(rows["label"][blank])),
        )
        if (part := (blank & (rows["people"] == 0)).mean()) > 2 * MUCH:
            notes.add(
                FindingKind.DOUBT,
                tr(
                    "{part:.0%} of the counts are blank, and taken as nobody. Check the columns and any join.",
                    part=part,
                ),
            )
    if (differs := (rows["people"] - total).abs() > 0.1 * total + 20).any():
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "The age groups, which are used, are far from `population` in {affected}.",
                affected=affected(rows[differs]),
            ),
        )
    return rows


def build_demand(
    rows: gpd.GeoDataFrame, layers: Mapping[str, Any], avoid_parks: bool | None, notes: Findings
) -> gpd.GeoDataFrame:
    for name in ("id", "zone"):
        rows = rows if name in rows else rows.assign(**{name: ""})
    on_grid = rows.attrs.get("grid", False)
    rows = _counted_once(rows, on_grid, notes)
    if (twice := rows["id"].duplicated(keep=False) & (rows["id"] != "")).any():
        notes.add(
            FindingKind.ASSUMED,
            tr("Rows that share an id are all counted: {affected}.", affected=affected(rows[twice])),
        )
    if len(rows) > 1 and not twice.any() and rows.geometry.to_wkb().duplicated(keep=False).mean() > 0.9:
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "Nearly every place has several rows, and all are counted. If they are years or totals, choose rows "
                "with `keep`."
            ),
        )
    small_cells = on_grid and rows.area.median() < SMALL_CELL_M2
    points = rows.set_geometry(rows.centroid) if small_cells else _spread(rows, layers, avoid_parks, notes)
    points.attrs["grid"] = on_grid
    points = place_in_boroughs(points, layers["boroughs"], notes)
    if not points["people"].sum() > 0:
        raise InputError(tr("It counts nobody inside the boroughs. Check its population columns."))
    for name in INDICATORS.values():
        if name in points and 0 < points[name].isna().sum() < len(points):
            notes.add(
                FindingKind.ASSUMED,
                tr(
                    "No {name}, so left out of its averages: {affected}.",
                    name=name,
                    affected=affected(points[points[name].isna()]),
                ),
            )
    points = points.assign(x=points.geometry.x, y=points.geometry.y)
    columns = ["id", "zone", "borough", BOROUGH_INDEX, "x", "y", *AGES, "people", *INDICATORS.values(), "geometry"]
    # One order whatever the file's, so that row order changes nothing.
    points = points.reindex(columns=[*columns, "label"]).sort_values(
        [BOROUGH_INDEX, "id", "x", "y", *AGES], ignore_index=True
    )
    notes.add(
        FindingKind.READ,
        counted(
            len(points),
            "{people:,.0f} people at {n} point.",
            "{people:,.0f} people at {n} points.",
            people=points["people"].sum(),
        ),
    )
    return points


def _spread(
    rows: gpd.GeoDataFrame, layers: Mapping[str, Any], avoid_parks: bool | None, notes: Findings
) -> gpd.GeoDataFrame:
    """Share each area's people evenly among points inside it."""
    shapes = rows.geometry.to_numpy()
    area = shapely.area(shapes)
    if not area.any():
        return rows.set_geometry(rows.centroid)
    spacing = np.maximum(SPACING_METRES, np.sqrt(area / MOST_POINTS_PER_AREA))
    limits.refuse_above((area / spacing**2).sum(), limits.ROWS, tr("demand points"), tr("Keep only the city's areas."))
    places = [grid_inside(shape, step) for shape, step in zip(shapes, spacing, strict=True)]
    counts = np.array([len(place) for place in places])
    points = rows.iloc[np.repeat(np.arange(len(rows)), counts)].reset_index(drop=True)
    points[[*AGES, "people"]] = points[[*AGES, "people"]].div(np.repeat(counts, counts), axis=0)
    notes.add(
        FindingKind.ASSUMED,
        counted(
            (area > 0).sum(),
            "The {people:,.0f} people of {n} area are spread evenly inside it, on points {spacing_metres} m "
            "apart or more. Smaller areas or address points are more exact.",
            "The {people:,.0f} people of {n} areas are spread evenly inside them, on points {spacing_metres} "
            "m apart or more. Smaller areas or address points are more exact.",
            people=rows["people"][area > 0].sum(),
            spacing_metres=SPACING_METRES,
        ),
    )
    points = points.set_geometry(shapely.points(np.concatenate(places)), crs=rows.crs)
    row = np.repeat(np.arange(len(rows)), counts)
    lodged = in_parks(points, layers)
    free = np.bincount(row, ~lodged)[row]
    lodged &= free > 0  # an area that is all park keeps its people
    if not (people := points["people"][lodged].sum()):
        return points
    if avoid_parks or (avoid_parks is None and people > MUCH * points["people"].sum()):
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "{people:,.0f} people who fell in parks or water are spread over the rest of their areas.",
                people=people,
            ),
        )
        points[[*AGES, "people"]] = points[[*AGES, "people"]].mul(
            np.where(free > 0, counts[row] / np.maximum(free, 1), 1), axis=0
        )
        return points[~lodged]
    if avoid_parks is None:
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "{people:,.0f} people fall inside parks or water. {advice}",
                people=people,
                advice=about_files(
                    tr("To spread them around those, set avoid_parks = true under [demand] in city.toml.")
                ),
            ),
            Fix(tr("Spread them around parks and water"), {"avoid_parks": True}),
        )
    return points


def _counted_once(rows: gpd.GeoDataFrame, on_grid: bool, notes: Findings) -> gpd.GeoDataFrame:
    """Less rows that come twice, and totals of the others."""
    if (shared := rows["id"].duplicated(keep=False) & (rows["id"] != "")).any():
        again = rows[shared].drop(columns="label").to_wkb().duplicated().reindex(rows.index, fill_value=False)
        if again.any():
            notes.add(
                FindingKind.REPAIRED,
                tr(
                    "Rows that repeat another in full, id included, count once: {affected}.",
                    affected=affected(rows[again]),
                ),
            )
        rows = rows[~again]
    if not on_grid and rows.area.any() and not rows.geometry.to_wkb().duplicated().any():
        rows = without_totals(rows, tr("areas"), notes)
    people = rows["people"]
    if len(rows) > 3 and people.max() > 0 and (total := np.isclose(people, people.sum() / 2, rtol=0.002)).sum() == 1:
        if rows["id"][total].map(fold).isin(TOTALS).all():
            notes.add(
                FindingKind.LEFT_OUT, tr("The total of the other rows: {affected}.", affected=affected(rows[total]))
            )
            return rows[~total]
        notes.add(
            FindingKind.DOUBT,
            tr(
                "{affected} is as large as all the other rows together. If it is their total, drop it.",
                affected=affected(rows[total]),
            ),
        )
    return rows


def grid_inside(shape: shapely.Geometry, step: float) -> np.ndarray:
    """The grid points inside a shape, or one point on it if it holds none."""
    found = [np.zeros((0, 2))]
    for part in shapely.get_parts(shape) if shape.area else ():
        west, south, east, north = np.array(part.bounds) / step
        x, y = np.meshgrid(np.arange(np.floor(west), east) + 0.5, np.arange(np.floor(south), north) + 0.5)
        inside = shapely.contains_xy(part, x * step, y * step)
        found.append(np.column_stack([x[inside], y[inside]]) * step)
    points = np.concatenate(found)
    return points if len(points) else shapely.get_coordinates(shape.point_on_surface())
