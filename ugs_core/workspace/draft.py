"""A city being put together from uploads. It is a real city folder, so the command line reads it the same way."""

import hashlib
import itertools
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from ugs_core.city.city import City
from ugs_core.city.columns import expected_names, guess_columns
from ugs_core.city.config import CityConfig, DemandConfig, LayerConfig, read_config, write_config
from ugs_core.city.layers.layer import column_names, read_cells
from ugs_core.city.load import load_city, top_folder
from ugs_core.city.schema import LAYERS, PLACE
from ugs_core.files.gdal import SHAPE
from ugs_core.files.join import bare_keys
from ugs_core.files.numbers import M2_IN, ColumnRule
from ugs_core.files.options import FileConfig
from ugs_core.files.reading import READERS, REFUSED, find_file, inside, read_file, unzip
from ugs_core.files.text import as_text, fold
from ugs_core.sources.install import plain_disk_errors
from ugs_core.utils import limits
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.disk import delete, write_atomically
from ugs_core.utils.errors import InputError, explain, listing
from ugs_core.utils.findings import Findings, Fix, FixableError
from ugs_core.utils.language import recorded, tr
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.owners import is_key, new_key

MOST_VALUES = 60
SAMPLED_ROWS = 20_000
UNIT_HINTS = {"hectare": M2_IN["hectares"], "areaha": M2_IN["hectares"], "acre": M2_IN["acres"]}


