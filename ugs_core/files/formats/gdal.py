"""Read and write files with GDAL.

GDAL picks its driver by content and follows links, so each file is checked or rewritten before GDAL sees it.
"""

import errno
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ugs_core.files.formats.literal_paths import literal_paths
from ugs_core.files.formats.tables import choose_layer
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.utils import limits
from ugs_core.utils.disk import naming_a_full_disk, plain_disk_errors
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import FindingKind, Findings
from ugs_core.utils.language import Phrase, tr

FIRST_BYTES = {
    ".shp": b"\x00\x00\x27\x0a",
    ".gpkg": b"SQLite format 3",
    ".fgb": b"fgb",
    ".parquet": b"PAR1",
    ".geoparquet": b"PAR1",
}
NEARLY_FULL_BYTES = 1_000_000
COMPANIONS = {".shp": (".shx", ".dbf"), ".tab": (".dat", ".map", ".id"), ".mif": (".mid",)}
VIRTUAL = Phrase("It is a GDAL virtual file, which can point anywhere. Export the data itself.")
POINTING = re.compile(
    rb"<OGRVRT|<VRTDataset|<OGRWFS|WFS_Capabilities|<GDAL_WM|gdal_streamed_alg|<!ENTITY", re.IGNORECASE
)
TAB_LINKS = re.compile(rb'open\s+table|create\s+view|isseamless|\bfile\s+"[^"]*[/\\:]', re.IGNORECASE)
KML_TRIMMINGS = [
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
]


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        start = file.read(65_536)
    if POINTING.search(start.replace(b"\0", b"")):
        raise InputError(VIRTUAL)
    return start


