"""A city being put together from uploads. It is a real city folder, so the command line reads it the same way."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from ugs_core.basics import limits
from ugs_core.basics.errors import InputError, explain, listing
from ugs_core.basics.findings import Findings
from ugs_core.basics.memory import Memory
from ugs_core.city.city import City
from ugs_core.city.columns import expected_names, guess_columns
from ugs_core.city.config import CityConfig, LayerConfig, read_config, write_config
from ugs_core.city.layer import column_names, read_cells
from ugs_core.city.load import load_city, top_folder
from ugs_core.city.schema import LAYERS, PLACE
from ugs_core.files.gdal import SHAPE
from ugs_core.files.numbers import ColumnRule
from ugs_core.files.options import FileConfig
from ugs_core.files.reading import READERS, REFUSED, find_file, inside, read_file, unzip
from ugs_core.files.text import as_text, fold

MOST_VALUES = 60


class Draft:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="ugs-")
        self.folder = Path(self._scratch.name)
        self.config = CityConfig(name="My city")
        self.version = 0  # grows with each change
        self._cells: Memory[pd.DataFrame] = Memory(12)

    def layer(self, name: str) -> LayerConfig:
        settings: LayerConfig = getattr(self.config, name)
        return settings

    def edit(self, layer: str | None = None, /, **values: Any) -> None:
        settings = self.config.model_dump()
        (settings[layer] if layer else settings).update(values)
        try:
            self.config = CityConfig(**settings)
        except ValidationError as error:
            raise InputError(explain(error, CityConfig)) from None
        self.version += 1

    def put(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Replace a layer's file, and guess its columns."""
        file = self._store(layer, files)
        self.edit(**{layer: {"file": file, "join": self.layer(layer).model_dump()["join"]}})
        self.guess(layer)

    def guess(self, layer: str) -> None:
        try:
            cells = self.cells(layer)
        except InputError:  # shown beside the file
            return
        names = column_names(cells)
        sure, loose = guess_columns(layer, names), guess_columns(layer, names, loosely=True)
        if SHAPE in cells:  # its own measure beats a column of unknown unit
            loose.pop("area_m2", None)
        offered = {column.name for column in self.wanted(layer)}
        guesses = {ours: theirs for ours, theirs in (loose | sure).items() if ours in offered}
        self.edit(layer, columns=guesses | self.layer(layer).columns)

    def put_table(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Join a table to the layer, on a column that both have if there is one."""
        self.edit(layer, join=[])
        file = self._store(f"{layer}_table", files)
        theirs, own = self.table_columns(layer, file), column_names(self.cells(layer, plain=True))
        key = next((name for name in theirs if fold(name) in map(fold, own)), theirs[0])
        own_key = next((name for name in own if fold(name) == fold(key)), own[0] if own else None)
        self.edit(layer, join=[{"file": file, "on": key, "layer_on": own_key}])
        self.guess(layer)

    def edit_join(self, layer: str, **values: Any) -> None:
        first, *others = self.layer(layer).model_dump()["join"]
        self.edit(layer, join=[first | values, *others])
        self.guess(layer)

    def remove(self, layer: str) -> None:
        for name in (layer, f"{layer}_table"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        for path in self.folder.glob(f"{layer}.*"):
            path.unlink()
        self.edit(**{layer: {}})

    @classmethod
    def from_zip(cls, data: bytes) -> "Draft":
        draft = cls()
        (archive := draft.folder / "city.zip").write_bytes(data)
        draft.folder = top_folder(unzip(archive, draft.folder / "city"), draft.folder / "city")
        draft.config = read_config(draft.folder, Findings("city.toml"))
        draft.edit(name=draft.config.name or "My city")
        for layer in LAYERS:
            if path := find_file(draft.folder, layer, draft.layer(layer).file):
                draft.edit(layer, file=path.relative_to(draft.folder).as_posix())
        return draft

    def cells(self, layer: str, *, plain: bool = False) -> pd.DataFrame:
        """The layer's rows under the user's own names; if `plain`, before any filter or join."""
        settings = self.layer(layer).model_copy(update={"join": [], "keep": {}, "drop": {}} if plain else {})
        path = find_file(self.folder, layer, settings.file)
        assert path is not None
        files = [path, *(inside(self.folder, join.file) for join in settings.join)]
        key = settings.model_dump_json(exclude={"columns", "crs"}), *(f.stat().st_mtime_ns for f in files if f.exists())
        return self._cells.recall(key, lambda: read_cells(self.folder, path, layer, settings, Findings("")))

    def table_columns(self, layer: str, file: str) -> list[str]:
        path, expected = inside(self.folder, file), expected_names(layer, self.layer(layer))
        key = file, path.stat().st_mtime_ns
        return column_names(
            self._cells.recall(key, lambda: read_file(path, FileConfig(), expected, Findings("")).head())
        )

    def wanted(self, layer: str) -> list[ColumnRule]:
        """Our columns that this file could supply."""
        shaped = SHAPE in self.cells(layer, plain=True)
        return [column for column in LAYERS[layer] if not (shaped and column in PLACE)]

    def values(self, layer: str, column: str) -> list[str]:
        """A column's commonest values, to filter on."""
        return [
            str(value) for value in as_text(self.cells(layer, plain=True)[column]).value_counts().index[:MOST_VALUES]
        ]

    def check(self) -> City:
        write_config(self.folder, self.config)
        return load_city(self.folder)

    def _store(self, name: str, files: Mapping[str, bytes]) -> str:
        limits.refuse_above(sum(map(len, files.values())), limits.FILE_BYTES, "bytes", "Keep only the city's rows.")
        paths = {inside(self.folder / name, file): data for file, data in files.items()}
        main = [path for path in paths if path.suffix.lower() in {*READERS, *REFUSED, ".zip"}]
        if len(main) != 1:
            raise InputError(
                f"Upload one file for a layer, or one shapefile with its companions; this was {listing(files)}."
            )
        shutil.rmtree(self.folder / name, ignore_errors=True)
        for path, data in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        return main[0].relative_to(self.folder).as_posix()