class Draft:
    def __init__(self, user: str = "", key: str | None = None) -> None:
        """Start a draft, or go on with an earlier one of this user's if its `key` is given."""
        self.key = key if is_key(key) else new_key()
        self._root = data_folder() / "drafts" / hashlib.sha256(user.encode()).hexdigest()[:16] / self.key
        self.folder = self._root / "city"
        self.config = CityConfig(name=recorded("My city"), demand=DemandConfig(avoid_parks=True))
        if self.started:
            with suppress(InputError):
                self.config = read_config(self.folder, Findings(""))
        self.version = 0  # grows with each change
        self._cache = StepCache()  # its own, so that uploads leave the memory with it

    @property
    def started(self) -> bool:
        return (self.folder / "city.toml").exists()

    @property
    def replaces(self) -> str | None:
        """The key of the saved city that it edits."""
        return (self._root / "replaces").read_text("utf-8") if (self._root / "replaces").exists() else None

    @property
    def origin(self) -> str | None:
        """The key of the city that it is a copy or a version of."""
        return (self._root / "origin").read_text("utf-8") if (self._root / "origin").exists() else self.replaces

    def discard(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)

    def layer(self, name: str) -> LayerConfig:
        settings: LayerConfig = getattr(self.config, name)
        return settings

    def edit(self, layer: str | None = None, /, **values: Any) -> None:
        settings = self.config.model_dump()
        (settings[layer] if layer else settings).update(values)
        try:
            config = CityConfig(**settings)
        except ValidationError as error:
            raise InputError(explain(error, CityConfig)) from None
        write_config(self.folder, config)
        self._root.touch()
        self.config = config
        self.version = self.version + 1

    def apply(self, layer: str, fix: Fix) -> None:
        for key, value in fix.settings.items():
            if key == "join":
                self.edit_join(layer, **value)
            elif isinstance(getattr(self.layer(layer), key), dict):
                self.edit(layer, **{key: getattr(self.layer(layer), key) | value})
            else:
                self.edit(layer, **{key: value})

    def put(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Replace a layer's file, and guess its columns."""
        file = self._store(layer, files)
        self.edit(**{layer: {"file": file, **self.layer(layer).model_dump(include={"join", "avoid_parks"})}})
        self.guess(layer)

    def guess(self, layer: str) -> None:
        try:
            cells = self.cells(layer)
        except InputError:  # shown beside the file
            return
        names = column_names(cells)
        sure = guess_columns(layer, names)
        loose = guess_columns(layer, names, loosely=True)
        if SHAPE in cells:  # its own measure beats a column of unknown unit
            loose.pop("area_m2", None)
        offered = {column.name for column in self.wanted(layer)}
        guesses = {ours: theirs for ours, theirs in (loose | sure).items() if ours in offered}
        named = fold("".join(guesses.get("area_m2", ())))
        unit = next(({"area_m2": m2} for hint, m2 in UNIT_HINTS.items() if named.startswith(hint)), {})
        self.edit(layer, columns=guesses | self.layer(layer).columns, scale=unit | self.layer(layer).scale)

    def put_table(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Join a table to the layer, on the two columns that have the most keys in common."""
        self.edit(layer, join=[])
        file = self._store(f"{layer}_table", files)
        table = self._table(layer, file)
        own = self.cells(layer, plain=True)
        key, own_key = _best_keys(table, own)
        self.edit(layer, join=[{"file": file, "on": key, "layer_on": own_key}])
        self.guess(layer)

    def fill_from(self, source: Path, replaces: str | None = None, origin: str | None = None) -> "Draft":
        """Fill it with a copy of a city's folder or zip."""
        with plain_disk_errors(self.folder), tempfile.TemporaryDirectory() as scratch:
            if not source.is_dir():
                source = top_folder(unzip(source, Path(scratch)), Path(scratch))
            shutil.copytree(source, self.folder, copy_function=shutil.copyfile)
            self.folder.chmod(0o755)
            if replaces:
                (self._root / "replaces").write_text(replaces, "utf-8")
            if origin:
                (self._root / "origin").write_text(origin, "utf-8")
        self.config = read_config(self.folder, Findings("city.toml"))
        self.edit(name=self.config.name or recorded("My city"))
        for layer in LAYERS:
            with suppress(FixableError):  # the check offers each of the files
                if path := find_file(self.folder, layer, self.layer(layer).file):
                    self.edit(layer, file=path.relative_to(self.folder).as_posix())
        return self

    def edit_join(self, layer: str, **values: Any) -> None:
        first, *others = self.layer(layer).model_dump()["join"]
        self.edit(layer, join=[first | values, *others])
        self.guess(layer)

    def remove(self, layer: str) -> None:
        for name in (layer, f"{layer}_table"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        for path in self.folder.glob(f"{layer}.*"):
            delete(path)
        self.edit(**{layer: {}})

    def cells(self, layer: str, *, plain: bool = False) -> pd.DataFrame:
        """The layer's rows under the user's own names; if `plain`, before any filter or join."""
        settings = self.layer(layer).model_copy(update={"join": [], "keep": {}, "drop": {}} if plain else {})
        path = find_file(self.folder, layer, settings.file)
        assert path is not None
        files = [path, *(inside(self.folder, join.file) for join in settings.join)]
        return self._cache.get(_cells, self.folder, path, layer, settings, _times_of(files))

    def table_columns(self, layer: str, file: str) -> list[str]:
        return column_names(self._table(layer, file))

    def _table(self, layer: str, file: str) -> pd.DataFrame:
        """The first rows of a table that is joined to a layer."""
        path = inside(self.folder, file)
        expected = sorted(expected_names(layer, self.layer(layer)))
        return self._cache.get(_first_rows, path, expected, _times_of([path]))

    def wanted(self, layer: str) -> list[ColumnRule]:
        """Our columns that this file could supply."""
        cells = self.cells(layer, plain=True)
        shaped = SHAPE in cells or "cells" in cells.attrs
        return [column for column in LAYERS[layer] if not (shaped and column in PLACE)]

    def values(self, layer: str, column: str) -> list[str]:
        """A column's commonest values, to filter on."""
        return [
            str(value) for value in as_text(self.cells(layer, plain=True)[column]).value_counts().index[:MOST_VALUES]
        ]

    def check(self) -> City:
        return load_city(self.folder)

    def _store(self, name: str, files: Mapping[str, bytes]) -> str:
        limits.refuse_above(
            sum(map(len, files.values())), limits.FILE_BYTES, tr("bytes"), tr("Keep only the city's rows.")
        )
        paths = {inside(self.folder / name, file): data for file, data in files.items()}
        main = [path for path in paths if path.suffix.lower() in {*READERS, *REFUSED, ".zip"}]
        if len(main) != 1:
            raise InputError(
                tr(
                    "Upload one file for a layer, or one shapefile with its companions; this was {list}.",
                    list=listing(files),
                )
            )
        shutil.rmtree(self.folder / name, ignore_errors=True)
        for path, data in paths.items():
            write_atomically(path, data)
        return main[0].relative_to(self.folder).as_posix()


def _times_of(files: list[Path]) -> list[int]:
    """When each was written, which stands for what is in it as an argument of a cached step."""
    return [file.stat().st_mtime_ns for file in files if file.exists()]


@cached_step(keep=12)
def _cells(folder: Path, path: Path, layer: str, settings: LayerConfig, times: list[int]) -> pd.DataFrame:
    return read_cells(folder, path, layer, settings, Findings(""))


@cached_step(keep=4)
def _first_rows(path: Path, expected: list[str], times: list[int]) -> pd.DataFrame:
    def is_early(rows: pd.DataFrame) -> pd.Series:
        return rows.index.to_series() < SAMPLED_ROWS

    return read_file(path, FileConfig(), set(expected), Findings(""), is_early)[:SAMPLED_ROWS]


def _best_keys(table: pd.DataFrame, layer: pd.DataFrame) -> tuple[str, str | None]:
    """The column of each that have the most keys in common; of equals, those with the same name."""
    theirs = _keys_by_column(table)
    ours = _keys_by_column(layer)
    first = next(iter(theirs))
    theirs[first] |= set(bare_keys(table.columns.to_series()))  # its areas may be columns

    def likeness(pair: tuple[str, str]) -> tuple[int, bool]:
        their_column, our_column = pair
        return len(theirs[their_column] & ours[our_column]), fold(their_column) == fold(our_column)

    return max(itertools.product(theirs, ours), key=likeness) if ours else (first, None)


def _keys_by_column(cells: pd.DataFrame) -> dict[str, set[str]]:
    return {name: set(bare_keys(cells[name][:SAMPLED_ROWS])) - {""} for name in column_names(cells)[:MOST_VALUES]}
