"""Join an attribute table, wide, long or sideways, to a layer."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ugs_core.files.hidden import AS_WRITTEN, JOIN_KEY, SHAPE, column_names
from ugs_core.files.joins.key_choice import chosen_pair, keys_of, with_found_key
from ugs_core.files.joins.key_search import SAMPLED_ROWS, KeyPair
from ugs_core.files.joins.keys import bare_keys, words_of
from ugs_core.files.joins.profiles import canadian_columns, counts_of_use
from ugs_core.files.joins.repeats import count_columns, note_sums, refusal
from ugs_core.files.joins.sideways import turned
from ugs_core.files.options import JoinConfig, as_list
from ugs_core.files.reading import NoRowsError, find_column, find_file, read_file
from ugs_core.files.text import as_text, as_written, fold, row_labels
from ugs_core.files.values.numbers import ColumnRule, decimal_marks, file_marks, parse_numbers
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError, fixes_of
from ugs_core.utils.language import counted, tr

MOST_COLUMNS_SAMPLED = 100


class _ByColumn(dict[str, Any]):
    """This entry of a table's attrs never changes, so pandas need not copy its thousands of items at every step."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


def join_table(
    layer: pd.DataFrame, folder: Path, join: JoinConfig, expected: set[str], decimal: str | None, notes: Findings
) -> pd.DataFrame:
    """Return the layer with the table's columns. Its attrs say how each was joined, and which key each column has.

    `decimal` is the mark that the user states for the layer. It settles a table whose own is unclear.
    """
    notes = notes.about(join.file)
    try:
        if join.on is None:
            join = with_found_key(layer, first_rows(folder, join, expected), join, expected, notes)
        table, join = _read_table(layer, folder, join, expected, notes)
        pair = chosen_pair(layer, table, join, notes)
        wide = _one_row_each(table, pair, join, expected, decimal, notes)
    except InputError as error:
        fixes = [fix if "join" in fix.settings else Fix(fix.label, {"join": fix.settings}) for fix in fixes_of(error)]
        raise FixableError(tr("The joined table {file}: {error}", file=join.file, error=error), *fixes) from None
    _note_unmatched(pair, notes)

    keys = pair.match.layer.where(pair.match.found)
    added = wide.reindex(keys).set_axis(layer.index)
    taken = set(map(fold, layer.columns))
    brought = set(map(fold, added))
    if twice := [name for name in added if fold(name) in taken and fold(name) in expected]:
        notes.add(
            FindingKind.ASSUMED, tr("The layer has {list} too; the table's values are used.", list=listing(twice))
        )
    earlier = layer.attrs.get("joins", ())
    own_key = f"{JOIN_KEY} {len(earlier)}"
    replaced = [name for name in column_names(layer) if fold(name) in brought]
    kept = layer.drop(columns=[*replaced, JOIN_KEY], errors="ignore")
    hidden = {JOIN_KEY: keys, own_key: keys, own_key + AS_WRITTEN: as_written(pair.layer)}
    joined = pd.concat([kept, added, pd.DataFrame(hidden)], axis=1)
    joined.attrs = {
        **layer.attrs,
        "codes": _ByColumn(layer.attrs.get("codes", {}) | table.attrs.get("codes", {})),
        "marks": _ByColumn(layer.attrs.get("marks", {}) | dict.fromkeys(added, wide.attrs["marks"])),
        "key_of": _ByColumn(layer.attrs.get("key_of", {}) | dict.fromkeys(added, own_key)),
        "joins": (*earlier, pair.sentence),
        "profile": pair.is_sideways or layer.attrs.get("profile", False),
    }
    return joined


def first_rows(folder: Path, join: JoinConfig, expected: set[str]) -> pd.DataFrame:
    """Return the whole table, or only the start of a very large one."""
    path = find_file(folder, "", join.file)
    assert path is not None

    def is_early(rows: pd.DataFrame) -> pd.Series:
        return rows.index.to_series() < SAMPLED_ROWS

    return read_file(path, join, expected, Findings(""), is_early).drop(columns=SHAPE, errors="ignore")


def _read_table(
    layer: pd.DataFrame, folder: Path, join: JoinConfig, expected: set[str], notes: Findings
) -> tuple[pd.DataFrame, JoinConfig]:
    """Return the table's rows, and the join with any settings that a census profile implies."""
    path = find_file(folder, "", join.file)
    assert path is not None
    if bool(join.names_from) != bool(join.values_from):
        raise InputError(tr("A long table needs both `names_from` and `values_from`. Add the other."))
    on = as_list(join.on)
    named = expected | {fold(name) for name in (*on, join.names_from, join.values_from) if name}
    try:
        table = read_file(path, join, named, notes, lambda piece: _needed(piece, layer, join, expected))
    except NoRowsError:
        table = read_file(path, join, named, notes, lambda piece: _may_be_needed(piece, layer, join))
    table = table.drop(columns=SHAPE, errors="ignore")
    if profile := canadian_columns(list(table)):
        key = [find_column(table, name) for name in on]
        table = table[counts_of_use(table, expected)].drop_duplicates([*key, profile[0]])
        join = join.model_copy(
            update={"names_from": profile[0], "values_from": join.values_from or profile[2], "add_up": False}
        )
        notes.add(
            FindingKind.READ,
            tr("It is a Canadian census profile, so its counts by age are used and its percentages are not."),
        )
    return table, join


