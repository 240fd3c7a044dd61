"""Read numbers as people write them: 1234.5, 1,234.5, 1 234,5 or 1.234,5."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ugs_core.files.text import any_has, as_arrow, fold
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, tr

# Blanks, and what census offices print for a suppressed value.
_MARKS = "x f c s n (x) [x] [c] * ** *** ***** . .. ... … - -- – — : na n/a n.a. #n/a nan null none n/d nd s/o"
MISSING = {"", *_MARKS.split()}
M2_IN = {Phrase("square feet"): 0.09290304, "acres": 4046.856, "hectares": 10_000, "km²": 1_000_000}
_AREAS = {
    "m2": 1,
    "sqm": 1,
    "qm": 1,
    "ha": 1e4,
    "hectare": 1e4,
    "ac": M2_IN["acres"],
    "acre": M2_IN["acres"],
    "km2": 1e6,
    "sqkm": 1e6,
}
_AREAS |= dict.fromkeys(("sqft", "ft2", "sf", "pi2"), M2_IN["square feet"])
_LENGTHS = {"m": 1, "metre": 1, "meter": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
_PEOPLE = dict.fromkeys(("hab", "habitant", "people", "person", "resident", "ew", "einwohner"), 1)
# By our column, what each unit that may follow a number is worth in ours.
UNITS: dict[str, Mapping[str, float]] = {
    "area_m2": _AREAS,
    "area_km2": {unit: m2 / 1e6 for unit, m2 in _AREAS.items()},
    **dict.fromkeys(("metres", "length_m"), _LENGTHS),
    **dict.fromkeys(("population", "residents"), _PEOPLE),
    "life": dict.fromkeys(("year", "yr", "y", "an", "annee"), 1),
    "pollution": {"μgm3": 1, "ugm3": 1},
}
WITH_UNIT = r"(.*[0-9])\s*([A-Za-zµμ][A-Za-z ./²³]*[23]?\.?)"
# Runs of one digit, such as -9999, or the US Census Bureau's -666666666.
NO_DATA_CODES = (-999, -999.9, -9999.9, *(-int(digit * length) for digit in "123456789" for length in range(4, 13)))
EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
WRITTEN_WITH = {
    ".": rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{2,3}})*,[0-9]{{3}})(?:\.[0-9]*)?|\.[0-9]+){EXPONENT}",
    ",": rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?|,[0-9]+){EXPONENT}",
}


@dataclass(frozen=True)
class ColumnRule:
    name: str
    kind: Literal["text", "coordinate", "count", "percent", "score", "positive", "amount", "area"]
    meaning: str
    aliases: str = ""  # taken without asking
    hints: str = ""  # only suggested, because the meaning or unit could differ
    only_if_mapped: bool = False  # its own name is only a hint too
    fault: FindingKind = FindingKind.REFUSED  # what a bad cell is; unless it refuses the file, it is read as blank


WHICH_MARK = (
    Fix(Phrase("1.234 is a little over one"), {"decimal": "."}),
    Fix(Phrase("1.234 is over a thousand"), {"decimal": ","}),
)


def _without_units(cells: pd.Series, column: ColumnRule, notes: Findings) -> tuple[pd.Series, Any]:
    """Return the cells without a unit or the sign of a bound, as in 250,000+, and each unit's factor."""
    text = cells[~_native(cells)].astype("str").fillna("").str.strip()
    factor = pd.Series(1.0, cells.index)
    if column.kind == "score" and (bound := text.str.fullmatch(r"[0-9,.]+[-+]|[<>]\s*[0-9,.]+")).any():
        cells = cells.astype(object).mask(bound.reindex(cells.index, fill_value=False), text.str.strip("<>+- "))
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "{column}: bounds such as '{text}' are taken at their value.",
                column=column.name,
                text=text[bound].iloc[0],
            ),
        )
    if column.kind == "count" and (few := text.str.fullmatch(r"<\s*[0-9]{1,2}")).any():
        cells = cells.astype(object).mask(few.reindex(cells.index, fill_value=False), "")
    if (units := UNITS.get(column.name)) and len(parts := text.str.extract(f"^{WITH_UNIT}$").dropna()):
        worth = parts[1].map(lambda unit: units.get(fold(unit), units.get(fold(unit).removesuffix("s")))).dropna()
        cells = cells.astype(object)
        factor[worth.index] = worth.astype(float)
        cells[worth.index] = parts[0][worth.index]
        if len(worth):
            notes.add(
                FindingKind.READ,
                tr(
                    "{column}: units after numbers, as in '{text}', are converted.",
                    column=column.name,
                    text=text[worth.index[0]],
                ),
            )
    return cells, factor


def may_be_thousands(cells: pd.Series) -> bool:
    """Return whether the points may group thousands, as in 10.500, 725 and 18.000.

    A program that meant decimals would have written 10.5, or else 725.000.
    """
    if cells.dtype == "str" and not _has_a_point(as_arrow(cells)):
        return False
    first = cells[:200]
    if first.astype("str").str.contains(r"[0-9]\.[0-9]{1,2}$").any() and not _native(first).any():
        return False  # the usual case, told from the first rows
    text = _tidy(cells[~_native(cells)])
    dotted = text[text.str.contains(".", regex=False)]
    whole = text.str.fullmatch("[1-9][0-9]*")
    grouped = dotted.str.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}").all()
    return bool(grouped and dotted.str.endswith("0").any() and whole.any() and (text[whole].str.len() <= 3).all())


