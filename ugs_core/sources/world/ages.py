"""WorldPop's estimates of ages. A city can do without them."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ugs_core.city.config import Source
from ugs_core.files.ages.bands import GROUPS
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.files.rasters.geotiff import read_raster
from ugs_core.settings.fields import AGES
from ugs_core.sources.cache import Download
from ugs_core.sources.world.gazetteer import long_code
from ugs_core.sources.world.services import WORLDPOP_CREDIT, age_grids
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import recorded, tr
from ugs_core.utils.progress import OnProgress, during

MOST_BYTES = 300_000_000


def ages_download(country: str, report: OnProgress, *, refresh: bool) -> list[tuple[str, int | None]]:
    """Its name and the bytes still to come; nothing if it will not be tried."""
    try:
        grids = [grid for _, grid in age_grids(long_code(country, report))]
    except InputError:
        return []
    size = _size(grids, refresh)
    return [] if (size or 0) > MOST_BYTES else [(tr("Estimates of ages, in {count} files", count=len(grids)), size)]


def estimate_ages(
    cells: gpd.GeoDataFrame, town: shapely.Geometry, country: str, report: OnProgress, refresh: bool
) -> tuple[gpd.GeoDataFrame, list[Source], str]:
    """The cells, with ages if they can be had; whom to credit; and a note on it."""
    try:
        grids = age_grids(long_code(country, report))
        if (size := _size([grid for _, grid in grids], refresh) or 0) > MOST_BYTES:
            raise InputError(tr("For this country they take {size:,.0f} MB.", size=size / 1e6))
        bounds = town.buffer(0.02).bounds
        counts = []
        for number, (first_year, grid) in enumerate(grids):
            path = grid.get(during(report, number / len(grids), (number + 1) / len(grids)), refresh=refresh)
            with grid.named_in_errors():
                counts.append(_counts(path, first_year, bounds, cells))
        aged = _with_ages(cells, pd.concat(counts))
    except InputError as error:
        return cells, [], recorded("WorldPop's ages could not be had. {reason}", reason=error)
    return aged, [WORLDPOP_CREDIT], recorded("Ages are WorldPop's estimates, not counts.")


def _size(grids: Sequence[Download], refresh: bool) -> int | None:
    """They are all about as large, and the server is slow, so one is asked for."""
    missing = [grid for grid in grids if refresh or not grid.path.exists()]
    if not missing:
        return 0
    each = missing[0].size(refresh=refresh)
    return None if each is None else each * len(missing)


def _counts(path: Path, first_year: int, bounds: tuple[float, ...], cells: gpd.GeoDataFrame) -> pd.DataFrame:
    """Of one age and sex, at the middle of each inhabited cell. There may be none."""
    grid = read_raster(path, FileConfig.model_validate({"bounds": bounds}), set(), Findings(""))
    middles = gpd.GeoSeries(shapely.centroid(grid[SHAPE].to_numpy()), crs=grid.attrs["crs"] or 4326).to_crs(cells.crs)
    age = next(name for name, (low, high) in GROUPS.items() if low <= first_year < high)
    return pd.DataFrame({"x": middles.x.round(), "y": middles.y.round(), "age": age, "people": grid.iloc[:, 0].array})


def _with_ages(cells: gpd.GeoDataFrame, counts: pd.DataFrame) -> gpd.GeoDataFrame:
    """Each cell takes the mix of the nearest place that is counted."""
    if counts.empty:
        raise InputError(tr("They count nobody in this town."))
    by_place = counts.pivot_table("people", ["x", "y"], "age", "sum", 0).reindex(columns=list(AGES), fill_value=0)
    nearest = KDTree(by_place.index.to_frame()).query(shapely.get_coordinates(cells.centroid))[1]
    mix = by_place.to_numpy()[nearest]
    people = mix / np.sum(mix, axis=1, keepdims=True) * cells[["people"]].to_numpy()
    return cells.assign(**dict(zip(AGES, people.T, strict=True)))
