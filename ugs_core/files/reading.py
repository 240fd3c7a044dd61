"""Find a city's files, and read any of them without leaving its folder."""

import re
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import pandas as pd

from ugs_core.files.formats.descriptions import with_described_attributes
from ugs_core.files.formats.gdal import COMPANIONS, FIRST_BYTES, VIRTUAL, read_gis
from ugs_core.files.formats.graphml import read_graphml
from ugs_core.files.formats.json_shapes import read_json
from ugs_core.files.formats.streaming import Wanted, read_large
from ugs_core.files.formats.tables import choose_layer, read_csv, read_excel, read_workbook
from ugs_core.files.hidden import column_names
from ugs_core.files.options import FileConfig
from ugs_core.files.rasters.geotiff import read_raster
from ugs_core.files.text import as_text, fold
from ugs_core.utils import limits
from ugs_core.utils.disk import naming_a_full_disk
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import Phrase, about_files, tr

READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_csv),
    **dict.fromkeys((".xlsx", ".xlsm"), read_excel),
    **dict.fromkeys((".xls", ".xlsb", ".ods"), read_workbook),
    **dict.fromkeys((".geojson", ".json", ".topojson"), read_json),
    **dict.fromkeys((*FIRST_BYTES, ".dbf", ".gdb", ".kml", ".gml", ".tab", ".mif"), read_gis),
    **dict.fromkeys((".tif", ".tiff"), read_raster),
    ".graphml": read_graphml,
}
ARCHIVES = (".zip", ".kmz")
FORMATS = Phrase(
    "a table (CSV, Excel, OpenDocument or dBase), shapes (GeoJSON, Esri JSON, TopoJSON, GeoPackage, shapefile, File "
    "Geodatabase, KML, MapInfo, GML or GeoParquet) or a GeoTIFF, loose or zipped"
)
REFUSED = {".vrt": VIRTUAL}
# Beside a file of another kind, these are taken to be its copies.
SECOND_CHOICE = (
    ".xlsb",
    ".ods",
    ".topojson",
    ".dbf",
    ".gdb",
    ".kml",
    ".kmz",
    ".gml",
    ".tab",
    ".mif",
    ".tif",
    ".tiff",
    ".fgb",
)
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".dbf")
ABOUT_THE_DATA = re.compile("metadata|metadonnees|readme|lisezmoi|dictionar|dictionnaire|codebook|licen[cs]e")
LEAST_KNOWN_COLUMNS = 2
NOT_DATA = (".md", ".pdf", ".png", ".jpg", ".qml", ".qmd", ".sld", ".lyr", ".lyrx", ".html", ".py", ".bak", "")


class NoRowsError(InputError):
    """The filters keep none of a file's rows."""


def inside(folder: Path, name: str) -> Path:
    parts = PurePosixPath(name.replace("\\", "/")).parts
    if not parts or parts[0].startswith("/") or ".." in parts or re.search("[:\0]", name):
        raise InputError(
            tr("'{name}' points outside the city's folder. Copy the file into the folder and give its name.", name=name)
        )
    return folder.joinpath(*parts)


def find_file(folder: Path, layer: str, named: str | None) -> Path | None:
    if named is not None:
        if not _is_dataset(path := inside(folder, named)):
            others = nearest(named, (other.name for other in folder.iterdir()))
            raise InputError(tr("There is no file '{list}' in the city's folder.{others}", list=named, others=others))
        return path
    endings = {*READERS, *REFUSED, *ARCHIVES}
    found = sorted(
        p
        for p in folder.iterdir()
        if p.name.lower().removesuffix(".zip").removesuffix(".gdb") == layer or p.stem.lower() == layer
    )
    found = _without_companions([path for path in found if path.suffix.lower() in endings])
    if len(found := [path for path in found if path.suffix.lower() not in SECOND_CHOICE] or found) > 1:
        raise FixableError(
            tr(
                "{list} could each be this layer. {advice}",
                list=listing(path.name for path in found),
                advice=about_files(
                    tr(
                        'Remove all but one, or set file = "{name}" under [{layer}] in city.toml.',
                        name=found[0].name,
                        layer=layer,
                    )
                ),
            ),
            *(Fix(tr("Use {name}", name=path.name), {"file": path.name}) for path in found),
        )
    return found[0] if found else None


