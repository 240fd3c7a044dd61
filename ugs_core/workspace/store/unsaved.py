"""Unsaved settings are kept on disk, so that they outlast a refresh and a restart.

Each state has a file of its own, named after its content, so an address always opens what it showed.
"""

import hashlib
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ugs_core.migrations.dashboard import upgraded_unsaved
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import delete, write_atomically
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.store.cities import given_key
from ugs_core.workspace.store.owners import is_key
from ugs_core.workspace.store.scenarios import Saved

FORMAT_VERSION = 1
KEPT_DAYS = 30


class Work(NamedTuple):
    """A scenario as it is being edited, and the saved version that it started from."""

    scenario: Scenario
    saved: Saved | None


def keep_unsaved(by_city: Mapping[str, Work]) -> str:
    """Store the work on each city in one file, and return the key of that file."""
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
        stored = json.loads((data_folder() / "unsaved" / f"{key}.json").read_bytes())
        cities = upgraded_unsaved(stored, given_key())["cities"]
        return {city: _restored(work) for city, work in cities.items()}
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
