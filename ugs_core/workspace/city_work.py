"""Bringing a city to a session, and changing, renaming or deleting it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ugs_core.city.city import City, CityError
from ugs_core.city.config import edit_config
from ugs_core.settings.changes import changed_settings
from ugs_core.settings.descriptions import describe
from ugs_core.settings.prices import playground_cost, with_playground_cost
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.sources.world.fetch import fetch_town
from ugs_core.sources.world.town import Town
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Fix
from ugs_core.utils.language import tr
from ugs_core.utils.paths import DEMO, data_folder
from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.editing.carrying import carried
from ugs_core.workspace.editing.edits import AMOUNTS, on_disk
from ugs_core.workspace.jobs.runner import Job
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import (
    MONTREAL_KEY,
    OWNER,
    city_folders,
    city_name,
    config_of,
    delete_city,
    is_saved,
    new_city_folder,
    open_city,
    owner_of,
    save_city,
    save_prices,
)
from ugs_core.workspace.store.owners import may_change


def may_edit(session: Session) -> bool:
    """Return whether the user may change the open city in place."""
    folder = session.folder
    return folder.is_dir() and folder.resolve() != DEMO.resolve() and may_change(owner_of(folder), session.user)


def own_folder(session: Session) -> Path:
    if not may_edit(session):
        raise InputError(tr("This city is not yours to change. Edit a copy of it."))
    return session.folder


def start_new_city(session: Session) -> None:
    """Open the form for a brand-new city, with any files that were uploaded for it earlier."""
    session.drafts.turn_to(None)
    session.choices["data section"] = "own"


def upload_city(session: Session, files: Mapping[str, bytes]) -> None:
    with on_disk(files) as path:
        draft = Draft(session.user).fill_from(path)
    session.drafts.turn_to(None)
    session.drafts.start_over(draft)


def edit_city(session: Session) -> None:
    """Open the form on the open city's files, or on the edits to those files that were begun earlier."""
    key = session.city_key
    folder = session.folder
    session.drafts.turn_to(key)
    if not session.draft.origin.is_edited:
        in_place = is_saved(key) and may_edit(session)
        session.drafts.start_over(Draft(session.user).fill_from(folder, key if in_place else None, key))
    session.choices["data section"] = "own"


def city_to_replace(draft: Draft) -> str | None:
    """Return the key of the city that saving the draft replaces, or None if saving makes a new city.

    A city is not replaced if that would undo changes made to it since the draft was begun.
    """
    key = draft.origin.replaces
    if not key or not is_saved(key):
        return None
    return None if draft.origin.settings_to_take_in(city_folders()[key]) is None else key


def what_saving_does(draft: Draft) -> str:
    """Return a sentence for the form on what saving the draft does, or "" if the draft is simply a new city."""
    folder = city_folders().get(draft.origin.city or "")
    if folder is None:
        return ""
    name = city_name(folder)
    if city_to_replace(draft):
        return tr(
            "You are editing {name}, and saving replaces it. For another city, press Start a new city.", name=name
        )
    if draft.origin.replaces:
        return tr("{name} has changed since you began these edits, so saving makes a new city beside it.", name=name)
    return tr("You are editing a copy of {name}, and saving makes a new city.", name=name)


def mend_city(session: Session, layer: str, fix: Fix) -> None:
    """Open the city for editing, and apply one fix to one of its layers."""
    edit_city(session)
    session.draft.apply(layer, fix)


def rename_city(session: Session, name: str) -> None:
    if not name:
        raise InputError(tr("A city needs a name. Type one."))
    edit_config(own_folder(session), name=name)


def remove_city(session: Session) -> None:
    key = session.city_key
    session.drafts.turn_to(key)
    delete_city(key, session.user)
    session.drafts.start_over()
    session.drafts.turn_to(None)
    session.switch_city(next(iter(city_folders())))


def checking(session: Session) -> Job[City | CityError]:
    def check(job: Job[City | CityError], draft: Draft = session.draft) -> City | CityError:
        job.report(0.3, tr("Checking the files"))
        try:
            return draft.check()
        except CityError as error:
            return error

    return session.jobs.ensure("draft", (session.draft, session.draft.version), check)