def unreadable(folder: Path, layer: str) -> str:
    """Return a message about any file that is named after the layer but is in no format that we read, or else ""."""
    own = [
        p.name
        for p in sorted(folder.iterdir())
        if p.name.lower().startswith(f"{layer}.") and p.suffix.lower() not in NOT_DATA
    ]
    return (
        tr("{list} is not a file that can be read. Save it as {formats}.", list=listing(own), formats=FORMATS)
        if own
        else ""
    )


def _is_dataset(path: Path) -> bool:
    return path.is_file() or (path.suffix.lower() == ".gdb" and path.is_dir())


def _without_companions(paths: list[Path]) -> list[Path]:
    mains = {path.with_suffix("") for path in paths if path.suffix.lower() in COMPANIONS}
    return [path for path in paths if path.suffix.lower() != ".dbf" or path.with_suffix("") not in mains]


def unzip(path: Path, folder: Path) -> list[Path]:
    try:
        with naming_a_full_disk(), zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            limits.refuse_above(len(entries), limits.ZIP_ENTRIES, tr("files in one zip"), tr("Zip only the layers."))
            size = sum(entry.file_size for entry in entries)
            limits.refuse_above(size, limits.UNZIPPED_BYTES, tr("bytes unzipped"), tr("Keep only the city's rows."))
            targets = {
                inside(folder, entry.filename): entry
                for entry in entries
                if not entry.is_dir() and not re.search(r"__MACOSX|(^|/)\._|\.DS_Store", entry.filename)
            }
            for target, entry in targets.items():
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(tr("The zip is damaged, cut off or locked ({error}). Zip it again.", error=error)) from None
    return sorted(targets)


def _datasets(paths: list[Path], config: FileConfig, expected: set[str]) -> list[Path]:
    """Return the readable files, leaving out a read-me, a picture or a sheet of metadata that comes with them."""
    whole = dict.fromkeys(path.parent if path.parent.suffix.lower() == ".gdb" else path for path in paths)
    readable = _without_companions([path for path in whole if path.suffix.lower() in {*READERS, *REFUSED, ".kmz"}])
    readable = [path for path in readable if path.suffix.lower() != ".txt"] or readable
    if config.layer and any(fold(config.layer) == fold(path.name) for path in readable):
        return readable
    is_named = config.layer and any(fold(config.layer) == fold(path.stem) for path in readable)
    if not is_named and any(path.suffix.lower() not in TABLES for path in readable):
        readable = [path for path in readable if not _is_documentation(path, config, expected)]
    return [path for path in readable if path.suffix.lower() not in SECOND_CHOICE] or readable


def _is_documentation(path: Path, config: FileConfig, expected: set[str]) -> bool:
    """Return whether a table beside shapes or a grid only describes them.

    It does if its name says so, or if it has next to none of our columns.
    """
    if path.suffix.lower() not in TABLES:
        return False
    if ABOUT_THE_DATA.search(fold(path.stem)):
        return True
    try:
        columns = READERS[path.suffix.lower()](path, config, expected, Findings("")).columns
    except FixableError:  # it has several sheets, and none of them is asked for
        return True
    except InputError:
        return False
    return len(expected & set(map(fold, columns))) < LEAST_KNOWN_COLUMNS


