"""Census profiles: thousands of characteristics, whose names come again for men, for women and as percentages."""

import math
from collections.abc import Iterable

import pandas as pd

from ugs_core.files.age_bands import age_band
from ugs_core.files.text import as_text, fold

# Statistics Canada's columns of names, of their numbers and of counts, as they start.
CANADIAN = (
    ("characteristicname", "dimprofileof", "nomcaracteristique"),
    ("characteristicid", "memberidprofileof", "idcaracteristique"),
    ("c1counttotal", "dimsex3memberid1total", "c1chiffretotal"),
)
LAST_AGE_COUNT = 33  # later rows with an age in their name are percentages, or parts of other tables
BROAD = {(0, 15), (15, 65), (65, math.inf)}


def canadian_columns(names: Iterable[str]) -> tuple[str, ...] | None:
    """Those of names, numbers and counts, if this is a Canadian profile."""
    found = [next((name for name in names if fold(name).startswith(starts)), "") for starts in CANADIAN]
    return tuple(found) if all(found) else None


def counts_of_use(table: pd.DataFrame, expected: set[str]) -> pd.Series:
    """The rows of a Canadian profile that count an age group, or that a column is mapped to."""
    names, numbers, _ = canadian_columns(list(table)) or ("", "", "")
    text, early = as_text(table[names]), pd.to_numeric(table[numbers], errors="coerce") <= LAST_AGE_COUNT
    ages = text.isin([name for name in text.unique() if age_band(name)])
    return (ages & early) | (~ages & text.isin([name for name in text.unique() if fold(name) in expected]))


def without_repeats(wide: pd.DataFrame) -> pd.DataFrame:
    """Each characteristic where it first comes. Ages are from their first block, as its broad groups if it has them."""
    bands = pd.Series([age_band(name) for name in wide.columns], dtype=object)
    block = (bands.notna() & bands.shift().isna()).cumsum()
    ages = bands.notna() & (block == block[bands.notna()].min())
    if set(bands[ages]) >= BROAD:
        ages &= bands.isin(BROAD)
    return wide.loc[:, (bands.isna() | ages).to_numpy() & ~wide.columns.duplicated()]
