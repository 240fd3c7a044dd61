"""Decide whether two sets of join keys name the same things, however each side writes them."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ugs_core.files.text import as_text, fold
from ugs_core.utils.language import Phrase

BETWEEN_PARTS = "\x1f"
WORD = re.compile(r"\d+(?:\.\d+)+|[^\W_]+")
IN_BRACKETS = r"[(\[（]([^()\[\]（）]*)[)\]）]"
SCIENTIFIC = r"([1-9])(?:[.,](\d+))?e\+(\d{1,2})"
SPREADSHEET_DECIMALS = 5  # all that a spreadsheet keeps of a long number when it saves a CSV
MOST_WORDS = 14
MOST_PADDINGS = 500
CLOSE_RIVAL = 0.8

Form = Callable[[pd.Series], pd.Series]
Context = tuple[tuple[str, ...], tuple[str, ...]]  # the words before a name, and those after it


@dataclass(frozen=True, eq=False)
class KeyMatch:
    """A match holds each row's key on both sides, written so that equal keys are equal text.

    Attributes:
        how: A sentence on what was done to the keys, if anything.
        is_loose: Whether only a part of some side's keys is compared.
    """

    layer: pd.Series
    table: pd.Series
    how: str = ""
    is_loose: bool = False

    @cached_property
    def common(self) -> set[str]:
        return set(self.layer.tolist()).intersection(self.table.tolist()) - {""}

    @cached_property
    def found(self) -> pd.Series:
        """Return which of the layer's rows have a row in the table."""
        return self.layer.astype(object).isin(self.common)

    @cached_property
    def used(self) -> pd.Series:
        """Return which of the table's rows have a row in the layer."""
        return self.table.astype(object).isin(self.common)

    @property
    def count(self) -> int:
        """Return the number of different keys that are on both sides."""
        return len(self.common)

    @property
    def repeats_in_table(self) -> bool:
        """Return whether some key that matches has several rows in the table."""
        return bool(self.used.sum() > self.count)

    @property
    def is_mostly_found(self) -> bool:
        """Return whether half the keys of either side match. The other side may cover a whole country."""
        fewest = min(side[side != ""].nunique() for side in (self.layer, self.table))
        return self.count > 0 and 2 * self.count >= fewest


def join_keys(cells: pd.Series) -> pd.Series:
    """Return the keys to compare. Names are folded, but codes lose only case and spaces: 1.10 is not tract 11.0."""
    return cells.map({cell: _key(cell) for cell in cells.unique()}).astype("str")


def _key(text: str) -> str:
    return "".join(text.casefold().split()) if any(map(str.isdigit, text)) else fold(text)


def _without_zeros(keys: pd.Series) -> pd.Series:
    return keys.str.replace(r"^0+(.)", r"\1", regex=True)


def _without_census_prefix(keys: pd.Series) -> pd.Series:
    return _without_zeros(keys.str.replace(r"^\d{5,7}us", "", regex=True))


def _as_numbers(keys: pd.Series) -> pd.Series:
    whole = keys.str.replace(r"^(\d+)\.0+$", r"\1", regex=True).str.replace(r"^(\d+\.\d*[1-9])0+$", r"\1", regex=True)
    is_scientific = keys.str.fullmatch(SCIENTIFIC)
    if is_scientific.any() and not are_rounded(keys):
        parts = keys[is_scientific].str.extract(SCIENTIFIC).fillna("").itertuples(index=False)
        whole[is_scientific] = [first + rest.ljust(int(exponent), "0") for first, rest, exponent in parts]
    return _without_census_prefix(whole)


def are_rounded(keys: pd.Series) -> bool:
    """Return whether a spreadsheet has cut these `join_keys` to their first digits, as in 4.8453E+10."""
    parts = keys[keys.str.fullmatch(SCIENTIFIC)].str.extract(SCIENTIFIC).fillna("")
    if parts.empty:
        return False
    decimals = parts[1].str.len().max()
    return bool(decimals <= SPREADSHEET_DECIMALS and decimals < parts[2].astype(int).max())


# Ways to write the same whole key. Each includes those above it.
SPELLINGS: dict[Form, Phrase] = {
    _without_zeros: Phrase("One side's keys have lost their leading zeros, so they are matched without them."),
    _without_census_prefix: Phrase(
        "One side's keys have a US census prefix such as 1500000US, so they are matched without it."
    ),
    _as_numbers: Phrase("One side's keys are written like 1.2E+11 or 12.00, so they are matched as numbers."),
}
BY_A_PART = Phrase("One side's keys hold more than the other's, so they are matched by the part that both have.")
END_TO_END = Phrase("The columns of one side's key are put end to end.")


