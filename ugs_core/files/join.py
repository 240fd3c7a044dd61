"""Join an attribute table, wide or long, to a layer."""

from pathlib import Path

import pandas as pd

from ugs_core.files.age_bands import age_band
from ugs_core.files.gdal import SHAPE
from ugs_core.files.numbers import ColumnRule, decimal_marks, file_marks, parse_numbers
from ugs_core.files.options import JoinConfig
from ugs_core.files.profiles import canadian_columns, counts_of_use, without_repeats
from ugs_core.files.reading import find_column, find_file, read_file
from ugs_core.files.text import as_text, fold
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import Phrase, counted, tr

JOIN_KEY = "<key>"
# What may come before a key on one side only.
KEY_STARTS = {
    "^0+": Phrase("One side's keys have lost their leading zeros, so they are matched without them."),
    r"^(?:\d{5,7}us)?0*": Phrase(
        "One side's keys have a US census prefix such as 1500000US, so they are matched without it."
    ),
}
MOST_COLUMNS_SAMPLED = 100
TOTALS = ("total", "all", "allpersons", "persons", "both", "bothsexes", "t", "ensemble")


def join_table(
    layer: pd.DataFrame, folder: Path, join: JoinConfig, expected: set[str], notes: Findings
) -> pd.DataFrame:
    theirs = as_text(layer[find_column(layer, join.layer_on or join.on)])
    notes = notes.about(join.file)
    try:
        table, names = _read_table(folder, join, expected, join_keys(theirs), notes)
    except InputError as error:
        fixes = (Fix(fix.label, {"join": fix.settings}) for fix in getattr(error, "fixes", ()))
        raise FixableError(tr("The joined table {file}: {error}", file=join.file, error=error), *fixes) from None
    keys = join_keys(theirs)
    for start, difference in KEY_STARTS.items():
        ours, bare = (side.str.replace(start, "", regex=True) for side in (keys, table.index))
        distinct = bare.is_unique and ours.nunique() == keys.nunique()
        if distinct and ours.isin(bare).sum() > keys.isin(table.index).sum():
            notes.add(FindingKind.REPAIRED, str(difference))
            keys = ours
            table = table.set_axis(bare)
    matched = keys.isin(table.index)
    if not matched.any():
        raise InputError(
            tr(
                "No key of {file} ({table_keys}) matches the layer's ({layer_keys}). Check `on` and `layer_on`.",
                file=join.file,
                table_keys=listing(names, 3),
                layer_keys=listing(theirs.unique(), 3),
            )
        )
    if not matched.all():
        missed = theirs[~matched].unique()
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "No row for {list}, so their values are blank.{hint}",
                list=listing(missed),
                hint=nearest(missed[0], names[~table.index.isin(keys)][:5000]),
            ),
        )
    if (unused := ~table.index.isin(keys)).any():
        numbers = table[unused].select_dtypes("number")
        total = (
            " " + tr("Their values add up to {numbers:,.0f}.", numbers=numbers.sum().sum()) if join.values_from else ""
        )
        notes.add(
            FindingKind.LEFT_OUT,
            counted(
                unused.sum(),
                "{n} key matches no row of the layer: {list}.{total}",
                "{n} keys match no row of the layer: {list}.{total}",
                list=listing(names[unused]),
                total=total,
            ),
        )
    notes.add(
        FindingKind.READ,
        tr("Joined to {matched:,} of the layer's {count:,} rows.", matched=matched.sum(), count=len(layer)),
    )

    added = table.reindex(keys).set_axis(layer.index)
    taken = set(map(fold, layer.columns))
    brought = set(map(fold, added))
    if twice := [c for c in added if fold(c) in taken and fold(c) in expected]:
        notes.add(
            FindingKind.ASSUMED, tr("The layer has {list} too; the table's values are used.", list=listing(twice))
        )
    joined = pd.concat([layer.drop(columns=[c for c in layer if fold(c) in brought]), added], axis=1)
    joined[JOIN_KEY] = keys.where(matched)
    joined.attrs = {
        **layer.attrs,
        "codes": {**layer.attrs.get("codes", {}), **table.attrs["codes"]},
        "marks": {**layer.attrs.get("marks", {}), **dict.fromkeys(added, table.attrs["marks"])},
    }
    return joined


