"""Search for the columns or the row by which a table and a layer match best."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ugs_core.files.hidden import column_names
from ugs_core.files.joins.keys import KeyMatch, bare_keys, match_column, match_keys, match_whole, together, words_of
from ugs_core.files.joins.sideways import KEY_ROW_WITHIN, area_columns, headings, label_column, row_cells
from ugs_core.files.text import as_text, as_written, fold
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr

MOST_COLUMNS = 60
MOST_PAIRS = 8  # that are matched in full
MOST_BY_PARTS = 3
MOST_PARTS = 4
SAMPLED_ROWS = 20_000
LONGEST_KEY = 150
SMALL_NUMBER = r"\d{1,4}"
NEARLY_ALL = 0.9
AGREEING = 0.8
ROW_NUMBERS = re.compile(r"(object|ogcf|cartodb|f|o|g|row)id\d*|esripk|index|unnamed\d*")

Cells = dict[str, pd.Series]  # by the name that `on` or `layer_on` would have


@dataclass(frozen=True, eq=False)
class KeyPair:
    """A pair holds a key of the table and a key of the layer, with the cells of each."""

    on: list[str]
    layer_on: list[str]
    table: pd.DataFrame
    layer: pd.DataFrame
    match: KeyMatch
    labels: str | None = None  # of a sideways table, the column that names its rows
    may_be_chance: bool = False

    @property
    def is_sideways(self) -> bool:
        return self.labels is not None

    @property
    def is_by_headings(self) -> bool:
        """Return whether the keys of a sideways table are its headings. `on` is then its column of labels."""
        return self.on == [self.labels]

    @property
    def settings(self) -> dict[str, str | list[str]]:
        keys = {"on": self.on, "layer_on": self.layer_on}
        return {name: columns[0] if len(columns) == 1 else columns for name, columns in keys.items()}

    @property
    def examples(self) -> str:
        """Return a few of the table's keys, each with the layer's key that it matches."""
        match = self.match
        shown = match.layer[match.found].drop_duplicates()[:3]
        ours = as_written(self.layer.loc[shown.index])
        rows = [(match.table == key).to_numpy().argmax() for key in shown]
        theirs = as_written(self.table.iloc[rows])
        return listing(f"'{their}' = '{our}'" for their, our in zip(theirs, ours, strict=True))

    @property
    def sentence(self) -> str:
        found = tr(
            "The table's {on} matches the layer's {layer_on} in {found:,} of {count:,} rows, as in {examples}.",
            on=tr("row of headings") if self.is_by_headings else " + ".join(self.on),
            layer_on=" + ".join(self.layer_on),
            found=self.match.found.sum(),
            count=len(self.layer),
            examples=self.examples,
        )
        if not self.may_be_chance:
            return found
        return tr("{text} Such small numbers could match by chance: check that they are the same areas.", text=found)


def best_pair(layer: pd.DataFrame, table: pd.DataFrame) -> KeyPair | None:
    """Return the pair that tells the most areas apart, or None if no pair matches half of either side."""
    ours = _possible_keys(layer)
    upright = _possible_keys(table)
    parts = list(_single_pairs(ours, upright))
    pairs = [*parts, *_split_pairs(ours, upright)]
    labels = label_column(table)
    pairs += [replace(pair, labels=labels) for pair in _single_pairs(ours, _sideways_keys(table, labels))]
    least = min(2, len(layer))
    pairs = [pair for pair in pairs if pair.match.is_mostly_found and pair.match.count >= least]
    pairs = [_lengthened(pair, parts, len(table)) if pair in parts else pair for pair in pairs]

    telling = max((pair for pair in pairs if not _is_of_small_numbers(pair)), key=_merit, default=None)
    numbered = (_weighed(pair, telling) for pair in pairs if _is_of_small_numbers(pair))
    return max(filter(None, [telling, *numbered]), key=_merit, default=None)


def _merit(pair: KeyPair) -> tuple[int, bool, bool, int, bool]:
    return pair.match.count, not pair.may_be_chance, not pair.match.is_loose, -len(pair.on), _has_one_name(pair)


def _has_one_name(pair: KeyPair) -> bool:
    return list(map(fold, pair.on)) == list(map(fold, pair.layer_on))


def _is_of_small_numbers(pair: KeyPair) -> bool:
    return bool(pair.match.layer[pair.match.found].str.fullmatch(SMALL_NUMBER).all())


def _weighed(pair: KeyPair, telling: KeyPair | None) -> KeyPair | None:
    """Return a pair of small numbers if it can be believed, or else None.

    Any two lists numbered from 1 match, so the pair must agree with names or longer codes if there are any.
    """
    if telling is not None:
        both = pair.match.found & telling.match.found
        if telling.is_sideways != pair.is_sideways or not both.any():
            return None
        telling_of = telling.match.table.groupby(pair.match.table.to_numpy()).first()
        agree = pair.match.layer[both].map(telling_of) == telling.match.layer[both]
        return pair if agree.mean() >= AGREEING else None
    counts_rows = any(_counts_rows(cells.iloc[:, 0]) for cells in (pair.layer, pair.table))
    if _has_one_name(pair):
        return replace(pair, may_be_chance=counts_rows and fold(pair.on[0]) == "id")
    if counts_rows or pair.match.count < NEARLY_ALL * min(pair.match.layer.nunique(), pair.match.table.nunique()):
        return None
    return replace(pair, may_be_chance=True)


def _counts_rows(cells: pd.Series) -> bool:
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    return bool(numbers[0] <= 1 and (np.diff(numbers) == 1).all())


def _possible_keys(frame: pd.DataFrame) -> Cells:
    keys = {}
    for name in column_names(frame)[:MOST_COLUMNS]:
        sample = as_text(frame[name][:200])
        if not ROW_NUMBERS.fullmatch(fold(name)) and len(sample) and sample.str.len().max() <= LONGEST_KEY:
            keys[name] = as_text(frame[name])
    return keys


def _sideways_keys(table: pd.DataFrame, labels: str | None) -> Cells:
    if labels is None or len(area_columns(table, labels)) < 2:
        return {}
    keys = {labels: headings(table, labels)}
    taken = set(map(fold, table.columns))
    for position, label in enumerate(as_text(table[labels][:KEY_ROW_WITHIN])):
        cells = row_cells(table, labels, position)
        if label and fold(label) not in taken and cells[cells != ""].is_unique:
            keys[label] = cells
        taken.add(fold(label))
    return keys


def _tokens(cells: pd.Series) -> set[str]:
    """Return the whole keys, and the words and numbers within them."""
    cells = cells[:SAMPLED_ROWS].drop_duplicates()
    parted = cells[~cells.str.fullmatch(r"[-\d.,]*")]
    words = {word.lstrip("0") for cell in parted for word in (*words_of(cell), *re.findall(r"\d{3,}", cell))}
    return (set(bare_keys(cells)) | words) - {""}


def _single_pairs(ours: Cells, theirs: Cells) -> Iterator[KeyPair]:
    """Yield the pairs of single columns that have the most in common.

    Small numbers are ranked apart, since all columns of them have much in common.
    """
    our_tokens = {name: _tokens(cells) for name, cells in ours.items()}
    their_tokens = {name: _tokens(cells) for name, cells in theirs.items()}
    small = set(map(str, range(10_000)))
    common = {(on, own): their_tokens[on] & our_tokens[own] for on, own in itertools.product(theirs, ours)}
    by_words = {names: len(tokens - small) for names, tokens in common.items()}
    by_numbers = {names: len(tokens & small) for names, tokens in common.items()}
    chosen = [names for names in common if common[names] and fold(names[0]) == fold(names[1])][:MOST_PAIRS]
    for counts in (by_words, by_numbers):
        chosen += sorted(filter(counts.get, counts), key=counts.__getitem__, reverse=True)[:MOST_PAIRS]
    # Matching by parts is slow, and of use only where they have more in common than whole keys do.
    by_parts = sorted(common, key=lambda names: (by_words[names], by_numbers[names]), reverse=True)[:MOST_BY_PARTS]
    for on, own in dict.fromkeys(chosen):
        match = match_whole(ours[own], theirs[on])
        if (on, own) in by_parts and not match.is_mostly_found:
            match = match_column(ours[own], theirs[on])
        yield KeyPair([on], [own], theirs[on].to_frame(), ours[own].to_frame(), match)


def _split_pairs(ours: Cells, theirs: Cells) -> Iterator[KeyPair]:
    """Yield the pairs with a long code on one side, and its parts in neighbouring columns on the other."""
    for own, parts in _codes_and_parts(ours, theirs):
        yield _pair_of(parts, [own], theirs, ours)
    for on, parts in _codes_and_parts(theirs, ours):
        yield _pair_of([on], parts, theirs, ours)


def _pair_of(on: list[str], layer_on: list[str], theirs: Cells, ours: Cells) -> KeyPair:
    table = pd.DataFrame({name: theirs[name] for name in on})
    layer = pd.DataFrame({name: ours[name] for name in layer_on})
    return KeyPair(on, layer_on, table, layer, match_keys(layer, table))


def _codes_and_parts(whole: Cells, split: Cells) -> Iterator[tuple[str, list[str]]]:
    """Yield each column of codes with each run of number columns that spells one of its codes in a sampled row."""
    samples = {
        name: cells.iloc[:: max(1, len(cells) // 20)].tolist()
        for name, cells in split.items()
        if cells[:200].str.fullmatch(r"\d{1,9}").all()
    }
    numbers = list(samples)
    runs = [
        numbers[start : start + size] for size in range(2, MOST_PARTS + 1) for start in range(len(numbers) - size + 1)
    ]
    for name, cells in whole.items():
        if not runs or not bare_keys(cells[:200]).str.fullmatch(r"\d{5,}").all():
            continue
        spelt = set(bare_keys(cells[:SAMPLED_ROWS]).str.replace("0", ""))  # any part may have lost its zeros
        for run in runs:
            rows = zip(*(samples[part] for part in run), strict=True)
            if any("".join(row).replace("0", "") in spelt for row in rows):
                yield name, run


def with_further_parts(pair: KeyPair, layer: pd.DataFrame, table: pd.DataFrame) -> KeyPair:
    """Return the pair with any column of both sides that tells rows with one key apart, such as a county."""
    if _rows_per_key(pair.match) <= 2 or len(pair.on) != len(pair.layer_on):
        return pair
    return _lengthened(pair, list(_single_pairs(_possible_keys(layer), _possible_keys(table))), len(table))


def _lengthened(pair: KeyPair, parts: list[KeyPair], rows: int) -> KeyPair:
    """Add parts to the pair for as long as they tell more rows apart. `rows` is the number of the table's rows."""
    while len(pair.on) < MOST_PARTS and _rows_per_key(pair.match) > 2:
        longer = min(_longer_pairs(pair, parts, rows), key=lambda other: _rows_per_key(other.match), default=None)
        if longer is None or _rows_per_key(longer.match) >= _rows_per_key(pair.match):
            break
        pair = longer
    return pair


def _rows_per_key(match: KeyMatch) -> float:
    """Return the mean number of rows per key on both sides together, which is 2 if no key is repeated."""
    return float(match.found.sum() + match.used.sum()) / (match.count or 1)


def _longer_pairs(pair: KeyPair, parts: list[KeyPair], rows: int) -> Iterator[KeyPair]:
    for part in parts:
        if part.on[0] in pair.on or part.layer_on[0] in pair.layer_on:
            continue
        is_region = _has_one_name(part) and part.match.table.nunique() < rows / 2
        # Shapes do share a district's row, and a district may well be named after one of them.
        if not (is_region or pair.match.repeats_in_table):
            continue
        if _is_of_small_numbers(part) and not _has_one_name(part):
            continue
        match = together(pair.match, part.match)
        if pair.match.layer[match.found].nunique() >= NEARLY_ALL * pair.match.count:
            yield KeyPair(
                pair.on + part.on,
                pair.layer_on + part.layer_on,
                pd.concat([pair.table, part.table], axis=1),
                pd.concat([pair.layer, part.layer], axis=1),
                match,
            )
