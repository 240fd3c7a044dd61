"""The people of census areas, on points inside them."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.columns import SHARED_KEY, SHARING
from ugs_core.city.shapes import MUCH, in_parks
from ugs_core.settings.fields import AGES
from ugs_core.utils import limits
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import about_files, counted, tr

SPACING_METRES = 100
MOST_POINTS_PER_AREA = 2500
COUNTS = [*AGES, "people"]


def with_repeats_marked(
    rows: gpd.GeoDataFrame, codes: pd.Series, count_once: bool, notes: Findings
) -> gpd.GeoDataFrame:
    """Different shapes with one of `codes` and the same count may each repeat the count of their whole area."""
    if SHARED_KEY in rows or not rows.area.all():
        return rows
    is_named = (codes != "") & (rows["people"] > 0)
    parts = rows["people"].groupby(codes).transform("size")
    is_same = rows["people"].groupby(codes).transform("nunique") == 1
    are_apart = rows.geometry.to_wkb().groupby(codes).transform("nunique") > 1 if (parts > 1).any() else False
    is_repeat = is_named & is_same & are_apart
    if not is_repeat.any():
        return rows
    sharing = parts.where(is_repeat, 1)
    if count_once:
        counts = rows[COUNTS].div(sharing, axis=0)
        return rows.assign(**counts, **{SHARED_KEY: codes, SHARING: sharing})
    message = tr(
        "Each part of {list} has the same count. If that is the whole area's, {people:,.0f} people are counted again. "
        "{advice}",
        list=listing(codes[is_repeat].unique(), 4),
        people=(rows["people"] * (1 - 1 / sharing)).sum(),
        advice=about_files(tr("To share it among the parts, set count_once = true under [demand] in city.toml.")),
    )
    notes.add(FindingKind.DOUBT, message, Fix(tr("Share it among the parts"), {"count_once": True}))
    return rows


def with_counts_shared(rows: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    """Rows that were joined to one count share it by their areas, or equally if one of them is a point."""
    if SHARED_KEY not in rows or not (is_shared := rows[SHARING] > 1).any():
        return rows
    sharing = rows[is_shared]
    area = sharing.area
    is_by_area = area.groupby(sharing[SHARED_KEY]).transform("min") > 0
    weight = area.where(is_by_area, 1)
    part = weight / weight.groupby(sharing[SHARED_KEY]).transform("sum")
    if is_by_area.any():
        message = tr(
            "Shapes that share a join key share its people by area: {list}.", list=listing(sharing["label"][is_by_area])
        )
        notes.add(FindingKind.ASSUMED, message)
    if not is_by_area.all():
        message = tr(
            "Rows that share a join key share its people equally: {list}.", list=listing(sharing["label"][~is_by_area])
        )
        notes.add(FindingKind.ASSUMED, message)
    rows = rows.copy()
    rows.loc[is_shared, COUNTS] = sharing[COUNTS].mul(sharing[SHARING] * part, axis=0)
    return rows


def spread(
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
    row = np.repeat(np.arange(len(rows)), counts)
    points = rows.iloc[row].reset_index(drop=True)
    points[COUNTS] = points[COUNTS].div(counts[row], axis=0)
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
    return _around_parks(points, _census_areas(rows)[row], layers, avoid_parks, notes)


def _census_areas(rows: pd.DataFrame) -> Ints:
    """[row] a number that the rows with one count have in common."""
    own = np.arange(len(rows))
    if SHARED_KEY not in rows:
        return own
    shared, _ = pd.factorize(rows[SHARED_KEY].where(rows[SHARING] > 1))
    return np.where(shared >= 0, len(rows) + shared, own)


def _around_parks(
    points: gpd.GeoDataFrame, area: Ints, layers: Mapping[str, Any], avoid_parks: bool | None, notes: Findings
) -> gpd.GeoDataFrame:
    """`area` is each point's census area."""
    lodged = in_parks(points, layers)
    lodged &= np.bincount(area, ~lodged)[area] > 0  # an area that is all park keeps its people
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
        points[COUNTS] = points[COUNTS].mul(_growth(points["people"].to_numpy(), area, lodged), axis=0)
        return points[~lodged]
    if avoid_parks is None:
        advice = about_files(tr("To spread them around those, set avoid_parks = true under [demand] in city.toml."))
        notes.add(
            FindingKind.ASSUMED,
            tr("{people:,.0f} people fall inside parks or water. {advice}", people=people, advice=advice),
            Fix(tr("Spread them around parks and water"), {"avoid_parks": True}),
        )
    return points


def _growth(people: Floats, area: Ints, lodged: np.ndarray) -> Floats:
    """[point] the factor by which the rest of its area takes in those who are lodged."""
    weight = np.where(people > 0, people, 1)
    weight = weight / pd.Series(weight).groupby(area).transform("max").to_numpy()  # 1 throughout a single shape
    return np.asarray(np.bincount(area, weight)[area] / np.bincount(area, weight * ~lodged)[area])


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