def join_keys(cells: pd.Series) -> pd.Series:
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
                tr(
                    "add_up would add {name} = {totals} to its own parts. Choose rows with `keep` or `drop`.",
                    name=name,
                    totals=totals[0],
                )
            )
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "Rows are added up across {name} ({list}). If they overlap, use `keep`.",
                name=name,
                list=listing(cells.unique(), 5),
            ),
        )


def _read_table(
    folder: Path, join: JoinConfig, expected: set[str], wanted: pd.Series, notes: Findings
) -> tuple[pd.DataFrame, pd.Index]:
    """One row per key, and the keys as written."""
    path = find_file(folder, "", join.file)
    bare = set(bare_keys(wanted))
    assert path is not None
    if bool(join.names_from) != bool(join.values_from):
        raise InputError(tr("A long table needs both `names_from` and `values_from`. Add the other."))

    def needed(piece: pd.DataFrame) -> pd.Series:
        ours = bare_keys(piece[find_column(piece, join.on)]).isin(bare)
        return ours & counts_of_use(piece, expected) if canadian_columns(list(piece)) and ours.any() else ours

    named = {fold(name) for name in (join.on, join.names_from, join.values_from) if name}
    table = read_file(path, join, expected | named, notes, needed).drop(columns=SHAPE, errors="ignore")
    key = find_column(table, join.on)
    codes = table.attrs.get("codes", {})
    if profile := canadian_columns(list(table)):
        table = table[counts_of_use(table, expected)].drop_duplicates([key, profile[0]])
        join = join.model_copy(
            update={"names_from": profile[0], "values_from": join.values_from or profile[2], "add_up": False}
        )
        notes.add(
            FindingKind.READ,
            tr("It is a Canadian census profile, so its counts by age are used and its percentages are not."),
        )
    elif (
        not join.names_from
        and (areas := bare_keys(table.columns.to_series()).isin(bare)).sum() > bare_keys(table[key]).isin(bare).sum()
    ):
        wide = without_repeats(table.loc[:, areas.to_numpy()].set_axis(as_text(table[key]).tolist()).T)
        wide.attrs = table.attrs
        key = JOIN_KEY
        table = wide.assign(**{key: wide.index}).set_axis(range(1, len(wide) + 1))
        notes.add(
            FindingKind.READ, tr("Its {count:,} areas are columns, so it is turned on its side.", count=len(table))
        )
    written = as_text(table.pop(key))
    table = table[written != ""]
    written = written[written != ""]
    wide = _one_row_each(table, written, join, expected, notes)
    wide.attrs["codes"] = codes
    return wide, pd.Index(written.groupby(join_keys(written)).first().reindex(wide.index))


def _one_row_each(
    table: pd.DataFrame, written: pd.Series, join: JoinConfig, expected: set[str], notes: Findings
) -> pd.DataFrame:
    telling = sorted(table, key=lambda name: not (fold(name) in expected or age_band(name)))[:MOST_COLUMNS_SAMPLED]
    keys = join_keys(written)
    marks = file_marks(join.decimal, decimal_marks(table[name] for name in telling), table.attrs)
    labels = tr("row") + " " + table.index.astype("str").to_series(index=table.index)

    def numbers(name: str) -> pd.Series:
        return parse_numbers(table[name], ColumnRule(name, "score", ""), labels, marks, notes)

    by = [keys, as_text(table[find_column(table, join.names_from)])] if join.names_from else [keys]
    if not join.add_up and (twice := pd.concat(by, axis=1).duplicated()).any():
        long = tr("A long table needs its columns of names and of values (`names_from`, `values_from`).") + " "
        raise FixableError(
            tr(
                "{list} come up more than once, first in {labels}.",
                list=listing(written[twice].unique(), 3),
                labels=labels[twice].iloc[0],
            )
            + " "
            + long * (not join.names_from)
            + tr("Narrow the table with `keep`, or set add_up = true if such rows should be summed."),
            Fix(tr("Add such rows up"), {"add_up": True}),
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
    return wide


def bare_keys(cells: pd.Series) -> pd.Series:
    """As loosely as keys are ever matched."""
    return join_keys(as_text(cells)).str.replace(list(KEY_STARTS)[-1], "", regex=True)
