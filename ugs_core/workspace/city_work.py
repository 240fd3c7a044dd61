"""Bringing a city to a desk, and changing, renaming or deleting it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError
from ugs_core.basics.language import tr
from ugs_core.basics.paths import DEMO, home
from ugs_core.city.city import City, CityError
from ugs_core.city.config import CityConfig, edit_config
from ugs_core.files.text import fold
from ugs_core.settings.prices import with_playground_cost
from ugs_core.sources.montreal.fetch import fetch_montreal
from ugs_core.sources.world.fetch import fetch_town
from ugs_core.sources.world.town import Town
from ugs_core.workspace.carrying import carried
from ugs_core.workspace.cities import (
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
from ugs_core.workspace.desk import Desk
from ugs_core.workspace.draft import Draft
from ugs_core.workspace.edits import on_disk, with_prices_of
from ugs_core.workspace.jobs import Job
from ugs_core.workspace.owners import may_change


def may_edit(desk: Desk) -> bool:
    """Whether the open city can be changed where it is."""
    folder = desk.folder
    return folder.is_dir() and folder.resolve() != DEMO.resolve() and may_change(owner_of(folder), desk.user)


def own_folder(desk: Desk) -> Path:
    if not may_edit(desk):
        raise InputError(tr("This city is not yours to change. Edit a copy of it."))
    return desk.folder


def start_draft(desk: Desk, draft: Draft | None = None) -> None:
    desk.draft.discard()
    desk.draft = draft or Draft(desk.user)


def upload_city(desk: Desk, files: Mapping[str, bytes]) -> None:
    with on_disk(files) as path:
        start_draft(desk, Draft(desk.user).fill_from(path))


def edit_city(desk: Desk) -> None:
    in_place = is_saved(desk.city_key) and may_edit(desk)
    start_draft(desk, Draft(desk.user).fill_from(desk.folder, desk.city_key if in_place else None, desk.city_key))
    desk.choices["data section"] = "own"


def rename_city(desk: Desk, name: str) -> None:
    if not name:
        raise InputError(tr("A city needs a name. Type one."))
    edit_config(own_folder(desk), name=name)


def remove_city(desk: Desk) -> None:
    delete_city(desk.city_key, desk.user)
    desk.switch_city(next(iter(city_folders())))


def checking(desk: Desk) -> Job[City | CityError]:
    def check(job: Job[City | CityError], draft: Draft = desk.draft) -> City | CityError:
        job.report(0.3, tr("Checking the files"))
        try:
            return draft.check()
        except CityError as error:
            return error

    return desk.job("draft", (desk.draft, desk.draft.version), check)


def adopt_draft(desk: Desk) -> None:
    desk.draft.check()
    replacing = desk.draft.replaces if is_saved(desk.draft.replaces or "") else None
    earlier = _earlier_edition(desk, desk.draft.origin, city_name(desk.draft.folder))  # before it is replaced
    _arrive(desk, save_city(desk.draft.folder, desk.user, replacing), earlier)
    start_draft(desk)
    desk.choices |= {"data section": "open", "go to plan": True}


@dataclass(frozen=True)
class Edition:
    """A city as it was, before a copy or newer files took its place on the desk."""

    key: str
    config: CityConfig
    city: City | None  # None if it could not be loaded


def _earlier_edition(desk: Desk, key: str | None, name: str) -> Edition | None:
    """The city with this key, or else the open one if it has this name."""
    folders = city_folders()
    if key is None or key not in folders:
        key = desk.city_key
        if key not in folders or fold(city_name(folders[key])) != fold(name):
            return None
    city = None
    with suppress(InputError):
        city = open_city(folders[key]) if desk.work_on(key) else None
    return Edition(key, config_of(folders[key]), city)


def _arrive(desk: Desk, key: str, earlier: Edition | None) -> None:
    """Turn to a city. The work on its `earlier` edition follows, and the decisions that no longer fit are named."""
    work = desk.work_on(earlier.key) if earlier else None
    desk.switch_city(key)
    if earlier is None or work is None:
        return
    desk.scenario, desk.saved = work
    config = config_of(desk.folder)
    if (config.currency, config.playground_cost) != (earlier.config.currency, earlier.config.playground_cost):
        desk.scenario = with_prices_of(desk.scenario, earlier.config, desk.folder)
    fitting, misfits = carried(desk.scenario, earlier.city, desk.city)
    if misfits:
        desk.use(fitting)
        desk.notices.append(
            tr(
                "These decisions no longer fit the city, and were set aside: {named}. Undo brings them back.",
                named="; ".join(map(str, misfits)),
            )
        )


@dataclass(frozen=True)
class Fetched:
    key: str
    earlier: Edition | None
    town: Town | None = None
    boundaries: tuple[str, ...] = ()  # all that fit the town
    boundary: int = 0


def start_montreal(desk: Desk) -> None:
    """Another's Montreal stays as it is."""
    out = home() / "cities" / "montreal"
    if out.exists() and not may_change(owner_of(out), desk.user):
        out = new_city_folder("Montreal")
    earlier = _earlier_edition(desk, "montreal", "Montreal")

    def fetch(job: Job[Fetched]) -> Fetched:
        return Fetched(_owned(fetch_montreal(out, None, report=job.report), desk.user), earlier)

    desk.restart("fetch", out, fetch)


def start_town(desk: Desk, town: Town, boundary: int = 0, out: Path | None = None) -> None:
    out, offered = out or new_city_folder(town.name), list[str]()
    earlier = _earlier_edition(desk, out.name, town.name)

    def choose(question: str, choices: Sequence[str]) -> int:
        offered.extend(choices)
        return boundary

    def fetch(job: Job[Fetched]) -> Fetched:
        key = _owned(fetch_town(town, out, choose, job.report), desk.user)
        return Fetched(key, earlier, town, tuple(offered), boundary)

    desk.restart("fetch", out, fetch)


def _owned(folder: Path, user: str) -> str:
    write_atomically(folder / OWNER, user.encode())
    return folder.name


def adopt_fetched(desk: Desk, fetched: Fetched) -> None:
    desk.forget("fetch")
    _arrive(desk, fetched.key, fetched.earlier)
    desk.choices |= {"data section": "open", "fetched": fetched, "town name": ""}


def set_prices(desk: Desk, playground_cost: float | None, currency: str) -> None:
    """For the open scenario, and for every later one if the city is the planner's to change."""
    if not playground_cost or not currency.strip():
        raise InputError(tr("Give the price of one playground and its currency, such as 250000 and EUR."))
    scenario = with_playground_cost(desk.scenario, playground_cost, currency)
    if may_edit(desk):
        save_prices(desk.folder, playground_cost, currency)
    desk.use(scenario)
