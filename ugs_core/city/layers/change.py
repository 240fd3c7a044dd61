"""What a city's files say of the years ahead: housing to come, and the condition and last renewal of parks."""

import geopandas as gpd
import pandas as pd

from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.city.shapes import lost_column
from ugs_core.files.text import fold
from ugs_core.files.values.dates import read_years
from ugs_core.files.values.numbers import MISSING
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, tr

CONDITION_WORDS = {"excellent": 1, "new": 1, "verygood": 1, "good": 0.9, "fair": 0.7, "poor": 0.5, "verypoor": 0.3}
CONDITION_WORDS |= {"bon": 0.9, "moyen": 0.7, "passable": 0.7, "mauvais": 0.5}
HIGHEST_GRADE = 10  # numbers up to this may be grades, which run either way
LATEST_YEAR = 2199  # a renewal may be one that is already funded


def build_developments(rows: gpd.GeoDataFrame, boroughs: gpd.GeoDataFrame, notes: Findings) -> gpd.GeoDataFrame:
    rows = rows.reindex(columns=["name", "year", "residents", "label", "geometry"])
    blank = rows[["year", "residents"]].isna().any(axis=1) | (rows["year"] % 1 > 0)
    if blank.any():
        message = tr(
            "Developments that lack a whole year or their residents are left out: {list}. Give each both.",
            list=listing(rows["label"][blank]),
        )
        notes.add(FindingKind.DOUBT, message)
    rows = rows[~blank]
    rows = place_in_boroughs(rows.set_geometry(rows.representative_point()), boroughs, notes)
    notes.add(
        FindingKind.READ,
        counted(
            len(rows),
            "{n} development, for {residents:,.0f} residents.",
            "{n} developments, for {residents:,.0f} residents.",
            residents=rows["residents"].sum(),
        ),
    )
    rows = rows.assign(name=rows["name"].astype("str").fillna("").replace("", None).fillna(rows["label"]))
    return rows.drop(columns="label").sort_values([BOROUGH_INDEX, "year", "name"], ignore_index=True)


def with_condition(parks: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """With `condition` from 0 to 1. A column that holds something else is dropped."""
    if "condition" not in parks:
        return parks
    cells = parks["condition"]
    words = parks["condition"].map(fold).map(CONDITION_WORDS)
    numbers = pd.to_numeric(cells.str.replace(",", ".").str.rstrip(" %"), errors="coerce")
    values = (numbers / 100 if numbers.max() > HIGHEST_GRADE else numbers).fillna(words)
    if (odd := ~values.between(0, 1) & ~cells.str.lower().isin(MISSING) & (cells != "")).any():
        notes.add(
            lost_column(odd, cells != ""),
            tr(
                "The column condition is not used, as it has '{cells}' in {list}. Give 0 to 1 or a percentage, where "
                "the highest is as new; or good, fair or poor.",
                cells=cells[odd].iloc[0],
                list=listing(parks["label"][odd], 3),
            ),
        )
        return parks.drop(columns="condition")
    if words.notna().any():
        notes.add(
            FindingKind.ASSUMED,
            tr("A good condition keeps 90 % of a park's appeal, a fair one 70 % and a poor one 50 %."),
        )
    return parks.assign(condition=values.astype(float))


def with_year_renewed(parks: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """With `last_renewed` as a year, from a year or a date in any order. It is blank where that is not known."""
    if "last_renewed" not in parks:
        return parks
    cells = parks["last_renewed"].fillna("")
    years, odd = read_years(cells, LATEST_YEAR)
    if odd.any():
        notes.add(
            FindingKind.LEFT_OUT,
            tr(
                "The last renewal of {list} is taken as unknown, as '{cells}' is no date. Write it like 2019.",
                list=listing(parks["label"][odd], 3),
                cells=cells[odd].iloc[0],
            ),
        )
    return parks.assign(last_renewed=years)
