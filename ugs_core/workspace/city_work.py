"""Bringing a city to a session, and changing, renaming or deleting it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig, edit_config
from ugs_core.files.text import fold
from ugs_core.settings.prices import with_playground_cost
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.sources.world.fetch import fetch_town
from ugs_core.sources.world.town import Town
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Fix
from ugs_core.utils.language import tr
from ugs_core.utils.paths import DEMO, data_folder
from ugs_core.workspace.carrying import carried
from ugs_core.workspace.cities import (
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
from ugs_core.workspace.draft import Draft
from ugs_core.workspace.edits import on_disk, with_prices_of
from ugs_core.workspace.jobs import Job
from ugs_core.workspace.owners import may_change
from ugs_core.workspace.session import Session


def may_edit(session: Session) -> bool:
    """Whether the open city can be changed where it is."""
    folder = session.folder
    return folder.is_dir() and folder.resolve() != DEMO.resolve() and may_change(owner_of(folder), session.user)


def own_folder(session: Session) -> Path:
    if not may_edit(session):
        raise InputError(tr("This city is not yours to change. Edit a copy of it."))
    return session.folder


def start_draft(session: Session, draft: Draft | None = None) -> None:
    session.draft.discard()
    session.draft = draft or Draft(session.user)


def upload_city(session: Session, files: Mapping[str, bytes]) -> None:
    with on_disk(files) as path:
        start_draft(session, Draft(session.user).fill_from(path))


def edit_city(session: Session) -> None:
    in_place = is_saved(session.city_key) and may_edit(session)
    start_draft(
        session, Draft(session.user).fill_from(session.folder, session.city_key if in_place else None, session.city_key)
    )
    session.choices["data section"] = "own"


def mend_city(session: Session, layer: str, fix: Fix) -> None:
    """Open the city for editing, with one answer given."""
    edit_city(session)
    session.draft.apply(layer, fix)


def rename_city(session: Session, name: str) -> None:
    if not name:
        raise InputError(tr("A city needs a name. Type one."))
    edit_config(own_folder(session), name=name)


def remove_city(session: Session) -> None:
    delete_city(session.city_key, session.user)
    session.switch_city(next(iter(city_folders())))


def checking(session: Session) -> Job[City | CityError]:
    def check(job: Job[City | CityError], draft: Draft = session.draft) -> City | CityError:
        job.report(0.3, tr("Checking the files"))
        try:
            return draft.check()
        except CityError as error:
            return error

    return session.job("draft", (session.draft, session.draft.version), check)


def adopt_draft(session: Session) -> None:
    session.draft.check()
    replacing = session.draft.replaces if is_saved(session.draft.replaces or "") else None
    earlier = _earlier_version(session, session.draft.origin, city_name(session.draft.folder))  # before it is replaced
    _arrive(session, save_city(session.draft.folder, session.user, replacing), earlier)
    start_draft(session)
    session.choices |= {"data section": "open", "go to plan": True}


@dataclass(frozen=True)
class CityVersion:
    """A city as it was, before a copy or newer files took its place in the session."""

    key: str
    config: CityConfig
    city: City | None  # None if it could not be loaded


def _earlier_version(session: Session, key: str | None, name: str) -> CityVersion | None:
    """The city with this key, or else the open one if it has this name."""
    folders = city_folders()
    if key is None or key not in folders:
        key = session.city_key
        if key not in folders or fold(city_name(folders[key])) != fold(name):
            return None
    city = None
    with suppress(InputError):
        city = open_city(folders[key], session.runtime.cache) if session.work_on(key) else None
    return CityVersion(key, config_of(folders[key]), city)


def _arrive(session: Session, key: str, earlier: CityVersion | None) -> None:
    """Turn to a city. The work on its `earlier` version follows, and the decisions that no longer fit are named."""
    work = session.work_on(earlier.key) if earlier else None
    session.switch_city(key)
    if earlier is None or work is None:
        return
    session.scenario, session.saved = work
    config = config_of(session.folder)
    if (config.currency, config.playground_cost) != (earlier.config.currency, earlier.config.playground_cost):
        session.scenario = with_prices_of(session.scenario, earlier.config, session.folder)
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
    """Start fetching Montreal. A Montreal that another user owns stays as it is."""
    out = data_folder() / "cities" / MONTREAL_KEY
    if out.exists() and not may_change(owner_of(out), session.user):
        out = new_city_folder("Montreal")
    earlier = _earlier_version(session, MONTREAL_KEY, "Montreal")

    def fetch(job: Job[Fetched]) -> Fetched:
        return Fetched(_owned(fetch_montreal(out, None, report=job.report), session.user), earlier)

    session.restart("fetch", out, fetch)


def start_town(session: Session, town: Town, boundary: int = 0, out: Path | None = None) -> None:
    out = out or new_city_folder(town.name)
    offered = list[str]()
    earlier = _earlier_version(session, out.name, town.name)

    def choose(question: str, choices: Sequence[str]) -> int:
        offered.extend(choices)
        return boundary

    def fetch(job: Job[Fetched]) -> Fetched:
        key = _owned(fetch_town(town, out, choose, job.report), session.user)
        return Fetched(key, earlier, town, tuple(offered), boundary)

    session.restart("fetch", out, fetch)


def _owned(folder: Path, user: str) -> str:
    write_atomically(folder / OWNER, user.encode())
    return folder.name


def adopt_fetched(session: Session, fetched: Fetched) -> None:
    session.forget("fetch")
    _arrive(session, fetched.key, fetched.earlier)
    session.choices |= {"data section": "open", "fetched": fetched, "town name": ""}


def set_prices(session: Session, playground_cost: float | None, currency: str) -> None:
    """Set the open scenario's prices, and every later one's if the city is the planner's to change."""
    if not playground_cost or not currency.strip():
        raise InputError(tr("Give the price of one playground and its currency, such as 250000 and EUR."))
    scenario = with_playground_cost(session.scenario, playground_cost, currency)
    if may_edit(session):
        save_prices(session.folder, playground_cost, currency)
    session.use(scenario)
