"""Commands that open a city."""

import os
import runpy
import socket
import sys
from typing import Annotated

import typer
from rich.console import Console

from ugs_core.cli.options import CityPath
from ugs_core.errors import InputError
from ugs_core.paths import DEMO, ROOT
from ugs_core.solve.workers import warm_up


def app(
    city: CityPath = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next one free.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
) -> None:
    """Open the dashboard. It answers on this computer only."""
    if port is not None:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another --port."
            ) from None
    warm_up()
    from ugs_core.workspace.cities import STARTING_CITY, open_city

    if city is not None:
        os.environ[STARTING_CITY] = str(city.resolve())
    open_city(city.resolve() if city else DEMO)
    flags = [f"--server.port={port}"] * (port is not None) + ["--server.headless=true"] * (not browser)
    # In this process, so that the first page finds the city read and the workers started.
    sys.argv = ["streamlit", "run", str(ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def check(city: CityPath = None) -> None:
    """Read a city and report what was read, repaired, assumed, left out and refused."""
    from ugs_core.city.load import load_city
    from ugs_core.city.report import CityError
    from ugs_core.present.terminal import print_findings, say

    console = Console()
    try:
        loaded = load_city(city)
    except CityError as error:
        print_findings(console, (finding for finding in error.findings if finding.kind != "refused"))
        print_findings(Console(stderr=True), (finding for finding in error.findings if finding.kind == "refused"))
        raise typer.Exit(2) from None
    print_findings(console, loaded.findings)
    for source in loaded.sources:
        say(console, "Source   " + ", ".join(filter(None, source.model_dump().values())))
    say(console, loaded.notice, "bold yellow")
    say(console, f"{loaded.name} is ready to plan.", "bold")