def bare_keys(cells: pd.Series) -> pd.Series:
    """Return the keys in the loosest spelling by which whole keys are ever matched."""
    return _as_numbers(join_keys(as_text(cells)))


def words_of(text: str) -> list[str]:
    return [_key(word) for word in WORD.findall(text)]


def match_keys(layer: pd.DataFrame, table: pd.DataFrame) -> KeyMatch:
    """Match two sides' key columns one by one or, if their numbers differ, with each side's parts put end to end."""
    ours = [as_text(cells) for _, cells in layer.items()]
    theirs = [as_text(cells) for _, cells in table.items()]
    if len(ours) != len(theirs):
        return _end_to_end(ours, theirs)
    first, *others = itertools.starmap(match_column, zip(ours, theirs, strict=True))
    for other in others:
        first = together(first, other)
    return first


def together(first: KeyMatch, second: KeyMatch) -> KeyMatch:
    """Return the match of the key that has these two parts."""

    def joined(one: pd.Series, other: pd.Series) -> pd.Series:
        return (one + BETWEEN_PARTS + other).where((one != "") | (other != ""), "")

    return KeyMatch(
        joined(first.layer, second.layer),
        joined(first.table, second.table),
        first.how or second.how,
        first.is_loose or second.is_loose,
    )


def match_column(layer: pd.Series, table: pd.Series) -> KeyMatch:
    """Match two columns by their whole keys or, where few of those match, by a code or a name within them."""
    whole = match_whole(layer, table)
    if 2 * whole.count > whole.layer.nunique() or (whole.is_mostly_found and whole.used.all()):
        return whole
    least = max(whole.count + 1, min(whole.layer.nunique(), whole.table.nunique()) / 2)
    loose = (match for match in _by_parts(layer, table) if match.count >= least)
    best = max(loose, key=lambda match: match.count, default=None)
    return whole if best is None else replace(best, how=BY_A_PART, is_loose=True)


def match_whole(layer: pd.Series, table: pd.Series) -> KeyMatch:
    return _best_spelling(KeyMatch(join_keys(layer), join_keys(table)))


def _best_spelling(plain: KeyMatch) -> KeyMatch:
    best = plain
    wanted = plain.layer.nunique()
    has_numbers = all(side.str.contains(r"\d").any() for side in (plain.layer, plain.table))
    for spelling, how in SPELLINGS.items() if has_numbers else ():
        if best.count == wanted:
            break
        match = KeyMatch(spelling(plain.layer), spelling(plain.table), how)
        if match.count > best.count and _keeps_apart(match, plain.layer, plain.table):
            best = match
    return best


def _keeps_apart(match: KeyMatch, layer: pd.Series, table: pd.Series) -> bool:
    """Return whether the match keeps apart all the matching keys that differed as they were given."""
    return bool(match.count == layer[match.found].nunique() == table[match.used].nunique())


def _by_parts(layer: pd.Series, table: pd.Series) -> Iterator[KeyMatch]:
    ours = [join_keys(part) for part in _parts_of(layer)]
    theirs = [join_keys(part) for part in _parts_of(table)]
    whole_layer = join_keys(layer)
    whole_table = join_keys(table)
    for our_part, their_part in itertools.product(ours, theirs):
        match = _best_spelling(KeyMatch(our_part, their_part))
        if match.count and _keeps_apart(match, whole_layer, whole_table):
            yield match
    yield KeyMatch(whole_layer, _names_within(table, layer))
    yield KeyMatch(_names_within(layer, table), whole_table)


def _parts_of(cells: pd.Series) -> list[pd.Series]:
    """Return the whole key, what is inside and outside its brackets, its one number, and its words without numbers."""
    parts = [
        cells,
        cells.str.extract(IN_BRACKETS)[0].fillna(""),
        cells.str.replace(IN_BRACKETS, "", regex=True).str.strip(),
        cells.str.extract(r"^\D*(\d+(?:\.\d+)?)\D*$")[0].fillna(""),
        cells.str.replace(r"\S*\d\S*", "", regex=True).str.strip(" -–:;,"),
    ]
    different = {tuple(part[:200]): part for part in reversed(parts) if (part != "").any()}
    return list(different.values())[::-1]


