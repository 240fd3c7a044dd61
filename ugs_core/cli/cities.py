"""Commands that open a city."""

import gc
import os
import runpy
import socket
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from ugs_core.cli.options import CityPath
from ugs_core.runtime.runtime import process_runtime
from ugs_core.settings.presets import preset_values
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind
from ugs_core.utils.language import ENGLISH, current_locale, set_locale, tr, translated, using_locale
from ugs_core.utils.paths import ROOT, data_folder

MOST_HEADER_BYTES = 65_536
USUAL_PORT = 8501


def app(
    city: CityPath = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next one free.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser tab.")] = True,
    preset: Annotated[str | None, typer.Option(metavar="capital|practical|paper", help="Default: capital.")] = None,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Serve a team on this address, with sign-in.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Solver processes for all users. Default: one per core, up to 8.")
    ] = None,
) -> None:
    """Open the dashboard. Without --host, it answers on this computer only."""
    from ugs_core.workspace.server.team import SHARED, needs_sign_in

    preset_values(preset or "paper")
    shared = host is not None and needs_sign_in(host)
    if port is not None or shared:
        _require_free(host or "127.0.0.1", port or USUAL_PORT)
    process_runtime().pool.share(workers)
    os.environ[SHARED] = "1" * shared
    os.environ["UGS_LANGUAGE"] = current_locale().language * (current_locale().language != ENGLISH)
    _prepare_first_page(city, preset, solving=not shared)
    if shared:
        # Read when the library is first imported. Its own 8 KB is less than some providers' sign-in cookies.
        os.environ.setdefault("WEBSOCKETS_MAX_LINE_LENGTH", str(MOST_HEADER_BYTES))
        sys.path.insert(0, str(ROOT))
        import_module("pages.components.shell.server").serve(host, port or USUAL_PORT)
        return
    if host:
        print(tr("Sign-in is not set up, so put no proxy in front of this dashboard."), file=sys.stderr)
    flags = [f"--server.port={port}"] * (port is not None) + ["--server.headless=true"] * (not browser)
    # In this process, so that the first page finds that work done.
    sys.argv = ["streamlit", "run", str(ROOT / "app.py"), *flags, *[f"--server.address={host}"] * bool(host)]
    runpy.run_module("streamlit", run_name="__main__")


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(
            tr("Port {port} cannot be used ({reason}). Choose another --port.", port=port, reason=reason)
        ) from None


def _prepare_first_page(city: Path | None, preset: str | None, *, solving: bool) -> None:
    from threadpoolctl import threadpool_limits

    from ugs_core.sources.install import recover
    from ugs_core.workspace.session import Session
    from ugs_core.workspace.store.cities import STARTING_CITY, STARTING_PRESET
    from ugs_core.workspace.store.unsaved import clear_abandoned

    os.environ[STARTING_CITY] = str(city.resolve()) if city else ""
    os.environ[STARTING_PRESET] = preset or ""
    recover(data_folder() / "cities")
    clear_abandoned()
    plain = current_locale()
    with using_locale(plain):
        session = Session()
        session.attend(plain.language)
        try:
            loaded = session.city
        except InputError:  # said again in a terminal's words, which name files and keys
            set_locale(plain)
            loaded = session.city
        provisional_solution = session.planning() if solving else None
        import_module("ugs_core.present.maps.web").base_map(loaded, session.runtime.cache)
        import_module("folium.plugins")  # streamlit-folium would load them while the first visitor waits
    if provisional_solution:
        provisional_solution.wait(2)
    threadpool_limits(1)  # the workers fill the cores, and BLAS's own threads would spin beside them
    gc.freeze()  # the libraries and the city stay, so no collection need look through them during a redraw


def check(
    city: CityPath = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Accept its doubts, so that they no longer follow its plans.")
    ] = False,
    save_types: Annotated[
        bool, typer.Option("--save-types", help="Write the table of what is a park to city.toml, to correct it there.")
    ] = False,
) -> None:
    """Read a city and report its totals, then what was refused, doubted, left out, assumed, repaired and read."""
    from ugs_core.city.city import CityError
    from ugs_core.city.fingerprint import fingerprint
    from ugs_core.city.layers.park_roles import labels_of
    from ugs_core.city.load import load_city
    from ugs_core.present.tables.city import serious_first, totals_sentence
    from ugs_core.present.tables.park_types import park_type_table, review_rule, review_title
    from ugs_core.present.terminal import print_findings, print_table, say
    from ugs_core.workspace.store.cities import accept_doubts, save_park_types

    console = Console()
    try:
        loaded = load_city(city)
    except CityError as error:
        print_findings(console, (finding for finding in error.findings if finding.kind != FindingKind.REFUSED))
        print_findings(
            Console(stderr=True), (finding for finding in error.findings if finding.kind == FindingKind.REFUSED)
        )
        raise typer.Exit(2) from None
    if save_types and city and labels_of(loaded):
        save_park_types(city, labels_of(loaded))
        loaded = load_city(city)
    if accept and city and loaded.doubts:
        accept_doubts(city, loaded.doubts)
        loaded = load_city(city)
    say(console, totals_sentence(loaded), "bold")
    print_findings(console, serious_first(loaded.findings))
    if labels_of(loaded):
        print_table(console, park_type_table(loaded), review_title(loaded))
        say(console, review_rule())
    for source in loaded.sources:
        say(console, tr("Source").ljust(9) + ", ".join(map(translated, filter(None, source.texts))))
    code = tr("Its fingerprint is {fingerprint}.", fingerprint=fingerprint(loaded))
    if loaded.doubts:
        say(
            console,
            tr(
                "{name} can be planned, but each plan will carry the doubts above. Mend them, or if the data is right, "
                "run this again with --accept. {code}",
                name=loaded.name,
                code=code,
            ),
            "bold yellow",
        )
    else:
        say(console, loaded.caution, "bold yellow")
        say(console, tr("{name} is ready to plan. {code}", name=loaded.name, code=code), "bold")
