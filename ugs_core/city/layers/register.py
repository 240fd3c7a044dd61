"""The register of amenities: when each was put in, how long it lasts, its condition and its price."""

import re
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.city.config import AmenitiesConfig, ConditionScale, position
from ugs_core.city.schema import ASSET
from ugs_core.files.text import fold
from ugs_core.files.values.dates import NO_DATE_WORDS, read_years
from ugs_core.files.values.numbers import MISSING
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import about_files, tr

GRADE_WORDS = {
    "good": "good verygood excellent new asnew bon bonne tresbon tresbonne neuf",
    "fair": "fair average adequate satisfactory acceptable moyen moyenne passable",
    "poor": "poor verypoor bad verybad critical failed mauvais mauvaise tresmauvais tresmauvaise critique",
}
POOR_FROM = 0.6  # of the way from the best mark to the worst: 4 on a scale of 1 to 5, or D on one of A to F
FAIR_FROM = 2 / 3  # of the way to poor
USUAL_SCALES = ((0, 1), (1, 5), (1, 10), (0, 10), (0, 100))
LONGEST_LIFE = 200
DETAILS = [column.name for column in ASSET]


def with_ages_and_grades(rows: gpd.GeoDataFrame, config: AmenitiesConfig, notes: Findings) -> gpd.GeoDataFrame:
    """One file's rows, with `installed` as a year and `condition` as a grade. What cannot be read is left blank."""
    if "installed" in rows:
        years, impossible = read_years(rows["installed"], date.today().year + 1)
        if impossible.any():
            message = tr(
                "The date of {list} is impossible, so its age is taken as unknown. Write a past year or date, like "
                "2008 or 2008-06-30.",
                list=_cells(rows, "installed", impossible),
            )
            notes.add(FindingKind.LEFT_OUT, message)
        rows = rows.assign(installed=years)
    if "life" in rows and (too_long := rows["life"] > LONGEST_LIFE).any():
        message = tr(
            "The life of {list} is over {most} years, so its kind's is used. Give it in years.",
            list=listing(rows["label"][too_long]),
            most=LONGEST_LIFE,
        )
        notes.add(FindingKind.LEFT_OUT, message)
        rows = rows.assign(life=rows["life"].mask(too_long))
    if "replacement_cost" in rows and (is_free := rows["replacement_cost"] == 0).any():
        message = tr("A replacement_cost of 0 is taken as unknown in {list}.", list=listing(rows["label"][is_free]))
        notes.add(FindingKind.ASSUMED, message)
        rows = rows.assign(replacement_cost=rows["replacement_cost"].mask(is_free))
    if "condition" in rows:
        rows = rows.assign(condition=_grades(rows, config, notes))
    return rows


def _cells(rows: pd.DataFrame, column: str, which: pd.Series) -> str:
    return listing(rows["label"][which] + " ('" + rows[column][which] + "')", 5)


def _grades(rows: pd.DataFrame, config: AmenitiesConfig, notes: Findings) -> pd.Series:
    """Words speak for themselves, as in "4 - Poor". Numbers and letters wait for the user's scale."""
    cells = rows["condition"]
    own = {fold(value): grade for grade, values in config.conditions.items() for value in values}
    usual = {word: grade for grade, words in GRADE_WORDS.items() for word in words.split()}
    by_cell = {
        cell: own.get(fold(cell)) or usual.get(fold(re.sub(r"\d|^\w\W", "", cell)), "") for cell in cells.unique()
    }
    grades = cells.map(by_cell).astype("str")

    scale = config.condition_scale
    marks = cells.map(_mark).astype(object).mask(grades != "")
    if scale is not None:
        on_scale = marks.map(lambda mark: isinstance(mark, type(scale.best))).astype(bool) & marks.notna()
        by_scale = _on_the_scale(marks[on_scale].map(position, na_action="ignore").astype(float), scale, notes)
        grades[on_scale] = by_scale
    is_blank = cells.str.lower().isin(MISSING) | cells.map(fold).isin(NO_DATE_WORDS) & (cells != "0")
    unread = (grades == "") & ~is_blank
    if scale is None and (undeclared := unread & marks.notna()).any():
        _ask_for_the_scale(marks[undeclared], _cells(rows, "condition", undeclared), notes)
        unread &= ~undeclared
    if unread.any():
        message = tr(
            "The condition of {list} is no grade that we know, and is not used. Write good, fair or poor. {advice}",
            list=_cells(rows, "condition", unread),
            advice=about_files(tr("Or name it under `conditions` in city.toml, or correct `condition_scale`.")),
        )
        notes.add(FindingKind.LEFT_OUT, message)
    return grades