def _names_within(long: pd.Series, short: pd.Series) -> pd.Series:
    """Return the key of `short` that each cell of `long` holds among other words, or "" if none is clear.

    A national table has a Centre in many cities. The words around the names, such as the city's, tell which is meant.
    """
    names = {"".join(words_of(text)): _key(text) for text in short.unique() if text}
    by_context: dict[Context, dict[str, str]] = defaultdict(dict)
    for text in long.unique():
        for context, name in _places_of_names(words_of(text), names):
            by_context[context][text] = name

    return long.map(_unambiguous(by_context)).astype("str").fillna("")


def _unambiguous(by_context: dict[Context, dict[str, str]]) -> dict[str, str]:
    """Return the name in each text, from the context with the most names and then from others that add new ones.

    It stops at a context that has a rival with nearly the same names, such as another city.
    """
    found: dict[str, str] = {}
    accepted: list[Context] = []
    # Words under which a name comes twice are those of its smaller parts.
    single = {context: texts for context, texts in by_context.items() if len(set(texts.values())) == len(texts)}
    ordered = sorted(single.items(), key=lambda item: -len(item[1]))
    most = max((len(set(texts.values())) for texts in by_context.values()), default=0)
    for number, (context, texts) in enumerate(ordered):
        own = set(texts.values())
        if len(own) < (2 if accepted else most):
            break
        is_taken = not own.isdisjoint(found.values()) or not found.keys().isdisjoint(texts)
        if is_taken or any(_extends(context, other) for other in accepted):
            continue
        rivals = (other for _, other in ordered[number + 1 :] if other.keys() != texts.keys())
        if any(len(own & set(rival.values())) >= CLOSE_RIVAL * len(own) for rival in rivals):
            break
        found |= texts
        accepted.append(context)
    return found


def _places_of_names(words: list[str], names: dict[str, str]) -> Iterator[tuple[Context, str]]:
    """Yield each name that is a run of the words, with the words around it. Codes differ by row, so each is "#"."""

    def plain(around: list[str]) -> tuple[str, ...]:
        return tuple("#" if any(map(str.isdigit, word)) else word for word in around)

    for start, end in itertools.combinations(range(min(len(words), MOST_WORDS) + 1), 2):
        if (name := names.get("".join(words[start:end]))) is not None:
            yield (plain(words[:start]), plain(words[end:])), name


def _extends(context: Context, other: Context) -> bool:
    """Return whether a context has all the words of another, as "Oak County Upper" has those of "Oak County".

    Upper Hill is then no name for Hill.
    """
    return all(set(theirs) <= set(ours) for ours, theirs in zip(context, other, strict=True))


def _end_to_end(layer: list[pd.Series], table: list[pd.Series]) -> KeyMatch:
    """Match the keys with each side's parts put end to end.

    The parts may have lost their zeros, so they are also tried at each width that makes up the other side's code.
    """
    is_layer_split = len(layer) > len(table)
    split, other = (layer, table) if is_layer_split else (table, layer)
    whole = other[0].str.cat(other[1:]) if other[1:] else other[0]
    best = None
    for widths in _paddings(split, whole):
        first, *rest = (part.str.zfill(width) for part, width in zip(split, widths, strict=True))
        sides = (first.str.cat(rest), whole)
        match = match_whole(*(sides if is_layer_split else sides[::-1]))
        if best is None or match.count > best.count:
            best = match
        if best.found.all():
            break
    assert best is not None
    return replace(best, how=best.how or END_TO_END)


def _paddings(parts: list[pd.Series], whole: pd.Series) -> Iterator[tuple[int, ...]]:
    yield (0,) * len(parts)
    if whole.empty or not all(len(part) and part.str.fullmatch(r"\d*").all() for part in parts):
        return
    # The first part needs no zeros, as keys are matched without those.
    least = [int(part.str.len().max()) for part in parts]
    spare = int(bare_keys(whole).str.len().max()) - sum(least)
    extras = itertools.product(range(max(spare, 0) + 2), repeat=len(parts) - 1)
    fitting = (extra for extra in extras if sum(extra) <= max(spare, 0) + 1)
    for extra in itertools.islice(fitting, MOST_PADDINGS):
        yield 0, *(width + more for width, more in zip(least[1:], extra, strict=True))
