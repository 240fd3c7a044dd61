"""A grid's people placed on homes. Each cell keeps its own count; none is resampled or lost to the sea."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core.city.city import CityError
from ugs_core.city.config import LayerConfig
from ugs_core.city.layers.boroughs import SNAP_METRES
from ugs_core.city.layers.layer import read_layer
from ugs_core.city.layers.spreading import grid_inside
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import sum_by
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import english, tr

HOMES = (
    "yes",
    "house",
    "residential",
    "apartments",
    "detached",
    "semidetached_house",
    "terrace",
    "bungalow",
    "dormitory",
    "farm",
)
LIVED_ON = ("residential", "living_street", "tertiary", "pedestrian")
WORKED_ON = ("industrial", "commercial", "retail", "military", "railway", "port", "cemetery", "quarry")
FLOOR_M2_PER_PERSON = 25  # with less mapped than this, the rest of a cell's people live along its streets
BLOCK_METRES = 100
STEP_METRES = 40


def read_grid(paths: Sequence[Path], bounds: Sequence[float], crs: Any) -> gpd.GeoDataFrame:
    """With `people`, and with ages if the grid has them."""
    west, south, east, north = bounds
    config = LayerConfig(bounds=(west, south, east, north))
    parts = []
    for path in paths:
        notes = Findings(path.name)
        try:
            parts.append(read_layer(path.parent, path, "demand", config, notes).to_crs(crs))
        except InputError as error:
            notes.add(FindingKind.REFUSED, str(error))
        if notes.refusals and (len(paths) == 1 or "does not cover" not in english(notes.refusals[0].message)):
            raise CityError(notes.findings)
        if parts and any("an assumed age mix" in english(found.message) for found in notes.findings):
            parts[-1] = parts[-1].drop(columns=list(AGES))
    if not any(map(len, parts)):
        raise _nobody()
    return pd.concat(parts, ignore_index=True).filter(["people", *AGES, "geometry"])


def place_residents(
    cells: gpd.GeoDataFrame, features: gpd.GeoDataFrame, city: shapely.Geometry, empty: gpd.GeoSeries
) -> gpd.GeoDataFrame:
    """One point for each block of 100 m. Nobody lives on the `empty` shapes, such as parks and water."""
    cells = cells[cells.dwithin(city, 300)].reset_index(drop=True)
    workplaces = features.geometry[features["landuse"].isin(WORKED_ON) & (features.area > 0)].make_valid()
    parts = []
    left = cells["people"].to_numpy(float)
    for places, barred, capped in (
        (_buildings(features), pd.concat([empty, workplaces]), True),
        (_along_streets(features), pd.concat([empty, workplaces]), False),
        (_buildings(features), empty, False),
        (None, empty, False),
    ):
        places = _anywhere(cells[left > 1e-9]) if places is None else places
        places = places.drop(places.index[places.sindex.query(barred, "contains")[1]])
        place, cell = cells.sindex.query(places.geometry, "intersects")
        weight = places["weight"].to_numpy()[place]
        total = sum_by(cell, weight, len(cells))
        housed = np.minimum(left, total / FLOOR_M2_PER_PERSON) if capped else left * (total > 0)
        parts.append(places.iloc[place].assign(cell=cell, weight=weight * housed[cell] / total[cell]))
        left = left - housed
    homes = pd.concat(parts, ignore_index=True).query("weight > 0")
    if homes.empty:
        raise _nobody()
    adrift = np.flatnonzero(left > 1e-9)  # all of the cell is sea or park
    beside = homes.iloc[homes.sindex.nearest(cells.centroid.iloc[adrift], return_all=False)[1]]
    return _by_block(
        pd.concat([homes, beside.assign(cell=adrift, weight=left[adrift])], ignore_index=True), cells, city
    )


def _nobody() -> InputError:
    return InputError(tr("The population grid counts nobody in this town. Check that it covers the town."))


def _buildings(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    homes = features[features["building"].isin(HOMES) & (features["amenity"] == "") & (features.area > 20)]
    floors = (
        pd.to_numeric(homes["building:levels"], errors="coerce")
        .clip(1, 60)
        .fillna(2 + 2 * (homes["building"] == "apartments"))
    )
    # A very large roof of no stated use is seldom homes.
    footprint = homes.area.mask(homes["building"] == "yes", homes.area.clip(upper=2000))
    return gpd.GeoDataFrame({"weight": footprint * floors}, geometry=homes.representative_point()).reset_index(
        drop=True
    )


def _along_streets(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    streets = features[features["highway"].isin(LIVED_ON) & (features.geom_type == "LineString")]
    counts = np.ceil(streets.length / STEP_METRES).astype(int).to_numpy()
    line = np.repeat(np.arange(len(streets)), counts)
    along = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line] + 0.5) / counts[line]
    spots = shapely.line_interpolate_point(streets.geometry.to_numpy()[line], along, normalized=True)
    weight = (streets.length * np.where(streets["highway"] == "tertiary", 0.2, 1)).to_numpy()[line] / counts[line]
    return gpd.GeoDataFrame({"weight": weight}, geometry=spots, crs=features.crs)


def _anywhere(cells: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    xy = np.concatenate([np.zeros((0, 2)), *(grid_inside(cell, 2 * BLOCK_METRES) for cell in cells.geometry)])
    return gpd.GeoDataFrame({"weight": np.ones(len(xy))}, geometry=shapely.points(xy), crs=cells.crs)


def _by_block(homes: gpd.GeoDataFrame, cells: gpd.GeoDataFrame, city: shapely.Geometry) -> gpd.GeoDataFrame:
    """Each at the home nearest to its people's middle, so that it is never in a park or the sea."""
    homes = homes.iloc[homes.sindex.query(city.buffer(SNAP_METRES / 2, quad_segs=2), "contains")]
    if homes.empty:
        raise _nobody()
    counts = (
        cells.drop(columns="geometry")
        .div(cells["people"], axis=0)
        .iloc[homes["cell"]]
        .mul(homes["weight"].to_numpy(), axis=0)
    )
    block = pd.factorize(homes.geometry.x // BLOCK_METRES * 1e6 + homes.geometry.y // BLOCK_METRES)[0]
    xy = shapely.get_coordinates(homes.geometry)
    weight = homes["weight"].to_numpy()
    size = block.max(initial=-1) + 1
    centre = np.column_stack([sum_by(block, weight * axis, size) / sum_by(block, weight, size) for axis in xy.T])
    middle = pd.Series(np.hypot(*(xy - centre[block]).T)).groupby(block).idxmin()
    return gpd.GeoDataFrame(counts.groupby(block).sum(), geometry=shapely.points(xy[middle]), crs=cells.crs)
