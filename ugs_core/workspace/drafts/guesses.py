"""Guesses about an uploaded file: its columns, the unit of its areas, and whether it is a table to join."""

import numpy as np
import pandas as pd
import shapely

from ugs_core.city.mapping import guess_columns
from ugs_core.city.schema import LAYERS, PLACE
from ugs_core.files.hidden import SHAPE, column_names
from ugs_core.files.joins.key_search import best_pair
from ugs_core.files.joins.profiles import canadian_columns
from ugs_core.files.joins.repeats import long_form
from ugs_core.files.places.cells import holds_places
from ugs_core.files.places.geometry import axes_among
from ugs_core.files.places.outlines import outline_column
from ugs_core.files.text import as_text, fold
from ugs_core.files.values.numbers import M2_IN, ColumnRule

UNIT_HINTS = {"hectare": M2_IN["hectares"], "areaha": M2_IN["hectares"], "acre": M2_IN["acres"]}
MOST_COLUMNS = 100


def wanted_columns(layer: str, cells: pd.DataFrame) -> list[ColumnRule]:
    """Return the layer's standard columns that this file could supply."""
    is_shaped = SHAPE in cells or "cells" in cells.attrs
    return [column for column in LAYERS[layer] if not (is_shaped and column in PLACE)]


def likely_columns(layer: str, cells: pd.DataFrame) -> dict[str, str]:
    """Return the file's likeliest column for each standard column, for the user to confirm."""
    names = column_names(cells)
    loose = guess_columns(layer, names, loosely=True)
    if SHAPE in cells:  # the area of the shape is safer than a column of unknown unit
        loose.pop("area_m2", None)
    offered = {column.name for column in wanted_columns(layer, cells)}
    guesses = {ours: theirs for ours, theirs in (loose | guess_columns(layer, names)).items() if ours in offered}
    axes = axes_among(guesses)
    if axes and layer != "entrances":
        xy = [pd.to_numeric(as_text(cells[guesses[axis]]).str.replace(",", "."), errors="coerce") for axis in axes]
        outlines = outline_column(cells, shapely.points(np.column_stack(xy).astype(float)))
        if outlines and outlines.is_own:
            guesses["wkt"] = outlines.name
    return guesses


def likely_scale(columns: dict[str, str]) -> dict[str, float]:
    """Return the factor that converts the file's areas to m², if the name of their column suggests a unit."""
    name = fold(columns.get("area_m2", ""))
    return next(({"area_m2": m2} for hint, m2 in UNIT_HINTS.items() if name.startswith(hint)), {})


def has_places(cells: pd.DataFrame) -> bool:
    guesses = guess_columns("demand", column_names(cells), loosely=True)
    if SHAPE in cells or "wkt" in guesses or axes_among(guesses):
        return True
    return any(holds_places(cells[name]) for name in column_names(cells)[:MOST_COLUMNS])


def is_census_of(outlines: pd.DataFrame, table: pd.DataFrame, expected: set[str]) -> bool:
    """Return whether a table has no locations, and has a row, a column or a set of age bands for each outline."""
    if has_places(table) or (pair := best_pair(outlines, table)) is None:
        return False
    used = pair.match.used
    if not pair.match.repeats_in_table or canadian_columns(column_names(table)):
        return True
    return not pair.is_sideways and bool(long_form(table[used], pair.match.table[used], expected))
