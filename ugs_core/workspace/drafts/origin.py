"""Which city a draft was filled from, and what has become of each since. It is kept in small files beside the draft."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ugs_core.utils.disk import write_atomically
from ugs_core.workspace.store.cities import config_of, stamps_of, true_key

CONFIG = "city.toml"


@dataclass(frozen=True)
class DraftOrigin:
    root: Path
    draft: Path  # the draft's own city folder

    @property
    def replaces(self) -> str | None:
        """The key of the saved city that the draft edits in place."""
        return self._read("replaces")

    @property
    def city(self) -> str | None:
        """The key of the city that the draft is a copy or a version of."""
        key = self._read("origin") or self.replaces
        return key and true_key(key)

    def record(self, source: Path, replaces: str | None, city: str | None) -> None:
        """Note that the draft has just been filled from this folder or zip."""
        start = {"city": _state(source), "draft": _state(self.draft)}
        for name, text in {"replaces": replaces, "origin": city, "start": json.dumps(start)}.items():
            if text:
                write_atomically(self.root / name, text.encode())

    @property
    def is_edited(self) -> bool:
        """Whether the draft has changed since it was filled."""
        start = self._start()
        return self.draft.exists() and (start is None or start["draft"] != _state(self.draft))

    def settings_to_take_in(self, city: Path) -> dict[str, Any] | None:
        """Return the city's settings that have changed since, such as its price, for the draft to take over.

        Return None if saving the draft would undo a change: if the city's files changed, or both changed one setting.
        """
        start = self._start()
        now = _state(city)
        if start is None or start["city"]["files"] != now["files"]:
            return None
        theirs = _changes(start["city"], now)
        ours = _changes(start["draft"], _state(self.draft))
        return None if any(ours[key] != theirs[key] for key in ours.keys() & theirs.keys()) else theirs

    def _start(self) -> dict[str, Any] | None:
        start: dict[str, Any] | None = json.loads(self._read("start") or "null")
        return start

    def _read(self, name: str) -> str | None:
        return (self.root / name).read_text("utf-8") if (self.root / name).exists() else None


def _state(city: Path) -> dict[str, Any]:
    """Return a city's settings, and a code that changes whenever one of its other files does."""
    files = sorted(file for file in city.rglob("*") if file.is_file() and file.name != CONFIG)
    stamps = [(file.relative_to(city).as_posix(), time, size) for file, time, size in stamps_of(files)]
    code = hashlib.sha256(repr(stamps).encode()).hexdigest()
    return {"files": code, "settings": config_of(city).model_dump(mode="json", exclude={"messages"})}


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in after["settings"].items() if value != before["settings"].get(key, value)}
