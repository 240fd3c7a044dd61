"""The cities that the dashboard offers."""

import hashlib
import os
import re
import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile

from ugs_core.city.city import City
from ugs_core.city.config import CityConfig, edit_config, further_files, read_any_config, read_config
from ugs_core.city.layers.park_roles import ParkLabel, with_said
from ugs_core.city.load import load_city
from ugs_core.city.schema import LAYERS
from ugs_core.files.reading import find_file
from ugs_core.files.text import fold
from ugs_core.migrations.dashboard import upgraded_city_key
from ugs_core.settings.prices import starting_scenario
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.install import previous_of, replacing_folder
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.disk import plain_disk_errors, zip_bytes
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Finding, Findings
from ugs_core.utils.language import Locale, current_locale, tr, using_locale
from ugs_core.utils.paths import DEMO, data_folder
from ugs_core.workspace.store.owners import new_key, require_owner

STARTING_CITY = "UGS_CITY"
STARTING_PRESET = "UGS_PRESET"
DEMO_KEY = "demo"
MONTREAL_KEY = "montreal"  # where the Data page puts real Montreal

OWNER = ".owner"  # the file in a city's folder that names its owner
Stamps = tuple[tuple[Path, int, int], ...]  # of some files: each one's path, time and size


def city_folders() -> dict[str, Path]:
    """Return each city's folder by its key. The city to open first comes first."""
    key = given_key()
    given = {key: Path(os.environ[STARTING_CITY])} if key else {}
    saved = {path.name: path for path in sorted((data_folder() / "cities").glob("[!.]*")) if path.is_dir()}
    return given | {DEMO_KEY: DEMO} | saved


def given_key() -> str | None:
    """Return the key of the city that `ugs app` was started on, if any. The key is a code of where that city is."""
    if not os.environ.get(STARTING_CITY):
        return None
    path = Path(os.environ[STARTING_CITY]).resolve()
    place = path.parent if path.name == "city.toml" else path
    return f"given-{hashlib.sha256(os.fsencode(place)).hexdigest()[:8]}"


def true_key(key: str) -> str:
    """Return the key that a city's work is kept under, from the key that an address gives."""
    return upgraded_city_key(key, given_key())


def city_choices() -> dict[str, str]:
    """Return each city's name by its key. A name that two cities share gets the time of each one's last change."""
    folders = city_folders()
    names = {key: city_name(path) for key, path in folders.items()}
    count = Counter(names.values())
    for key, name in names.items():
        if count[name] > 1:
            changed = datetime.fromtimestamp(folders[key].stat().st_mtime)
            names[key] = f"{name} ({changed:%Y-%m-%d %H:%M:%S})"
    return names


def open_city(path: Path, cache: StepCache) -> City:
    """Return a city, which is read once for all browsers and again when a file changes. Other cities do not wait."""
    return cache.get(_load, path, current_locale(), stamps_of(_watched_files(path, cache)))


@cached_step(keep=6)
def _load(path: Path, locale: Locale, stamps: Stamps) -> City:
    """Read a city. `stamps` is only part of the cache's key, where it stands for the content of the files."""
    with using_locale(locale):
        return load_city(path)


def _watched_files(path: Path, cache: StepCache) -> list[Path]:
    """Return the files at the top of a city's folder, and those that the city uses in its sub-folders."""
    folder = path.parent if path.name == "city.toml" else path
    if not folder.is_dir():
        return [path]
    top = sorted(folder.iterdir())
    return [*top, *cache.get(_used_below, folder, stamps_of(top))]


@cached_step()
def _used_below(folder: Path, top: Stamps) -> list[Path]:
    try:
        return [file for file in _used_files(folder) if file.parent != folder]
    except (InputError, OSError):  # the load says what is wrong
        return sorted(file for file in folder.rglob("*") if file.parent != folder)


def stamps_of(files: Iterable[Path]) -> Stamps:
    """Return each file's path, time and size, which stand for its content. A file that is gone is left out."""
    stamps = []
    for file in files:
        with suppress(OSError):
            status = file.stat()
            stamps.append((file, status.st_mtime_ns, status.st_size))
    return tuple(stamps)


def city_name(path: Path) -> str:
    """Return a city's name, without reading its layers."""
    return config_of(path).name or path.stem


def borough_word(path: Path) -> str:
    return config_of(path).borough_name


