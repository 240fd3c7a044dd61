"""Unsaved settings, on disk, so that they outlast a refresh and a restart.

Each state has a file of its own, named after its content, so an address always opens what it showed.
"""

import hashlib
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import delete, write_atomically
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.store.cities import true_key
from ugs_core.workspace.store.owners import is_key
from ugs_core.workspace.store.scenarios import Saved

FORMAT_VERSION = 1
KEPT_DAYS = 30


class Work(NamedTuple):
    """Settings, and the saved version that they started from."""

    scenario: Scenario
    saved: Saved | None


def keep_unsaved(by_city: Mapping[str, Work]) -> str:
    """Store the work on each city, and return its key."""
    cities = {city: _stored(work) for city, work in by_city.items()}
    stored = json.dumps({"format_version": FORMAT_VERSION, "cities": cities}, sort_keys=True).encode()
    key = hashlib.sha256(stored).hexdigest()[:16]
    write_atomically(data_folder() / "unsaved" / f"{key}.json", stored)
    return key


def read_unsaved(key: str | None) -> dict[str, Work]:
    """Return the work kept under a key, by city, or nothing if the key is unknown."""
    if not is_key(key):
        return {}
    try:
        cities = json.loads((data_folder() / "unsaved" / f"{key}.json").read_bytes())["cities"]
        return {true_key(city): _restored(stored) for city, stored in cities.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, IndexError):
        return {}


def _stored(work: Work) -> dict[str, Any]:
    saved = None if work.saved is None else [work.saved.key, work.saved.scenario.to_toml()]
    return {"scenario": work.scenario.to_toml(), "saved": saved}


def _restored(stored: Mapping[str, Any]) -> Work:
    scenario = Scenario.from_toml(stored["scenario"])
    if not stored["saved"]:
        return Work(scenario, None)
    key, text = stored["saved"]
    return Work(scenario, Saved(key, Scenario.from_toml(text)))


def clear_abandoned() -> None:
    """Delete the unsaved settings and uploads that nobody has touched for a month."""
    for path in (*data_folder().glob("unsaved/*.json"), *data_folder().glob("drafts/*/*")):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEPT_DAYS * 86_400:
                delete(path)
