"""Read the attributes that an export to KML has put inside each place's description, as a table or as lines."""

import re
from collections import Counter

import pandas as pd

from ugs_core.files.hidden import column_names
from ugs_core.files.text import as_text, fold

DESCRIPTIONS = ("description", "descriptio", "popupinfo")
LINE_TAGS = ("br", "p", "li", "ul", "div", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "tr")
NAMED_VALUE = re.compile(r"([^:=]{1,60}?)\s*[:=]\s*(.*)")
LONGEST = 100_000  # characters of one description
MOST_ATTRIBUTES = 1000
NULL = "<Null>"


def with_described_attributes(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with a column for each attribute that at least half of the descriptions have.

    `attrs["described"]` lists the new columns.
    """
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
    """Return the names and values in one description: those of its innermost table, or else those of its lines."""
    from lxml import etree, html  # most cities do not need them

    # The HTML parser expands no entity that a document defines, and opens no file or address.
    parser = html.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True)
    markup = "<body>" + re.sub("(?i)</br", "<br", text)  # browsers take </br> for a line break, and lxml drops it
    page = html.document_fromstring(markup.encode(errors="replace"), parser)
    cells = [row.xpath("td | th") for row in page.xpath("//tr[not(.//tr)]")]
    rows = [[" ".join(cell.text_content().split()) for cell in row] for row in cells]
    has_headings = bool(cells) and sum(cell.tag == "th" for cell in cells[0]) > 1
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > (1 if has_headings else 2):  # names above values
        return dict(zip(*rows, strict=True))
    if pairs := {row[0].rstrip(": "): row[1] for row in rows if len(row) == 2 and row[0]}:
        return pairs
    pieces = []
    for event, element in etree.iterwalk(page, ("start", "end")):
        pieces += ["\n" * (element.tag in LINE_TAGS), (element.text if event == "start" else element.tail) or ""]
    lines = (NAMED_VALUE.fullmatch(" ".join(line.split())) for line in "".join(pieces).split("\n"))
    return {line[1]: line[2] for line in lines if line and not line[2].startswith("//")}
