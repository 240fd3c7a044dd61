"""Commands that open a city."""

import os
import runpy
import socket
import sys
from importlib import import_module
from typing import Annotated

import typer
from rich.console import Console

from ugs_core.basics.errors import InputError
from ugs_core.basics.paths import ROOT
from ugs_core.cli.options import CityPath
from ugs_core.settings.presets import preset_values
from ugs_core.solve.workers import warm_up


def app(
    city: CityPath = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next one free.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
    preset: Annotated[
        str | None, typer.Option(metavar="paper|practical", help="Default: paper for the demo, else practical.")
    ] = None,
) -> None:
    """Open the dashboard. It answers on this computer only."""
    preset_values(preset or "paper")
    if port is not None:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another --port."
            ) from None
    warm_up()
    from ugs_core.workspace.cities import STARTING_CITY, STARTING_PRESET
    from ugs_core.workspace.desk import Desk

    os.environ[STARTING_CITY] = str(city.resolve()) if city else ""
    os.environ[STARTING_PRESET] = preset or ""
    first_plan = Desk().planning()  # reads the city, or says why not
    import_module("ugs_core.present.maps.web")
    first_plan.wait(2)
    flags = [f"--server.port={port}"] * (port is not None) + ["--server.headless=true"] * (not browser)
    # In this process, so that the first page finds that work done.
    sys.argv = ["streamlit", "run", str(ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def check(
    city: CityPath = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Accept its doubts, so that they no longer follow its plans.")
    ] = False,
) -> None:
    """Read a city and report its totals, then what was refused, doubted, left out, assumed, repaired and read."""
    from ugs_core.city.city import CityError
    from ugs_core.city.fingerprint import fingerprint
    from ugs_core.city.load import load_city
    from ugs_core.present.tables.city import serious_first, totals_sentence
    from ugs_core.present.terminal import print_findings, say
    from ugs_core.workspace.cities import accept_doubts

    console = Console()
    try:
        loaded = load_city(city)
    except CityError as error:
        print_findings(console, (finding for finding in error.findings if finding.kind != "refused"))
        print_findings(Console(stderr=True), (finding for finding in error.findings if finding.kind == "refused"))
        raise typer.Exit(2) from None
    if accept and city and loaded.doubts:
        accept_doubts(city, loaded.doubts)
        loaded = load_city(city)
    say(console, totals_sentence(loaded), "bold")
    print_findings(console, serious_first(loaded.findings))
    for source in loaded.sources:
        say(console, "Source   " + ", ".join(filter(None, source.model_dump().values())))
    code = f"Its fingerprint is {fingerprint(loaded)}."
    if loaded.doubts:
        say(
            console,
            f"{loaded.name} can be planned, but each plan will carry the doubts above. Mend them, or if the data is "
            f"right, run this again with --accept. {code}",
            "bold yellow",
        )
    else:
        say(console, loaded.notice, "bold yellow")
        say(console, f"{loaded.name} is ready to plan. {code}", "bold")
