"""Helpers for the columns of a table."""

from collections.abc import Collection

import pandas as pd


def is_in(column: pd.Series, texts: Collection[str]) -> pd.Series:
    """As `isin`, which on Arrow's strings converts its argument one value at a time and is thirty times slower."""
    known = set(texts.tolist() if isinstance(texts, pd.Series | pd.Index) else texts)
    return pd.Series([text in known for text in column.tolist()], column.index, bool)
