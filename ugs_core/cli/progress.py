"""Showing that a command is at work: a bar on a terminal, and elsewhere a line now and then."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ugs_core.settings.scenario import Scenario
from ugs_core.utils.errors import listing
from ugs_core.utils.language import tr, with_current_locale

if TYPE_CHECKING:
    from ugs_core.city.city import City
    from ugs_core.planning.results.result import Result

SECONDS_BETWEEN_LINES = 20.0


class ProgressBar:
    """Called with the fraction done and what is going on."""

    def __init__(self, bar: Progress) -> None:
        self.doing = tr("Reading")
        self.is_paused = False
        self._bar = bar
        self._task = bar.add_task(self.doing, total=1)

    def __call__(self, fraction: float, doing: str) -> None:
        self.doing = doing
        self._bar.update(self._task, completed=fraction, description=doing)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Hide the bar, so that a question can be read and answered."""
        self.is_paused = True
        self._bar.stop()
        yield
        self._bar.start()
        self.is_paused = False


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    """A bar on a terminal, unless the log is being written there."""
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    is_hidden = not console.is_terminal or bool(logging.getLogger("ugs_core").handlers)
    ended = threading.Event()
    with Progress(*columns, console=console, transient=True, disable=is_hidden) as bar:
        shown = ProgressBar(bar)
        if is_hidden:
            threading.Thread(target=with_current_locale(lambda: _say_now_and_then(shown, ended)), daemon=True).start()
        try:
            yield shown
        finally:
            ended.set()


def _say_now_and_then(bar: ProgressBar, ended: threading.Event) -> None:
    began = time.monotonic()
    while not ended.wait(SECONDS_BETWEEN_LINES):
        if not bar.is_paused:
            line = tr("After {seconds:,.0f} s: {doing}", seconds=time.monotonic() - began, doing=bar.doing)
            print(line, file=sys.stderr, flush=True)


def plan_in_view(
    city: "Path | City | None", scenario: Scenario, *, workers: int | None = None, scheduler: str | None = None
) -> "Result":
    """Plan, and say meanwhile which boroughs are still being proven."""
    import ugs_core

    with progress_bar() as report:

        def follow(step: ugs_core.Progress) -> None:
            doing = tr(
                "{done} of {total} borough plans proven. Waiting for {list}.",
                done=step.done,
                total=step.total,
                list=listing(step.waiting, 2),
            )
            report(step.done / step.total, doing)

        loaded = city if isinstance(city, ugs_core.City) else ugs_core.load_city(city)
        return ugs_core.plan(loaded, scenario, workers=workers, scheduler=scheduler, progress=follow)
