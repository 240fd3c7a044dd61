"""Saved scenarios, shared by every browser.

A saved file never changes. Saving writes a new one and removes only the version that was opened,
so two browsers that edit one scenario end up with two, and neither loses its work.
"""

import itertools
import threading
import uuid
from pathlib import Path

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.paths import home
from ugs_core.settings.scenario import Scenario

_naming = threading.Lock()


def _folder() -> Path:
    return home() / "scenarios"


def saved_scenarios() -> tuple[dict[str, Scenario], list[str]]:
    """The scenarios by key, in order of name, and a message for each file that cannot be read."""
    found, problems = {}, []
    for path in _folder().glob("*.toml"):
        try:
            found[path.stem] = Scenario.load(path)
        except InputError as error:
            if path.exists():
                problems.append(str(error))
    return dict(sorted(found.items(), key=lambda item: item[1].name.casefold())), problems


def save_scenario(scenario: Scenario, replacing: str | None = None) -> tuple[str, Scenario]:
    """Its new key, and the scenario under a name that no other has."""
    with _naming:
        taken = {other.name for key, other in saved_scenarios()[0].items() if key != replacing}
        names = itertools.chain([scenario.name], (f"{scenario.name[:70]} ({n})" for n in itertools.count(2)))
        scenario = scenario.change(name=next(name for name in names if name not in taken))
        key = uuid.uuid4().hex[:16]
        write_atomically(_folder() / f"{key}.toml", scenario.to_toml().encode())
        if replacing:
            delete_scenario(replacing)
    return key, scenario


def delete_scenario(key: str) -> None:
    (_folder() / f"{key}.toml").unlink(missing_ok=True)
