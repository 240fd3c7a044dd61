"""Read a GeoTIFF as a table with one row for each cell that is inhabited, or that has a figure."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ugs_core.files.formats.gdal import first_bytes
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.files.rasters.meaning import people_per_cell, true_values, with_population
from ugs_core.utils import limits
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MOST_CELLS = 60_000_000
MOST_BANDS = 60
_one_at_a_time = threading.Lock()


class CellGrid(NamedTuple):
    """A grid says where a raster's cells lie, in its own CRS. The cells are numbered from 1, row by row."""

    transform: Any
    height: int
    width: int

    def cell_at(self, x: Floats, y: Floats) -> Ints:
        """Return the number of the cell that holds each place, or 0 for a place outside the grid."""
        column, row = np.floor(_transformed(~self.transform, x, y))
        is_inside = (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)
        return np.where(is_inside, row * self.width + column + 1, 0).astype(int)

    def centres(self, cells: Ints) -> tuple[Floats, Floats]:
        row, column = np.divmod(cells - 1, self.width)
        return _transformed(self.transform, column + 0.5, row + 0.5)


def _transformed(affine: Any, x: Floats | Ints, y: Floats | Ints) -> tuple[Floats, Floats]:
    """Apply the affine transform by hand, as the library's operator for it differs between its versions."""
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def read_raster(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """Return the raster's cells, within the city's `bounds` if those are known. Counts are never resampled."""
    from rasterio.errors import RasterioError

    if not first_bytes(path).startswith(TIFF_MARKS):
        raise InputError(tr("Its content is not that of a GeoTIFF. Export it again."))
    try:
        with (
            _rasterio() as rasterio,
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path, driver="GTiff") as raster,
        ):
            window = _window(raster, config.bounds)
            limits.refuse_above(raster.count, MOST_BANDS, tr("bands"), tr("Keep only the bands that you need."))
            limits.refuse_above(
                window.width * window.height * raster.count, MOST_CELLS, tr("cells"), tr("Clip it to the city.")
            )
            bands = raster.read(window=window, masked=True).astype(float).filled(np.nan)
            grid = raster.window_transform(window)
            crs = raster.crs.to_wkt() if raster.crs else None
            names = _band_names(raster.descriptions)
            bands = true_values(raster, bands, config, notes)
            unit = " ".join(filter(None, _stated_units(raster)))
            title = f"{raster.descriptions[0] or ''} {path.stem}"
            if not config.of_people and raster.descriptions == (None,):
                names = [path.stem]
    except (RasterioError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            tr("It is damaged or cut off ({error}).", error=str(error).replace(str(path), path.name))
        ) from None
    if config.of_people:
        return people_per_cell(_inhabited_cells(bands, names, grid, crs, notes), unit, title, config, notes)
    cells = np.flatnonzero(np.isfinite(bands).any(axis=0))
    frame = pd.DataFrame(bands.reshape(len(bands), -1)[:, cells].T, cells + 1, names)
    frame.attrs = {"crs": crs, "cells": CellGrid(grid, *bands.shape[1:])}
    return frame


def _inhabited_cells(bands: Floats, names: list[str], grid: Any, crs: str | None, notes: Findings) -> pd.DataFrame:
    bands[~(np.isfinite(bands) & (bands >= 0))] = np.nan  # such as an undeclared code for no data
    row, column = np.nonzero(np.nansum(bands, axis=0) > 0)
    limits.refuse_above(len(row), limits.ROWS, tr("rows"), tr("Clip it to the city."))
    frame = with_population(pd.DataFrame(bands[:, row, column].T, range(1, len(row) + 1), names), notes)
    corners = [
        np.column_stack(_transformed(grid, column + east, row + south))
        for east, south in ((0, 0), (1, 0), (1, 1), (0, 1))
    ]
    frame[SHAPE] = shapely.polygons(np.stack(corners, axis=1))
    frame.attrs |= {"crs": crs, "grid": True}
    return frame


def _stated_units(raster: Any) -> list[str | None]:
    tags = raster.tags() | raster.tags(1)
    return [raster.units[0], *(text for name, text in tags.items() if name.lower() in ("unit", "units"))]


@contextmanager
def _rasterio() -> Iterator[Any]:
    """Yield rasterio, set to use its own PROJ data and to read no file beside a raster, which could point anywhere."""
    import rasterio  # slow to load
    from rasterio.env import PROJDataFinder, set_proj_data_search_path

    with _one_at_a_time, rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"):
        # Each Env turns the whole process back to PROJ_LIB, which another program may have set to data too old for us.
        if own := PROJDataFinder().search_wheel():
            set_proj_data_search_path(own)
        yield rasterio


def write_raster(path: Path, values: Floats, crs: str, corner: tuple[float, float], cell: float) -> None:
    """Write one band of square cells, starting from the north-west `corner`."""
    height, width = values.shape
    with _rasterio() as rasterio:
        grid = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
        with rasterio.open(path, "w", "GTiff", width, height, 1, crs, grid, values.dtype) as raster:
            raster.write(values, 1)


def _window(raster: Any, bounds: tuple[float, float, float, float] | None) -> Any:
    from rasterio.warp import transform_bounds
    from rasterio.windows import Window

    if bounds is None or not raster.crs:
        return Window(0, 0, raster.width, raster.height)
    west, south, east, north = transform_bounds(4326, raster.crs, *bounds)
    columns, rows = ~raster.transform * (np.array([west, east, west, east]), np.array([south, south, north, north]))
    if not np.isfinite([columns, rows]).all():
        columns = rows = np.zeros(1)
    left, right = np.clip([np.floor(columns.min()), np.ceil(columns.max())], 0, raster.width).astype(int)
    top, bottom = np.clip([np.floor(rows.min()), np.ceil(rows.max())], 0, raster.height).astype(int)
    if left == right or top == bottom:
        raise InputError(tr("It does not cover the city. Take the tile or the country that does."))
    return Window(left, top, right - left, bottom - top)


def _band_names(descriptions: tuple[str | None, ...]) -> list[str]:
    names = [text or f"band {number}" for number, text in enumerate(descriptions, 1)]
    return names if len(set(names)) == len(names) else [f"band {number + 1}" for number in range(len(names))]
