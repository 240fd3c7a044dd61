"""The work that a planner saved last, to offer when they come back."""

from contextlib import suppress
from typing import NamedTuple

from ugs_core.present.captions import scenario_title
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import city_folders, city_name, is_saved, owner_of
from ugs_core.workspace.store.scenarios import record_of, saved_scenarios


class LastWork(NamedTuple):
    """A saved scenario on its city, or a saved city alone."""

    saved: float
    title: str
    city: str
    scenario: str = ""


def last_work(session: Session) -> LastWork | None:
    """Return the work that the user saved last, to offer while the session is still untouched.

    Return None if there is no such work, if it is already open, or if the session has changed since it started.
    """
    if session.saved or session.history or session.unsaved or session.choices.get("changed city"):
        return None
    folders = city_folders()
    found = []
    for key, scenario in saved_scenarios(session.user)[0].items():
        record = record_of(key)
        city = record.city or session.city_key
        if record.owner == session.user and city in folders:
            found.append(LastWork(record.saved, f"{scenario_title(scenario)}, {city_name(folders[city])}", city, key))
    for key, folder in folders.items():
        with suppress(OSError):  # it was deleted meanwhile
            if is_saved(key) and owner_of(folder) == session.user:
                found.append(LastWork(folder.stat().st_mtime, city_name(folder), key))
    last = max(found, default=None)
    if last is not None and not last.scenario:  # editing a city does not set aside the scenario saved for it
        last = max((work for work in found if work.city == last.city and work.scenario), default=last)
    return last if last and (last.scenario or last.city != session.city_key) else None


def resume(session: Session, work: LastWork) -> None:
    if work.city != session.city_key:
        session.switch_city(work.city)
    if work.scenario:
        session.open(work.scenario)
