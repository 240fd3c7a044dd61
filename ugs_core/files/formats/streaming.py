"""Filter the rows of a file that is too large to hold, such as a national census profile or an assessment roll."""

import codecs
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

import ijson
import pandas as pd

from ugs_core.files.formats.json_shapes import geojson_table, require_whole
from ugs_core.files.formats.tables import find_header, find_separator
from ugs_core.files.options import FileConfig
from ugs_core.files.text import STRAY_AS_WINDOWS, find_encoding, fold, plain_encoding_errors
from ugs_core.utils import limits
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import tr

LARGE_BYTES = 50_000_000
SAMPLE_BYTES = 400_000
FEATURES_AT_ONCE = 5000
CSV_ENDINGS = (".csv", ".tsv", ".txt")
JSON_ENDINGS = (".geojson", ".json")
Wanted = Callable[[pd.DataFrame], pd.Series]


def read_large(
    path: Path, config: FileConfig, expected: set[str], wanted: Wanted, notes: Findings
) -> pd.DataFrame | None:
    """Return the `wanted` rows of a large CSV or GeoJSON, loose or zipped. Return None for any other file."""
    with _opened(path, config.layer, CSV_ENDINGS) as file:
        if file:
            return _read_csv(file, config, expected, wanted, notes)
    with _opened(path, config.layer, JSON_ENDINGS) as file:
        if file and not config.encoding:
            return _read_geojson(file, wanted, notes)
    return None


@contextmanager
def _opened(path: Path, layer: str | None, endings: tuple[str, ...]) -> Iterator[IO[bytes] | None]:
    """Yield the open file, or the one in a zip, if it is large and has one of these endings. Otherwise yield None."""
    if path.suffix.lower() in endings and path.stat().st_size > LARGE_BYTES:
        limits.refuse_above(path.stat().st_size, limits.STREAMED_BYTES, tr("bytes"), tr("Take a smaller region."))
        with path.open("rb") as file:
            yield file
    elif path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            large = [
                e for e in archive.infolist() if e.filename.lower().endswith(endings) and e.file_size > LARGE_BYTES
            ]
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


def _read_geojson(file: IO[bytes], wanted: Wanted, notes: Findings) -> pd.DataFrame | None:
    """Return the wanted features, or None if the JSON is of another kind or not in UTF-8.

    The reader of whole files then takes it.
    """
    kept = []
    row_numbers = []
    seen = 0
    columns: dict[str, None] = {}
    try:
        around = _members_around_features(file)
        file.seek(around.pop("start"))
        features = ijson.items(file, "features.item", use_float=True)
        while batch := list(islice(features, FEATURES_AT_ONCE)):
            if "attributes" in batch[0]:
                return None
            numbers = range(seen + 1, seen + len(batch) + 1)
            piece = pd.DataFrame([feature.get("properties") or {} for feature in batch], numbers, dtype=object)
            columns |= dict.fromkeys(piece.columns)
            chosen = piece.index[wanted(piece.reindex(columns=list(columns)))]
            kept += [batch[number - seen - 1] for number in chosen]
            row_numbers += list(chosen)
            seen += len(batch)
            limits.refuse_above(len(kept), limits.ROWS, tr("rows"), tr("Narrow it with `keep`."))
    except (
        ijson.JSONError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        UnicodeError,
        AttributeError,
        TypeError,
    ) as error:
        if isinstance(error, UnicodeError) or "UTF8" in str(error) or not seen:
            return None
        reason = str(error).partition("\n")[0][:150]
        raise InputError(tr("It is damaged or cut off ({error}). Download it again.", error=reason)) from None
    if not seen:
        return None
    require_whole(around, seen)
    frame = geojson_table({**around, "type": "FeatureCollection", "features": kept}).set_axis(row_numbers)
    notes.add(
        FindingKind.READ, tr("Kept {count:,} of its {seen:,} rows while reading it.", count=len(frame), seen=seen)
    )
    return frame.reindex(columns=list(columns | dict.fromkeys(frame.columns)))


def _members_around_features(file: IO[bytes]) -> dict[str, Any]:
    """Return the members before or after the features, such as the CRS, and as `start` the text's first byte."""
    head = file.read(SAMPLE_BYTES)
    file.seek(max(file.seek(0, io.SEEK_END) - SAMPLE_BYTES, 0))
    text = (head.partition(b'"features"')[0] + file.read()).decode("utf-8", "replace")
    members = {"start": len(codecs.BOM_UTF8) * head.startswith(codecs.BOM_UTF8)}
    for name in re.finditer(r'"(crs|numberMatched|totalFeatures|exceededTransferLimit)"\s*:\s*', text):
        with suppress(ValueError):
            members[name[1]] = json.JSONDecoder().raw_decode(text, name.end())[0]
    return members


def _read_csv(file: IO[bytes], config: FileConfig, expected: set[str], wanted: Wanted, notes: Findings) -> pd.DataFrame:
    from pyarrow import ArrowException, PythonFile, TransformInputStream, string
    from pyarrow import csv as arrow_csv

    sample = file.read(SAMPLE_BYTES).rpartition(b"\n")[0]
    encoding, errors = find_encoding(sample, config.encoding, notes)
    with plain_encoding_errors(encoding):
        text = sample.decode(encoding, STRAY_AS_WINDOWS).lstrip("\ufeff")
    decoder = codecs.getincrementaldecoder(encoding)(errors)

    def as_utf8(piece: Any) -> bytes:
        return decoder.decode(bytes(piece), final=not len(piece)).encode()

    separator, start = find_separator(text, expected)
    header = find_header(start, expected)[0]
    names = [name.strip() for name in start[header]]
    own = {f"c{number}": name for number, name in enumerate(names) if name and name not in names[:number]}
    reading = arrow_csv.ReadOptions(
        skip_rows=header + 1, column_names=[f"c{n}" for n in range(len(names))], block_size=1 << 24
    )
    as_strings = arrow_csv.ConvertOptions(column_types=dict.fromkeys(own, string()), include_columns=list(own))
    pieces = []
    seen = 0
    try:
        file.seek(0)
        stream = TransformInputStream(PythonFile(file, mode="r"), as_utf8)
        for batch in arrow_csv.open_csv(
            stream, reading, arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True), as_strings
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
    notes.add(
        FindingKind.READ, tr("Kept {count:,} of its {seen:,} rows while reading it.", count=len(frame), seen=seen)
    )
    frame.attrs["decimal"] = "." if separator == "," else None
    return frame
