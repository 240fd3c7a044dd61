"""A city that is being put together from uploads. It is a real city folder, so the command line can read it too."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from ugs_core.city.city import City
from ugs_core.city.config import (
    CityConfig,
    DemandConfig,
    LayerConfig,
    ParksConfig,
    Role,
    further_files,
    read_config,
    write_config,
)
from ugs_core.city.layers.layer import layer_file, read_cells
from ugs_core.city.layers.park_roles import ParkLabel, with_said
from ugs_core.city.load import load_city, top_folder
from ugs_core.city.mapping import expected_names
from ugs_core.city.schema import LAYERS, PLACE
from ugs_core.files.hidden import column_names
from ugs_core.files.joins.join import first_rows
from ugs_core.files.joins.key_choice import with_found_key
from ugs_core.files.options import FileConfig, JoinConfig
from ugs_core.files.reading import READERS, REFUSED, TABLES, find_file, inside, unzip
from ugs_core.files.text import as_text, fold
from ugs_core.utils import limits
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.disk import delete, plain_disk_errors, write_atomically
from ugs_core.utils.errors import InputError, explain, listing
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import Locale, current_locale, recorded, tr
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.drafts.guesses import has_places, is_census_of, likely_columns, likely_scale
from ugs_core.workspace.drafts.new_file import Reading, settings_for_new_file, what_became_of
from ugs_core.workspace.drafts.origin import DraftOrigin
from ugs_core.workspace.store.cities import Stamps, stamps_of
from ugs_core.workspace.store.owners import is_key, new_key

MOST_VALUES = 60
OUTLASTS_THE_FILE = {"avoid_parks", "guess_roles", "roles"}


class Draft:
    def __init__(self, user: str = "", key: str | None = None) -> None:
        """Start a draft, or go on with an earlier one of this user's if its `key` is given."""
        self.key = key if is_key(key) else new_key()
        self._root = data_folder() / "drafts" / hashlib.sha256(user.encode()).hexdigest()[:16] / self.key
        self.folder = self._root / "city"
        self.origin = DraftOrigin(self._root, self.folder)
        self.config = CityConfig(
            name=recorded("My city"), parks=ParksConfig(guess_roles=True), demand=DemandConfig(avoid_parks=True)
        )
        if self.started:
            with suppress(InputError):
                self.config = read_config(self.folder, Findings(""))
        self.version = 0  # grows with each change
        self.notices: list[str] = []  # what became of the settings of a file that was replaced
        self._removed: dict[str, Reading] = {}  # by layer, for a file that is removed and then uploaded again
        self._cache = StepCache()  # the draft's own cache, so that its uploads leave memory when it does

    @property
    def started(self) -> bool:
        return (self.folder / "city.toml").exists()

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
            elif key in FileConfig.model_fields:
                self.edit_reading(layer, **{key: value})
            elif isinstance(getattr(self.layer(layer), key), dict):
                self.edit(layer, **{key: getattr(self.layer(layer), key) | value})
            else:
                self.edit(layer, **{key: value})

    def say_roles(self, roles: Mapping[ParkLabel, Role]) -> None:
        self.edit("parks", roles=with_said(self.config.parks.roles, roles))

    def put(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Replace a layer's file, and guess its columns.

        A table of counts for the residents' areas that are already here is joined to those areas instead.
        """
        if layer == "demand" and self._is_census_of_its_areas(files):
            self.put_table(layer, files)
            return
        earlier = self._removed.get(layer) or self._reading(layer)
        file = self._store(layer, files)
        self._removed.pop(layer, None)

        def columns_under(settings: dict[str, Any]) -> frozenset[str]:
            self.edit(**{layer: settings | {"file": file}})
            return self._reading(layer).columns

        kept = settings_for_new_file(earlier, columns_under)
        self.edit(**{layer: kept | {"file": file}})
        self.notices += what_became_of(earlier.settings, kept)
        self.guess(layer)

    def put_table(self, layer: str, files: Mapping[str, bytes]) -> None:
        """Join a table to the layer by the best-matching key, in place of the layer's first joined table."""
        earlier = self._table_reading(layer)
        others = self.layer(layer).model_dump()["join"][1:]
        file = self._store(f"{layer}_table", files)

        def columns_under(settings: dict[str, Any]) -> frozenset[str]:
            self.edit(layer, join=[settings | {"file": file}, *others])
            return self._table_reading(layer).columns

        kept = settings_for_new_file(earlier, columns_under)
        if not earlier.columns or not earlier.columns <= columns_under(kept):
            self.remove_table(layer)
        self.edit(layer, join=[kept | {"file": file}, *others])
        self.notices += what_became_of(earlier.settings, kept)
        self.guess(layer)

    def _reading(self, layer: str) -> Reading:
        """Return how the layer's own file is read. With no file, return only the settings that apply to any file."""
        settings = self.layer(layer)
        if not settings.file:
            return Reading(settings.model_dump(include={*OUTLASTS_THE_FILE, "files"}), frozenset())
        columns = _folded_columns(partial(self.cells, layer, plain=True))
        return Reading(settings.model_dump(exclude_defaults=True), columns)

    def _table_reading(self, layer: str) -> Reading:
        joins = self.layer(layer).join
        if not joins:
            return Reading({}, frozenset())
        return Reading(joins[0].model_dump(exclude_defaults=True), _folded_columns(partial(self.table, layer)))

    def remove_table(self, layer: str) -> None:
        """Remove the layer's joined tables, and forget the columns that were chosen from them."""
        self.edit(layer, join=[])
        with suppress(InputError):
            own = column_names(self.cells(layer)) if self.layer(layer).file else []
            chosen = self.layer(layer).columns
            self.edit(layer, columns={ours: theirs for ours, theirs in chosen.items() if set(theirs) <= set(own)})

    def guess(self, layer: str) -> None:
        """Guess the join key, columns and units that the user has not chosen.

        Errors are ignored here, because the form shows them beside the file.
        """
        with suppress(InputError):
            self._find_key(layer)
        with suppress(InputError):
            guesses = likely_columns(layer, self.cells(layer))
            settings = self.layer(layer)
            self.edit(layer, columns=guesses | settings.columns, scale=likely_scale(guesses) | settings.scale)
        with suppress(InputError):
            if layer in ("boroughs", "demand") and self.file_names("boroughs") and self.is_placeless():
                outlines = self.cells("boroughs")
                if is_census_of(outlines, self.cells("demand"), self._expected("demand")):
                    self.join_to_boroughs()

    def _find_key(self, layer: str) -> None:
        """Find the key of the layer's join and store it, so that the city keeps it. A doubtful key is not stored."""
        joins = self.layer(layer).join
        if not joins or joins[0].on is not None:
            return
        notes = Findings("")
        found = with_found_key(self.cells(layer, plain=True), self.table(layer), joins[0], self._expected(layer), notes)
        if all(finding.kind != FindingKind.DOUBT for finding in notes.findings):
            self.edit(layer, join=[join.model_dump() for join in (found, *joins[1:])])

    def is_placeless(self) -> bool:
        """Return whether the residents' file is a table that does not say where they live."""
        settings = self.config.demand
        is_placed = any(settings.columns.get(column.name) for column in PLACE)
        return bool(settings.file) and not settings.join and not is_placed and not has_places(self.cells("demand"))

    def join_to_boroughs(self) -> None:
        """Turn the residents' file into a table that is joined to the boroughs' outlines."""
        settings = self.config.demand
        path = inside(self.folder, settings.file or "")
        file = self._store("demand_table", {path.name: path.read_bytes()})
        delete(path)
        reading = settings.model_dump(include=set(FileConfig.model_fields)) | {"file": file}
        self.edit(demand={"join": [reading], **settings.model_dump(include=OUTLASTS_THE_FILE)})
        self.guess("demand")

    def _is_census_of_its_areas(self, files: Mapping[str, bytes]) -> bool:
        """Return whether the upload is one table with no locations that describes the draft's residential areas."""
        if not self.file_names("demand") or len(files) != 1 or Path(*files).suffix.lower() not in TABLES:
            return False
        with suppress(InputError), tempfile.TemporaryDirectory() as folder:
            ((name, content),) = files.items()
            write_atomically(inside(Path(folder), name), content)
            table = first_rows(Path(folder), JoinConfig(file=name), self._expected("demand"))
            return not self.is_placeless() and is_census_of(
                self.cells("demand", plain=True), table, self._expected("demand")
            )
        return False

    def fill_from(self, source: Path, replaces: str | None = None, origin: str | None = None) -> "Draft":
        """Fill the draft with a copy of a city's folder or zip file, and return the draft."""
        with plain_disk_errors(self.folder), tempfile.TemporaryDirectory() as scratch:
            files = source if source.is_dir() else top_folder(unzip(source, Path(scratch)), Path(scratch))
            shutil.copytree(files, self.folder, copy_function=shutil.copyfile)
            self.folder.chmod(0o755)
        self.config = read_config(self.folder, Findings("city.toml"))
        self.edit(name=self.config.name or recorded("My city"))
        for layer in LAYERS:
            with suppress(FixableError):  # the check offers each of the files
                if path := find_file(self.folder, layer, self.layer(layer).file):
                    self.edit(layer, file=path.relative_to(self.folder).as_posix())
        self.origin.record(source, replaces, origin)
        return self

    def edit_reading(self, layer: str, /, **values: Any) -> None:
        """Change how a layer's file is read, which may bring other columns."""
        self.edit(layer, **values)
        self.guess(layer)

    def edit_join(self, layer: str, /, **values: Any) -> None:
        first, *others = self.layer(layer).model_dump()["join"]
        self.edit(layer, join=[first | values, *others])
        self.guess(layer)

    def remove(self, layer: str) -> None:
        removed = self._reading(layer)
        self._removed[layer] = removed._replace(settings=removed.settings | {"join": []})
        for name in (layer, f"{layer}_table"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        for path in self.folder.glob(f"{layer}.*"):
            delete(path)
        self.edit(**{layer: self.layer(layer).model_dump(include={"avoid_parks", "guess_roles"})})

    def file_names(self, layer: str) -> list[str]:
        """Return the names of the layer's file and of the tables joined to it."""
        settings = self.layer(layer)
        return [own.file.rpartition("/")[2] for own in (settings, *settings.join) if own.file]

    def cells(self, layer: str, *, plain: bool = False) -> pd.DataFrame:
        """Return the layer's rows under the user's own column names. If `plain`, apply no filter or join."""
        path, settings = layer_file(self.folder, layer, self.layer(layer), self.config)
        if path is None:
            raise InputError(tr("Its table has no outlines to be joined to. Upload the boroughs."))
        settings = settings.model_copy(update={"join": [], "keep": {}, "drop": {}} if plain else {})
        files = [path, *(inside(self.folder, join.file) for join in settings.join)]
        return self._cache.get(_cells, self.folder, path, layer, settings, _times_of(files))

    def table(self, layer: str) -> pd.DataFrame:
        """Return the table that is joined to a layer, unfiltered. If it is very large, return only its first rows."""
        join = JoinConfig(**self.layer(layer).join[0].model_dump(include={"file", "layer", "encoding"}))
        times = _times_of([inside(self.folder, join.file)])
        return self._cache.get(_first_rows, self.folder, join, sorted(self._expected(layer)), times)

    def _expected(self, layer: str) -> set[str]:
        return expected_names(layer, self.layer(layer))

    def check(self) -> City:
        """Read the draft as a city. It is read again only after a change, so saving it does not repeat its check."""
        files = sorted(path for path in self.folder.rglob("*") if path.is_file())
        return self._cache.get(_city, self.folder, current_locale(), self.version, stamps_of(files))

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
        still_used = self._stems_still_used(name)
        for earlier in (self.folder / name).glob("*"):
            if earlier.stem not in still_used:
                delete(earlier)
        for path, data in paths.items():
            write_atomically(path, data)
        return main[0].relative_to(self.folder).as_posix()

    def _stems_still_used(self, name: str) -> set[str]:
        """Return the stems of the files in an upload's folder that the city uses, besides the one being replaced."""
        used: list[FileConfig] = []
        for layer in LAYERS:
            settings = self.layer(layer)
            used += further_files(settings)
            used += settings.join[1:] if name == f"{layer}_table" else settings.join
            if name != layer:
                used.append(settings)
        paths = [Path(own.file) for own in used if own.file]
        return {path.stem for path in paths if path.parent.name == name}


def _folded_columns(read: Callable[[], pd.DataFrame]) -> frozenset[str]:
    """Return the folded names of a file's columns, or none if it cannot be read."""
    try:
        return frozenset(map(fold, column_names(read())))
    except InputError:
        return frozenset()


def _times_of(files: list[Path]) -> list[int]:
    """Return when each file was last written. In the arguments of a cached step, the times stand for the contents."""
    return [file.stat().st_mtime_ns for file in files if file.exists()]


@cached_step(keep=1)
def _city(folder: Path, locale: Locale, version: int, stamps: Stamps) -> City:
    """Read a draft's city. The other arguments are only part of the cache's key."""
    return load_city(folder)


@cached_step(keep=12)
def _cells(folder: Path, path: Path, layer: str, settings: LayerConfig, times: list[int]) -> pd.DataFrame:
    return read_cells(folder, path, layer, settings, Findings(""))


@cached_step(keep=4)
def _first_rows(folder: Path, join: JoinConfig, expected: list[str], times: list[int]) -> pd.DataFrame:
    return first_rows(folder, join, set(expected))


def commonest_values(cells: pd.Series) -> list[str]:
    """Return a column's most common values, to offer in a filter."""
    return [str(value) for value in as_text(cells).value_counts().index[:MOST_VALUES]]