def _tidy(cells: pd.Series) -> pd.Series:
    text = cells.astype("str").fillna("").str.strip()
    odd = ~text.str.fullmatch(r"[-0-9.,]*")
    if odd.any():
        rest = text[odd].str.replace("−", "-").str.replace("^['$€£]|[$€£%°]$", "", regex=True).str.strip()
        grouped = rest.str.fullmatch("[-+]?[0-9]{1,3}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]*)?")
        rest = rest.mask(grouped, rest.str.replace("[ \u00a0\u202f\u2009'’]", "", regex=True))
        text = text.mask(odd, rest)
    return text


def _plain(cells: pd.Series) -> pa.ChunkedArray | None:
    """Return the cells if all are text like -12.5 and some can be read in no other way, or else None.

    Most large files are like that.
    """
    if not pd.api.types.is_string_dtype(cells) or not len(cells):
        return None
    text = as_arrow(cells)
    if text.null_count or not pc.all(pc.match_substring_regex(text, r"^-?[0-9]{1,18}(\.[0-9]+)?$")).as_py():
        return None
    sure = not _has_a_point(text) or any_has(text[:200], r"\.(?:[0-9]{1,2}|[0-9]{4,})$")
    return text if sure else None


def _has_a_point(text: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.match_substring(text, ".")).as_py())


def _native(cells: pd.Series) -> pd.Series:
    """Return which cells the file itself stores as numbers."""
    if cells.dtype == object:
        return cells.map(lambda cell: isinstance(cell, int | float) and not isinstance(cell, bool)).astype(bool)
    return pd.Series(pd.api.types.is_any_real_numeric_dtype(cells), index=cells.index)


def decimal_marks(columns: Iterable[pd.Series]) -> set[str]:
    """Return each decimal mark that is the only one with which some cell can be read."""
    marks = set()
    for cells in columns:
        if (plain := _plain(cells)) is not None:
            marks |= {"."} if _has_a_point(plain) else set()
            continue
        text = _tidy(cells[~_native(cells)])
        point, comma = (text.str.fullmatch(WRITTEN_WITH[mark]) for mark in ".,")
        marks |= {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}
    return marks


def file_marks(stated: str | None, seen: set[str], attrs: Mapping[Any, Any]) -> set[str]:
    """Return the decimal marks to go by: the user's, or else those seen in the file, or else its format's."""
    usual = attrs.get("decimal", ".")
    return {stated} if stated else seen or ({usual} if usual else set())


def parse_numbers(cells: pd.Series, column: ColumnRule, labels: Any, marks: set[str], notes: Findings) -> pd.Series:
    """Return the cells as floats, with NaN where a value is missing.

    `labels` names each row in messages, and `marks` holds the file's decimal marks.
    """
    plain = _plain(cells)
    factor = 1.0
    if plain is None:
        cells, factor = _without_units(cells, column, notes)

    faulty = []

    def refuse(bad: pd.Series, problem: str, *fixes: Fix) -> None:
        if len(rows := bad.index[bad.to_numpy(bool)]):
            faulty.extend(rows)
            shown = listing(f"{labels[row]} ('{cells[row]}')" for row in rows)
            notes.add(
                column.fault,
                tr("{column} in {rows} {problem}", column=column.name, rows=shown, problem=problem),
                *fixes,
            )

    if plain is None:
        values = factor * _as_people_write(cells, column, marks, notes, refuse)
    else:
        values = pd.Series(plain.cast(pa.float64()).to_numpy(), cells.index, name=cells.name)
    refuse(values.abs() > 1e15, tr("is not a finite number. Correct it or leave it blank."))
    if column.kind in ("count", "amount", "percent", "area"):
        refuse(values < 0, tr("is negative. Correct it, or leave it blank if it stands for no data."))
    if column.kind == "percent":
        refuse(values > 100, tr("is above 100. Give a percentage."))
    if column.kind == "positive":
        refuse(values <= 0, tr("is zero or negative. Give a value above zero."))
    if column.kind == "score":
        refuse(codes := values.isin(NO_DATA_CODES), tr("looks like a code for no data. Leave it blank."))
        return values.mask(codes)
    return values if column.fault == FindingKind.REFUSED else values.mask(values.index.isin(faulty))


def _as_people_write(
    cells: pd.Series, column: ColumnRule, marks: set[str], notes: Findings, refuse: Callable[..., None]
) -> pd.Series:
    native = _native(cells)
    values = cells[native].astype(float).reindex(cells.index)
    text = _tidy(cells[~native])
    point, comma = (text.str.fullmatch(WRITTEN_WITH[mark]) for mark in ".,")
    unclear = point & comma & text.str.contains("[.,]")
    own = {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()} or marks
    if column.name in ("lon", "lat"):  # never in the thousands
        with_comma = comma & text.str.contains(",")
    else:
        with_comma = comma & (~point | (own == {","}))
        if len(own) != 1:
            refuse(
                unclear,
                tr(
                    "could be thousands or decimals. {advice}",
                    advice=about_files(tr('Set decimal = "." or "," in city.toml.')),
                ),
                *WHICH_MARK,
            )
        elif (grouped := unclear & text.str.contains("," if own == {"."} else ".", regex=False)).any():
            example = text[grouped].iloc[0]
            whole = example.replace(",", "").replace(".", "")
            notes.add(
                FindingKind.ASSUMED,
                tr(
                    "{column}: '{example}' is read as {number}, going by the file's decimal mark.",
                    column=column.name,
                    example=example,
                    number=whole,
                ),
            )
    digits = text.str.replace(",", "").mask(with_comma, text.str.replace(".", "").str.replace(",", "."))
    readable = point | comma
    values.loc[text.index[readable]] = digits[readable].astype(float).to_numpy()
    refuse(~readable & ~text.str.lower().isin(MISSING), tr("is not a finite number. Correct it or leave it blank."))
    return values
