"""Find each row's place on the earth, from its shape or its coordinates."""

import re
from collections.abc import Container
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from ugs_core.files.hidden import SHAPE
from ugs_core.files.places.cells import holds_places, read_places
from ugs_core.files.places.outlines import filled, outline_column
from ugs_core.files.text import as_text
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, tr

OutlineUse = Literal["use", "name", "ignore"]  # of a column of outlines beside points

STATE_THE_CRS = Phrase("Enter it as this layer's coordinate system, such as EPSG:27700.")
AXES = (("lon", "lat"), ("x", "y"))
DEGREES = CRS.from_epsg(4326)
NAMES_A_FILE = re.compile(r"""(?:grids|init|file)\s*=\s*\S*[/\\]|PARAMETERFILE\[[^\]]*,\s*"[^"]*[/\\]""", re.IGNORECASE)


def locate(
    frame: pd.DataFrame,
    table: pd.DataFrame,
    crs: str | None,
    layer: str,
    notes: Findings,
    outlines: OutlineUse = "ignore",
    swap_axes: bool = False,
) -> gpd.GeoSeries | None:
    """Return the rows' shapes in degrees, or None if no column gives a place."""
    stated = frame.attrs.get("crs")
    may_be_degrees = True
    traits = {"grid": frame.attrs.get("grid", False)}
    axes = axes_among(table)
    if SHAPE in frame:
        shapes = frame[SHAPE].where(frame[SHAPE].notna(), None).to_numpy()
        may_be_degrees = False
        if "wkt" in table and _are_points(shapes):
            drawn = read_places(table["wkt"].tolist()).shapes
            if shapely.area(drawn).any():
                shapes = filled(drawn, shapes)
    elif (cells := _cells_of_places(frame, table, notes)) is not None:
        places = read_places(cells.tolist())
        shapes = places.shapes if axes is None else _with_points(places.shapes, _points(table[axes]))
        stated = places.crs
        traits = {"grid": places.on_grid, "position": places.by_position}
    elif axes:
        shapes = _points(table[axes])
        stated = "EPSG:4326" if axes[0] == "lon" else None
    elif "wkt" in table:
        shapes = np.full(len(table), None)
    else:
        return None
    if outlines != "ignore" and _are_points(shapes):
        shapes = _with_outlines(frame, shapes, outlines, notes)
    if swap_axes:
        shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1])
    if shapely.has_z(shapes).any():
        notes.add(FindingKind.REPAIRED, tr("Heights (Z) are ignored."))
        shapes = shapely.force_2d(shapes)

    corners = shapely.bounds(shapes).reshape(-1, 4)
    placed = np.isfinite(corners).all(axis=1)
    shapes = np.where(placed, shapes, np.array(None))
    if not placed.any():
        return gpd.GeoSeries(shapes, table.index, crs=DEGREES)
    middle = np.median(corners[placed], axis=0)[:2]
    like_degrees = bool((np.abs(middle) <= 180).all())
    try:
        source = checked_crs(stated) if stated else None
    except InputError:
        if not crs:
            raise
        source = None
    if source is None or (source.is_geographic and not like_degrees):
        source = checked_crs(crs) if crs else None
        if may_be_degrees and like_degrees and not (source and source.is_geographic):
            source = DEGREES
            notes.add(FindingKind.ASSUMED, tr("The coordinates are taken as longitude and latitude."))
    if source is None or (source.is_geographic and not like_degrees):
        raise InputError(
            tr(
                "Its coordinates, such as ({x:.7g}, {y:.7g}), come with no CRS that fits them. {advice}",
                x=middle[0],
                y=middle[1],
                advice=about_files(
                    tr(
                        'State it in city.toml under [{layer}], as crs = "EPSG:" and its code, or add the .prj file.',
                        layer=layer,
                    ),
                    str(STATE_THE_CRS),
                ),
            )
        )
    try:
        located = gpd.GeoSeries(shapes, table.index, crs=source).to_crs(DEGREES)
    except (ProjError, ValueError, shapely.errors.ShapelyError):
        raise InputError(
            tr("Its coordinates cannot be taken from {name} to degrees. Check its CRS.", name=source.name)
        ) from None
    located.attrs = traits
    return located


def axes_among(columns: Container[str]) -> list[str] | None:
    """Return the two of our columns that give a point, or None if neither pair is there."""
    return next(([east, north] for east, north in AXES if east in columns and north in columns), None)


def _points(axes: pd.DataFrame) -> np.ndarray:
    xy = axes.to_numpy(float)
    return np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), np.array(None))


def _are_points(shapes: np.ndarray) -> bool:
    return bool(len(shapes)) and not (shapely.get_dimensions(shapes) > 0).any()


def _with_points(shapes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Give each row that has no shape its point, if the other rows show that shapes and points share one CRS."""
    has_both = shapely.is_geometry(shapes) & shapely.is_geometry(points)
    agree = shapely.intersects(shapely.envelope(shapes[has_both]), points[has_both])
    return filled(shapes, points) if has_both.any() and agree.mean() > 0.5 else shapes


def _with_outlines(frame: pd.DataFrame, points: np.ndarray, use: OutlineUse, notes: Findings) -> np.ndarray:
    """Return the rows' own outlines in place of their points, if a column has them and `use` allows it."""
    column = outline_column(frame, points)
    if column is None:
        return points
    if use == "use" and column.is_own:
        notes.add(
            FindingKind.READ,
            tr("Column '{name}' has outlines, which are used in place of the points.", name=column.name),
        )
        return filled(read_places(as_text(frame[column.name]).tolist()).shapes, points)
    message = tr(
        "Column '{name}' has outlines, but the points are used. Outlines give truer walks. {advice}",
        name=column.name,
        advice=about_files(tr("To use them, map wkt to it under `columns` in city.toml.")),
    )
    notes.add(FindingKind.ASSUMED, message, Fix(tr("Use the outlines"), {"columns": {"wkt": column.name}}))
    return points


def _cells_of_places(frame: pd.DataFrame, table: pd.DataFrame, notes: Findings) -> pd.Series | None:
    """Return the column `wkt`. If that and coordinates are missing, return a column of places, outlines first."""
    if "wkt" in table and (table["wkt"] != "").any():
        return table["wkt"]
    if axes_among(table):
        return None
    if not (names := [name for name in frame if holds_places(frame[name])]):
        return None
    name = max(names, key=lambda name: as_text(frame[name].head(40)).str.len().max())
    notes.add(FindingKind.READ, tr("Column '{name}' is taken as the location.", name=name))
    return as_text(frame[name])


def checked_crs(name: str) -> CRS:
    if NAMES_A_FILE.search(str(name)):
        raise InputError(tr("Its CRS names a file, which can be anywhere. Give its EPSG code."))
    try:
        crs = CRS.from_user_input(name)
        if crs.is_geographic or crs.is_projected:
            return crs
    except CRSError:
        pass
    raise InputError(
        tr(
            "'{name}' is not a CRS that places it on the earth. Set crs to one like \"EPSG:27700\".",
            name=str(name)[:60],
        )
    )
