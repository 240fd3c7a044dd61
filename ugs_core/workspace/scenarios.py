"""Saved scenarios.

A saved file never changes. Saving writes a new one and then moves the version that was opened into `earlier`, so two
browsers that edit one scenario end up with two, and a crash between the steps loses nothing.
"""

import itertools
import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.paths import home
from ugs_core.settings.scenario import Scenario
from ugs_core.sources.install import plain_disk_errors
from ugs_core.workspace.owners import may_change, new_key, require_owner

FORMAT_VERSION = 1  # of the record beside each file
_naming = threading.Lock()


@dataclass(frozen=True)
class Record:
    """A scenario from before there were records has no owner, and is the first of its line."""

    line: str  # the key of its first version
    owner: str = ""
    saved: float = 0


def _path(key: str, *, earlier: bool = False) -> Path:
    return home() / "scenarios" / ("earlier" * earlier) / f"{key}.toml"


def _record_path(key: str) -> Path:
    return home() / "scenarios" / "records" / f"{key}.json"


def record_of(key: str) -> Record:
    try:
        stored = json.loads(_record_path(key).read_bytes())
        return Record(stored["line"], stored["owner"], stored["saved"])
    except (OSError, ValueError, KeyError, TypeError):
        return Record(key)


@lru_cache(1000)
def _read(path: Path, changed: int) -> Scenario:
    return Scenario.load(path)


def _all(*, earlier: bool = False) -> dict[str, Path]:
    return {path.stem: path for path in _path("", earlier=earlier).parent.glob("*.toml")}


def saved_scenarios(user: str = "") -> tuple[dict[str, Scenario], list[str]]:
    """The user's and those with no owner, by key, in order of name; and a message for each that cannot be read."""
    found, problems = {}, []
    for key, path in _all().items():
        if not user or record_of(key).owner in ("", user):
            try:
                found[key] = _read(path, path.stat().st_mtime_ns)
            except (InputError, FileNotFoundError) as error:
                problems += [str(error)] * path.exists()
    return dict(sorted(found.items(), key=lambda item: item[1].name.casefold())), problems


def is_current(key: str) -> bool:
    """Whether this version has been neither replaced nor deleted."""
    return _path(key).exists()


def newest_version(key: str) -> tuple[str, Scenario] | None:
    """Anyone's, so that a link keeps working when its owner saves again."""
    current = _all()
    if key not in current and key in _all(earlier=True):
        line = [other for other in current if record_of(other).line == record_of(key).line]
        key = max(line, key=lambda other: record_of(other).saved, default=key)
    return (key, Scenario.load(current[key])) if key in current else None


def earlier_versions(key: str) -> dict[str, datetime]:
    """When each was saved, the latest first."""
    line = record_of(key).line
    times = {
        other: datetime.fromtimestamp(record_of(other).saved or path.stat().st_mtime)
        for other, path in _all(earlier=True).items()
        if record_of(other).line == line
    }
    return dict(sorted(times.items(), key=lambda item: item[1], reverse=True))


def earlier_scenario(key: str) -> Scenario:
    return Scenario.load(_path(key, earlier=True))


def save_scenario(scenario: Scenario, replacing: str | None = None, user: str = "") -> tuple[str, Scenario]:
    """Its new key, and the scenario under a name that no other has.

    Another's scenario is copied, not replaced. So is a version that was replaced already, whose link must keep to it.
    """
    with _naming:
        key, before = new_key(), record_of(replacing) if replacing else None
        if not (replacing and before and is_current(replacing) and may_change(before.owner, user)):
            replacing, before = None, Record(key, user)
        taken = {other.name for own, other in saved_scenarios(user)[0].items() if own != replacing}
        names = itertools.chain([scenario.name], (f"{scenario.name[:70]} ({n})" for n in itertools.count(2)))
        scenario = scenario.change(name=next(name for name in names if name not in taken))
        record = {"format_version": FORMAT_VERSION, **vars(replace(before, saved=time.time()))}
        write_atomically(_record_path(key), json.dumps(record).encode())  # first, so that no file is ever ownerless
        write_atomically(_path(key), scenario.to_toml().encode())
        if replacing:
            with suppress(InputError):  # both versions then stay in the list
                delete_scenario(replacing, user)
    return key, scenario


def delete_scenario(key: str, user: str = "") -> None:
    """Its file stays among the earlier versions."""
    require_owner(record_of(key).owner, user)
    with plain_disk_errors(_path(key)), suppress(FileNotFoundError):
        _path(key, earlier=True).parent.mkdir(exist_ok=True)
        _path(key).replace(_path(key, earlier=True))
