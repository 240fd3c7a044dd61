"""A visit survey, or visitor counts per park, read from a file or a table."""

from pathlib import Path

import pandas as pd

from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Findings
from ugs_core.city.city import CityError
from ugs_core.city.columns import expected_names, our_columns
from ugs_core.city.config import LayerConfig
from ugs_core.files.age_bands import GROUPS, age_band
from ugs_core.files.reading import read_file
from ugs_core.files.text import fold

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
LAYOUTS = (
    "A survey has age_group, site_id (blank or none for no visit), and lon and lat, demand_id or zone. "
    "Counts have site_id and visitors."
)


def read_observations(source: str | Path | pd.DataFrame) -> pd.DataFrame:
    """A survey's `age_group` comes back as a number, 0 for children."""
    if isinstance(source, pd.DataFrame):
        notes, frame = Findings("The table"), source.set_axis(range(1, len(source) + 1))
    elif not Path(source).is_file():
        raise InputError(f"There is no file '{source}'. Check the path.")
    else:
        notes = Findings(Path(source).name)
        frame = read_file(Path(source), LayerConfig(), expected_names("observations", LayerConfig()), notes)
    table = our_columns(frame, "observations", LayerConfig(), notes)
    if notes.refusals:
        raise CityError(notes.findings)
    columns = set(table)
    is_survey = "age_group" in columns and (columns >= {"lon", "lat"} or columns & {"zone", "demand_id"})
    if "site_id" not in columns or not (is_survey or "visitors" in columns) or table.empty:
        raise InputError(f"{notes.file} has {len(table)} rows and the columns {listing(frame.columns, 20)}. {LAYOUTS}")
    if not is_survey:
        return table[["site_id", "visitors", "label"]]
    groups = table["age_group"].map({text: _age_group(text) for text in table["age_group"].unique()})
    if (odd := groups < 0).any():
        raise InputError(
            f"The age group '{table['age_group'][odd].iloc[0]}' in {listing(table['label'][odd], 3)} is not "
            "understood. "
            "Use children, adults or seniors, an age in years, or a band within one of them."
        )
    return table.assign(age_group=groups.astype(int)).drop(columns="visitors", errors="ignore")


def _age_group(text: str) -> int:
    if band := age_band(text):
        return next((n for n, (first, end) in enumerate(GROUPS.values()) if first <= band[0] and band[1] <= end), -1)
    return AGE_WORDS.get(fold(text), -1)
