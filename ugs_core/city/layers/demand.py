"""Where people live: three age groups at each of many points."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.city.columns import SHARING, UNJOINED
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.overlaps import without_totals
from ugs_core.city.layers.spreading import spread, with_counts_shared
from ugs_core.city.schema import BOROUGH_INDEX, INDICATORS
from ugs_core.city.shapes import MUCH, affected
from ugs_core.files.joins.repeats import TOTALS
from ugs_core.files.text import fold
from ugs_core.settings.fields import AGES
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import counted, tr

ASSUMED_AGE_MIX = np.array([0.16, 0.68, 0.16])
SMALL_CELL_M2 = 260**2


def count_people(rows: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """The rows with `children`, `adults`, `seniors` and `people`, none of them blank."""
    given = rows.reindex(columns=[*AGES, "population", "children_pct", "seniors_pct"]).astype(float)
    ages = given[list(AGES)].copy()
    total = given["population"]
    percent = given[["children_pct", "seniors_pct"]]
    if 0 < percent.max(axis=None) <= 1:
        notes.add(FindingKind.ASSUMED, tr("Every age percentage is 1 or less, so they are read as fractions."))
        percent = percent * 100
    for age in ("children", "seniors"):
        ages[age] = ages[age].fillna(total * percent[f"{age}_pct"] / 100)

    for whole in (100, 1):
        summed = ages.sum(axis=1, skipna=False)[total > 0].dropna()
        if (
            len(summed)
            and ((summed / whole - 1).abs() < 0.03).mean() > 0.9
            and ((summed / total - 1).abs() > 0.1).any()
        ):
            notes.add(
                FindingKind.ASSUMED,
                tr("The age groups add up to {sum} in each row, so they are read as parts of `population`.", sum=whole),
            )
            ages = ages.div(ages.sum(axis=1), axis=0).mul(total, axis=0)
    known = ages.sum(axis=1)
    blanks = ages.isna()
    if (over := blanks.any(axis=1) & (known > total * 1.001 + 10 * percent.isna().all(axis=1))).any():
        raise InputError(
            tr(
                "The age groups add up to more than the population in {list}. Correct them.",
                list=listing(rows["label"][over]),
            )
        )
    rest = (total - known).clip(lower=0)
    ages = ages.mask(blanks & (blanks.sum(axis=1) == 1).to_numpy()[:, None], rest, axis=0)
    complete = ages.dropna().sum().to_numpy()
    mix = complete / complete.sum() if complete.all() else ASSUMED_AGE_MIX
    parts = ages.isna() * mix
    guessed = ages.isna().any(axis=1) & (rest > 0)
    ages = ages.fillna(parts.div(parts.sum(axis=1), axis=0).mul(rest, axis=0))
    rows = rows.assign(**ages.fillna(0), people=ages.sum(axis=1))

    if guessed.any():
        children, adults, seniors = mix
        shown = tr(
            "{children:.0%} children, {adults:.0%} adults, {seniors:.0%} seniors",
            children=children,
            adults=adults,
            seniors=seniors,
        )
        shown = (
            tr("the city's age mix ({age_shares})", age_shares=shown)
            if complete.all()
            else tr("an assumed age mix ({age_shares})", age_shares=shown)
        )
        where = tr("every row") if guessed.all() else affected(rows[guessed])
        if blanks[guessed].all(axis=None):
            notes.add(FindingKind.ASSUMED, tr("No ages, so {age_mix} in {where}.", age_mix=shown, where=where))
        else:
            notes.add(
                FindingKind.ASSUMED,
                tr("The age groups that are missing follow {age_mix} in {where}.", age_mix=shown, where=where),
            )
    if (blank := ages.isna().any(axis=1)).any():
        notes.add(
            FindingKind.ASSUMED,
            tr("Blank or suppressed counts are taken as 0 in {list}.", list=listing(rows["label"][blank])),
        )
        if (part := (blank & (rows["people"] == 0)).mean()) > 2 * MUCH:
            notes.add(
                FindingKind.DOUBT,
                tr(
                    "{part:.0%} of the counts are blank, and taken as nobody. Check the columns and any join.",
                    part=part,
                ),
            )
    if (differs := (rows["people"] - total).abs() > 0.1 * total + 20).any():
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "The age groups, which are used, are far from `population` in {affected}.",
                affected=affected(rows[differs]),
            ),
        )
    return rows


def build_demand(
    rows: gpd.GeoDataFrame, layers: Mapping[str, Any], avoid_parks: bool | None, notes: Findings
) -> gpd.GeoDataFrame:
    for name in ("id", "zone"):
        rows = rows if name in rows else rows.assign(**{name: ""})
    on_grid = rows.attrs.get("grid", False)
    rows = _counted_once(rows, on_grid, notes)
    twice = rows["id"].duplicated(keep=False) & (rows["id"] != "") & (rows.get(SHARING, 1) == 1)
    if twice.any():
        notes.add(
            FindingKind.ASSUMED,
            tr("Rows that share an id are all counted: {affected}.", affected=affected(rows[twice])),
        )
    if len(rows) > 1 and not twice.any() and rows.geometry.to_wkb().duplicated(keep=False).mean() > 0.9:
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "Nearly every place has several rows, and all are counted. If they are years or totals, choose rows "
                "with `keep`."
            ),
        )
    rows = with_counts_shared(rows, notes)
    small_cells = on_grid and rows.area.median() < SMALL_CELL_M2
    points = rows.set_geometry(rows.centroid) if small_cells else spread(rows, layers, avoid_parks, notes)
    points.attrs["grid"] = on_grid
    points = place_in_boroughs(points, layers["boroughs"], notes)
    if not points["people"].sum() > 0:
        raise InputError(tr("It counts nobody inside the boroughs. Check its population columns."))
    _doubt_unjoined(points, notes)
    for name in INDICATORS.values():
        if name in points and 0 < points[name].isna().sum() < len(points):
            notes.add(
                FindingKind.ASSUMED,
                tr(
                    "No {name}, so left out of its averages: {affected}.",
                    name=name,
                    affected=affected(points[points[name].isna()]),
                ),
            )
    points = points.assign(x=points.geometry.x, y=points.geometry.y)
    columns = ["id", "zone", "borough", BOROUGH_INDEX, "x", "y", *AGES, "people", *INDICATORS.values(), "geometry"]
    # One order whatever the file's, so that row order changes nothing.
    points = points.reindex(columns=[*columns, "label"]).sort_values(
        [BOROUGH_INDEX, "id", "x", "y", *AGES], ignore_index=True
    )
    notes.add(
        FindingKind.READ,
        counted(
            len(points),
            "{people:,.0f} people at {n} point.",
            "{people:,.0f} people at {n} points.",
            people=points["people"].sum(),
        ),
    )
    return points


def _doubt_unjoined(points: pd.DataFrame, notes: Findings) -> None:
    """Areas inside the city that the census table lacks."""
    if UNJOINED not in points or not len(labels := points[UNJOINED].dropna().unique()):
        return
    message = counted(
        len(labels),
        "{n} area has no row in the joined table, so nobody lives there: {list}. Check the keys, and that the table "
        "and the outlines are of the same year.",
        "{n} areas have no row in the joined table, so nobody lives there: {list}. Check the keys, and that the table "
        "and the outlines are of the same year.",
        list=listing(labels, 4),
    )
    notes.add(FindingKind.DOUBT, message)


def _counted_once(rows: gpd.GeoDataFrame, on_grid: bool, notes: Findings) -> gpd.GeoDataFrame:
    """Less rows that come twice, and totals of the others."""
    if (shared := rows["id"].duplicated(keep=False) & (rows["id"] != "")).any():
        again = rows[shared].drop(columns="label").to_wkb().duplicated().reindex(rows.index, fill_value=False)
        if again.any():
            notes.add(
                FindingKind.REPAIRED,
                tr(
                    "Rows that repeat another in full, id included, count once: {affected}.",
                    affected=affected(rows[again]),
                ),
            )
        rows = rows[~again]
    if not on_grid and rows.area.any() and not rows.geometry.to_wkb().duplicated().any():
        rows = without_totals(rows, tr("areas"), notes)
    people = rows["people"]
    if len(rows) > 3 and people.max() > 0 and (total := np.isclose(people, people.sum() / 2, rtol=0.002)).sum() == 1:
        if rows["id"][total].map(fold).isin(TOTALS).all():
            notes.add(
                FindingKind.LEFT_OUT, tr("The total of the other rows: {affected}.", affected=affected(rows[total]))
            )
            return rows[~total]
        notes.add(
            FindingKind.DOUBT,
            tr(
                "{affected} is as large as all the other rows together. If it is their total, drop it.",
                affected=affected(rows[total]),
            ),
        )
    return rows