def read_gis(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        if not (path / "a00000001.gdbtable").is_file():
            raise InputError(tr("It is not a whole File Geodatabase. Zip the whole .gdb folder."))
    elif not _looks_right(suffix, first_bytes(path)):
        raise InputError(tr("Its content is not that of a {suffix} file. Export it again.", suffix=suffix))
    with _plain_errors(path):
        if "parquet" in suffix:
            return as_cells(_read_parquet(path))
        if suffix in (".kml", ".gml"):
            return as_cells(_read_xml(path, config))
        _require_companions(path)
        if suffix in (".shp", ".dbf"):
            return as_cells(_read_dbase(path, config, notes))
        options = {"encoding": config.encoding} if suffix in (".tab", ".mif") else {}
        return as_cells(_read(path, layer=choose_layer(_layers(path), config.layer, tr("layers")), **options))


def read_rewritten(name: str, text: str, config: FileConfig) -> pd.DataFrame:
    """Write this text, whose content we have checked, to a temporary file, and return what GDAL reads from it."""
    with tempfile.TemporaryDirectory() as folder, _plain_errors(path := Path(folder) / name):
        path.write_text(text, "utf-8")
        first_bytes(path)
        return as_cells(_read(path, layer=choose_layer(_layers(path), config.layer, tr("layers"))))


def write_gis(shapes: gpd.GeoDataFrame, path: Path, **options: Any) -> None:
    """Write shapes in the format that the path's ending names. The options are those of GeoPandas' `to_file`."""
    with plain_disk_errors(path), literal_paths():
        try:
            shapes.to_file(path, **options)
        except (DataSourceError, DataLayerError) as error:  # GDAL gives the system's reason only as text, if at all
            is_full = "disk is full" in str(error) or shutil.disk_usage(path.parent).free < NEARLY_FULL_BYTES
            raise OSError(errno.ENOSPC if is_full else errno.EIO, str(error)[-200:]) from None


def as_cells(layer: pd.DataFrame) -> pd.DataFrame:
    """Return the layer as a plain table, with its shapes in the `SHAPE` column and its stated CRS in `attrs`."""
    frame = pd.DataFrame(layer).set_axis(range(1, len(layer) + 1))
    if isinstance(layer, gpd.GeoDataFrame):
        frame = frame.drop(columns=layer.geometry.name)
        frame[SHAPE] = pd.Series(layer.geometry.to_numpy(), frame.index, object)
        # A GeoPackage with no CRS claims an "undefined" one.
        stated = layer.crs is not None and not re.match("undefined", layer.crs.name, re.IGNORECASE)
        frame.attrs["crs"] = layer.crs.to_wkt() if stated else None
    return frame


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        with naming_a_full_disk(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # broken shapes are reported by row later
            yield
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError, OSError, LookupError, RuntimeError) as error:
        reason = str(error).replace(str(path), path.name)
        raise InputError(tr("It is damaged or cut off ({reason}). Export it again.", reason=reason)) from None


def _looks_right(suffix: str, start: bytes) -> bool:
    text = start.lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if suffix == ".tab" and TAB_LINKS.search(start):
        raise InputError(
            tr("It is a MapInfo view of other files, which can be anywhere. Save a copy of the table itself.")
        )
    if suffix == ".dbf":
        return len(start) > 32 and start[2] <= 12 and start[3] <= 31 and start[0] not in b"<{"
    if suffix in (".kml", ".gml"):
        return text.startswith(b"<") and (b"<kml" if suffix == ".kml" else b"opengis.net/gml") in text.replace(
            b"<kml:", b"<"
        )
    return (
        text.startswith({".tab": b"!table", ".mif": b"version"}[suffix])
        if suffix in (".tab", ".mif")
        else start.startswith(FIRST_BYTES[suffix])
    )


def _beside(path: Path) -> dict[str, Path]:
    return {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}


def _require_companions(path: Path) -> None:
    suffix = path.suffix.lower()
    beside = _beside(path)
    if not set(needed := COMPANIONS.get(suffix, ())) <= {*beside, *[".dat"] * (".dbf" in beside)}:
        missing = [path.stem + other for other in (*needed, *[".prj"] * (suffix == ".shp")) if other not in beside]
        what = tr("A shapefile") if suffix == ".shp" else tr("A MapInfo table")
        raise InputError(
            tr("{format} is several files. Add {list}, or zip them all together.", format=what, list=listing(missing))
        )


def _layers(path: Path) -> list[str]:
    with literal_paths():
        layers = pyogrio.list_layers(path)
    return [name for name, _ in layers if name != "layer_styles"]


def _read(path: Path, **options: Any) -> pd.DataFrame:
    with literal_paths():
        # With `max_features` at our limit, pyogrio would set aside that many rows for every column of any file.
        rows = pyogrio.read_info(path, force_feature_count=True, **options)["features"]
        limits.refuse_above(rows, limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
        return pyogrio.read_dataframe(path, on_invalid="fix", **options)


def _read_dbase(path: Path, config: FileConfig, notes: Findings) -> pd.DataFrame:
    stated = _beside(path)[".cpg"].read_text("latin-1")[:40].strip() if ".cpg" in _beside(path) else ""
    page = re.fullmatch(r"(?:ansi|oem|cp|windows)?[ -]?(\d{3,4})", stated, re.IGNORECASE)
    try:
        return _read(path, encoding=config.encoding or (f"cp{page[1]}" if page else None))
    except UnicodeError:
        if config.encoding:
            raise InputError(
                tr("It cannot be read as {encoding}. Correct `encoding`.", encoding=config.encoding)
            ) from None
    notes.add(
        FindingKind.ASSUMED,
        tr(
            "Its text is not {stated}, so it is read as Windows-1252. If accents look wrong, set `encoding`.",
            stated=stated or "UTF-8",
        ),
    )
    return _read(path, encoding="cp1252")


def _read_xml(path: Path, config: FileConfig) -> pd.DataFrame:
    """Read KML or GML from a copy that stands alone, without its links to schemas, styles and other files."""
    links = (
        rb'<(\w+:)?(NetworkLink|styleUrl)\b.*?</(\w+:)?\2>|\s(\w+:)?(schemaLocation|href)\s*=\s*("[^"]*"|\'[^\']*\')'
    )
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / f"copy{path.suffix.lower()}").write_bytes(
            re.sub(links, b"", path.read_bytes(), flags=re.DOTALL)
        )
        names = _layers(copy)
        is_kml = copy.suffix == ".kml"
        # The folders of a KML file only sort its places.
        chosen = names if is_kml and not config.layer else [choose_layer(names, config.layer, tr("layers"))]
        parts = [
            part.assign(folder=name) if is_kml else part for name in chosen if len(part := _read(copy, layer=name))
        ]
    if not parts:
        raise InputError(tr("It holds no places, or only links to other files. Export the data itself."))
    layer = pd.concat(parts, ignore_index=True).drop(columns=KML_TRIMMINGS, errors="ignore")
    return layer.drop(columns=[name for name in ("id", tr("Name")) if name in layer and layer[name].isna().all()])


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(path)
    limits.refuse_above(metadata.num_rows, limits.ROWS, tr("rows"), tr("Keep only the city's rows."))
    return gpd.read_parquet(path) if b"geo" in (metadata.metadata or {}) else pd.read_parquet(path)
