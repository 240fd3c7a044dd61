"""Turn bytes into text, and match names however they were typed."""

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import charset_normalizer
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import about_files, counted, tr

MOST_GUESSES = 4
SAMPLED_BYTES = 200_000
WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
STRAY_AS_WINDOWS = "ugs-stray-as-windows"
# What other code pages look like when read as Windows-1252.
GARBLED = re.compile(r"[A-Za-z][À-ÞŽŠŒŸ™ƒˆ‚„†‡‰‹›¡-¬¯-±³µ¶¸-¿][a-z]|[^\x00-\x7f\xa0]{4}|[\x80-\x9f]")
LATIN1_AS_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
WINDOWS_AS_LATIN1 = {ord(char): code for code, char in LATIN1_AS_WINDOWS.items()}


def _as_windows(data: bytes) -> str:
    """Return the bytes as Windows-1252. Python's own codec would fail on the five bytes that have no letter."""
    return data.decode("latin-1").translate(LATIN1_AS_WINDOWS)


def _read_stray(error: Any) -> tuple[str, int]:
    return _as_windows(error.object[error.start : error.end]), error.end


codecs.register_error(STRAY_AS_WINDOWS, _read_stray)


def decode(data: bytes, stated: str | None, notes: Findings) -> str:
    """Return a whole file's text. `stated` is the encoding that the user gives, if any."""
    encoding, errors = find_encoding(data, stated, notes)
    with plain_encoding_errors(encoding):
        return data.decode(encoding, errors).lstrip("\ufeff")


@contextlib.contextmanager
def plain_encoding_errors(encoding: str) -> Iterator[None]:
    try:
        yield
    except (UnicodeError, LookupError) as error:
        message = tr(
            "It cannot be read as {stated} ({error}). Save it as UTF-8, or correct `encoding`.",
            stated=encoding,
            error=error,
        )
        raise InputError(message) from None


def find_encoding(data: bytes, stated: str | None, notes: Findings) -> tuple[str, str]:
    """Return the encoding and its handler of errors, or ask the user which encoding it is.

    charset-normalizer is trusted only with UTF-16 and UTF-32. It takes most short French or Spanish tables for Central
    European ones, and so reads è as č. Its other guesses are therefore offered as choices.
    """
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig", "strict"
    if stated and not data.startswith(WIDE_MARKS):
        return stated, "strict"
    is_wide = data.startswith(WIDE_MARKS) or data[:200].count(0) > len(data[:200]) / 4
    if not is_wide and _is_mostly_utf8(data, notes):
        return "utf-8", STRAY_AS_WINDOWS
    text = _as_windows(data)
    odd = GARBLED.search(text)
    if not is_wide and not odd:
        notes.add(FindingKind.ASSUMED, tr("Not UTF-8, so read as Windows-1252. If accents look wrong, set `encoding`."))
        return "cp1252", STRAY_AS_WINDOWS
    whole = data[: len(data) // 4 * 4] if is_wide else data  # a large file's start may end within a character
    matches = charset_normalizer.from_bytes(whole[:SAMPLED_BYTES], cp_isolation=WIDE if is_wide else None)
    guesses = [match.encoding for match in matches][:MOST_GUESSES]
    if is_wide or not odd:
        return next(iter(guesses), "utf-16"), "strict"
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


def _is_mostly_utf8(data: bytes, notes: Findings) -> bool:
    """Return whether the data is UTF-8 but for a few bytes pasted from elsewhere, and note any such bytes."""
    with contextlib.suppress(UnicodeError):
        data.decode("utf-8")
        return True
    mixed = data.decode("utf-8", "surrogateescape")
    stray = re.findall("[\udc80-\udcff]", mixed)
    if len(re.findall("[^\x00-\x7f]", mixed)) <= 3 * len(stray):
        return False
    message = counted(
        len(stray),
        "It is UTF-8 but for {n} byte, on line {line}, read as Windows-1252.",
        "It is UTF-8 but for {n} bytes, from line {line} on, read as Windows-1252.",
        line=mixed.count("\n", 0, mixed.index(stray[0])) + 1,
    )
    notes.add(FindingKind.REPAIRED, message)
    return True


def _readings(excerpt: bytes, encodings: list[str]) -> list[Fix]:
    """Return one choice for each different way in which these encodings read the excerpt."""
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
    """Return the name without its case, accents, spaces and punctuation."""
    return _folded(str(name))


@lru_cache(4096)  # the same headings and labels are compared again and again
def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKD", mend(name).casefold().replace("œ", "oe"))
    return "".join(char for char in plain if char.isalnum()) or name


def as_arrow(column: pd.Series) -> pa.ChunkedArray:
    """Return the cells as Arrow's text. On a short column, a method of pandas takes many times as long as Arrow's."""
    return pa.array((column if column.dtype == "str" else column.astype("str")).array)


def any_has(text: pa.ChunkedArray, pattern: str) -> bool:
    """Return whether the regular expression is found in any of the cells."""
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())


def as_text(column: pd.Series) -> pd.Series:
    """Return the cells as trimmed text, with "" for a blank and 7, not 7.0, for a whole number."""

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
    """Return each row's cells as one text, with a space between them."""
    first, *others = (as_text(cells) for _, cells in columns.items())
    return first.str.cat(others, sep=" ").str.strip() if others else first


def is_any_of(cells: pd.Series, names: Iterable[str]) -> pd.Series:
    """Return whether each cell is one of these names, however either was typed."""
    folded = set(map(fold, names))
    return cells.isin([cell for cell in cells.unique() if fold(cell) in folded])


def row_labels(rows: pd.Index) -> pd.Series:
    """Return the label by which messages name each row of a file."""
    return tr("row") + " " + rows.astype("str").to_series(index=rows)
