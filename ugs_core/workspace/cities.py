"""The cities that the dashboard offers."""

import os
import threading
from pathlib import Path

from ugs_core.city.city import City
from ugs_core.city.load import load_city
from ugs_core.paths import DEMO
from ugs_core.planning.memory import Memory

STARTING_CITY = "UGS_CITY"

_loaded: Memory[City] = Memory(4)
_loading = threading.Lock()


def city_folders() -> dict[str, Path]:
    """By key, the one to open first on top."""
    given = {"given": Path(os.environ[STARTING_CITY])} if os.environ.get(STARTING_CITY) else {}
    return given | {"demo": DEMO}


def open_city(path: Path) -> City:
    """Read once for all browsers, and again when a file changes."""
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    with _loading:
        return _loaded.recall(
            tuple((file, file.stat().st_mtime_ns) for file in files if file.exists()) or path, lambda: load_city(path)
        )
