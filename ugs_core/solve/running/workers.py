"""Worker processes that stay warm between runs and can be stopped in the middle of a solve."""

import atexit
import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from functools import partial
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any, TypeVar, cast

from joblib.externals import loky

from ugs_core.basics.errors import InputError, SolverError, Stopped
from ugs_core.basics.language import Voice, speaking, tr, voice
from ugs_core.basics.memory import only_loading
from ugs_core.solve.running.turns import Turns, whose_work

T = TypeVar("T")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
MOST_BY_DEFAULT = 8
# A solve about to end is cheaper to wait for than a new process is to start.
GRACE_SECONDS, POLL_SECONDS = 0.5, 0.05

# One executor per process, so that killing or losing one harms nobody else's run.
_idle: deque[Any] = deque()
_shared: list[Turns] = []  # the turns that every run takes, once there is one pool


def default_workers() -> int:
    return max(1, min(int(loky.cpu_count()), MOST_BY_DEFAULT))


def warm_up(count: int | None = None, first_task: Callable[[], object] = int) -> None:
    """Start the workers now, so that they load while the caller does something else."""
    for _ in range((default_workers() if count is None else count) - len(_idle)):
        worker = _start()
        worker.submit(first_task)
        _idle.append(worker)


def share_workers(count: int | None = None) -> None:
    """From now on, all runs of this process take turns at one pool."""
    _shared[:] = [Turns(count or default_workers())]
    warm_up(count)


def run_all(
    tasks: Sequence[Callable[[], T]], workers: int | None = None, stop: threading.Event | None = None
) -> Iterator[tuple[int, T]]:
    """Each task's number and result as it ends. `workers=0` runs them in this process."""
    if workers is not None and not (isinstance(workers, Integral) and workers >= 0):
        raise InputError(tr("workers is {workers!r}, but must be a whole number, 0 or more.", workers=workers))
    stop = stop or threading.Event()
    if workers == 0:
        for number, task in enumerate(tasks):
            if stop.is_set():
                raise Stopped
            yield number, task()
        return
    turns = _shared[0] if _shared else Turns(workers or default_workers())
    waiting, ended = deque(enumerate(tasks)), SimpleQueue[_Task]()
    running: set[_Task] = set()
    try:
        while waiting or running:
            if stop.is_set():
                raise Stopped
            while waiting and (turn := turns.take(whose_work.get(), 0 if running else POLL_SECONDS)):
                running.add(_Task(*waiting.popleft(), partial(turns.give_back, turn), ended.put))
            try:
                running.remove(done := ended.get(bool(running), POLL_SECONDS))
            except Empty:
                continue
            yield done.number, done.result()
    finally:
        wait([own.future for own in running], timeout=GRACE_SECONDS)
        for own in running:
            own.abandon()


class _Task:
    """In a worker of its own, which is free again the moment it ends, however slow its caller is."""

    def __init__(
        self, number: int, work: Callable[[], Any], free: Callable[[], None], tell: "Callable[[_Task], None]"
    ) -> None:
        self.number, self._free, self._tell, self._claim = number, free, tell, threading.Lock()
        try:
            self.future, self._worker = _submit(partial(_speaking, voice().language, work))
        except BaseException:
            free()
            raise
        self.future.add_done_callback(self._end)

    def result(self) -> Any:
        try:
            return self.future.result()
        except BrokenExecutor:
            raise SolverError(
                tr(
                    "A solver process stopped unexpectedly, perhaps for lack of memory. Run it again; if it recurs, "
                    "use fewer workers or demand = clusters."
                )
            ) from None

    def abandon(self) -> None:
        if self._claim.acquire(blocking=False):
            self._worker.shutdown(wait=False, kill_workers=True)
            self._free()

    def _end(self, future: Future[Any]) -> None:
        if self._claim.acquire(blocking=False):
            if not isinstance(future.exception(), BrokenExecutor):
                _idle.append(self._worker)
            self._free()
            self._tell(self)


def _submit(task: Callable[[], T]) -> tuple[Future[T], Any]:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            worker = _start()
            return worker.submit(task), worker
        try:
            return worker.submit(task), worker
        except BrokenExecutor:  # it died while idle
            worker.shutdown(wait=False)


def _start() -> Any:
    # Unlike multiprocessing, loky does not re-import __main__, which Streamlit replaces.
    return loky.ProcessPoolExecutor(1, env=ONE_THREAD, initializer=_prepare, initargs=(os.getpid(), bool(_shared)))


def _prepare(parent: int, politely: bool) -> None:
    with only_loading():
        import psutil

        import ugs_core.solve.siting  # noqa: F401
    atexit.register(gc.freeze)  # the parent waits for a last collection that nobody needs

    if politely and hasattr(os, "nice"):  # pages and first answers come before proofs
        os.nice(5)

    def leave_with_parent() -> None:
        """On Windows the parent's id stays after it dies, so the process itself is watched."""
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def run_aside(task: Callable[[], T]) -> Callable[[], T]:
    """Give a short task to the idle workers in turn. The function returned gives its result, with or without them."""
    try:
        _idle.rotate()
        future = _idle[0].submit(partial(_speaking, voice().language, task))
    except (IndexError, RuntimeError):  # there is none, or it died
        return task

    def result() -> T:
        try:
            return cast(T, future.result())
        except RuntimeError:
            return task()

    return result


def _speaking(language: str, task: Callable[[], T]) -> T:
    with speaking(Voice(language)):
        return task()
