"""Find a city's files, and read any of them without leaving its folder."""

import re
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import pandas as pd

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.findings import Findings
from ugs_core.files.graphml import read_graphml
from ugs_core.files.options import FileConfig
from ugs_core.files.tables import choose_layer, read_csv, read_excel
from ugs_core.files.text import as_text, fold
from ugs_core.files.vectors import FIRST_BYTES, SHAPE, VIRTUAL, read_binary, read_geojson

READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_csv),
    **dict.fromkeys((".xlsx", ".xlsm"), read_excel),
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    **dict.fromkeys(FIRST_BYTES, read_binary),
    ".graphml": read_graphml,
}
FORMATS = "CSV, Excel (.xlsx), GeoJSON, GeoPackage, shapefile (loose or zipped) or GeoParquet"
# Found by name too, so that they get a reason and not "missing".
REFUSED = {".vrt": VIRTUAL, ".xls": "The old .xls format is not read. Save it as .xlsx or CSV."}


def inside(folder: Path, name: str) -> Path:
    parts = PurePosixPath(name.replace("\\", "/")).parts
    if not parts or parts[0].startswith("/") or ".." in parts or re.search("[:\0]", name):
        raise InputError(f"'{name}' points outside the city's folder. Copy the file into the folder and give its name.")
    return folder.joinpath(*parts)


def find_file(folder: Path, layer: str, named: str | None) -> Path | None:
    if named is not None:
        if not (path := inside(folder, named)).is_file():
            others = nearest(named, (other.name for other in folder.iterdir()))
            raise InputError(f"There is no file '{named}' in the city's folder.{others}")
        return path
    endings = {*READERS, *REFUSED, ".zip"}
    found = sorted(p for p in folder.iterdir() if p.stem.lower() == layer and p.suffix.lower() in endings)
    if len(found) > 1:
        raise InputError(
            f"{listing(path.name for path in found)} could each be this layer. "
            f'Remove all but one, or set file = "{found[0].name}" under [{layer}] in city.toml.'
        )
    return found[0] if found else None


def unzip(path: Path, folder: Path) -> list[Path]:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            limits.refuse_above(len(entries), limits.ZIP_ENTRIES, "files in one zip", "Zip only the layers.")
            size = sum(entry.file_size for entry in entries)
            limits.refuse_above(size, limits.UNZIPPED_BYTES, "bytes unzipped", "Keep only the city's rows.")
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
        raise InputError(f"The zip is damaged, cut off or locked ({error}). Zip it again.") from None
    return sorted(targets)


def datasets(paths: list[Path]) -> list[Path]:
    """The readable files, leaving out a read-me that comes with them."""
    readable = [path for path in paths if path.suffix.lower() in {*READERS, *REFUSED}]
    return [path for path in readable if path.suffix.lower() != ".txt"] or readable


def read_file(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    """The rows that `keep` and `drop` leave. `expected` are folded names that mark the header."""
    expected = expected | {fold(name) for name in (*config.keep, *config.drop)}
    frame = _read(path, config, expected, notes)
    wanted = pd.Series(True, frame.index)
    for keep, rules in ((True, config.keep), (False, config.drop)):
        for name, values in rules.items():
            cells = as_text(frame[find_column(frame, name)])
            folded = cells.map({cell: cell.casefold() for cell in cells.unique()})
            if unknown := [v for v in values if v.strip().casefold() not in set(folded.unique())]:
                hint = nearest(unknown[0], cells.unique()[:1000])
                notes.add("assumed", f"{'keep' if keep else 'drop'}: no row has {name} = {listing(unknown)}.{hint}")
            wanted &= folded.isin([value.strip().casefold() for value in values]) == keep
    if len(frame) and not wanted.any():
        raise InputError("`keep` and `drop` leave no row. Check their values against the file.")
    if not wanted.all():
        notes.add("left out", f"{(~wanted).sum():,} of {len(frame):,} rows, as `keep` or `drop` asks.")
    return frame[wanted]


def find_column(frame: pd.DataFrame, name: str) -> str:
    names = [str(column) for column in frame.columns if column != SHAPE]
    if match := [c for c in names if c == name] or [c for c in names if fold(c) == fold(name)]:
        return match[0]
    raise InputError(f"It has no column '{name}'.{nearest(name, names)} Its columns are {listing(names, 30)}.")


def _read(path: Path, config: FileConfig, expected: set[str], notes: Findings) -> pd.DataFrame:
    limits.refuse_above(path.stat().st_size, limits.FILE_BYTES, "bytes", "Keep only the city's rows.")
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with tempfile.TemporaryDirectory() as folder:
            found = {p.relative_to(folder).as_posix(): p for p in datasets(unzip(path, Path(folder)))}
            if not found:
                raise InputError(f"The zip holds no {FORMATS}. Zip the layer's own files.")
            if len(found) == 1:
                return _read(next(iter(found.values())), config, expected, notes)
            chosen = found[choose_layer(list(found), config.layer, "files")]
            return _read(chosen, config.model_copy(update={"layer": None}), expected, notes)
    if suffix not in READERS:
        raise InputError(REFUSED.get(suffix, f"'{suffix}' files are not read. Save it as {FORMATS}."))
    try:
        return READERS[suffix](path, config, expected, notes)
    except OSError as error:
        raise InputError(f"It cannot be opened ({error.strerror}). Close it in other programs.") from None
