"""Where people live: three age groups at each of many points."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.city.boroughs import place_in_boroughs
from ugs_core.city.schema import INDICATORS
from ugs_core.city.shapes import affected
from ugs_core.settings.fields import AGES

ASSUMED_AGE_MIX = np.array([0.16, 0.68, 0.16])
SPACING_METRES = 100
MOST_POINTS_PER_AREA = 2500


def count_people(rows: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """The rows with `children`, `adults`, `seniors` and `people`, none of them blank."""
    given = rows.reindex(columns=[*AGES, "population", "children_pct", "seniors_pct"]).astype(float)
    ages, total = given[list(AGES)].copy(), given["population"]
    percent = given[["children_pct", "seniors_pct"]]
    if 0 < percent.max(axis=None) <= 1:
        notes.add("assumed", "Every age percentage is 1 or less, so they are read as fractions.")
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
                "assumed", f"The age groups add up to {whole} in each row, so they are read as parts of `population`."
            )
            ages = ages.div(ages.sum(axis=1), axis=0).mul(total, axis=0)
    known, blanks = ages.sum(axis=1), ages.isna()
    if (over := blanks.any(axis=1) & (known > total * 1.001 + 10 * percent.isna().all(axis=1))).any():
        raise InputError(
            f"The age groups add up to more than the population in {listing(rows['label'][over])}. Correct them."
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
        whose = "the city's" if complete.all() else "an assumed"
        shown = ", ".join(f"{share:.0%} {age}" for age, share in zip(AGES, mix, strict=True))
        where = "every row" if guessed.all() else affected(rows[guessed])
        lead = "No ages, so" if blanks[guessed].all(axis=None) else "The age groups that are missing follow"
        notes.add("assumed", f"{lead} {whose} age mix ({shown}) in {where}.")
    if (blank := ages.isna().any(axis=1)).any():
        notes.add("assumed", f"Blank or suppressed counts are taken as 0 in {listing(rows['label'][blank])}.")
    if (differs := (rows["people"] - total).abs() > 0.1 * total + 20).any():
        notes.add("assumed", f"The age groups, which are used, are far from `population` in {affected(rows[differs])}.")
    return rows


def build_demand(rows: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    for name in ("id", "zone"):
        rows = rows if name in rows else rows.assign(**{name: ""})
    if (twice := rows["id"].duplicated(keep=False) & (rows["id"] != "")).any():
        notes.add("assumed", f"Rows that share an id are all counted: {affected(rows[twice])}.")
    if len(rows) > 1 and not twice.any() and rows.geometry.to_wkb().duplicated(keep=False).mean() > 0.9:
        notes.add(
            "assumed",
            "Nearly every place has several rows, and all are counted. If they are years or totals, choose rows "
            "with `keep`.",
        )
    points = place_in_boroughs(_spread(rows, notes), boroughs, notes)
    if not points["people"].sum() > 0:
        raise InputError("It counts nobody inside the boroughs. Check its population columns.")
    for name in INDICATORS.values():
        if name in points and 0 < points[name].isna().sum() < len(points):
            notes.add("assumed", f"No {name}, so left out of its averages: {affected(points[points[name].isna()])}.")
    points = points.assign(x=points.geometry.x, y=points.geometry.y)
    columns = ["id", "zone", "borough", "home", "x", "y", *AGES, "people", *INDICATORS.values(), "geometry"]
    # One order whatever the file's, so that row order changes nothing.
    points = points.reindex(columns=columns).sort_values(["home", "id", "x", "y", *AGES], ignore_index=True)
    notes.add("read", f"{points['people'].sum():,.0f} people at {len(points):,} points.")
    return points


def _spread(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Share each area's people evenly among points inside it."""
    shapes = rows.geometry.to_numpy()
    area = shapely.area(shapes)
    if not area.any():
        return rows.set_geometry(rows.centroid)
    spacing = np.maximum(SPACING_METRES, np.sqrt(area / MOST_POINTS_PER_AREA))
    limits.refuse_above((area / spacing**2).sum(), limits.ROWS, "demand points", "Keep only the city's areas.")
    places = [grid_inside(shape, step) for shape, step in zip(shapes, spacing, strict=True)]
    counts = np.array([len(place) for place in places])
    points = rows.iloc[np.repeat(np.arange(len(rows)), counts)].reset_index(drop=True)
    points[[*AGES, "people"]] = points[[*AGES, "people"]].div(np.repeat(counts, counts), axis=0)
    notes.add(
        "assumed",
        f"The {rows['people'][area > 0].sum():,.0f} people of {(area > 0).sum():,} areas are spread evenly inside "
        f"them, on points {SPACING_METRES} m apart or more. Smaller areas or address points are more exact.",
    )
    return points.set_geometry(shapely.points(np.concatenate(places)), crs=rows.crs)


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
