"""CSV files too large to hold, such as a national census profile, filtered as they are read."""

import csv
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Findings
from ugs_core.basics.language import tr
from ugs_core.files.options import FileConfig
from ugs_core.files.tables import HEADER_WITHIN, SEPARATORS, find_header
from ugs_core.files.text import decode, fold

LARGE_BYTES = 50_000_000
SAMPLE_BYTES = 400_000
Wanted = Callable[[pd.DataFrame], pd.Series]


@contextmanager
def large_csv(path: Path, layer: str | None) -> Iterator[IO[bytes] | None]:
    """The file, or the one in a zip, if it is a CSV worth streaming."""
    if path.suffix.lower() in (".csv", ".tsv", ".txt") and path.stat().st_size > LARGE_BYTES:
        limits.refuse_above(path.stat().st_size, limits.STREAMED_BYTES, tr("bytes"), tr("Take a smaller region."))
        with path.open("rb") as file:
            yield file
    elif path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            large = [e for e in archive.infolist() if e.filename.lower().endswith(".csv") and e.file_size > LARGE_BYTES]
            if len(large) != 1 or (layer and fold(layer) not in fold(large[0].filename)):
                yield None
                return
            limits.refuse_above(
                large[0].file_size, limits.STREAMED_BYTES, tr("bytes unzipped"), tr("Take a smaller region.")
            )
            with archive.open(large[0]) as file:
                yield file
    else:
        yield None


def read_wanted(
    file: IO[bytes], config: FileConfig, expected: set[str], wanted: Wanted, notes: Findings
) -> pd.DataFrame:
    from pyarrow import ArrowException, string
    from pyarrow import csv as arrow_csv

    sample = file.read(SAMPLE_BYTES).rpartition(b"\n")[0]
    text = decode(sample, config.encoding, notes)
    starts = {
        s: list(islice(csv.reader(io.StringIO(text, newline=""), delimiter=s), HEADER_WITHIN)) for s in SEPARATORS
    }
    separator = max(starts, key=lambda s: find_header(starts[s], expected)[1])
    header = find_header(starts[separator], expected)[0]
    names = [name.strip() for name in starts[separator][header]]
    own = {f"c{number}": name for number, name in enumerate(names) if name and name not in names[:number]}
    # Every byte is a Latin-1 letter, so a stray one deep in the file cannot stop us. `as_text` mends UTF-8.
    encoding = config.encoding or ("utf-16" if b"\0" in sample[:200] else "latin-1")
    reading = arrow_csv.ReadOptions(
        skip_rows=header + 1, column_names=[f"c{n}" for n in range(len(names))], encoding=encoding, block_size=1 << 24
    )
    as_strings = arrow_csv.ConvertOptions(column_types=dict.fromkeys(own, string()), include_columns=list(own))
    pieces, seen = [], 0
    try:
        file.seek(0)
        for batch in arrow_csv.open_csv(
            file, reading, arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True), as_strings
        ):
            piece = (
                batch.to_pandas().rename(columns=own).set_axis(range(header + 2 + seen, header + 2 + seen + len(batch)))
            )
            pieces.append(piece[wanted(piece)])
            seen += len(batch)
            limits.refuse_above(sum(map(len, pieces)), limits.ROWS, tr("rows"), tr("Narrow it with `keep`."))
    except (ArrowException, zipfile.BadZipFile, zlib.error, EOFError, UnicodeError) as error:
        raise InputError(tr("It is damaged or cut off ({error}). Download it again.", error=str(error)[:150])) from None
    frame = pd.concat(pieces)
    notes.add("read", tr("Kept {count:,} of its {seen:,} rows while reading it.", count=len(frame), seen=seen))
    frame.attrs["decimal"] = "." if separator == "," else None
    return frame
