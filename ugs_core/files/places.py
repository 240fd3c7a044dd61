"""Each row's place on the earth, from its shape or its coordinates."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from ugs_core.files.cells import holds_places, read_places
from ugs_core.files.gdal import SHAPE
from ugs_core.files.text import as_text
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, tr

DEGREES = CRS.from_epsg(4326)
NAMES_A_FILE = re.compile(r"""(?:grids|init|file)\s*=\s*\S*[/\\]|PARAMETERFILE\[[^\]]*,\s*"[^"]*[/\\]""", re.IGNORECASE)


def locate(
    frame: pd.DataFrame, table: pd.DataFrame, crs: str | None, layer: str, notes: Findings
) -> gpd.GeoSeries | None:
    """The rows' shapes in degrees, or None if no column gives a place."""
    stated = frame.attrs.get("crs")
    may_be_degrees = True
    traits = {"grid": frame.attrs.get("grid", False)}
    if SHAPE in frame:
        shapes = frame[SHAPE].where(frame[SHAPE].notna(), None).to_numpy()
        may_be_degrees = False
    elif (cells := _cells_of_places(frame, table, notes)) is not None:
        places = read_places(cells.tolist())
        shapes = places.shapes
        stated = places.crs
        traits = {"grid": places.on_grid, "position": places.by_position}
    elif axes := next((pair for pair in (["lon", "lat"], ["x", "y"]) if set(pair) <= set(table)), None):
        xy = table[axes].to_numpy(float)
        shapes = np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), np.array(None))
        stated = "EPSG:4326" if axes[0] == "lon" else None
    elif "wkt" in table:
        shapes = np.full(len(table), None)
    else:
        return None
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
                    )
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


def _cells_of_places(frame: pd.DataFrame, table: pd.DataFrame, notes: Findings) -> pd.Series | None:
    """The column `wkt`; or if there are no coordinates either, any column that holds places, outlines first."""
    if "wkt" in table and (table["wkt"] != "").any():
        return table["wkt"]
    if {"lon", "lat"} <= set(table) or {"x", "y"} <= set(table):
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
