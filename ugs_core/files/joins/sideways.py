"""Read sideways tables, which have a column for each area and are keyed by their headings or by one of their rows."""

import pandas as pd

from ugs_core.files.joins.profiles import without_repeats
from ugs_core.files.text import as_text, fold

LABELS_WITHIN = 10  # columns from either end
KEY_ROW_WITHIN = 30
MOSTLY = 0.5
NUMBER = r"[-+$€£]?[\d.,\s]+%?"


def _outer_columns(table: pd.DataFrame) -> list[str]:
    return list(dict.fromkeys([*table.columns[:LABELS_WITHIN], *table.columns[-LABELS_WITHIN:]]))


def label_column(table: pd.DataFrame) -> str | None:
    """Return the column that would name a sideways table's rows: the column of words with the most variety."""
    variety = {}
    for name in _outer_columns(table):
        cells = as_text(table[name][:500])
        if len(cells) and (~cells.str.fullmatch(NUMBER) & (cells != "")).mean() > MOSTLY:
            variety[name] = cells.nunique()
    return max(reversed(variety), key=variety.__getitem__, default=None)


def find_row(table: pd.DataFrame, label: str) -> tuple[str, int] | None:
    """Return the column in which a row has this label, and that row's position, or None if no row has it."""
    likeliest = label_column(table)
    for name in sorted(_outer_columns(table), key=lambda name: name != likeliest):
        labels = [fold(cell) for cell in as_text(table[name])]
        if fold(label) in labels:
            return name, labels.index(fold(label))
    return None


def area_columns(table: pd.DataFrame, labels: str) -> list[str]:
    """Return the areas' columns: those after the column of labels, or those before it if it is near the end."""
    position = list(table.columns).index(labels)
    before = list(table.columns[:position])
    after = list(table.columns[position + 1 :])
    return before if len(before) > 2 * len(after) else after


def headings(table: pd.DataFrame, labels: str) -> pd.Series:
    return as_text(pd.Series(area_columns(table, labels), dtype=object))


def row_cells(table: pd.DataFrame, labels: str, position: int) -> pd.Series:
    return as_text(table[area_columns(table, labels)].iloc[position].astype(object)).reset_index(drop=True)


def turned(table: pd.DataFrame, labels: str) -> pd.DataFrame:
    """Return the table with one row for each area, in the order of `area_columns`."""
    upright = without_repeats(table[area_columns(table, labels)].set_axis(as_text(table[labels]).tolist()).T)
    upright = upright.reset_index(drop=True)
    upright.attrs = table.attrs
    return upright
