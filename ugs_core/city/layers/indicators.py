"""Areas or rasters with any numbers, laid over the homes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.config import IndicatorsConfig, LayerConfig, further_files
from ugs_core.city.layers.layer import located_rows, read_cells
from ugs_core.city.layers.own_columns import OwnColumns, scorable
from ugs_core.city.shapes import repair, require_overlap, with_lines_closed
from ugs_core.files.hidden import JOIN_KEY
from ugs_core.files.places.geometry import DEGREES, STATE_THE_CRS, checked_crs
from ugs_core.files.rasters.geotiff import CellGrid
from ugs_core.files.reading import find_file
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import about_files, tr

BESIDE_AN_AREA = 100  # metres, as outlines leave slivers and stop short of the shore
BESIDE_A_POINT = 1000


def read_indicators(
    folder: Path, path: Path | None, config: IndicatorsConfig, layers: Mapping[str, Any], notes: Findings
) -> list[OwnColumns]:
    """Those of the layer's own file, and of its further `files`."""
    tables = [] if path is None else [_read(folder, path, config, layers, notes)]
    for own in further_files(config):
        if not own.file:
            raise InputError(tr("One of the indicators' `files` names no file. Add its `file`."))
        own_path = find_file(folder, "", own.file)
        assert own_path is not None
        settings = own.model_copy(update={"crs": own.crs or config.crs, "bounds": config.bounds})
        try:
            tables.append(_read(folder, own_path, settings, layers, notes.about(own.file)))
        except InputError as error:
            notes.about(own.file).add(FindingKind.REFUSED, str(error))
    return [table for table in tables if table is not None]


def _read(
    folder: Path, path: Path, config: LayerConfig, layers: Mapping[str, Any], notes: Findings
) -> OwnColumns | None:
    """None for a blank template."""
    cells = read_cells(folder, path, "indicators", config, notes)
    if "cells" in cells.attrs:
        cells, row = _on_a_grid(cells, config, layers)
    elif len(cells):
        rows = located_rows(cells, "indicators", config, notes)
        cells, row = _each_area_once(cells, rows, _in_areas(rows, layers, notes), notes)
    else:
        return None
    table = OwnColumns("indicators", scorable(cells), row, config.decimal)
    people = layers["demand"]["people"].to_numpy()
    if not people[row >= 0].sum():
        raise InputError(tr("It has no figure where anyone in the city lives. Check its CRS, or take another file."))
    if not table.names:
        raise InputError(tr("It has no column of numbers. Add one, or join the table that has them."))
    notes.add(
        FindingKind.READ,
        tr(
            "{count:,} rows, which cover {part:.1%} of the residents. Criteria can read {list}.",
            count=len(cells),
            part=people[row >= 0].sum() / people.sum(),
            list=listing(table.names, 8),
        ),
    )
    return table


def _on_a_grid(cells: pd.DataFrame, config: LayerConfig, layers: Mapping[str, Any]) -> tuple[pd.DataFrame, Ints]:
    """The cells in the city, and each home's. A raster reaches far beyond it, which would move every quantile."""
    grid: CellGrid = cells.attrs["cells"]
    stated = cells.attrs["crs"] or config.crs
    if not stated:
        advice = about_files(
            tr('State it in city.toml under [indicators], as crs = "EPSG:" and its code.'), str(STATE_THE_CRS)
        )
        raise InputError(tr("The raster has no CRS. {advice}", advice=advice))
    crs = checked_crs(stated)
    homes = layers["demand"].geometry.to_crs(crs)
    cell_of_home = grid.cell_at(homes.x.to_numpy(), homes.y.to_numpy())
    city = layers["boroughs"].to_crs(crs).make_valid().union_all()
    numbers = cells.index.to_numpy()
    cells = cells[shapely.contains_xy(city, *grid.centres(numbers)) | np.isin(numbers, cell_of_home)]
    return cells, cells.index.get_indexer(cell_of_home)


def _each_area_once(
    cells: pd.DataFrame, rows: gpd.GeoDataFrame, row: Ints, notes: Findings
) -> tuple[pd.DataFrame, Ints]:
    """Rows with the same cells, and the same outline or join key, are one area. Twice, it would move the quantiles."""
    place = cells[JOIN_KEY] if JOIN_KEY in cells else pd.Series(None, cells.index, object)
    place = place.astype(object).fillna(rows.geometry.to_wkb(hex=True))
    content = pd.concat([place, scorable(cells)], axis=1, ignore_index=True).astype("str")
    area, _ = pd.factorize(pd.util.hash_pandas_object(content, index=False))
    is_first = ~pd.Series(area).duplicated().to_numpy()
    if not is_first.all():
        again = listing(rows["label"][~is_first])
        notes.add(FindingKind.REPAIRED, tr("Rows that repeat an area count once: {list}.", list=again))
    return cells[is_first], np.append(area, -1)[row]


def _in_areas(rows: gpd.GeoDataFrame, layers: Mapping[str, Any], notes: Findings) -> Ints:
    """[home] the smallest area that it lies in, or else the nearest one within reach."""
    boroughs = layers["boroughs"]
    require_overlap(rows.geometry, boroughs.geometry.to_crs(DEGREES))
    placed = repair(rows.assign(position=np.arange(len(rows))).to_crs(boroughs.crs), notes)
    placed = with_lines_closed(placed, notes)
    placed = placed.iloc[np.argsort(-placed.area.to_numpy(), kind="stable")]
    position = placed["position"].to_numpy()
    shapes = placed.geometry.to_numpy()
    homes = layers["demand"].geometry.to_numpy()

    area, home = shapely.STRtree(homes).query(shapes, "intersects")
    smallest = np.full(len(homes), -1)
    np.maximum.at(smallest, home, area)
    are_points = not placed.area.any()
    if are_points:
        message = tr(
            "It has no outlines, so each home takes the nearest row within {metres:,} m.", metres=BESIDE_A_POINT
        )
        notes.add(FindingKind.ASSUMED, message)
    outside = np.flatnonzero(smallest < 0)
    reach = BESIDE_A_POINT if are_points else BESIDE_AN_AREA
    home, area = shapely.STRtree(shapes).query_nearest(homes[outside], reach, all_matches=False)
    smallest[outside[home]] = area
    return np.asarray(np.append(position, -1)[smallest])
