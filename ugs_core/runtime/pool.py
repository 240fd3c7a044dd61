"""Worker processes that stay warm between runs and can be stopped in the middle of a solve."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from joblib.externals import loky

from ugs_core.runtime.scheduler import FairScheduler
from ugs_core.runtime.worker import Answer, Errand, start_up
from ugs_core.utils.errors import SolverError, Stopped
from ugs_core.utils.language import tr

T = TypeVar("T")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
MOST_BY_DEFAULT = 8
GRACE_SECONDS = 0.5  # a solve about to end is cheaper to wait for than a new process is to start
POLL_SECONDS = 0.05


def default_workers() -> int:
    return max(1, min(int(loky.cpu_count()), MOST_BY_DEFAULT))


class WorkerPool:
    """Workers, each an executor of one process, so that killing or losing one harms nobody else's run."""

    def __init__(self) -> None:
        self.idle: deque[Any] = deque()
        self._shared_scheduler: FairScheduler | None = None
        self._schedulers: dict[int, FairScheduler] = {}  # by their size, so that runs side by side do not add up

    def warm_up(self, count: int | None = None, first_task: Callable[[], object] = int) -> None:
        """Start the workers now, so that they load while the caller does something else."""
        wanted = default_workers() if count is None else count
        for _ in range(wanted - len(self.idle)):
            worker = self._start()
            worker.submit(first_task)
            self.idle.append(worker)

    def share(self, count: int | None = None) -> None:
        """From now on, all runs together use this many workers, as on a server."""
        self._shared_scheduler = FairScheduler(count or default_workers())
        self.warm_up(count)

    def run_all(
        self, tasks: Sequence[Callable[[], T]], workers: int | None, stop: threading.Event, user: str
    ) -> Iterator[tuple[int, T]]:
        """Each task's number and result as it ends."""
        count = workers or default_workers()
        scheduler = self._shared_scheduler or self._schedulers.setdefault(count, FairScheduler(count))
        waiting = deque(enumerate(tasks))
        running: set[_RunningTask] = set()
        ended = SimpleQueue[_RunningTask]()
        try:
            while waiting or running:
                if stop.is_set():
                    raise Stopped
                while waiting and (lease := scheduler.acquire(user, 0 if running else POLL_SECONDS)):
                    number, task = waiting.popleft()
                    running.add(_RunningTask(self, number, task, partial(scheduler.release, lease), ended.put))
                try:
                    done = ended.get(block=bool(running), timeout=POLL_SECONDS)
                except Empty:
                    continue
                running.remove(done)
                yield done.number, done.result()
        finally:
            wait([unfinished.future for unfinished in running], timeout=GRACE_SECONDS)
            for unfinished in running:
                unfinished.abandon()

    def offer(self, task: Callable[[], T]) -> Future[Answer[T]] | None:
        """Give a short task to the idle workers in turn, if there are any. It does not count as their work."""
        try:
            self.idle.rotate()
            future: Future[Answer[T]] = self.idle[0].submit(Errand(task))
        except (IndexError, RuntimeError):  # there is none, or it died
            return None
        return future

    def run_aside(self, task: Callable[[], T]) -> Callable[[], T]:
        """Offer a short task. The function returned gives its result in any case."""
        future = self.offer(task)
        if future is None:
            return task

        def result() -> T:
            try:
                return future.result().unpack()
            except RuntimeError:
                return task()

        return result

    def submit(self, task: Callable[[], T]) -> tuple[Future[Answer[T]], Any]:
        """Give a task to an idle worker or a new one. Returns its future and that worker."""
        while True:
            try:
                worker = self.idle.pop()
            except IndexError:
                worker = self._start()
                return worker.submit(Errand(task)), worker
            try:
                return worker.submit(Errand(task)), worker
            except BrokenExecutor:  # it died while idle
                worker.shutdown(wait=False)

    def _start(self) -> Any:
        low_priority = self._shared_scheduler is not None  # pages and first answers come before proofs
        # Unlike multiprocessing, loky does not re-import __main__, which Streamlit replaces.
        return loky.ProcessPoolExecutor(1, env=ONE_THREAD, initializer=start_up, initargs=(os.getpid(), low_priority))


class _RunningTask:
    """A task in a worker of its own, which is free again the moment it ends, however slow its caller is."""

    def __init__(
        self,
        pool: WorkerPool,
        number: int,
        task: Callable[[], Any],
        release: Callable[[], None],
        on_end: "Callable[[_RunningTask], None]",
    ) -> None:
        self.number = number
        self._pool = pool
        self._release = release
        self._on_end = on_end
        self._settled = threading.Lock()  # taken by whichever of `abandon` and `_end` comes first
        try:
            self.future, self._worker = pool.submit(task)
        except BaseException:
            release()
            raise
        self.future.add_done_callback(self._end)

    def result(self) -> Any:
        try:
            return self.future.result().unpack()
        except BrokenExecutor:
            raise SolverError(
                tr(
                    "A solver process stopped unexpectedly, perhaps for lack of memory. Run it again; if it recurs, "
                    "use fewer workers or demand = clusters."
                )
            ) from None

    def abandon(self) -> None:
        if self._settled.acquire(blocking=False):
            self._worker.shutdown(wait=False, kill_workers=True)
            self._release()

    def _end(self, future: Future[Any]) -> None:
        if self._settled.acquire(blocking=False):
            if not isinstance(future.exception(), BrokenExecutor):
                self._pool.idle.append(self._worker)
            self._release()
            self._on_end(self)
