"""The notes beside a draft, which say which city it was filled from and how the two stood at that time."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ugs_core.migrations.dashboard import upgraded_draft_notes
from ugs_core.utils.disk import write_atomically
from ugs_core.workspace.store.cities import config_of, given_key, stamps_of

CONFIG = "city.toml"
NOTES = ("replaces", "origin", "start")  # each is a small file


@dataclass(frozen=True)
class DraftOrigin:
    """Where a draft came from, and what has changed since in the draft and in that city."""

    root: Path  # the folder of the notes
    draft: Path  # the draft's own city folder

    @property
    def replaces(self) -> str | None:
        """The key of the saved city that the draft edits in place."""
        return self._notes().get("replaces")

    @property
    def city(self) -> str | None:
        """The key of the city that the draft is a copy or a version of."""
        return self._notes().get("origin")

    def record(self, source: Path, replaces: str | None, city: str | None) -> None:
        """Note that the draft has just been filled from this folder or zip."""
        start = {"city": _state(source), "draft": _state(self.draft)}
        for name, text in {"replaces": replaces, "origin": city, "start": json.dumps(start)}.items():
            if text:
                write_atomically(self.root / name, text.encode())

    @property
    def is_edited(self) -> bool:
        """Whether the draft has changed since it was filled."""
        return self.draft.exists() and self._start()["draft"] != _state(self.draft)

    def settings_to_take_in(self, city: Path) -> dict[str, Any] | None:
        """Return the city's settings that have changed since, such as its price, for the draft to take over.

        Return None if saving the draft would undo a change: if the city's files changed, or both changed one setting.
        """
        start = self._start()
        now = _state(city)
        if start["city"]["files"] != now["files"]:
            return None
        theirs = _changes(start["city"], now)
        ours = _changes(start["draft"], _state(self.draft))
        return None if any(ours[key] != theirs[key] for key in ours.keys() & theirs.keys()) else theirs

    def _start(self) -> dict[str, Any]:
        """Return the states of the city and of the draft when the draft was filled."""
        start: dict[str, Any] = json.loads(self._notes()["start"])
        return start

    def _notes(self) -> dict[str, str]:
        stored = {name: (self.root / name).read_text("utf-8") for name in NOTES if (self.root / name).exists()}
        return upgraded_draft_notes(stored, given_key())


def _state(city: Path) -> dict[str, Any]:
    """Return a city's settings, and a code that changes whenever one of its other files does."""
    files = sorted(file for file in city.rglob("*") if file.is_file() and file.name != CONFIG)
    stamps = [(file.relative_to(city).as_posix(), time, size) for file, time, size in stamps_of(files)]
    code = hashlib.sha256(repr(stamps).encode()).hexdigest()
    return {"files": code, "settings": config_of(city).model_dump(mode="json", exclude={"messages"})}


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that differ between two states of a city, with their later values."""
    return {key: value for key, value in after["settings"].items() if value != before["settings"].get(key, value)}
