"""Read census profiles, whose thousands of characteristics come again for men, for women and as percentages."""

from collections.abc import Iterable

import pandas as pd

from ugs_core.files.ages.bands import GROUPS, age_band
from ugs_core.files.text import as_text, fold

# Statistics Canada's columns of names, of their numbers and of counts, as they start.
CANADIAN = (
    ("characteristicname", "dimprofileof", "nomcaracteristique"),
    ("characteristicid", "memberidprofileof", "idcaracteristique"),
    ("c1counttotal", "dimsex3memberid1total", "c1chiffretotal"),
)
LAST_AGE_COUNT = 33  # later rows with an age in their name are percentages, or parts of other tables
BROAD = {band: name for name, band in GROUPS.items()}


def canadian_columns(names: Iterable[str]) -> tuple[str, ...] | None:
    """Return a Canadian profile's columns of names, numbers and counts, or None for any other table."""
    found = [next((name for name in names if fold(name).startswith(starts)), "") for starts in CANADIAN]
    return tuple(found) if all(found) else None


def counts_of_use(table: pd.DataFrame, expected: set[str]) -> pd.Series:
    """Return which rows of a Canadian profile count an age group, or have a name that a column is mapped to."""
    names, numbers, _ = canadian_columns(list(table)) or ("", "", "")
    text = as_text(table[names])
    early = pd.to_numeric(table[numbers], errors="coerce") <= LAST_AGE_COUNT
    ages = text.isin([name for name in text.unique() if age_band(name)])
    return (ages & early) | (~ages & text.isin([name for name in text.unique() if fold(name) in expected]))


def without_repeats(wide: pd.DataFrame) -> pd.DataFrame:
    """Return the table with each characteristic only where it first comes.

    Ages are taken from their first block, and as its broad groups if it has them.
    """
    bands = pd.Series([age_band(name) for name in wide.columns], dtype=object)
    block = (bands.notna() & bands.shift().isna()).cumsum()
    ages = bands.notna() & (block == block[bands.notna()].min())
    ours = {}
    if set(BROAD) <= set(bands[ages]):
        first = ages.idxmax()
        ages = ages & bands.map(BROAD.__contains__)
        # Rounded groups do not add up to the published total, so adults are what that total leaves.
        if first and fold(wide.columns[first - 1]).startswith("total"):
            ours = {BROAD[bands[n]]: wide.iloc[:, n] for n in bands.index[ages] if BROAD[bands[n]] != "adults"}
            ours["population"] = wide.iloc[:, first - 1]
    return wide.loc[:, (bands.isna() | ages).to_numpy() & ~wide.columns.duplicated()].assign(**ours)
