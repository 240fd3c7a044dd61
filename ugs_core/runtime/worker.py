"""What happens inside a worker process."""

import atexit
import gc
import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import Generic, TypeVar

from ugs_core.utils.language import Locale, current_locale, using_locale
from ugs_core.utils.loading import only_loading

T = TypeVar("T")
SOLVER = "ugs_core.solve.siting"
SCIP_LOG = "ugs_core.scip"  # the logger of SCIP's own output, at the level DEBUG


@dataclass(frozen=True)
class Answer(Generic[T]):
    """A task's result, and what SCIP logged meanwhile."""

    value: T
    records: list[logging.LogRecord]

    def unpack(self) -> T:
        """The result, once the records have gone to this process's log."""
        for record in self.records:
            logging.getLogger(SCIP_LOG).handle(record)
        return self.value


class Errand(Generic[T]):
    """A task with its sender's language and level of logging."""

    def __init__(self, task: Callable[[], T]) -> None:
        self._task = task
        self._language = current_locale().language
        self._level = logging.getLogger(SCIP_LOG).getEffectiveLevel()

    def __call__(self) -> Answer[T]:
        records = SimpleQueue[logging.LogRecord]()
        log = logging.getLogger(SCIP_LOG)
        log.setLevel(self._level)
        log.handlers = [QueueHandler(records)]
        with using_locale(Locale(self._language)):
            value = self._task()
        return Answer(value, [records.get() for _ in range(records.qsize())])


def start_up(parent: int, low_priority: bool) -> None:
    """Load the solver, and arrange to end when the parent does."""
    with only_loading():
        import_module("psutil")
        import_module(SOLVER)
    atexit.register(gc.freeze)  # the parent would wait for a last collection that nobody needs
    if low_priority and hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    import psutil

    # On Windows the parent's id stays after it dies, so the process itself is watched.
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    os._exit(0)