def _needed(piece: pd.DataFrame, layer: pd.DataFrame, join: JoinConfig, expected: set[str]) -> pd.Series:
    """Return which rows of a very large table have one of the layer's keys."""
    theirs = keys_of(piece, join.on)
    ours = keys_of(layer, join.layer_on or join.on)
    if theirs.shape[1] > ours.shape[1]:
        return pd.Series(True, piece.index)
    if theirs.shape[1] < ours.shape[1]:
        ours = as_written(ours).to_frame()
    needed = pd.Series(True, piece.index)
    for (_, their), (_, our) in zip(theirs.items(), ours.items(), strict=False):
        needed &= bare_keys(their).isin(bare_keys(our).unique())
    return needed & counts_of_use(piece, expected) if canadian_columns(list(piece)) and needed.any() else needed


def _may_be_needed(piece: pd.DataFrame, layer: pd.DataFrame, join: JoinConfig) -> pd.Series:
    """Return which rows have a key that shares a word with one of the layer's keys."""
    ours = as_written(keys_of(layer, join.layer_on or join.on))
    words = {word for key in ours.unique() for word in words_of(key)}
    theirs = as_written(keys_of(piece, join.on))
    return theirs.isin([key for key in theirs.unique() if not words.isdisjoint(words_of(key))])


def _note_unmatched(pair: KeyPair, notes: Findings) -> None:
    match = pair.match
    written = as_written(pair.table)
    unused = written[~match.used & (written != "")].unique()
    if not match.found.all():
        missed = as_written(pair.layer)[~match.found].unique()
        hint = nearest(missed[0], unused[:5000])
        notes.add(
            FindingKind.ASSUMED,
            tr("No row for {list}, so their values are blank.{hint}", list=listing(missed), hint=hint),
        )
    if len(unused):
        notes.add(
            FindingKind.LEFT_OUT,
            counted(
                len(unused),
                "{n} key matches no row of the layer: {list}.",
                "{n} keys match no row of the layer: {list}.",
                list=listing(unused),
            ),
        )
    notes.add(
        FindingKind.READ,
        tr("Joined to {matched:,} of the layer's {count:,} rows.", matched=match.found.sum(), count=len(pair.layer)),
    )


def _upright(table: pd.DataFrame, pair: KeyPair, notes: Findings) -> pd.DataFrame:
    """Return the table's columns other than its key, with one row for each row of the pair."""
    if pair.labels is None:
        return table.drop(columns=pair.on)
    message = tr("Its {count:,} areas are columns, so it is turned on its side.", count=pair.match.used.sum())
    notes.add(FindingKind.READ, message)
    return turned(table, pair.labels)


def _one_row_each(
    table: pd.DataFrame, pair: KeyPair, join: JoinConfig, expected: set[str], decimal: str | None, notes: Findings
) -> pd.DataFrame:
    """Return the table with one row for each key that the layer has too."""
    table = _upright(table, pair, notes)
    counts = count_columns(table, join, expected)
    telling = [*counts, *(name for name in table if name not in counts)][:MOST_COLUMNS_SAMPLED]
    marks = file_marks(join.decimal, decimal_marks(table[name] for name in telling), table.attrs)
    if decimal and len(marks) != 1:
        marks = {decimal}
    labels = row_labels(table.index)

    def numbers(cells: pd.Series, notes: Findings = notes) -> pd.Series:
        return parse_numbers(cells, ColumnRule(str(cells.name), "score", ""), labels, marks, notes)

    used = pair.match.used
    if join.values_from and not used.all():
        total = numbers(table[find_column(table, join.values_from)][~used], replace(notes, findings=[])).sum()
        notes.add(FindingKind.LEFT_OUT, tr("The values of the rows that match none add up to {sum:,.0f}.", sum=total))
    table = table[used]
    keys = pair.match.table[used]
    by = [keys, as_text(table[find_column(table, join.names_from)])] if join.names_from else [keys]
    if pd.concat(by, axis=1).duplicated().any():
        if not join.add_up:
            raise refusal(table, by, as_written(pair.table)[used], join, expected)
        note_sums(table, by, join, expected, notes)

    if join.values_from:
        wide = numbers(table[find_column(table, join.values_from)]).groupby(by).sum(min_count=1).unstack()
    elif join.add_up:
        wide = pd.DataFrame({name: numbers(table[name]) for name in counts}, table.index).groupby(keys).sum(min_count=1)
    else:
        wide = table.set_axis(keys)
    wide.attrs = {"marks": marks}
    return wide
