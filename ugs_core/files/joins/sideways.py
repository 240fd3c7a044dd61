"""Tables with a column for each area, keyed by their headings or by one of their rows."""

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
    """The column that would name the rows of a sideways table: the one of words with the most different cells."""
    variety = {}
    for name in _outer_columns(table):
        cells = as_text(table[name][:500])
        if len(cells) and (~cells.str.fullmatch(NUMBER) & (cells != "")).mean() > MOSTLY:
            variety[name] = cells.nunique()
    return max(reversed(variety), key=variety.__getitem__, default=None)


def find_row(table: pd.DataFrame, label: str) -> tuple[str, int] | None:
    """The column in which a row has this label, and the row's position."""
    likeliest = label_column(table)
    for name in sorted(_outer_columns(table), key=lambda name: name != likeliest):
        labels = [fold(cell) for cell in as_text(table[name])]
        if fold(label) in labels:
            return name, labels.index(fold(label))
    return None


def area_columns(table: pd.DataFrame, labels: str) -> list[str]:
    """Those after the column of labels, or before it if it is near the end."""
    position = list(table.columns).index(labels)
    before = list(table.columns[:position])
    after = list(table.columns[position + 1 :])
    return before if len(before) > 2 * len(after) else after


def headings(table: pd.DataFrame, labels: str) -> pd.Series:
    return as_text(pd.Series(area_columns(table, labels), dtype=object))


def row_cells(table: pd.DataFrame, labels: str, position: int) -> pd.Series:
    return as_text(table[area_columns(table, labels)].iloc[position].astype(object)).reset_index(drop=True)


def turned(table: pd.DataFrame, labels: str) -> pd.DataFrame:
    """One row for each area, in the order of `area_columns`."""
    upright = without_repeats(table[area_columns(table, labels)].set_axis(as_text(table[labels]).tolist()).T)
    upright = upright.reset_index(drop=True)
    upright.attrs = table.attrs
    return upright
