"""Work that runs in the background, so that a page never waits for it."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, Generic, TypeVar

from ugs_core.city.city import City
from ugs_core.planning.allocations import Progress
from ugs_core.planning.pipeline import plan
from ugs_core.planning.results.result import Result
from ugs_core.runtime.runtime import Runtime, process_runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.disk import naming_a_full_disk
from ugs_core.utils.errors import InputError, SolverError, Stopped, listing
from ugs_core.utils.language import Phrase, tr, with_current_locale

T = TypeVar("T")
UNEXPECTED = Phrase(
    "Something went wrong on our side; your settings are kept. The details are in the terminal that runs the dashboard."
)
SECONDS_BETWEEN_ANSWERS = 3
MOST_WAIT_SECONDS = 8
MOST_AT_ONCE = 6  # jobs of one user, over all their tabs


class JobRunner:
    """The runner that starts the jobs of all users of one server, on one runtime."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self.running: list[Job[Any]] = []
        self._first_answer = threading.Lock()

    def start(self, user: str, key: Hashable, work: "Callable[[Job[T]], T]") -> "Job[T]":
        """Start a job. If the user has too many jobs running, stop the oldest."""
        own = [job for job in self.running.copy() if job.runtime.user == user and job.running]
        while len(own) >= MOST_AT_ONCE:
            own.pop(0).stop.set()
        job = Job(self, user, key, work)
        self.running.append(job)
        threading.Thread(target=with_current_locale(job.run), daemon=True).start()
        return job

    @contextmanager
    def first_answer(self) -> Iterator[None]:
        """Hold up other jobs while one job makes its first answer.

        First answers are computed in this process, so they would all come late if they ran side by side.
        """
        acquired = self._first_answer.acquire(timeout=MOST_WAIT_SECONDS)
        try:
            yield
        finally:
            if acquired:
                self._first_answer.release()

    @property
    def is_making_a_first_answer(self) -> bool:
        return self._first_answer.locked()


@cache
def server_jobs() -> JobRunner:
    """Return the runner that all the sessions of this process share."""
    return JobRunner(process_runtime())


class Job(Generic[T]):
    """One piece of work that runs in a background thread.

    The function `work` receives the job itself, and passes the job's `runtime` to what it calls. `key` identifies what
    the job computes.
    """

    def __init__(self, runner: JobRunner, user: str, key: Hashable, work: "Callable[[Job[T]], T]") -> None:
        self.runner = runner
        self.key = key
        self.work = work
        self.stop = threading.Event()
        self.runtime = runner.runtime.change(user=user, stop=self.stop, report=self.report)
        self.answer: T | None = None  # the best so far
        self.error = ""
        self.fraction = 0.0
        self.doing = tr("Starting")
        self.version = 0  # grows whenever there is something new to show
        self.finished = False
        self._ended = threading.Event()
        self._answered = threading.Event()

    @property
    def running(self) -> bool:
        return not self._ended.is_set() and not self.stop.is_set()

    def wait(self, seconds: float) -> None:
        """Wait until the job has an answer or has ended, for at most this many seconds."""
        self._answered.wait(seconds)

    def report(self, fraction: float, doing: str) -> None:
        with self.runner.first_answer():  # wait for any first answer, as a user has just moved a slider
            pass
        self.runtime.check_stop()
        self.fraction = min(fraction, 1)
        self.doing = doing

    def publish(self, answer: T) -> None:
        """Make this the best answer so far, for the page to show."""
        self.answer = answer
        self.version += 1
        self._answered.set()

    def run(self) -> None:
        try:
            with naming_a_full_disk():
                self.answer = self.work(self)
            self.finished = True
        except Stopped:
            pass
        except (InputError, SolverError) as error:
            self.error = str(error)
        except Exception:
            self.runtime.log.exception("A background job failed")
            self.error = str(UNEXPECTED)
        finally:
            self.runner.running.remove(self)
            # The runtime refers back to the job, which would keep its answer in memory until a full collection.
            self.runtime = self.runtime.quietly()
            self.version += 1  # first, so that a page never sees a job that has ended with nothing new
            self._ended.set()
            self._answered.set()


def plan_with_progress(city: City, scenario: Scenario, job: Job[Result]) -> Result:
    """Plan, and publish the best answer so far at once and then every few seconds."""
    published = -float("inf")

    def follow(progress: Progress) -> None:
        nonlocal published
        job.runtime.check_stop()
        job.fraction = progress.done / progress.total
        job.doing = tr(
            "{done} of {total} borough plans proven. Waiting for {list}.",
            done=progress.done,
            total=progress.total,
            list=listing(progress.waiting, 2),
        )
        is_due = time.monotonic() - published > SECONDS_BETWEEN_ANSWERS
        gives_way = job.version > 0 and job.runner.is_making_a_first_answer
        if progress.waiting and is_due and not gives_way:
            job.publish(_with_its_summary(progress.result()))
            published = time.monotonic()
        until_first_answer.close()

    with ExitStack() as until_first_answer:
        until_first_answer.enter_context(job.runner.first_answer())
        job.runtime.check_stop()
        return plan(city, scenario, job.runtime, follow)


def _with_its_summary(result: Result) -> Result:
    """Compute the result's summary here in the background, as every page starts from it, and return the result."""
    _ = result.summary
    return result