def read_file(
    path: Path, config: FileConfig, expected: set[str], notes: Findings, needed: Wanted | None = None
) -> pd.DataFrame:
    """Return the rows that `keep` and `drop` leave. `expected` holds the folded names that mark the header.

    Of a very large CSV or GeoJSON, only the rows that may be `needed` are held.
    """
    expected = expected | {fold(name) for name in (*config.keep, *config.drop)}

    def wanted(piece: pd.DataFrame) -> pd.Series:
        return _kept(piece, config, Findings("")) & (needed(piece) if needed else True)

    streamed = read_large(path, config, expected, wanted, notes) if config.keep or config.drop or needed else None
    frame = _read(path, config, expected, notes) if streamed is None else streamed
    frame = with_described_attributes(frame)
    kept = _kept(frame, config, notes)
    if (len(frame) or streamed is not None) and not kept.any():
        raise NoRowsError(
            tr("`keep` and `drop` leave no row. Check their values against the file, and any key that is joined on.")
        )
    if not kept.all():
        notes.add(
            FindingKind.LEFT_OUT,
            tr("{kept:,} of {count:,} rows, as `keep` or `drop` asks.", kept=(~kept).sum(), count=len(frame)),
        )
    return frame[kept]


def _kept(frame: pd.DataFrame, config: FileConfig, notes: Findings) -> pd.Series:
    wanted = pd.Series(True, frame.index)
    for keep, rules in ((True, config.keep), (False, config.drop)):
        for name, values in rules.items():
            cells = as_text(frame[find_column(frame, name)])
            folded = cells.map({cell: cell.casefold() for cell in cells.unique()})
            if unknown := [v for v in values if v.strip().casefold() not in set(folded.unique())]:
                hint = nearest(unknown[0], cells.unique()[:1000])
                notes.add(
                    FindingKind.ASSUMED,
                    tr(
                        "{key}: no row has {name} = {list}.{hint}",
                        key="keep" if keep else "drop",
                        name=name,
                        list=listing(unknown),
                        hint=hint,
                    ),
                )
            wanted &= folded.isin([value.strip().casefold() for value in values]) == keep
    return wanted


def find_column(frame: pd.DataFrame, name: str) -> str:
    """Return the column with this name, however it is typed. A US census column also answers to its code."""
    names = column_names(frame)
    label = frame.attrs.get("codes", {}).get(fold(name))
    if match := [c for c in names if c == name] or [c for c in names if fold(c) == fold(name) or c == label]:
        return match[0]
    raise InputError(
        tr(
            "It has no column '{name}'.{hint} Its columns are {list}.",
            name=name,
            hint=nearest(name, names),
            list=listing(names, 30),
        )
    )


def _read(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    size = sum(part.stat().st_size for part in (path.iterdir() if path.is_dir() else [path]))
    limits.refuse_above(size, limits.FILE_BYTES, tr("bytes"), tr("Keep only the city's rows."))
    suffix = path.suffix.lower()
    if suffix in ARCHIVES:
        with tempfile.TemporaryDirectory() as folder:
            files = _datasets(unzip(path, Path(folder)), config, expected)
            found = {file.relative_to(folder).as_posix(): file for file in files}
            if suffix == ".kmz":  # and so no archive leads to another without end
                found = {name: file for name, file in found.items() if file.suffix.lower() == ".kml"}
            if not found:
                raise InputError(tr("The zip holds nothing that can be read. It can be {formats}.", formats=FORMATS))
            if len(found) == 1:
                return _read(next(iter(found.values())), config, expected, notes)
            chosen = found[choose_layer(list(found), config.layer, tr("files"))]
            return _read(chosen, config.model_copy(update={"layer": None}), expected, notes)
    if suffix not in READERS:
        raise InputError(
            REFUSED.get(
                suffix, tr("'{suffix}' files are not read. Save it as {formats}.", suffix=suffix, formats=FORMATS)
            )
        )
    try:
        with naming_a_full_disk():
            return READERS[suffix](path, config, expected, notes)
    except OSError as error:
        raise InputError(
            tr("It cannot be opened ({reason}). Close it in other programs.", reason=error.strerror)
        ) from None
