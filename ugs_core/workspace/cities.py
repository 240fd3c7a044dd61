"""The cities that the dashboard offers."""

import os
import re
import shutil
import threading
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile

from ugs_core.basics.disk import zip_bytes
from ugs_core.basics.errors import InputError
from ugs_core.basics.findings import Finding, Findings
from ugs_core.basics.language import tr, voice
from ugs_core.basics.memory import Memory
from ugs_core.basics.paths import DEMO, home
from ugs_core.city.city import City
from ugs_core.city.config import CityConfig, edit_config, read_any_config, read_config
from ugs_core.city.load import load_city
from ugs_core.city.schema import LAYERS
from ugs_core.files.reading import find_file
from ugs_core.files.text import fold
from ugs_core.settings.prices import starting_scenario
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.install import plain_disk_errors, previous_of, replacing_folder
from ugs_core.workspace.owners import new_key, require_owner

STARTING_CITY, STARTING_PRESET = "UGS_CITY", "UGS_PRESET"

OWNER = ".owner"  # the file in a city's folder that names its owner
_loaded: Memory[City] = Memory(6)
_files_below: Memory[list[Path]] = Memory(20)
_loading: dict[Path, threading.Lock] = {}


def city_folders() -> dict[str, Path]:
    """By key, the one to open first on top."""
    given = {"given": Path(os.environ[STARTING_CITY])} if os.environ.get(STARTING_CITY) else {}
    saved = {path.name: path for path in sorted((home() / "cities").glob("[!.]*")) if path.is_dir()}
    return given | {"demo": DEMO} | saved


def city_choices() -> dict[str, str]:
    """Names by key, dated where two cities share one."""
    folders = city_folders()
    names = {key: city_name(path) for key, path in folders.items()}
    count = Counter(names.values())
    return {
        key: name
        if count[name] == 1
        else f"{name} ({datetime.fromtimestamp(folders[key].stat().st_mtime):%Y-%m-%d %H:%M:%S})"
        for key, name in names.items()
    }


def open_city(path: Path) -> City:
    """Read once for all browsers, and again when a file changes. Only those who want this city wait for it."""
    key = (path, voice(), *_stamps(_watched_files(path)))
    if (city := _loaded.get(key)) is not None:
        return city
    with _loading.setdefault(path, threading.Lock()):
        return _loaded.recall(key, lambda: load_city(path))


def _watched_files(path: Path) -> list[Path]:
    """Those at the top of its folder, and those that it uses further down."""
    folder = path.parent if path.name == "city.toml" else path
    if not folder.is_dir():
        return [path]
    top = sorted(folder.iterdir())
    below = _files_below.recall(_stamps(top), lambda: _used_below(folder))
    return [*top, *below]


def _used_below(folder: Path) -> list[Path]:
    try:
        return [file for file in _used_files(folder) if file.parent != folder]
    except (InputError, OSError):  # the load says what is wrong
        return sorted(file for file in folder.rglob("*") if file.parent != folder)


def _stamps(files: Iterable[Path]) -> tuple[tuple[Path, int, int], ...]:
    stamps = []
    for file in files:
        with suppress(OSError):
            status = file.stat()
            stamps.append((file, status.st_mtime_ns, status.st_size))
    return tuple(stamps)


def city_name(path: Path) -> str:
    """Without reading its layers."""
    return config_of(path).name or path.stem


def borough_word(path: Path) -> str:
    return config_of(path).borough_name


def config_of(path: Path | None) -> CityConfig:
    """Of a city's folder or zip, without reading its layers. A fault in it is reported when the city is loaded."""
    try:
        return CityConfig() if path is None else read_any_config(path)
    except (InputError, OSError, BadZipFile):
        return CityConfig()


def city_archive(path: Path) -> bytes:
    """The files that the city uses, as a zip that `ugs solve` reads."""
    if path.is_file():
        return path.read_bytes()
    return zip_bytes({file.relative_to(path).as_posix(): file.read_bytes() for file in _used_files(path)})


def _used_files(path: Path) -> list[Path]:
    config, used = read_config(path, Findings("")), [path / "city.toml"]
    for layer in LAYERS:
        settings = getattr(config, layer)
        files = (settings.file, *(join.file for join in settings.join), *getattr(settings, "files", {}).values())
        named = [find_file(path, layer, file) for file in files]
        used += [other for file in named if file for other in file.parent.iterdir() if other.stem == file.stem]
    return _files_in(used)


def starting_preset(key: str) -> str:
    is_demo = city_folders().get(key, Path()).resolve() == DEMO.resolve()
    return os.environ.get(STARTING_PRESET) or ("paper" if is_demo else "practical")


def start_in(path: Path | None, preset: str) -> Scenario:
    """A preset, at the city's prices if it has them."""
    config = config_of(path)
    return starting_scenario(preset, config.playground_cost, config.currency)


def save_prices(folder: Path, playground_cost: float, currency: str) -> None:
    starting_scenario("practical", playground_cost, currency)  # refuses a price that could not be used
    edit_config(folder, playground_cost=playground_cost, currency=currency.strip().upper())


def accept_doubts(path: Path, doubts: Iterable[Finding]) -> None:
    folder = path.parent if path.name == "city.toml" else path
    if not folder.is_dir():
        raise InputError(tr("A zip cannot be changed. Unzip the city, and accept its doubts there."))
    edit_config(folder, accepted=[*read_config(folder, Findings("")).accepted, *(doubt.code for doubt in doubts)])


def _files_in(paths: Iterable[Path]) -> list[Path]:
    return [
        file
        for path in paths
        for file in (path.iterdir() if path.suffix.lower() == ".gdb" else [path])
        if file.is_file()
    ]


def new_city_folder(name: str) -> Path:
    """Under a key of its own, so that no other city is replaced."""
    return home() / "cities" / f"{re.sub('[^a-z0-9]', '', fold(name))[:40] or 'city'}-{new_key()[:6]}"


def save_city(folder: Path, user: str = "", replacing: str | None = None) -> str:
    """Keep a copy, and return its key."""
    out = home() / "cities" / replacing if replacing else new_city_folder(city_name(folder))
    owner = owner_of(out) if replacing else user
    require_owner(owner, user)
    with plain_disk_errors(out), replacing_folder(out) as draft:
        shutil.copytree(folder, draft, dirs_exist_ok=True)
        (draft / OWNER).write_text(owner, "utf-8")
    return out.name


def owner_of(folder: Path) -> str:
    return (folder / OWNER).read_text("utf-8").strip().lower() if (folder / OWNER).is_file() else ""


def is_saved(key: str) -> bool:
    """Whether it is the dashboard's own copy, and not the demo or a folder that the user keeps elsewhere."""
    return key in city_folders() and city_folders()[key] == home() / "cities" / key


def delete_city(key: str, user: str) -> None:
    if not is_saved(key):
        raise InputError(tr("Only a city that was saved here can be deleted here."))
    require_owner(owner_of(folder := city_folders()[key]), user)
    with plain_disk_errors(folder):
        shutil.rmtree(folder.rename(folder.with_name(f".{new_key()}")))
        shutil.rmtree(previous_of(folder), ignore_errors=True)
