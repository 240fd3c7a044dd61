"""Reading observations from a file or a table: a visit survey, flows from homes to parks, or counts per park."""

from pathlib import Path

import pandas as pd

from ugs_core.city.city import CityError
from ugs_core.city.columns import our_columns
from ugs_core.city.config import LayerConfig
from ugs_core.city.mapping import expected_names
from ugs_core.files.ages.bands import GROUPS, age_band
from ugs_core.files.reading import read_file
from ugs_core.files.text import as_text, fold
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import Phrase, counted, tr

AGE_WORDS = {
    "child": 0,
    "children": 0,
    "enfant": 0,
    "adult": 1,
    "adults": 1,
    "adulte": 1,
    "senior": 2,
    "seniors": 2,
    "aine": 2,
}
LAYOUTS = Phrase(
    "A survey has site_id (blank or none for no visit), the home as lon and lat, demand_id or zone, and if known "
    "age_group. Flows have the same and visitors. Counts have site_id and visitors."
)
ANY_AGE = -1


def read_observations(source: str | Path | pd.DataFrame, homes: set[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return the observations under the standard column names, with notes on how they were read.

    A table of counts has no `age_group` column. `homes` holds the ids of the city's demand points and its zones.
    """
    if isinstance(source, pd.DataFrame):
        found = Findings(tr("The table"))
        frame = source.set_axis(range(1, len(source) + 1))
    elif not Path(source).is_file():
        raise InputError(tr("There is no file '{source}'. Check the path.", source=source))
    else:
        found = Findings(Path(source).name)
        frame = read_file(Path(source), LayerConfig(), expected_names("observations", LayerConfig()), found)
    table = our_columns(frame, "observations", LayerConfig(), found)
    notes = []
    if found.refusals:
        raise CityError(found.findings)
    column = None if _has_homes(table) else _column_of_homes(frame, table, homes)
    if column is not None:
        table["demand_id"] = as_text(frame[column])
        notes.append(tr("The column '{name}' is taken as the visitors' home.", name=column))
    if "site_id" not in table or not (_has_homes(table) or "visitors" in table) or table.empty:
        raise InputError(
            counted(
                len(table),
                "{file} has {n} row and the columns {list}. {layouts}",
                "{file} has {n} rows and the columns {list}. {layouts}",
                file=found.file,
                list=listing(frame.columns, 20),
                layouts=LAYOUTS,
            )
        )
    # If each park has one row, any location in that row is the park's own and not a home.
    if not _has_homes(table) or ("visitors" in table and "age_group" not in table and table["site_id"].is_unique):
        return table[["site_id", "visitors", "label"]], notes
    if "age_group" not in table:
        return table.assign(age_group=ANY_AGE), notes
    return _with_age_groups(table), notes


def _with_age_groups(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the text in `age_group` replaced by the number of the age group."""
    groups = table["age_group"].map({text: _age_group(text) for text in table["age_group"].unique()})
    odd = (groups < 0) & (table["age_group"] != "")
    if odd.any():
        raise InputError(
            tr(
                "The age group '{age_group}' in {list} is not understood. Use children, adults or seniors, an age in "
                "years, or a band within one of them.",
                age_group=table["age_group"][odd].iloc[0],
                list=listing(table["label"][odd], 3),
            )
        )
    return table.assign(age_group=groups.astype(int))


def _column_of_homes(frame: pd.DataFrame, table: pd.DataFrame, homes: set[str]) -> str | None:
    """Return the first unrecognised column whose values are mostly in `homes`, if the table repeats its parks."""
    if "site_id" not in table or not table["site_id"].duplicated().any():
        return None
    known = expected_names("observations", LayerConfig())
    for name in frame:
        if fold(name) not in known and as_text(frame[name]).str.upper().isin(homes).mean() > 0.5:
            return str(name)
    return None


def _age_group(text: str) -> int:
    if band := age_band(text):
        return next((n for n, (first, end) in enumerate(GROUPS.values()) if first <= band[0] and band[1] <= end), -1)
    return AGE_WORDS.get(fold(text), -1)


def _has_homes(table: pd.DataFrame) -> bool:
    return set(table) >= {"lon", "lat"} or bool(set(table) & {"zone", "demand_id"})
