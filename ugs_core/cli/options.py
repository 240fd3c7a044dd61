"""Arguments that several commands share."""

import logging
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from typer import Argument, Option

from ugs_core.settings.assignments import assign, parse_assignments
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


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
            tr("Cannot write to {out}: {reason}. Choose another folder.", out=out, reason=error.strerror)
        ) from None


def write_files(out: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        write_atomically(out / name, data)
    print(tr("Wrote {list} to {out}.", list=", ".join(files), out=out))


class ProgressBar:
    """Called with the fraction done and what is going on."""

    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._task = bar.add_task(tr("Reading"), total=1)

    def __call__(self, fraction: float, doing: str) -> None:
        self._bar.update(self._task, completed=fraction, description=doing)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Hide the bar, so that a question can be read and answered."""
        self._bar.stop()
        yield
        self._bar.start()


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    """A bar on a terminal, unless the log is being written there."""
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    is_hidden = not console.is_terminal or bool(logging.getLogger("ugs_core").handlers)
    with Progress(*columns, console=console, transient=True, disable=is_hidden) as bar:
        yield ProgressBar(bar)


Samples = Annotated[int, Option(metavar="N", min=0, help="Plan again under this many drawn scenarios.")]
FromFit = Annotated[bool, Option("--from-fit", help="Draw from the scenario's fit, not only from its ranges.")]
