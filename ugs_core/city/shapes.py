"""Shapes checked against the city, projected and repaired."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.model.distances import disc_radius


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


def repair(table: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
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


def footprints(sites: gpd.GeoDataFrame) -> np.ndarray:
    """Each site's shape; for one given as a point, a disc of its area."""
    shapes, radius = sites.geometry.to_numpy().copy(), disc_radius(sites["area_m2"].to_numpy(float))
    round_ = (shapely.length(shapes) == 0) & (radius > 0)
    shapes[round_] = shapely.buffer(shapes[round_], radius[round_], quad_segs=6)
    return np.asarray(shapes)