def adopt_draft(session: Session) -> None:
    draft = session.draft
    replacing = city_to_replace(draft)
    if replacing and (later := draft.origin.settings_to_take_in(city_folders()[replacing])):
        draft.edit(**later)
    draft.check()
    earlier = _earlier_version(session, draft.origin.city)  # before it is replaced
    key = save_city(draft.folder, session.user, replacing)
    if draft.origin.replaces and not replacing:
        session.notices.append(
            tr("The city was changed or deleted while you were editing it, so yours is saved as a new city.")
        )
    session.drafts.start_over()
    session.drafts.turn_to(None)
    _arrive(session, key, earlier)
    session.choices |= {"data section": "open", "go to plan": True}


@dataclass(frozen=True)
class CityVersion:
    """A city as it was, before a copy or newer files took its place in the session."""

    key: str
    currency: str
    city: City | None  # None if it could not be loaded


def _earlier_version(session: Session, key: str | None) -> CityVersion | None:
    """Return the city with this key as it is now, or None. The key is used because two cities can share a name."""
    folders = city_folders()
    if key is None or key not in folders:
        return None
    city = None
    with suppress(InputError):
        city = open_city(folders[key], session.runtime.cache) if session.work_on(key) else None
    return CityVersion(key, config_of(folders[key]).currency, city)


def _arrive(session: Session, key: str, earlier: CityVersion | None) -> None:
    """Switch to a city, and bring along the scenario of its `earlier` version.

    Decisions that no longer fit the city are set aside, and a notice names them.
    """
    work = session.work_on(earlier.key) if earlier else None
    session.switch_city(key)
    if earlier is None or work is None:
        return
    session.scenario = work.scenario
    session.saved = work.saved if key == earlier.key else None  # a copy must not save over the original's scenario
    currency = config_of(session.folder).currency
    if session.scenario.currency and currency != earlier.currency:
        session.set({"currency": currency.upper()})
    fitting, misfits = carried(session.scenario, earlier.city, session.city, session.runtime)
    if misfits:
        session.use(fitting)
        session.notices.append(
            tr(
                "These decisions no longer fit the city, and were set aside: {list}. Undo brings them back.",
                list="; ".join(map(str, misfits)),
            )
        )


@dataclass(frozen=True)
class Fetched:
    key: str
    earlier: CityVersion | None
    town: Town | None = None
    boundaries: tuple[str, ...] = ()  # all that fit the town
    boundary: int = 0


def start_montreal(session: Session) -> None:
    """Start downloading Montreal. An existing copy is left as it is, because it may hold a planner's own files."""
    out = data_folder() / "cities" / MONTREAL_KEY
    if out.exists():
        out = new_city_folder("Montreal")
    earlier = _earlier_version(session, MONTREAL_KEY)

    def fetch(job: Job[Fetched]) -> Fetched:
        return Fetched(_owned(fetch_montreal(out, None, report=job.report), session.user), earlier)

    session.jobs.restart("fetch", out, fetch)


def start_town(session: Session, town: Town, boundary: int = 0, out: Path | None = None) -> None:
    out = out or new_city_folder(town.name)
    offered = list[str]()
    earlier = _earlier_version(session, out.name)

    def choose(question: str, choices: Sequence[str]) -> int:
        offered.extend(choices)
        return boundary

    def fetch(job: Job[Fetched]) -> Fetched:
        key = _owned(fetch_town(town, out, choose, job.report), session.user)
        return Fetched(key, earlier, town, tuple(offered), boundary)

    session.jobs.restart("fetch", out, fetch)


def _owned(folder: Path, user: str) -> str:
    write_atomically(folder / OWNER, user.encode())
    return folder.name


def adopt_fetched(session: Session, fetched: Fetched) -> None:
    session.jobs.forget("fetch")
    _arrive(session, fetched.key, fetched.earlier)
    session.choices |= {"data section": "open", "fetched": fetched, "town name": ""}


def set_prices(session: Session, cost: float | None, currency: str) -> None:
    """Set the open scenario's prices. If the planner may edit the city, also save them for its later scenarios."""
    if not cost or not currency.strip():
        raise InputError(tr("Give the price of one playground and its currency, such as 250000 and EUR."))
    is_as_shown = abs(cost - playground_cost(session.scenario)) <= 0.5  # the field rounds it
    if is_as_shown and currency.strip().upper() == session.scenario.currency:
        return
    scenario = with_playground_cost(session.scenario, cost, currency)
    if may_edit(session):
        save_prices(session.folder, cost, currency)
    session.use(scenario)
    if typed := [describe(key).title for key in changed_settings(scenario) if key in AMOUNTS]:
        session.notices.append(
            tr(
                "Only our starting prices were scaled. What you had typed stays, and is now in {currency}: {list}.",
                currency=scenario.currency,
                list=listing(typed, len(typed)),
            )
        )
