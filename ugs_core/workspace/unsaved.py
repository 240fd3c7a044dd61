"""Each browser's unsaved settings, on disk, so that they outlast a refresh and a restart."""

import json
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.paths import home
from ugs_core.settings.scenario import Scenario
from ugs_core.workspace.owners import is_key

FORMAT_VERSION = 1
KEPT_DAYS = 30
Work = tuple[Scenario, tuple[str, Scenario] | None]  # settings, and the saved version that they started from


def keep_unsaved(key: str, by_city: Mapping[str, Work]) -> None:
    cities = {
        city: {"scenario": scenario.to_toml(), "saved": saved and [saved[0], saved[1].to_toml()]}
        for city, (scenario, saved) in by_city.items()
    }
    stored = json.dumps({"format_version": FORMAT_VERSION, "cities": cities})
    write_atomically(home() / "unsaved" / f"{key}.json", stored.encode())


def read_unsaved(key: str | None) -> dict[str, Work]:
    """Nothing if the key is unknown."""
    if not is_key(key):
        return {}
    try:
        cities = json.loads((home() / "unsaved" / f"{key}.json").read_bytes())["cities"]
        return {
            city: (
                Scenario.from_toml(own["scenario"]),
                own["saved"] and (own["saved"][0], Scenario.from_toml(own["saved"][1])),
            )
            for city, own in cities.items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError, IndexError):
        return {}


def clear_abandoned() -> None:
    """Unsaved settings and uploads that nobody has touched for a month."""
    for path in (*home().glob("unsaved/*.json"), *home().glob("drafts/*/*")):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEPT_DAYS * 86_400:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
