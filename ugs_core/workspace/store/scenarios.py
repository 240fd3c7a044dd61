"""The scenarios that users have saved, with their earlier versions.

A saved file never changes. Saving writes a new one and then moves the version that was opened into `earlier`, so two
browsers that edit one scenario end up with two, and a crash between the steps loses nothing.
"""

import itertools
import json
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ugs_core.migrations.dashboard import upgraded_record
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import plain_disk_errors, write_atomically
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr
from ugs_core.utils.paths import data_folder
from ugs_core.workspace.store.cities import city_choices
from ugs_core.workspace.store.owners import may_change, new_key, require_owner

FORMAT_VERSION = 1  # of the record beside each file
_naming = threading.Lock()


@dataclass(frozen=True)
class Record:
    """Who saved a version of a scenario, when, and for which city. The versions of one scenario are its line."""

    line: str  # the key of its first version
    owner: str = ""
    saved: float = 0
    city: str = ""  # the key of its city, if that is known

    def is_for(self, city: str) -> bool:
        """Return whether the scenario is this city's. One whose city is not known is offered in all."""
        return self.city in ("", city)


class Saved(NamedTuple):
    """One saved version of a scenario."""

    key: str
    scenario: Scenario


def _path(key: str, *, earlier: bool = False) -> Path:
    return _folder(earlier=earlier) / f"{key}.toml"


def _folder(*, earlier: bool) -> Path:
    scenarios = data_folder() / "scenarios"
    return scenarios / "earlier" if earlier else scenarios


def _record_path(key: str) -> Path:
    return data_folder() / "scenarios" / "records" / f"{key}.json"


def record_of(key: str) -> Record:
    """Return a version's record. A version whose record is missing or damaged has no owner, and starts its line."""
    try:
        stored = upgraded_record(json.loads(_record_path(key).read_bytes()))
        return Record(stored["line"], stored["owner"], stored["saved"], stored["city"])
    except (OSError, ValueError, KeyError, TypeError):
        return Record(key)


@lru_cache(1000)
def _read(path: Path, changed: int) -> Scenario:
    return Scenario.load(path)


def _all(*, earlier: bool = False) -> dict[str, Path]:
    return {path.stem: path for path in _folder(earlier=earlier).glob("*.toml")}


def saved_scenarios(user: str = "") -> tuple[dict[str, Scenario], list[str]]:
    """Return the scenarios that the user or nobody owns, and a message for each file that cannot be read.

    The scenarios are by key, in order of name.
    """
    found = {}
    problems = []
    for key, path in _all().items():
        if not user or record_of(key).owner in ("", user):
            try:
                found[key] = _read(path, path.stat().st_mtime_ns)
            except (InputError, FileNotFoundError) as error:
                if path.exists():  # or it was deleted meanwhile
                    problems.append(str(error))
    return dict(sorted(found.items(), key=lambda item: item[1].name.casefold())), problems


def scenarios_of(city: str, user: str = "") -> dict[str, Scenario]:
    """Return those of the user's saved scenarios that are this city's."""
    return {key: scenario for key, scenario in saved_scenarios(user)[0].items() if record_of(key).is_for(city)}


def scenario_choices(saved: Mapping[str, Scenario], city: str) -> dict[str, str]:
    """Return the scenarios' names by key: first this city's, and then the others with the names of their cities."""
    own = {key: scenario.name for key, scenario in saved.items() if record_of(key).is_for(city)}
    others = [key for key in saved if key not in own]
    cities = city_choices() if others else {}
    for key in others:
        where = cities.get(record_of(key).city) or tr("a city that is gone")
        label = tr("Copy “{name}” from {city}", name=saved[key].name, city=where)
        own[key] = _free_name(label, set(own.values()))
    return own


def is_current(key: str) -> bool:
    """Return whether this version has been neither replaced nor deleted."""
    return _path(key).exists()


def newest_version(key: str) -> Saved | None:
    """Return the current version of a scenario, whoever owns it, so that a link outlasts its owner's saves."""
    current = _all()
    if key not in current and key in _all(earlier=True):
        line = [other for other in current if record_of(other).line == record_of(key).line]
        key = max(line, key=lambda other: record_of(other).saved, default=key)
    return Saved(key, Scenario.load(current[key])) if key in current else None


def earlier_versions(key: str) -> dict[str, datetime]:
    """Return when each earlier version of a scenario was saved, by its key, the latest first."""
    line = record_of(key).line
    times = {
        other: datetime.fromtimestamp(record_of(other).saved or path.stat().st_mtime)
        for other, path in _all(earlier=True).items()
        if record_of(other).line == line
    }
    return dict(sorted(times.items(), key=lambda item: item[1], reverse=True))


def earlier_scenario(key: str) -> Scenario:
    return Scenario.load(_path(key, earlier=True))


def save_scenario(scenario: Scenario, replacing: str | None = None, user: str = "", city: str = "") -> Saved:
    """Save a scenario under a new key, and under a name that no other of its city has.

    Another user's or another city's scenario is copied, not replaced. So is a version that was replaced already, whose
    link must keep to it.
    """
    with _naming:
        key = new_key()
        before = record_of(replacing or key)
        if not (replacing and is_current(replacing) and may_change(before.owner, user) and before.is_for(city)):
            replacing = None
            before = Record(key, user)
        taken = {other.name for own, other in scenarios_of(city, user).items() if own != replacing}
        scenario = scenario.change(name=_free_name(scenario.name, taken))
        record = {"format_version": FORMAT_VERSION, **vars(replace(before, saved=time.time(), city=city))}
        write_atomically(_record_path(key), json.dumps(record).encode())  # first, so that no file is ever ownerless
        write_atomically(_path(key), scenario.to_toml().encode())
        if replacing:
            with suppress(InputError):  # both versions then stay in the list
                _retire(replacing)
    return Saved(key, scenario)


def _free_name(name: str, taken: set[str]) -> str:
    numbered = (f"{name[:70]} ({number})" for number in itertools.count(2))
    return next(free for free in itertools.chain([name], numbered) if free not in taken)


def delete_scenario(key: str, user: str = "") -> None:
    """Take a scenario off the list, unless it has a newer version, which the user has not seen."""
    require_owner(record_of(key).owner, user)
    with _naming:
        newest = newest_version(key)
        if newest is not None and newest.key != key:
            raise InputError(
                tr(
                    "“{name}” was not deleted, because it was saved again in another tab. Open it from the list to "
                    "see that version, and delete it then.",
                    name=newest.scenario.name,
                )
            )
        _retire(key)


def _retire(key: str) -> None:
    """Move a version's file to the earlier versions."""
    with plain_disk_errors(_path(key)), suppress(FileNotFoundError):
        _folder(earlier=True).mkdir(exist_ok=True)
        _path(key).replace(_path(key, earlier=True))
