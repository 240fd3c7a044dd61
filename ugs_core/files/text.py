"""Bytes to text, and names that match however they were typed."""

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import charset_normalizer
import pandas as pd

from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import about_files, counted, tr

MOST_GUESSES = 4
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when read as Windows-1252.
GARBLED = re.compile(r"[A-Za-z][À-ÞŽŠŒŸ™ƒˆ‚„†‡‰‹›¡-¬¯-±³µ¶¸-¿][a-z]|[^\x00-\x7f\xa0]{4}|[\x80-\x9f]")
LATIN1_AS_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
WINDOWS_AS_LATIN1 = {ord(char): code for code, char in LATIN1_AS_WINDOWS.items()}


def decode(data: bytes, encoding: str | None, notes: Findings) -> str:
    stated = next((name for mark, name in MARKS if data.startswith(mark)), encoding)
    if not stated and data[:200].count(0) > len(data[:200]) / 4:
        stated = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(stated or "utf-8").lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        if stated:
            raise InputError(
                tr(
                    "It cannot be read as {stated} ({error}). Save it as UTF-8, or correct `encoding`.",
                    stated=stated,
                    error=error,
                )
            ) from None
    mixed = data.decode("utf-8", "surrogateescape")
    stray = re.findall("[\udc80-\udcff]", mixed)
    if len(re.findall("[^\x00-\x7f]", mixed)) > 3 * len(stray):
        line = mixed.count("\n", 0, mixed.index(stray[0])) + 1
        notes.add(
            FindingKind.REPAIRED,
            counted(
                len(stray),
                "It is UTF-8 but for {n} byte, on line {line}, read as Windows-1252.",
                "It is UTF-8 but for {n} bytes, from line {line} on, read as Windows-1252.",
                line=line,
            ),
        )
        return mixed.translate({0xDC00 + code: LATIN1_AS_WINDOWS.get(code, chr(code)) for code in range(0x80, 0x100)})
    text = data.decode("latin-1").translate(LATIN1_AS_WINDOWS)
    if odd := GARBLED.search(text):
        guesses = [guess.encoding for guess in charset_normalizer.from_bytes(data[:200_000])][:MOST_GUESSES]
        raise FixableError(
            tr(
                "Its encoding is unclear: line {line} reads {excerpt!r} as Windows-1252. {advice}",
                line=text.count(chr(10), 0, odd.start()) + 1,
                excerpt=text[max(odd.start() - 8, 0) : odd.end() + 8],
                advice=about_files(
                    tr(
                        'Save it as UTF-8, or state it in city.toml, such as encoding = "{encoding}".',
                        encoding=next(iter(guesses), "cp850"),
                    ),
                    tr("Choose the reading that is right, or save it as UTF-8."),
                ),
            ),
            *_readings(data[max(odd.start() - 8, 0) : odd.end() + 16], guesses),
        )
    notes.add(FindingKind.ASSUMED, tr("Not UTF-8, so read as Windows-1252. If accents look wrong, set `encoding`."))
    return text


def _readings(excerpt: bytes, encodings: list[str]) -> list[Fix]:
    """An answer for each different way in which the excerpt reads."""
    texts = {" ".join(excerpt.decode(encoding, "ignore").split()): encoding for encoding in reversed(encodings)}
    return [Fix(f"{text} ({encoding})", {"encoding": encoding}) for text, encoding in reversed(texts.items())]


def mend(text: str) -> str:
    """Undo UTF-8 that some other program read as Windows-1252, and compose accents."""
    if text.isascii():
        return text
    with contextlib.suppress(UnicodeError):
        text = text.translate(WINDOWS_AS_LATIN1).encode("latin-1").decode("utf-8")
    return unicodedata.normalize("NFC", text.translate(LATIN1_AS_WINDOWS))


def fold(name: object) -> str:
    """A name without its case, accents, spaces and punctuation."""
    plain = unicodedata.normalize("NFKD", mend(str(name)).casefold().replace("œ", "oe"))
    return "".join(char for char in plain if char.isalnum()) or str(name)


def as_text(column: pd.Series) -> pd.Series:
    """Cells as trimmed text, with "" for a blank and 7, not 7.0, for a whole number."""

    def text(value: Any) -> str:
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        return mend(str(value)).strip().strip("\u200b\ufeff")

    if column.dtype == "str" and column.str.isascii().all():  # nothing to mend
        return column.fillna("").str.strip()
    if column.dtype == object:  # may hold lists, which cannot be hashed
        column = column.map(text, na_action="ignore")
    codes, values = pd.factorize(column)
    texts = pd.array([*map(text, values.tolist()), ""], dtype="str")
    return pd.Series(texts.take(codes), index=column.index, dtype="str")


def as_written(columns: pd.DataFrame) -> pd.Series:
    """Each row's cells as one text, with a space between them."""
    first, *others = (as_text(cells) for _, cells in columns.items())
    return first.str.cat(others, sep=" ").str.strip() if others else first


def is_any_of(cells: pd.Series, names: Iterable[str]) -> pd.Series:
    """Which cells are one of these names, however they were typed."""
    folded = set(map(fold, names))
    return cells.isin([cell for cell in cells.unique() if fold(cell) in folded])


def row_labels(rows: pd.Index) -> pd.Series:
    """How messages name each row of a file."""
    return tr("row") + " " + rows.astype("str").to_series(index=rows)
