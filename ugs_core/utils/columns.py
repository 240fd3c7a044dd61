"""Helpers for the columns of a table."""

from collections.abc import Collection

import pandas as pd


def is_in(column: pd.Series, texts: Collection[str]) -> pd.Series:
    """As `isin`, which is slow on Arrow's strings when there are many to look for."""
    known = set(texts.tolist() if isinstance(texts, pd.Series | pd.Index) else texts)
    return pd.Series([text in known for text in column.tolist()], column.index, bool)
