"""Commands that download a city, or add to one."""

import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ugs_core.cli.cities import check
from ugs_core.cli.progress import ProgressBar, progress_bar
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import tr
from ugs_core.utils.progress import download_size

SavedFiles = Annotated[Path | None, Option("--from", metavar="FOLDER", help="Build from files saved by hand.")]
OwnCity = Annotated[Path, Argument(metavar="CITY", help="The city's folder.")]


def fetch(
    city: Annotated[str, Argument(metavar="montreal|city", help="Montreal's own data, or any city by name.")],
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The town, after `city`.")] = None,
    saved: SavedFiles = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: where the dashboard finds it.")] = None,
    refresh: Annotated[bool, Option("--refresh", help="Download again what is cached.")] = False,
    country: Annotated[str | None, Option(metavar="CODE", help="Two letters, such as ES.")] = None,
    pick: Annotated[list[int] | None, Option(metavar="N", min=1, help="Which of the list. Once for each list.")] = None,
) -> None:
    """Build real Montreal from its open data, or any city from OpenStreetMap and a population grid."""
    from ugs_core.files.text import fold

    if fold(city) == "montreal" and name is None:
        from ugs_core.sources.montreal.fetch import fetch_montreal

        with progress_bar() as report:
            folder = fetch_montreal(out, saved, refresh=refresh, report=report)
    elif city == "city" and name:
        folder = _fetch_city(name, country, saved, out, list(pick or ()), refresh)
    else:
        raise InputError(
            tr('Only montreal has its own data here. For another, write: ugs fetch city "{name}"', name=name or city)
        )
    check(folder)
    if name:
        _ask_price(folder)
    print(tr('Saved in {folder}. Open it with: ugs app "{folder}"', folder=folder))


def _fetch_city(
    name: str, country: str | None, saved: Path | None, out: Path | None, picks: list[int], refresh: bool
) -> Path:
    from ugs_core.sources.world.fetch import build_from, downloads_for, fetch_town
    from ugs_core.sources.world.gazetteer import search_towns

    if country and not re.fullmatch("[A-Za-z]{2}", country):
        raise InputError(tr("'{country}' is not a country's code. Give its two letters, such as ES.", country=country))
    if saved:
        with progress_bar() as report:
            return build_from(saved, name, country, out, partial(_choose, picks, report), report)
    with progress_bar() as report:
        choose = partial(_choose, picks, report)
        towns = search_towns(name, country, report, refresh=refresh)
        town = towns[choose(tr("Which town?"), list(map(str, towns)))]
        for what, size in downloads_for(town, report, refresh=refresh):
            print(f"{what}: {download_size(size)}")
        return fetch_town(town, out, choose, report, refresh=refresh)


def _ask_price(folder: Path) -> None:
    """At a terminal it asks; a script is told how to answer."""
    from ugs_core.workspace.store.cities import config_of, save_prices

    config = config_of(folder)
    if config.playground_cost:
        return
    if sys.stdin.isatty() and config.currency:
        question = tr("What does a playground cost here, in {currency}? Leave 0 to say later", currency=config.currency)
        if cost := typer.prompt(question, 0, type=float):
            save_prices(folder, cost, config.currency)
            return
    print(
        tr(
            "Amounts are in Canadian dollars until you say what a playground costs here: on the Plan page, or as "
            "playground_cost in city.toml."
        )
    )


def _choose(picks: list[int], bar: ProgressBar, question: str, choices: Sequence[str]) -> int:
    """At a terminal it asks; a script gets the likeliest."""
    from ugs_core.present.words import printable

    number = 1
    if len(choices) > 1:
        print(question, *(f"{n:3} {printable(choice)}" for n, choice in enumerate(choices, 1)), sep="\n")
        if picks:
            number = picks.pop(0)
        elif sys.stdin.isatty():
            with bar.paused():
                number = typer.prompt(tr("Its number"), 1, type=int)
        if not 1 <= number <= len(choices):
            raise InputError(
                tr("There is no choice {number}. Give one from 1 to {count}.", number=number, count=len(choices))
            )
    print(
        tr("Using {choice}.", choice=printable(choices[number - 1]))
        + (" " + tr("For another, give --pick N.")) * (len(choices) > 1)
    )
    return number - 1


def add(
    city: OwnCity,
    layer: Annotated[
        list[str] | None, Option(metavar="streets|water|amenities|lots", help="Default: all that it lacks.")
    ] = None,
    saved: SavedFiles = None,
) -> None:
    """Add layers from OpenStreetMap to a city."""
    from ugs_core.sources.world.add import add_layers

    with progress_bar() as report:
        files = add_layers(city, layer or (), saved, report)
    print(tr("Saved {list} (© OpenStreetMap contributors, ODbL).", list=listing(files)))


def streets(city: OwnCity, saved: SavedFiles = None) -> None:
    """Add OpenStreetMap's walking network to a city."""
    add(city, ["streets"], saved)
    print(tr("The presets capital and practical use it; under paper, add --set distance=streets."))