def config_of(path: Path | None) -> CityConfig:
    """Return the `city.toml` of a folder or zip, or the defaults if it has a fault. Loading the city reports that."""
    try:
        return CityConfig() if path is None else read_any_config(path)
    except (InputError, OSError, BadZipFile):
        return CityConfig()


def city_archive(path: Path) -> bytes:
    """Return the files that the city uses, as a zip that `ugs solve` reads."""
    if path.is_file():
        return path.read_bytes()
    return zip_bytes({file.relative_to(path).as_posix(): file.read_bytes() for file in _used_files(path)})


def _used_files(path: Path) -> list[Path]:
    config = read_config(path, Findings(""))
    used = [path / "city.toml"]
    for layer in LAYERS:
        settings = getattr(config, layer)
        files = [part.file for own in (settings, *further_files(settings)) for part in (own, *own.join)]
        named = [find_file(path, layer, file) for file in files]
        used += [other for file in named if file for other in file.parent.iterdir() if other.stem == file.stem]
    return _files_in(used)


def starting_preset() -> str:
    return os.environ.get(STARTING_PRESET) or "capital"


def start_in(path: Path | None, preset: str) -> Scenario:
    """Return a preset's scenario, at the city's own prices if the city has them."""
    config = config_of(path)
    return starting_scenario(preset, config.playground_cost, config.currency)


def save_prices(folder: Path, playground_cost: float, currency: str) -> None:
    starting_scenario("practical", playground_cost, currency)  # refuses a price that could not be used
    edit_config(folder, playground_cost=playground_cost, currency=currency.strip().upper())


def _folder_to_change(path: Path) -> Path:
    folder = path.parent if path.name == "city.toml" else path
    if not folder.is_dir():
        raise InputError(tr("A zip cannot be changed. Unzip the city, and do this there."))
    return folder


def save_park_types(path: Path, labels: Iterable[ParkLabel]) -> None:
    """Store the role that is proposed for each label in `city.toml`, where it counts as reviewed."""
    folder = _folder_to_change(path)
    earlier = read_config(folder, Findings("")).parks.roles
    edit_config(folder, "parks", roles=with_said(earlier, {label: label.proposed for label in labels}))


def accept_doubts(path: Path, doubts: Iterable[Finding]) -> None:
    folder = _folder_to_change(path)
    edit_config(folder, accepted=[*read_config(folder, Findings("")).accepted, *(doubt.code for doubt in doubts)])


def _files_in(paths: Iterable[Path]) -> list[Path]:
    """Return the files among these paths, and those inside any geodatabase, which is a folder."""
    files: list[Path] = []
    for path in paths:
        files += path.iterdir() if path.suffix.lower() == ".gdb" else [path]
    return [file for file in files if file.is_file()]


def new_city_folder(name: str) -> Path:
    """Return the path for a new city under a key of its own, so that no other city is replaced."""
    return data_folder() / "cities" / f"{re.sub('[^a-z0-9]', '', fold(name))[:40] or 'city'}-{new_key()[:6]}"


def save_city(folder: Path, user: str = "", replacing: str | None = None) -> str:
    """Copy a city into the data folder, in place of the city `replacing` if one is named, and return its key."""
    out = data_folder() / "cities" / replacing if replacing else new_city_folder(city_name(folder))
    owner = owner_of(out) if replacing else user
    require_owner(owner, user)
    with plain_disk_errors(out), replacing_folder(out) as draft:
        shutil.copytree(folder, draft, dirs_exist_ok=True)
        (draft / OWNER).write_text(owner, "utf-8")
    return out.name


def owner_of(folder: Path) -> str:
    return (folder / OWNER).read_text("utf-8").strip().lower() if (folder / OWNER).is_file() else ""


def is_saved(key: str) -> bool:
    """Return whether a city is the dashboard's own copy, and not the demo or a folder that the user keeps elsewhere."""
    return key in city_folders() and city_folders()[key] == data_folder() / "cities" / key


def delete_city(key: str, user: str) -> None:
    if not is_saved(key):
        raise InputError(tr("Only a city that was saved here can be deleted here."))
    folder = city_folders()[key]
    require_owner(owner_of(folder), user)
    with plain_disk_errors(folder):
        shutil.rmtree(folder.rename(folder.with_name(f".{new_key()}")))
        shutil.rmtree(previous_of(folder), ignore_errors=True)
