"""Each row's place on the earth: found, checked against the city, projected and repaired."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ugs_core.city.report import Notes
from ugs_core.city.vectors import SHAPE
from ugs_core.errors import InputError, listing

DEGREES = CRS.from_epsg(4326)


def locate(frame: pd.DataFrame, table: pd.DataFrame, crs: str | None, layer: str, notes: Notes) -> gpd.GeoSeries | None:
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


def local_crs(boroughs: gpd.GeoSeries) -> CRS:
    """The city's UTM zone: metres true to 0.1 %, whatever CRS its files came in."""
    west, south, east, north = boroughs.total_bounds
    if not (abs(south) <= 90 and abs(north) <= 90 and np.isfinite([west, east]).all()):
        raise InputError(
            f"It lies at {_extent(boroughs)}, which is not on the earth. "
            "Longitude and latitude may be swapped, or the CRS wrong."
        )
    zone = int(((west + east) / 2 + 180) // 6) % 60 + 1
    return CRS.from_epsg((32600 if south + north >= 0 else 32700) + zone)


def require_overlap(shapes: gpd.GeoSeries, boroughs: gpd.GeoSeries) -> None:
    city = shapely.box(*boroughs.total_bounds)
    boxes = shapes.bounds.dropna().to_numpy()
    if not len(boxes) or shapely.intersects(shapely.box(*boxes.T), city).any():
        return
    swapped = shapely.intersects(shapely.box(*boxes.T[[1, 0, 3, 2]]), city).any()
    cause = (
        "Latitude and longitude look swapped in one of them: swap the two columns."
        if swapped
        else "The likely cause is a wrong CRS, swapped x and y, or a lost minus sign: check both files."
    )
    raise InputError(
        f"It does not overlap the boroughs. It lies at {_extent(shapes)}; they lie at {_extent(boroughs)}. {cause}"
    )


def _extent(shapes: gpd.GeoSeries) -> str:
    west, south, east, north = shapes.total_bounds
    return f"longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}"


def repair(table: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """Mend the shapes that can be mended, and leave out the rows that have none."""
    shapes = table.geometry.to_numpy().copy()
    usable = np.isfinite(shapely.bounds(shapes).reshape(-1, 4)).all(axis=1)
    broken = usable & ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[row])
        sizes = shapely.get_dimensions(parts)
        shapes[row] = shapely.union_all(parts[sizes == sizes.max(initial=0)])
    usable &= ~shapely.is_empty(shapes)
    table = table.set_geometry(gpd.GeoSeries(shapes, table.index, crs=table.crs))
    if (mended := broken & usable).any():
        area = shapely.area(shapes[mended]).sum()
        notes.add("repaired", f"Mended the crossed outline of {listing(table['label'][mended])} ({area:,.0f} m²).")
    if not usable.all():
        notes.add("left out", f"No usable location in {affected(table[~usable])}.")
    return table[usable]


def affected(rows: pd.DataFrame) -> str:
    """The rows by name, with the people or the area they stand for."""
    text = listing(rows["label"].unique())
    if "people" in rows:
        return f"{text} ({rows['people'].sum():,.0f} people)"
    if "area_m2" in rows and rows["area_m2"].notna().any():
        return f"{text} ({rows['area_m2'].sum():,.0f} m²)"
    return text
