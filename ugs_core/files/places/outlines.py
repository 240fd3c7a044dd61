"""Find outlines that a file holds in another form: in a column beside a centre point, or as closed lines."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ugs_core.files.hidden import column_names
from ugs_core.files.places.cells import read_places
from ugs_core.files.text import as_text

SAMPLED_ROWS = 200
OUTLINE = re.compile(r"(?i)POLYGON|^0[01][0-9a-f]{80}")  # as well-known text, GeoJSON or well-known binary
MOSTLY = 0.7
GAP = 0.01  # of a line's length, that may be left between its ends


class OutlineColumn(NamedTuple):
    name: str
    is_own: bool  # whether each outline is its row's, and lies where the row's point does


def outline_column(frame: pd.DataFrame, points: np.ndarray) -> OutlineColumn | None:
    """Return the column of outlines that best fits the rows' points, or None if no column has outlines."""
    sample = np.unique(np.linspace(0, len(frame) - 1, SAMPLED_ROWS).astype(int)) if len(frame) else np.zeros(0, int)
    fits = {}
    for name in column_names(frame):
        if pd.api.types.is_numeric_dtype(column := frame[name]):
            continue
        cells = as_text(column.iloc[sample])
        if not any(map(OUTLINE.search, cells.tolist())):
            continue
        outlines = read_places(cells.tolist()).shapes
        is_drawn = shapely.area(outlines) > 0
        if is_drawn.any() and cells[is_drawn].nunique() > MOSTLY * is_drawn.sum():  # not a district's, row after row
            beside = shapely.intersects(shapely.envelope(outlines), points[sample])
            fits[name] = beside[is_drawn].mean()
    best = max(fits, key=fits.__getitem__, default=None)
    return None if best is None else OutlineColumn(best, bool(fits[best] > MOSTLY))


def filled(shapes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the shapes, with each missing or empty one taken from `others`."""
    return np.where(shapely.is_missing(shapes) | shapely.is_empty(shapes), others, shapes)


def enclosed(lines: shapely.Geometry) -> shapely.Geometry | None:
    """Return the ground within lines that all close or nearly close, or None if one of them stays open."""
    rings = []
    for line in shapely.get_parts(shapely.line_merge(lines)):
        corners = shapely.get_coordinates(line)
        if len(corners) < 4 or np.hypot(*(corners[0] - corners[-1])) > GAP * line.length:
            return None
        rings.append(shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False))
    ground = shapely.Polygon()
    for ring in sorted(rings, key=lambda ring: -ring.area):
        ground = ground.difference(ring) if ground.covers(ring) else ground.union(ring)  # one within another is a hole
    return ground if ground.area > 0 else None
