"""Work that runs in the background, so that a page never waits for it."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from typing import Any, Generic, TypeVar

from ugs_core.basics.errors import InputError, SolverError, Stopped, listing
from ugs_core.basics.language import Phrase, in_this_voice, tr
from ugs_core.city.city import City
from ugs_core.planning.pipeline import plan
from ugs_core.planning.plans import Progress
from ugs_core.planning.results.result import Result
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.running.turns import whose_work

T = TypeVar("T")
UNEXPECTED = Phrase(
    "Something went wrong on our side; your settings are kept. The details are in the terminal that runs the dashboard."
)


SECONDS_BETWEEN_ANSWERS, MOST_WAIT_SECONDS = 3, 8
_first_answer = threading.Lock()
MOST_AT_ONCE = 6  # for one user, over all their tabs
_running: "list[Job[Any]]" = []


class Job(Generic[T]):
    """`work` gets the job itself, to report on and to check for a stop. `key` says what it computes."""

    def __init__(self, key: Hashable, work: "Callable[[Job[T]], T]") -> None:
        self.key, self.work = key, work
        self.stop = threading.Event()
        self.answer: T | None = None  # the best so far
        self.error = ""
        self.fraction, self.doing = 0.0, tr("Starting")
        self.version = 0  # grows whenever there is something new to show
        self.finished = False
        self._ended, self._answered = threading.Event(), threading.Event()
        self._user = whose_work.get()
        for job in [job for job in _running.copy() if job._user == self._user and job.running][: 1 - MOST_AT_ONCE]:
            job.stop.set()
        _running.append(self)
        threading.Thread(target=in_this_voice(self._run), args=(work,), daemon=True).start()

    @property
    def running(self) -> bool:
        return not self._ended.is_set() and not self.stop.is_set()

    def wait(self, seconds: float) -> None:
        """Until there is something to show."""
        self._answered.wait(seconds)

    def report(self, fraction: float, doing: str) -> None:
        if _first_answer.acquire(timeout=MOST_WAIT_SECONDS):  # someone's slider comes first
            _first_answer.release()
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
            self.error = str(UNEXPECTED)
        finally:
            _running.remove(self)
            self.version += 1  # first, so that a page never sees a job that has ended with nothing new
            self._ended.set()
            self._answered.set()


def plan_with_progress(city: City, scenario: Scenario, job: Job[Result]) -> Result:
    """First answers are made in this process, so they go one at a time: side by side, all would come late."""
    offered = -float("inf")

    def follow(progress: Progress) -> None:
        nonlocal offered
        if job.stop.is_set():
            raise Stopped
        job.fraction = progress.done / progress.total
        job.doing = tr(
            "{done} of {total} borough plans proven. Waiting for {named}.",
            done=progress.done,
            total=progress.total,
            named=listing(progress.waiting, 2),
        )
        due = time.monotonic() - offered > SECONDS_BETWEEN_ANSWERS and not (job.version and _first_answer.locked())
        if progress.waiting and due:
            job.offer(_ready(progress.result()))
            offered = time.monotonic()
        turn.close()

    with ExitStack() as turn:
        if _first_answer.acquire(timeout=MOST_WAIT_SECONDS):
            turn.callback(_first_answer.release)
        if job.stop.is_set():
            raise Stopped
        return plan(city, scenario, progress=follow, stop=job.stop)


def _ready(result: Result) -> Result:
    """With the figures that every page starts from worked out."""
    len(result.summary)
    return result
