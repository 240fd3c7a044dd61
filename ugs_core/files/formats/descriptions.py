"""Attributes that an export to KML has put inside each place's description, as a table or as lines."""

import html
import re
from collections import Counter

import pandas as pd

from ugs_core.files.hidden import column_names
from ugs_core.files.text import as_text, fold

DESCRIPTIONS = ("description", "descriptio", "popupinfo")
INNER_ROW = re.compile(r"<tr\b[^<>]*>((?:(?!<tr\b).)*?)</tr\s*>", re.IGNORECASE | re.DOTALL)
CELL_START = re.compile(r"<t[dh]\b[^<>]*>", re.IGNORECASE)
LINE_END = re.compile(r"</?(?:br|p|li|ul|div|h\d|hr|tr)\b[^<>]*>|\n", re.IGNORECASE)
TAG = re.compile(r"<[^<>]*>")
NAMED_VALUE = re.compile(r"([^:=]{1,60}?)\s*[:=]\s*(.*)")
LONGEST = 100_000  # characters of one description
MOST_ATTRIBUTES = 1000
NULL = "<Null>"


def with_described_attributes(frame: pd.DataFrame) -> pd.DataFrame:
    """With a column for each attribute that half the descriptions have. `attrs["described"]` lists those."""
    source = next((name for name in column_names(frame) if fold(name) in DESCRIPTIONS), None)
    if source is None:
        return frame
    rows = [_attributes(text[:LONGEST]) for text in as_text(frame[source])]
    counts = Counter(name for row in rows for name in row)
    taken = set(map(fold, frame.columns))
    names = [name for name, count in counts.items() if 2 * count >= len(rows) and fold(name) not in taken]
    if not names:
        return frame
    described = pd.DataFrame(rows, frame.index, names[:MOST_ATTRIBUTES]).astype("str").fillna("").replace(NULL, "")
    wider = pd.concat([frame, described], axis=1)
    wider.attrs = {**frame.attrs, "described": tuple(described)}
    return wider


def _attributes(text: str) -> dict[str, str]:
    rows = [list(map(_plain, CELL_START.split(row)[1:])) for row in INNER_ROW.findall(text)]
    has_headings = len(re.findall(r"<th\b", text.partition("</tr")[0], re.IGNORECASE)) > 1
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > (1 if has_headings else 2):  # names above values
        return dict(zip(*rows, strict=True))
    if pairs := {row[0].rstrip(": "): row[1] for row in rows if len(row) == 2 and row[0]}:
        return pairs
    lines = (NAMED_VALUE.fullmatch(_plain(line)) for line in LINE_END.split(text))
    return {line[1]: line[2] for line in lines if line and not line[2].startswith("//")}


def _plain(markup: str) -> str:
    return " ".join(html.unescape(TAG.sub("", markup)).split())