def _mark(cell: str) -> float | str | None:
    """A number or a letter."""
    if re.fullmatch(r"\d+([.,]\d+)?\s*%?", cell):
        return float(cell.replace(",", ".").rstrip("%"))
    return cell[0].upper() if re.fullmatch(r"[A-Za-z][-+]?", cell) else None


def _on_the_scale(places: pd.Series, scale: ConditionScale, notes: Findings) -> pd.Series:
    way_down = scale.way_down(places).round(9)
    poor_from = POOR_FROM if scale.poor is None else round(scale.way_down(position(scale.poor)), 9)
    bands = [~way_down.between(0, 1), way_down >= poor_from, way_down >= round(FAIR_FROM * poor_from, 9)]
    grades = pd.Series(np.select(bands, ["", "poor", "fair"], "good"), places.index, "str")
    poor = places[grades == "poor"]
    if scale.poor is None and len(poor):
        first = poor[way_down[poor.index].idxmin()]
        message = tr(
            "A condition of {mark} or worse is taken as poor, and so as due. {advice}",
            mark=chr(int(first)) if isinstance(scale.best, str) else f"{first:g}",
            advice=about_files(tr("To change that, add `poor` to `condition_scale` in city.toml.")),
        )
        notes.add(FindingKind.ASSUMED, message)
    return grades


def _ask_for_the_scale(marks: pd.Series, where: str, notes: Findings) -> None:
    numbers = [mark for mark in marks if isinstance(mark, float)]
    ends: tuple[float | str, float | str] = ("A", max("E", *map(str, marks)))
    if numbers:
        fitting = (scale for scale in USUAL_SCALES if scale[0] <= min(numbers) and max(numbers) <= scale[1])
        ends = next(fitting, (min(0, *numbers), max(numbers)))
    scales = [{"best": best, "worst": worst} for best, worst in (ends, ends[::-1])]
    fixes = [Fix(tr("{best} is best and {worst} is worst", **scale), {"condition_scale": scale}) for scale in scales]
    example = tr(
        "In city.toml, write under [amenities] condition_scale = {{ best = {best}, worst = {worst} }}, or the reverse.",
        best=repr(ends[0]),
        worst=repr(ends[1]),
    )
    message = tr(
        "The condition of {list} is on a scale that could run either way, and is not used. Say which end is best. "
        "{advice}",
        list=where,
        advice=about_files(example),
    )
    notes.add(FindingKind.LEFT_OUT, message, *fixes)


def register_of(rows: gpd.GeoDataFrame, site_id: pd.Series, parks: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """One row for each amenity. `site_id` is indexed like `rows`, and has a row twice if it counts for two parks."""
    area = site_id.map(parks.drop_duplicates("id").set_index("id")["area_m2"])
    smallest_first = site_id.iloc[np.argsort(area.to_numpy(float), kind="stable")]
    owner = smallest_first[~smallest_first.index.duplicated()].sort_index()
    rows = rows.loc[owner.index].assign(site_id=owner)

    # One amenity that is listed under two parks is still one.
    spot = rows.geometry.to_wkb()
    first_owner = rows["site_id"].groupby([spot, rows["kind"]]).transform("first")
    rows = rows[spot.isna() | (rows["site_id"] == first_owner)]
    register = pd.DataFrame(rows[["site_id", "kind", *(name for name in DETAILS if name in rows)]])
    if "condition" in register:
        register["condition"] = register["condition"].fillna("")
    if has_details(register):
        known = register.reindex(columns=DETAILS).replace({"condition": {"": None}}).count()
        message = tr(
            "Amenities: {count:,}. With a date: {dated:,}. With a condition: {graded:,}. With a price: {priced:,}.",
            count=len(register),
            dated=known["installed"],
            graded=known["condition"],
            priced=known["replacement_cost"],
        )
        notes.add(FindingKind.READ, message)
    return register.sort_values(list(register), ignore_index=True)


def has_details(register: pd.DataFrame) -> bool:
    """Whether the city's files have any column on the age or the price of amenities."""
    return any(name in register for name in DETAILS)
