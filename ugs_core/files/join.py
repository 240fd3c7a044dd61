"""Join an attribute table, wide or long, to a layer."""

from pathlib import Path

import pandas as pd

from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.findings import Findings
from ugs_core.files.age_bands import age_band
from ugs_core.files.numbers import ColumnRule, decimal_marks, file_marks, parse_numbers
from ugs_core.files.options import JoinConfig
from ugs_core.files.reading import find_column, find_file, read_file
from ugs_core.files.text import as_text, fold
from ugs_core.files.vectors import SHAPE

JOIN_KEY = "<key>"
# What may come before a key on one side only.
KEY_STARTS = {
    "^0+": "have lost their leading zeros, so they are matched without them",
    r"^(?:\d{5,7}us)?0*": "have a US census prefix such as 1500000US, so they are matched without it",
}
TOTALS = ("total", "all", "allpersons", "persons", "both", "bothsexes", "t", "ensemble")


def join_table(
    layer: pd.DataFrame, folder: Path, join: JoinConfig, expected: set[str], notes: Findings
) -> pd.DataFrame:
    theirs = as_text(layer[find_column(layer, join.layer_on or join.on)])
    notes = notes.about(join.file)
    try:
        table, names = _read_table(folder, join, expected, notes)
    except InputError as error:
        raise InputError(f"The joined table {join.file}: {error}") from None
    keys = _keys(theirs)
    for start, difference in KEY_STARTS.items():
        ours, bare = (side.str.replace(start, "", regex=True) for side in (keys, table.index))
        if not keys.isin(table.index).any() and bare.is_unique and ours.isin(bare).any():
            notes.add("repaired", f"One side's keys {difference}.")
            keys, table = ours, table.set_axis(bare)
    matched = keys.isin(table.index)
    if not matched.any():
        raise InputError(
            f"No key of {join.file} ({listing(names, 3)}) matches the layer's "
            f"({listing(theirs.unique(), 3)}). Check `on` and `layer_on`."
        )
    if not matched.all():
        missed = theirs[~matched].unique()
        notes.add(
            "assumed",
            f"No row for {listing(missed)}, so their values are "
            f"blank.{nearest(missed[0], names[~table.index.isin(keys)][:5000])}",
        )
    if (unused := ~table.index.isin(keys)).any():
        numbers = table[unused].select_dtypes("number")
        total = f" Their values add up to {numbers.sum().sum():,.0f}." if join.values_from else ""
        notes.add("left out", f"{unused.sum():,} keys match no row of the layer: {listing(names[unused])}.{total}")
    notes.add("read", f"Joined to {matched.sum():,} of the layer's {len(layer):,} rows.")

    added = table.reindex(keys).set_axis(layer.index)
    taken = set(map(fold, layer.columns))
    if twice := [c for c in added if fold(c) in taken and fold(c) in expected]:
        notes.add("assumed", f"The layer has {listing(twice)} too; the table's values are used.")
    joined = pd.concat([layer.drop(columns=[c for c in layer if fold(c) in set(map(fold, added))]), added], axis=1)
    joined[JOIN_KEY] = keys.where(matched)
    joined.attrs = {
        **layer.attrs,
        "marks": {**layer.attrs.get("marks", {}), **dict.fromkeys(added, table.attrs["marks"])},
    }
    return joined


def _keys(cells: pd.Series) -> pd.Series:
    """Names match loosely; codes only lose case and spaces, as 1.10 and 11.0 are two tracts."""

    def key(cell: str) -> str:
        return "".join(cell.casefold().split()) if any(map(str.isdigit, cell)) else fold(cell)

    return cells.map({cell: key(cell) for cell in cells.unique()}).astype("str")


def _note_sums(table: pd.DataFrame, by: list[pd.Series], join: JoinConfig, expected: set[str], notes: Findings) -> None:
    """Say what is being added up, and refuse to add a total to its parts."""
    for name in table:
        cells = as_text(table[name])
        counts = fold(name) in (fold(join.values_from), *expected) or age_band(name)
        if counts or cells.groupby(by).nunique().max() < 2:
            continue
        if totals := [cell for cell in cells.unique() if fold(cell) in TOTALS]:
            raise InputError(
                f"add_up would add {name} = {totals[0]} to its own parts. Choose rows with `keep` or `drop`."
            )
        notes.add(
            "assumed", f"Rows are added up across {name} ({listing(cells.unique(), 5)}). If they overlap, use `keep`."
        )


def _read_table(folder: Path, join: JoinConfig, expected: set[str], notes: Findings) -> tuple[pd.DataFrame, pd.Index]:
    """One row per key, and the keys as written."""
    path = find_file(folder, "", join.file)
    assert path is not None
    if bool(join.names_from) != bool(join.values_from):
        raise InputError("A long table needs both `names_from` and `values_from`. Add the other.")
    named = {fold(name) for name in (join.on, join.names_from, join.values_from) if name}
    table = read_file(path, join, expected | named, notes).drop(columns=SHAPE, errors="ignore")
    written = as_text(table.pop(find_column(table, join.on)))
    table, written = table[written != ""], written[written != ""]
    keys = _keys(written)
    marks = file_marks(join.decimal, decimal_marks(table[name] for name in table), table.attrs)
    labels = "row " + table.index.astype("str").to_series(index=table.index)

    def numbers(name: str) -> pd.Series:
        return parse_numbers(table[name], ColumnRule(name, "score", ""), labels, marks, notes)

    by = [keys, as_text(table[find_column(table, join.names_from)])] if join.names_from else [keys]
    if not join.add_up and (twice := pd.concat(by, axis=1).duplicated()).any():
        raise InputError(
            f"{listing(written[twice].unique(), 3)} come up more than once, first in {labels[twice].iloc[0]}. "
            + (
                ""
                if join.names_from
                else "A long table needs its columns of names and of values (`names_from`, `values_from`). "
            )
            + "Narrow the table with `keep`, or set add_up = true if such rows should be summed."
        )
    if join.add_up:
        _note_sums(table, by, join, expected, notes)
    if join.values_from:
        wide = numbers(find_column(table, join.values_from)).groupby(by).sum(min_count=1).unstack()
    elif join.add_up:
        summed = [name for name in table if fold(name) in expected or age_band(name)]
        wide = pd.DataFrame({name: numbers(name) for name in summed}, table.index).groupby(keys).sum(min_count=1)
    else:
        wide = table.set_axis(keys)
    wide.attrs = {"marks": marks}
    return wide, pd.Index(written.groupby(keys).first().reindex(wide.index))
