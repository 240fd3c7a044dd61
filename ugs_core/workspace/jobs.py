"""Work that runs in the background, so that a page never waits for it."""

import logging
import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from ugs_core.basics.errors import InputError, SolverError, Stopped

T = TypeVar("T")
UNEXPECTED = (
    "Something went wrong on our side; your settings are kept. The details are in the terminal that runs the dashboard."
)


class Job(Generic[T]):
    """`work` gets the job itself, to report on and to check for a stop. `key` says what it computes."""

    def __init__(self, key: Hashable, work: "Callable[[Job[T]], T]") -> None:
        self.key, self.work = key, work
        self.stop = threading.Event()
        self.answer: T | None = None  # the best so far
        self.error = ""
        self.fraction, self.doing = 0.0, "Starting"
        self.version = 0  # grows whenever there is something new to show
        self.finished = False
        self._ended, self._answered = threading.Event(), threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @property
    def running(self) -> bool:
        return not self._ended.is_set() and not self.stop.is_set()

    def wait(self, seconds: float) -> None:
        """Until there is something to show."""
        self._answered.wait(seconds)

    def report(self, fraction: float, doing: str) -> None:
        if self.stop.is_set():
            raise Stopped
        self.fraction, self.doing = min(fraction, 1), doing

    def offer(self, answer: T) -> None:
        self.answer = answer
        self.version += 1
        self._answered.set()

    def _run(self, work: "Callable[[Job[T]], T]") -> None:
        try:
            self.answer = work(self)
            self.finished = True
        except Stopped:
            pass
        except (InputError, SolverError) as error:
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A background job failed")
            self.error = UNEXPECTED
        finally:
            self.version += 1  # first, so that a page never sees a job that has ended with nothing new
            self._ended.set()
            self._answered.set()
