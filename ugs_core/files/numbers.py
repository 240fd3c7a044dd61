"""Numbers as people write them: 1234.5, 1,234.5, 1 234,5 or 1.234,5."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Findings

# Blanks, and what census offices print for a suppressed value.
MISSING = {
    "",
    "x",
    "f",
    "c",
    "s",
    "(x)",
    "[x]",
    "[c]",
    "**",
    ".",
    "..",
    "...",
    "…",
    "-",
    "--",
    "–",
    "—",
    ":",
    "*",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "n/d",
    "nd",
    "s/o",
}
# Runs of one digit, such as -9999, or the US Census Bureau's -666666666.
NO_DATA_CODES = (-999, -999.9, -9999.9, *(-int(digit * length) for digit in "123456789" for length in range(4, 13)))
EXPONENT = r"(?:[eE][-+]?\d+)?"
WRITTEN_WITH = {
    ".": rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{2,3}})*,\d{{3}})(?:\.\d*)?|\.\d+){EXPONENT}",
    ",": rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){EXPONENT}",
}


@dataclass(frozen=True)
class ColumnRule:
    name: str
    kind: Literal["text", "coordinate", "count", "percent", "score", "positive", "amount"]
    meaning: str
    aliases: str = ""  # taken without asking
    hints: str = ""  # only suggested, because the meaning or unit could differ


def _tidy(cells: pd.Series) -> pd.Series:
    text = cells.astype("str").fillna("").str.strip()
    odd = ~text.str.fullmatch(r"[-0-9.,]*")
    if odd.any():
        rest = text[odd].str.replace("−", "-").str.replace("^['$€£]|[$€£%°]$", "", regex=True).str.strip()
        grouped = rest.str.fullmatch("[-+]?\\d{1,3}(?:[ \u00a0\u202f\u2009'’]\\d{3})+(?:[.,]\\d*)?")
        rest = rest.mask(grouped, rest.str.replace("[ \u00a0\u202f\u2009'’]", "", regex=True))
        text = text.mask(odd, rest)
    return text


def _plain(cells: pd.Series) -> pd.Series | None:
    """The cells, if they are all text like -12.5 and some could be read no other way. Most large files are so."""
    if (
        not pd.api.types.is_string_dtype(cells)
        or not len(cells)
        or not cells.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?").all()
    ):
        return None
    sample = cells[:200]
    sure = sample.str.contains(r"\.(?:[0-9]{1,2}|[0-9]{4,})$").any() or not cells.str.contains(".", regex=False).any()
    return cells.astype("str") if sure else None


def _native(cells: pd.Series) -> pd.Series:
    """Which cells the file itself stores as numbers."""
    if cells.dtype == object:
        return cells.map(lambda cell: isinstance(cell, int | float) and not isinstance(cell, bool)).astype(bool)
    return pd.Series(pd.api.types.is_any_real_numeric_dtype(cells), index=cells.index)


def decimal_marks(columns: Iterable[pd.Series]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks = set()
    for cells in columns:
        if (plain := _plain(cells)) is not None:
            marks |= {"."} if plain.str.contains(".", regex=False).any() else set()
            continue
        text = _tidy(cells[~_native(cells)])
        point, comma = (text.str.fullmatch(WRITTEN_WITH[mark]) for mark in ".,")
        marks |= {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}
    return marks


def file_marks(stated: str | None, seen: set[str], attrs: Mapping[Any, Any]) -> set[str]:
    """The decimal mark to go by: the user's, else the file's own evidence, else its format's."""
    usual = attrs.get("decimal", ".")
    return {stated} if stated else seen or ({usual} if usual else set())


def parse_numbers(
    cells: pd.Series, column: ColumnRule, labels: pd.Series, marks: set[str], notes: Findings
) -> pd.Series:
    """Floats, with NaN where a value is missing. `marks` are the file's decimal marks."""
    plain = _plain(cells)
    native = _native(cells) | (plain is not None)
    values = (cells[native] if plain is None else plain.astype("float64[pyarrow]")).astype(float).reindex(cells.index)
    text = _tidy(cells[~native])
    point, comma = (text.str.fullmatch(WRITTEN_WITH[mark]) for mark in ".,")
    unclear = point & comma & text.str.contains("[.,]")
    own = {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()} or marks

    def refuse(bad: pd.Series, problem: str) -> None:
        if len(rows := bad.index[bad.to_numpy(bool)]):
            shown = listing([f"{labels[row]} ('{cells[row]}')" for row in rows[:8]])
            more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
            notes.add("refused", f"{column.name} in {shown}{more} {problem}")

    if column.name in ("lon", "lat"):  # never in the thousands
        with_comma = comma & text.str.contains(",")
    else:
        with_comma = comma & (~point | (own == {","}))
        if len(own) != 1:
            refuse(unclear, 'could be thousands or decimals. Set decimal = "." or "," in city.toml.')
        elif (grouped := unclear & text.str.contains("," if own == {"."} else ".", regex=False)).any():
            example = text[grouped].iloc[0]
            whole = example.replace(",", "").replace(".", "")
            notes.add("assumed", f"{column.name}: '{example}' is read as {whole}, going by the file's decimal mark.")
    digits = text.str.replace(",", "").mask(with_comma, text.str.replace(".", "").str.replace(",", "."))
    readable = point | comma
    values.loc[text.index[readable]] = digits[readable].astype(float).to_numpy()
    refuse(~readable & ~text.str.lower().isin(MISSING), "is not a finite number. Correct it or leave it blank.")

    refuse(np.isinf(values) | (values.abs() > 1e15), "is not a finite number. Correct it or leave it blank.")
    if column.kind in ("count", "amount", "percent"):
        refuse(values < 0, "is negative. Correct it, or leave it blank if it stands for no data.")
    if column.kind == "percent":
        refuse(values > 100, "is above 100. Give a percentage.")
    if column.kind == "positive":
        refuse(values <= 0, "is zero or negative. Give a value above zero.")
    if column.kind == "score":
        refuse(codes := values.isin(NO_DATA_CODES), "looks like a code for no data. Leave it blank.")
        return values.mask(codes)
    return values
