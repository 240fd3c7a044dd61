"""Choose the key of a join: the user's key, checked against any better one, or else a key that we find."""

import json

import pandas as pd

from ugs_core.files.hidden import column_names
from ugs_core.files.joins.key_search import KeyPair, best_pair, with_further_parts
from ugs_core.files.joins.keys import are_rounded, join_keys, match_column, match_keys
from ugs_core.files.joins.profiles import canadian_columns
from ugs_core.files.joins.repeats import long_form
from ugs_core.files.joins.sideways import find_row, headings, row_cells
from ugs_core.files.options import JoinConfig, as_list
from ugs_core.files.reading import find_column
from ugs_core.files.text import as_written, fold
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import about_files, tr


def keys_of(frame: pd.DataFrame, names: str | list[str] | None) -> pd.DataFrame:
    return frame[list(dict.fromkeys(find_column(frame, name) for name in as_list(names)))]


def with_found_key(
    layer: pd.DataFrame, table: pd.DataFrame, join: JoinConfig, expected: set[str], notes: Findings
) -> JoinConfig:
    """Return the join with the pair of keys that matches most rows, and with the two columns of a long table."""
    pair = best_pair(layer if join.layer_on is None else keys_of(layer, join.layer_on), table)
    if pair is None:
        # The first rows of a national table may all be of other cities.
        shared = [name for name in column_names(table) if fold(name) in map(fold, column_names(layer))]
        if len(shared) == 1:
            return join.model_copy(update={"on": shared[0]})
        raise InputError(
            tr(
                "None of its columns or rows matches a column of the layer. Both need the areas' codes or names; if "
                "they have them, set `on` and `layer_on`."
            )
        )
    notes.add(FindingKind.DOUBT if pair.may_be_chance else FindingKind.ASSUMED, pair.sentence)
    found: dict[str, str | list[str]] = pair.settings
    is_long = pair.match.repeats_in_table and not pair.is_sideways
    if is_long and not join.names_from and not canadian_columns(list(table)):
        used = pair.match.used
        found |= long_form(table.drop(columns=pair.on)[used], pair.match.table[used], expected)
    return join.model_copy(update=found)


def chosen_pair(layer: pd.DataFrame, table: pd.DataFrame, join: JoinConfig, notes: Findings) -> KeyPair:
    """Return the join's own pair of keys. If that fails or misses many rows, name a pair that would match more."""
    try:
        pair = _given_pair(layer, table, join)
        if not pair.match.count:
            raise InputError(_why_none_match(pair))
    except InputError as error:
        better = best_pair(layer, table)
        if better is None:
            raise
        raise FixableError(tr("{text} {advice}", text=error, advice=_proposal(better)), _use(better)) from None
    if not (pair.match.found.all() or pair.match.used.all()):
        better = best_pair(layer, table)
        if better and better.match.found.sum() > pair.match.found.sum() and better.match.count > pair.match.count:
            message = tr("Another key would match more. {advice}", advice=_proposal(better))
            notes.add(FindingKind.ASSUMED, message, _use(better))
    if pair.match.is_loose:
        notes.add(FindingKind.ASSUMED, f"{pair.match.how} {pair.sentence}")
    elif pair.match.how:
        notes.add(FindingKind.REPAIRED, str(pair.match.how))
    return pair if pair.is_sideways else _completed(pair, layer, table, join, notes)


def _given_pair(layer: pd.DataFrame, table: pd.DataFrame, join: JoinConfig) -> KeyPair:
    """Return the pair of keys that the join's `on` and `layer_on` name.

    `on` names columns. In a sideways table it names a row, or the column of labels if the headings are the keys.
    """
    ours = keys_of(layer, join.layer_on or join.on)
    on = as_list(join.on)
    may_be_sideways = len(on) == 1 and not join.names_from

    def sideways(name: str, labels: str, cells: pd.Series) -> KeyPair:
        match = match_column(as_written(ours), cells)
        return KeyPair([name], list(ours), cells.to_frame(), ours, match, labels)

    try:
        theirs = keys_of(table, on)
    except InputError:
        if not may_be_sideways or (row := find_row(table, on[0])) is None:
            raise
        labels, position = row
        return sideways(on[0], labels, row_cells(table, labels, position))
    upright = KeyPair(list(theirs), list(ours), theirs, ours, match_keys(ours, theirs))
    if not may_be_sideways or upright.match.is_mostly_found:
        return upright
    labels = upright.on[0]
    by_headings = sideways(labels, labels, headings(table, labels))
    return by_headings if by_headings.match.count > upright.match.count else upright


def _completed(pair: KeyPair, layer: pd.DataFrame, table: pd.DataFrame, join: JoinConfig, notes: Findings) -> KeyPair:
    """Return the pair with any further column that the key needs, as tracts need their county."""
    rows = table
    if join.names_from:
        names = find_column(table, join.names_from)
        repeats = pd.concat([pair.match.table, table[names]], axis=1)[pair.match.used].duplicated().any()
        if not repeats and pair.match.found.sum() == pair.match.count:
            return pair
        rows = table.drop(columns=[names, find_column(table, join.values_from or names)])
    longer = with_further_parts(pair, layer, rows)
    if longer is not pair:
        message = tr(
            "{key_columns} alone does not tell the areas apart, so {list} is part of the key too.",
            key_columns=" + ".join(pair.on),
            list=listing(longer.on[len(pair.on) :]),
        )
        notes.add(FindingKind.REPAIRED, message)
    return longer


def _why_none_match(pair: KeyPair) -> str:
    theirs = as_written(pair.table)
    ours = as_written(pair.layer)
    values = {"table_keys": listing(theirs[theirs != ""].unique(), 3), "layer_keys": listing(ours.unique(), 3)}
    if are_rounded(join_keys(theirs)) or are_rounded(join_keys(ours)):
        return tr(
            "No key of the table ({table_keys}) matches the layer's ({layer_keys}): a spreadsheet has cut the long "
            "codes to their first digits. Take the file as it was published, or open that column as text.",
            **values,
        )
    return tr(
        "No key of the table ({table_keys}) matches the layer's ({layer_keys}). Check `on` and `layer_on`.", **values
    )


def _proposal(pair: KeyPair) -> str:
    written = {name: json.dumps(value, ensure_ascii=False) for name, value in pair.settings.items()}
    advice = about_files(tr("To use that, set on = {on} and layer_on = {layer_on} in city.toml.", **written))
    return tr("{text} {advice}", text=pair.sentence, advice=advice)


def _use(pair: KeyPair) -> Fix:
    return Fix(tr("Join them that way"), {"join": pair.settings})
