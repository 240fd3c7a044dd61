"""Each row's place on the earth, from its shape or its coordinates."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Findings
from ugs_core.files.vectors import SHAPE

DEGREES = CRS.from_epsg(4326)


def locate(
    frame: pd.DataFrame, table: pd.DataFrame, crs: str | None, layer: str, notes: Findings
) -> gpd.GeoSeries | None:
    """The rows' shapes in degrees, or None if no column gives a place."""
    stated, may_be_degrees = frame.attrs.get("crs"), True
    if SHAPE in frame:
        shapes, may_be_degrees = frame[SHAPE].where(frame[SHAPE].notna(), None).to_numpy(), False
    elif "wkt" in table and (table["wkt"] != "").any():
        text = table["wkt"].str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(object)
        shapes = shapely.from_wkt(text, on_invalid="fix")
        if srid := re.match(r"(?i)SRID=(\d+);", table["wkt"].iloc[0]):
            stated = f"EPSG:{srid[1]}"
    elif axes := next((pair for pair in (["lon", "lat"], ["x", "y"]) if set(pair) <= set(table)), None):
        xy = table[axes].to_numpy(float)
        shapes = np.where(np.isfinite(xy).all(axis=1), shapely.points(xy), np.array(None))
        stated = "EPSG:4326" if axes[0] == "lon" else None
    elif "wkt" in table:
        shapes = np.full(len(table), None)
    else:
        return None
    if shapely.has_z(shapes).any():
        notes.add("repaired", "Heights (Z) are ignored.")
        shapes = shapely.force_2d(shapes)

    corners = shapely.bounds(shapes).reshape(-1, 4)
    placed = np.isfinite(corners).all(axis=1)
    shapes = np.where(placed, shapes, np.array(None))
    if not placed.any():
        return gpd.GeoSeries(shapes, table.index, crs=DEGREES)
    middle = np.median(corners[placed], axis=0)[:2]
    like_degrees = bool((np.abs(middle) <= 180).all())
    source = _crs(stated) if stated else None
    if source is None or (source.is_geographic and not like_degrees):
        source = _crs(crs) if crs else None
        if may_be_degrees and like_degrees and not (source and source.is_geographic):
            source = DEGREES
            notes.add("assumed", "The coordinates are taken as longitude and latitude.")
    if source is None or (source.is_geographic and not like_degrees):
        raise InputError(
            f"Its coordinates, such as ({middle[0]:.7g}, {middle[1]:.7g}), come with no CRS that fits them. "
            f'State it in city.toml under [{layer}], as crs = "EPSG:" and its code, or add the .prj file.'
        )
    return gpd.GeoSeries(shapes, table.index, crs=source).to_crs(DEGREES)


def _crs(name: str) -> CRS:
    try:
        crs = CRS.from_user_input(name)
        if crs.is_geographic or crs.is_projected:
            return crs
    except CRSError:
        pass
    raise InputError(f"'{str(name)[:60]}' is not a CRS that places it on the earth. Give one like \"EPSG:27700\".")
