"""Arguments that several commands share."""

import functools
import inspect
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from typer import Argument, Option

from ugs_core.basics.disk import write_atomically
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.language import ENGLISH, Voice, languages, speak, tr
from ugs_core.basics.progress import OnProgress
from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.scenario import Scenario

_bars: list[Progress] = []


def _say_if_demo(city: Path | None) -> Path | None:
    if city is None:
        print(tr("No CITY was given, so this is the demo."), file=sys.stderr)
    return city


CityPath = Annotated[
    Path | None,
    Argument(
        metavar="[CITY]", help="The city's folder or zip. Default: the demo.", show_default=False, callback=_say_if_demo
    ),
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write to.")]
ScenarioFile = Annotated[Path | None, Option("--scenario", metavar="FILE.toml", help="Settings to start from.")]
PresetName = Annotated[
    str | None, Option("--preset", metavar="paper|practical", help="The values to start from. Default: paper.")
]
Assignments = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeatable.")]
Allocations = Annotated[
    list[str] | None,
    Option("--allocation", metavar="NAME", help="A budget split. Repeatable. Default: baseline and fair."),
]
OneAllocation = Annotated[
    str | None, Option("--allocation", metavar="NAME", help="Which budget split. Default: the first.")
]
Boroughs = Annotated[
    list[str] | None, Option("--borough", metavar="NAME", help="Plan parks in this borough only. Repeatable.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve on this Dask scheduler.")]
Workers = Annotated[int | None, Option("--workers", min=0, help="Solver processes. Default: one per core, up to 8.")]


def build_scenario(
    city: Path | None,
    preset: str | None,
    file: Path | None,
    assignments: list[str] | None,
    allocations: list[str] | None = None,
    boroughs: list[str] | None = None,
) -> Scenario:
    """With no file, it starts from the preset at the city's own prices."""
    from ugs_core.workspace.cities import start_in

    start = start_in(city, preset or "paper")
    chosen = {key: names for key, names in (("allocations", allocations), ("only_boroughs", boroughs)) if names}
    return assign(Scenario.load(file, preset) if file else start, parse_assignments(assignments or ()) | chosen)


def one_allocation(scenario: Scenario, name: str | None) -> Scenario:
    return scenario.change(allocations=[name or scenario.allocations[0]])


def require_writable(out: Path, city: Path | None) -> None:
    """Fail before the work, not after it."""
    if city is not None and out.resolve() in (
        city.resolve(),
        city.resolve().parent if city.name == "city.toml" else None,
    ):
        raise InputError(
            tr(
                "--out is the city's own folder, whose files would be overwritten. Use another, such as {out}.",
                out=out / "out",
            )
        )
    existing = next(folder for folder in (out.resolve(), *out.resolve().parents) if folder.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(
            tr("Cannot write to {out}: {strerror}. Choose another folder.", out=out, strerror=error.strerror)
        ) from None


def write_files(out: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        write_atomically(out / name, data)
    print(tr("Wrote {named} to {out}.", named=", ".join(files), out=out))


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    """Yields a function that takes the fraction done and what is going on."""
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(tr("Reading"), total=1)
        _bars.append(bar)
        try:
            yield lambda fraction, doing: bar.update(task, completed=fraction, description=doing)
        finally:
            _bars.pop()


@contextmanager
def paused_progress() -> Iterator[None]:
    """So that a question can be read and answered."""
    for bar in _bars:
        bar.stop()
    yield
    for bar in _bars:
        bar.start()


Samples = Annotated[int, Option(metavar="N", min=0, help="Plan again under this many drawn scenarios.")]
FromFit = Annotated[bool, Option("--from-fit", help="Draw from the scenario's fit, not only from its ranges.")]


def _speak(code: str) -> str:
    if code not in languages():
        raise InputError(
            tr("There is no language '{code}'. Choose from {named}.", code=code, named=listing(languages()))
        )
    speak(Voice(code))
    return code


Language = Annotated[
    str, Option(metavar="|".join(languages()), is_eager=True, callback=_speak, help="Of messages, maps and reports.")
]


def with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The same command, which also takes --language."""

    @functools.wraps(command)
    def run(language: str, **options: Any) -> None:
        command(**options)

    own = inspect.signature(command)
    language = inspect.Parameter("language", inspect.Parameter.KEYWORD_ONLY, default=ENGLISH, annotation=Language)
    run.__signature__ = own.replace(parameters=[*own.parameters.values(), language])  # type: ignore[attr-defined]
    run.__annotations__ = {**command.__annotations__, "language": Language}
    return run
